// The status bar item: the active file's status, and a click for the likeliest next step.

import * as vscode from "vscode";

import { currentEditor } from "./editors";
import type { State, Status } from "./protocol";
import { C_FILES, type Health, type Server } from "./server";

interface Look {
  icon: string;
  hint: string;
  command: string;
}

const FILE_LOOKS: Record<State, Look> = {
  checking: { icon: "loading~spin", hint: "Click to cancel.", command: "loopwise.cancel" },
  proved: { icon: "pass", hint: "Click to check again.", command: "loopwise.check" },
  violated: { icon: "error", hint: "Click to show the trace.", command: "loopwise.showTrace" },
  unknown: { icon: "question", hint: "Click to check again.", command: "loopwise.check" },
  stale: { icon: "history", hint: "Click to check now.", command: "loopwise.check" },
  unchecked: { icon: "circle-large-outline", hint: "Click to check now.", command: "loopwise.check" },
};

const SERVER_LOOKS: Record<Exclude<Health, "running">, Look> = {
  restricted: { icon: "shield", hint: "Trust this workspace to check its files.", command: "workbench.trust.manage" },
  starting: { icon: "loading~spin", hint: "Click to show the log.", command: "loopwise.showLog" },
  stopped: { icon: "debug-disconnect", hint: "Click to start the server.", command: "loopwise.restart" },
};

export function showStatusBar(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "loopwise";
  const draw = () => {
    const document = currentEditor()?.document;
    if (!document || !vscode.languages.match(C_FILES, document)) {
      item.hide();
      return;
    }
    describe(item, server.health, server.status(document));
    item.show();
  };
  draw();
  return vscode.Disposable.from(
    item,
    server.onDidChange(draw),
    vscode.window.onDidChangeActiveTextEditor(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
  );
}

function describe(item: vscode.StatusBarItem, health: Health, status: Status | undefined): void {
  const state = status?.state ?? "unchecked";
  const look = health === "running" ? FILE_LOOKS[state] : SERVER_LOOKS[health];
  item.text = `$(${look.icon}) loopwise: ${health === "running" ? state : health}`;
  item.tooltip = status ? `${status.summary}\n${look.hint}` : look.hint;
  item.command = look.command;
  item.backgroundColor = health === "stopped" ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
}
