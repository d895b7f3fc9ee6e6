// The panel that holds the trace view. It follows the file's checks, and highlights the step's line.

import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";

import * as vscode from "vscode";
import type { Location, TextDocumentPositionParams } from "vscode-languageclient";

import { editorRange } from "../editors";
import type { State, Trace } from "../protocol";
import type { Server } from "../server";
import type { FromPage, ToPage } from "./messages";

const NOTICES: Partial<Record<State, string>> = {
  checking: "Checking again…",
  proved: "This trace is out of date: the file is now proved.",
};

export class TracePanel {
  private static open: TracePanel | undefined;

  private readonly panel: vscode.WebviewPanel;
  private readonly highlight = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("editor.wordHighlightStrongBackground"),
  });
  /** There is none while the page shows a trace that is out of date. */
  private trace: Trace | undefined;

  static async show(server: Server, extension: vscode.Uri, place: TextDocumentPositionParams): Promise<void> {
    if (!(await server.trace(place))) {
      void vscode.window.showInformationMessage("loopwise has no counterexample for this file.");
    } else if (TracePanel.open) {
      TracePanel.open.place = place;
      TracePanel.open.panel.reveal();
      await TracePanel.open.refresh();
    } else {
      TracePanel.open = new TracePanel(server, extension, place);
    }
  }

  private constructor(
    private readonly server: Server,
    extension: vscode.Uri,
    private place: TextDocumentPositionParams,
  ) {
    this.panel = vscode.window.createWebviewPanel("loopwise.trace", "Trace", vscode.ViewColumn.Beside, {
      enableScripts: true,
      retainContextWhenHidden: true,
      localResourceRoots: [extension],
    });
    this.panel.iconPath = vscode.Uri.joinPath(extension, "media", "violated.svg");
    this.panel.webview.html = page(this.panel.webview, extension);
    const owned = vscode.Disposable.from(
      this.highlight,
      server.onDidChange(() => this.refresh()),
      this.panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message)),
    );
    this.panel.onDidDispose(() => {
      TracePanel.open = undefined;
      owned.dispose();
    });
  }

  private async receive(message: FromPage): Promise<void> {
    if (message.kind === "ready") {
      this.trace = undefined;
      await this.refresh();
      return;
    }
    const step = this.trace?.steps[message.step];
    if (step) {
      await this.reveal(step.location);
    }
  }

  private async refresh(): Promise<void> {
    const trace = await this.server.trace(this.place);
    if (TracePanel.open !== this || (trace && isDeepStrictEqual(trace, this.trace))) {
      return;
    }
    this.trace = trace;
    if (trace) {
      this.panel.title = `Trace: ${trace.function}`;
      await this.post({ kind: "trace", trace });
    } else {
      this.clearHighlight();
      await this.post({ kind: "notice", text: this.notice() });
    }
  }

  private notice(): string {
    const document = vscode.workspace.textDocuments.find(({ uri }) => uri.toString() === this.place.textDocument.uri);
    const state = document && this.server.status(document)?.state;
    return (state && NOTICES[state]) ?? "This trace is out of date.";
  }

  private async reveal(location: Location): Promise<void> {
    const uri = vscode.Uri.parse(location.uri);
    const editor =
      vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString()) ??
      (await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.One, preserveFocus: true }));
    const line = editorRange({ start: location.range.start, end: location.range.start });
    this.clearHighlight();
    editor.setDecorations(this.highlight, [line]);
    editor.revealRange(line, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  }

  private clearHighlight(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(this.highlight, []);
    }
  }

  private async post(message: ToPage): Promise<void> {
    if (TracePanel.open === this) {
      await this.panel.webview.postMessage(message);
    }
  }
}

function page(webview: vscode.Webview, extension: vscode.Uri): string {
  const nonce = randomUUID();
  const resource = (...parts: string[]) => webview.asWebviewUri(vscode.Uri.joinPath(extension, ...parts)).toString();
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
<link rel="stylesheet" href="${resource("media", "trace.css")}">
</head>
<body><script nonce="${nonce}" src="${resource("out", "trace.js")}"></script></body>
</html>`;
}
