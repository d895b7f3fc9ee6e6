// Real VS Code with the packaged extension: code-server on the loopback address, shown in Chromium.

import { type ChildProcessWithoutNullStreams, execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

import { type Browser, type FrameLocator, type Locator, type Page, chromium } from "playwright-core";

const PATIENCE = 120_000;

const SETTINGS = {
  "breadcrumbs.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.fontSize": 13,
  "editor.minimap.enabled": false,
  "editor.occurrencesHighlight": "off",
  "editor.stickyScroll.enabled": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "security.workspace.trust.banner": "never",
  "window.autoDetectColorScheme": true,
  "window.commandCenter": false,
  "workbench.activityBar.location": "hidden",
  "workbench.layoutControl.enabled": false,
  "workbench.startupEditor": "none",
};

function variable(name: string): string {
  const value = process.env[name];
  if (!value) {
    throw new Error(`${name} is not set; run this test with \`cargo xtask test-editors\``);
  }
  return value;
}

export class Workbench {
  private readonly home = fs.mkdtempSync(path.join(tmpdir(), "loopwise-"));
  readonly project = path.join(this.home, "project");
  private server: ChildProcessWithoutNullStreams | undefined;
  private browser: Browser | undefined;
  page!: Page;

  write(name: string, text: string, mode?: number): void {
    const file = path.join(this.project, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode });
  }

  read(name: string): string {
    return fs.readFileSync(path.join(this.project, name), "utf8");
  }

  /** Sets what only the user can, and no project. */
  configureMachine(settings: object): void {
    this.write("../data/Machine/settings.json", JSON.stringify(settings));
  }

  async start(): Promise<void> {
    this.write("../data/User/settings.json", JSON.stringify(SETTINGS));
    this.configureMachine({});
    const address = await this.startServer();
    this.browser = await chromium.launch({
      executablePath: variable("CHROMIUM"),
      // Chromium has no sandbox for root.
      chromiumSandbox: process.getuid?.() !== 0,
      args: [
        "--disable-background-networking",
        "--disable-gpu",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    this.page = await this.browser.newPage({ viewport: { width: 1080, height: 520 }, deviceScaleFactor: 1.5 });
    this.page.setDefaultTimeout(PATIENCE);
    await this.page.goto(`${address}?folder=${encodeURIComponent(this.project)}`);
    await this.page.getByRole("treeitem").first().waitFor();
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    if (this.server?.pid) {
      // Its whole process group, with the extension host and the language server.
      process.kill(-this.server.pid, "SIGKILL");
    }
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  private async startServer(): Promise<string> {
    const inHome = (name: string) => path.join(this.home, name);
    const env = {
      ...process.env,
      EXTENSIONS_GALLERY: "{}",
      LOOPWISE_CACHE_DIR: inHome("cache"),
      XDG_CONFIG_HOME: inHome("config"),
      XDG_DATA_HOME: inHome("share"),
    };
    const common = [
      variable("CODE_SERVER"),
      "--user-data-dir",
      inHome("data"),
      "--extensions-dir",
      inHome("extensions"),
    ];
    execFileSync(process.execPath, [...common, "--install-extension", variable("VSIX")], { env });
    const options = "--bind-addr 127.0.0.1:0 --auth none --disable-telemetry --disable-update-check --disable-proxy";
    this.server = spawn(process.execPath, [...common, ...options.split(" ")], { env, detached: true });
    this.server.stderr.resume();
    for await (const line of createInterface(this.server.stdout)) {
      const address = /listening on (http:\S+)/.exec(line)?.[1];
      if (address) {
        this.server.stdout.resume();
        return address;
      }
    }
    throw new Error("code-server did not start");
  }

  /** Picks an entry of the quick input: a file, or a command after `>`. */
  async pick(query: string): Promise<void> {
    await this.page.locator(".statusbar").click({ position: { x: 700, y: 10 } });
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(query);
    await this.page
      .locator(".quick-input-list .monaco-list-row", { hasText: query.replace(/^>/, "") })
      .first()
      .click();
  }

  async open(name: string): Promise<void> {
    await this.pick(name);
    await this.page.locator(`.editor-instance .monaco-editor[data-uri$="${name}"] .view-line`).first().waitFor();
  }

  /** The middle of the first character of some text in the editor. */
  async pointAt(text: string): Promise<[number, number]> {
    const line = this.page.locator(".editor-instance .view-line", { hasText: text }).first();
    return line.evaluate((element, wanted): [number, number] => {
      let offset = element.textContent.replaceAll("\u00a0", " ").indexOf(wanted);
      const nodes = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
      while (nodes.nextNode() && offset >= (nodes.currentNode as Text).length) {
        offset -= (nodes.currentNode as Text).length;
      }
      const range = document.createRange();
      range.setStart(nodes.currentNode, offset);
      range.setEnd(nodes.currentNode, offset + 1);
      const { x, y, width, height } = range.getBoundingClientRect();
      return [x + width / 4, y + height / 2];
    }, text);
  }

  async click(text: string): Promise<void> {
    await this.page.mouse.click(...(await this.pointAt(text)));
  }

  /** Presses keys until a widget shows. VS Code ignores them while it takes in new diagnostics. */
  private async summon(widget: Locator, ...keys: string[]): Promise<void> {
    const deadline = Date.now() + PATIENCE;
    while (!(await widget.isVisible())) {
      for (const key of ["Escape", ...keys]) {
        await this.page.keyboard.press(key);
      }
      await widget.waitFor({ timeout: 4000 }).catch((error: unknown) => {
        if (Date.now() > deadline) {
          throw error;
        }
      });
    }
  }

  /** Opens the hover at some text, and waits until it says `expected`. */
  async hover(text: string, expected: string): Promise<Locator> {
    await this.click(text);
    const hover = this.page.locator(".monaco-hover", { hasText: expected });
    await this.summon(hover, "Control+k", "Control+i");
    return hover;
  }

  async quickFix(text: string, title: string): Promise<void> {
    await this.click(text);
    const action = this.page.locator(".action-widget .monaco-list-row", { hasText: title });
    await this.summon(action, "Control+.");
    while (!(await action.getAttribute("class"))?.includes("focused")) {
      await this.page.keyboard.press("ArrowDown");
    }
    await this.page.keyboard.press("Enter");
  }

  async reaches(state: string): Promise<void> {
    await this.page.locator(".statusbar-item", { hasText: `loopwise: ${state}` }).waitFor();
  }

  /** Waits until the gutter shows just these marks, from the top. */
  async showsMarks(...expected: string[]): Promise<void> {
    await this.page.waitForFunction((names) => {
      const marks = [...document.querySelectorAll<HTMLElement>(".glyph-margin-widgets > div")];
      marks.sort((one, other) => one.offsetTop - other.offsetTop);
      const shown = marks.flatMap((mark) => /([a-z]+)\.svg/.exec(getComputedStyle(mark).backgroundImage)?.[1] ?? []);
      return shown.join() === names.join();
    }, expected);
  }

  traceView(): FrameLocator {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  /** Takes a screenshot in each theme. A hover keeps its colours, so `arrange` has to open it anew. */
  async screenshots(name: string, arrange?: () => Promise<void>): Promise<void> {
    await this.page.mouse.move(400, 10);
    for (const [colorScheme, theme] of [
      ["dark", ".vs-dark"],
      ["light", ".vs"],
    ] as const) {
      await this.page.keyboard.press("Escape");
      await this.page.emulateMedia({ colorScheme });
      await this.page.locator(`.monaco-workbench${theme}`).waitFor();
      // Nothing tells when the tokens and the webview have their new colours.
      await sleep(1500);
      await arrange?.();
      await this.page.screenshot({ path: path.join(variable("SCREENSHOTS"), `${name}-${colorScheme}.png`) });
    }
  }
}
