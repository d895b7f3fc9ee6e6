// Finds the editor that the user means, and converts between its positions and the protocol's.

import * as vscode from "vscode";
import type { Range, TextDocumentPositionParams } from "vscode-languageclient";

/** While the trace view has the focus, that is the editor beside it. */
export function currentEditor(): vscode.TextEditor | undefined {
  return vscode.window.activeTextEditor ?? vscode.window.visibleTextEditors[0];
}

export function editorRange({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

export function cursorPlace(editor: vscode.TextEditor): TextDocumentPositionParams {
  const { line, character } = editor.selection.active;
  return { textDocument: { uri: editor.document.uri.toString() }, position: { line, character } };
}
