// Starts and stops the language server, and keeps the status that it last gave of each file.

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import { findExecutable } from "./executable";
import { STATUS_NOTIFICATION, TRACE_REQUEST, type Status, type Trace } from "./protocol";

/** VS Code takes headers for C++, so they are selected by name. */
export const C_FILES = [
  { scheme: "file", language: "c" },
  { scheme: "untitled", language: "c" },
  { scheme: "file", pattern: "**/*.h" },
];

export type Health = "restricted" | "starting" | "running" | "stopped";

const HEALTH: Record<lsp.State, Health> = {
  [lsp.State.Starting]: "starting",
  [lsp.State.Running]: "running",
  [lsp.State.Stopped]: "stopped",
};

class Client extends lsp.LanguageClient {
  protected override fillInitializeParams(params: lsp.InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { loopwise: { status: true, showTrace: true } };
  }
}

export class Server implements vscode.Disposable {
  readonly log = vscode.window.createOutputChannel("loopwise");
  health: Health = "starting";

  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when the server's health or a file's status changes. */
  readonly onDidChange = this.changed.event;

  private readonly statuses = new Map<string, Status>();
  private readonly closing = vscode.workspace.onDidCloseTextDocument((document) => {
    this.statuses.delete(document.uri.toString());
  });
  private client: Client | undefined;
  private lastRestart = Promise.resolve();

  constructor(private readonly extensionFolder: string) {}

  /** Restarts wait for each other, so that there is never more than one server. */
  restart(): Promise<void> {
    this.lastRestart = this.lastRestart.then(async () => {
      await this.stop();
      await this.start().catch((error: unknown) => {
        this.setHealth("stopped");
        void this.explainFailure(error);
      });
    });
    return this.lastRestart;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error: unknown) => {
      this.log.appendLine(`The server did not stop cleanly: ${String(error)}`);
    });
  }

  status(document: vscode.TextDocument): Status | undefined {
    return this.statuses.get(document.uri.toString());
  }

  async execute(command: string, ...args: unknown[]): Promise<void> {
    if (!this.running()) {
      await this.restart();
    }
    await this.running()?.sendRequest(lsp.ExecuteCommandRequest.type, { command, arguments: args });
  }

  /** Has the server ask for the settings again. */
  async reconfigure(): Promise<void> {
    await this.running()?.sendNotification(lsp.DidChangeConfigurationNotification.type, { settings: null });
  }

  async trace(place: lsp.TextDocumentPositionParams): Promise<Trace | undefined> {
    return (await this.running()?.sendRequest<Trace | null>(TRACE_REQUEST, place)) ?? undefined;
  }

  dispose(): void {
    vscode.Disposable.from(this.closing, this.changed, this.log).dispose();
  }

  private running(): Client | undefined {
    return this.health === "running" ? this.client : undefined;
  }

  private async start(): Promise<void> {
    if (!vscode.workspace.isTrusted) {
      this.setHealth("restricted");
      return;
    }
    this.setHealth("starting");
    const settings = () => vscode.workspace.getConfiguration("loopwise");
    const command = await findExecutable(settings().get("serverPath", ""), this.extensionFolder);
    const client = new Client(
      "loopwise",
      { command, args: ["lsp"], options: { cwd: this.extensionFolder } },
      {
        documentSelector: C_FILES,
        outputChannel: this.log,
        initializationOptions: settings,
      },
    );
    client.onNotification(STATUS_NOTIFICATION, (status: Status) => {
      this.statuses.set(vscode.Uri.parse(status.uri).toString(), status);
      this.changed.fire();
    });
    client.onDidChangeState(({ newState }) => {
      this.setHealth(HEALTH[newState]);
    });
    this.client = client;
    await client.start();
  }

  /** What an earlier server said no longer holds. */
  private setHealth(health: Health): void {
    this.health = health;
    this.statuses.clear();
    this.changed.fire();
  }

  private async explainFailure(error: unknown): Promise<void> {
    const message = error instanceof Error ? error.message : String(error);
    this.log.appendLine(message);
    const choice = await vscode.window.showErrorMessage(message, "Open Settings", "Try Again");
    if (choice === "Open Settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "loopwise.serverPath");
    } else if (choice === "Try Again") {
      await this.restart();
    }
  }
}
