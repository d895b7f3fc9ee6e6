// Converts between the protocol's positions and the editor's.

import * as vscode from "vscode";
import type { Range, TextDocumentPositionParams } from "vscode-languageclient";

export function editorRange({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

export function cursorPlace(editor: vscode.TextEditor): TextDocumentPositionParams {
  const { line, character } = editor.selection.active;
  return { textDocument: { uri: editor.document.uri.toString() }, position: { line, character } };
}
