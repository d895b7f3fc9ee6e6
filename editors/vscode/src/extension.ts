// The extension's entry point: wires the server to the views and the commands.

import * as vscode from "vscode";
import type { TextDocumentPositionParams } from "vscode-languageclient";

import { currentEditor, cursorPlace } from "./editors";
import { showGutterMarks } from "./gutter";
import { CANCEL_COMMAND, CHECK_COMMAND } from "./protocol";
import { Server } from "./server";
import { showStatusBar } from "./statusBar";
import { TracePanel } from "./trace/panel";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = new Server(context.extensionPath);
  running = server;
  context.subscriptions.push(
    server,
    showGutterMarks(server, vscode.Uri.joinPath(context.extensionUri, "media")),
    showStatusBar(server),
    registerCommands(server, context.extensionUri),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("loopwise.serverPath")) {
        await server.restart();
      } else if (change.affectsConfiguration("loopwise")) {
        await server.reconfigure();
      }
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

function registerCommands(server: Server, extension: vscode.Uri): vscode.Disposable {
  const commands = {
    check: async () => {
      const document = currentEditor()?.document;
      if (document) {
        await server.execute(CHECK_COMMAND, { uri: document.uri.toString() });
      }
    },
    cancel: () => server.execute(CANCEL_COMMAND),
    restart: () => server.restart(),
    showLog: () => {
      server.log.show();
    },
    showTrace: async (given?: TextDocumentPositionParams) => {
      const editor = currentEditor();
      const place = given ?? (editor && cursorPlace(editor));
      if (place) {
        await TracePanel.show(server, extension, place);
      }
    },
    insertInvariants: () =>
      vscode.commands.executeCommand("editor.action.sourceAction", { kind: "source.insertInvariants", apply: "first" }),
  };
  return vscode.Disposable.from(
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(`loopwise.${name}`, run)),
  );
}
