// Marks each function's status beside its name, and each failure beside its line.
// Other lines stay free, since a mark takes the place where a click would set a breakpoint.

import * as vscode from "vscode";

import { editorRange } from "./editors";
import type { FunctionStatus } from "./protocol";
import type { Server } from "./server";

const MARKS = ["checking", "proved", "violated", "unknown", "stale", "failure"] as const;
type Mark = (typeof MARKS)[number];

export function showGutterMarks(server: Server, media: vscode.Uri): vscode.Disposable {
  const decorations = new Map(MARKS.map((mark) => [mark, decoration(media, mark)]));
  const draw = () => {
    const enabled = vscode.workspace.getConfiguration("loopwise").get<boolean>("gutterMarks");
    for (const editor of vscode.window.visibleTextEditors) {
      const status = enabled ? server.status(editor.document) : undefined;
      // The editor moves the present marks with the text until the server has seen the edit.
      if (status && status.version !== editor.document.version) {
        continue;
      }
      for (const [mark, type] of decorations) {
        editor.setDecorations(
          type,
          (status?.functions ?? []).flatMap((found) => places(found, mark)),
        );
      }
    }
  };
  return vscode.Disposable.from(
    ...decorations.values(),
    server.onDidChange(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
    vscode.workspace.onDidChangeConfiguration(draw),
  );
}

function decoration(media: vscode.Uri, mark: Mark): vscode.TextEditorDecorationType {
  const gutterIconPath = vscode.Uri.joinPath(media, `${mark}.svg`);
  return vscode.window.createTextEditorDecorationType({ gutterIconPath, gutterIconSize: "80%" });
}

function places(found: FunctionStatus, mark: Mark): vscode.Range[] {
  const failures = found.failures.filter((failure) => failure.start.line !== found.range.start.line);
  const ranges = mark === "failure" ? failures : found.state === mark ? [found.range] : [];
  return ranges.map(({ start }) => editorRange({ start, end: start }));
}
