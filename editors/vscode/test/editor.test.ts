// One sitting in VS Code, as a user would have it. Each step starts where the one before ended.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, describe, it } from "node:test";

import { Workbench } from "./workbench";

const MARKUP = "<img src=x> **b** [l](command:x)";

const HOSTILE = `#include <assert.h>
int table[4];
void fill(void) {
  for (int i = 0; i < 4; i++)
    table[i] = i;
  assert(table[2] == sizeof "${MARKUP}");
}
`;

const OVERRUN = `#include <stdio.h>

#define DAYS 7

int main(void) {
  int price[DAYS] = {12, 15, 11, 18, 21, 19, 24};
  int change[DAYS];
  for (int i = 0; i < DAYS; i++)
    change[i] = price[i + 1] - price[i];
  printf("%d\\n", change[0]);
  return 0;
}
`;

const HARD = "(long x, long y, long z) { if (x > 0 && y > 0) assert(cube(x) + cube(y) != cube(z)); }";

/** `cube` is checked in each of its callers, which stand below the screen's edge and take minutes. */
const SLOW = `#include <assert.h>
long cube(long x) { return x * x * x; }
#ifdef QUICK
int sensor(void);
void sample(void) { assert(sensor() > 0); }
${"\n".repeat(60)}
#else
${Array.from({ length: 300 }, (_, index) => `void f${index}${HARD}`).join("\n")}
#endif
`;

const code = new Workbench();
const inProject = (name: string) => path.join(code.project, name);
const words = (text: string) => text.replace(/\s+/g, " ");

describe("the extension in VS Code", () => {
  before(async () => {
    for (const name of ["max_bug_test.c", "reverse.c"]) {
      code.write(name, fs.readFileSync(path.join("../../tests/programs/classics", name), "utf8"));
    }
    code.write("hostile.c", HOSTILE);
    code.write("prices.c", OVERRUN);
    code.write("cubes.c", SLOW);
    code.write("loopwise.toml", "timeout = 100");
    code.write("loopwise", `#!/bin/sh\ntouch "${inProject("ran")}"\n`, 0o755);
    code.write(".vscode/settings.json", JSON.stringify({ "loopwise.serverPath": inProject("loopwise") }));
    await code.start();
    await code.pick(">View: Toggle Primary Side Bar Visibility");
  });

  after(() => code.stop());

  it("checks nothing until the workspace is trusted", async () => {
    await code.open("max_bug_test.c");
    await code.reaches("restricted");
    await code.page.locator(".statusbar-item", { hasText: "loopwise" }).click();
    await code.page
      .getByRole("button", { name: /^Trust\b/ })
      .first()
      .click();
    await code.page.getByText("You trust this folder").waitFor();
    await code.pick(">View: Close Editor");
    await code.reaches("violated");
  });

  it("does not run the executable that the project names", () => {
    assert.equal(fs.existsSync(inProject("ran")), false);
  });

  it("shows the error, its inputs and its values", async () => {
    await code.page.locator(".squiggly-error").waitFor({ state: "attached" });
    await code.showsMarks("violated", "failure");
    await code.page.locator(".view-line", { hasText: /assert.*k\s=\s1/ }).waitFor();
    await code.hover("a[k] <= max", "Inputs: n = 2");
    await code.page.keyboard.press("Escape");
  });

  it("highlights ACSL", async () => {
    const colour = (word: string) =>
      code.page
        .locator(".view-line span span", { hasText: word })
        .first()
        .evaluate((token) => getComputedStyle(token).color);
    assert.equal(await colour("requires"), await colour("for"));
    assert.notEqual(await colour("requires"), await colour("/*@"));
  });

  it("steps through the trace", async () => {
    await code.page.locator(".codelens-decoration a", { hasText: "Show trace" }).click();
    const view = code.traceView();
    assert.equal(await view.locator(".cell.failing .index").innerText(), "1");
    assert.match(await view.locator(".cell.failing .counters").innerText(), /k/);
    assert.equal(await view.locator(".cell").count(), 2);
    const steps = await view.locator(".steps li").count();
    await view.getByRole("button", { name: "Back" }).click();
    await view.getByText(`Step ${steps - 1} of ${steps}`).waitFor();
    await code.page.keyboard.press("Home");
    await view.getByText(`Step 1 of ${steps}`).waitFor();
    assert.equal(await view.locator(".cell.failing").count(), 0);
  });

  it("withdraws the results at an edit, and proves the fix", async () => {
    await code.click(" - 1; i++");
    for (let deleted = 0; deleted < " - 1".length; deleted++) {
      await code.page.keyboard.press("Delete");
    }
    await code.reaches("stale");
    await code.showsMarks("stale");
    await code.page.locator(".squiggly-error").waitFor({ state: "detached" });
    await code.traceView().getByText("This trace is out of date.").waitFor();
    await code.page.keyboard.press("Control+s");
    await code.reaches("proved");
    await code.showsMarks("proved");
    await code.traceView().getByText("the file is now proved").waitFor();
    await code.pick(">View: Close All Editors");
  });

  it("draws the cell past the end of an array", async () => {
    await code.open("prices.c");
    await code.reaches("violated");
    await code.page.locator(".statusbar-item", { hasText: "loopwise" }).click();
    const view = code.traceView();
    assert.equal(await view.locator(".cell.failing.outside .index").innerText(), "7");
    assert.equal(await view.locator(".cell:has(+ .failing) .box").innerText(), "24");
    await code.screenshots("trace");
    await code.pick(">View: Close All Editors");
  });

  it("explains a loop, writes its invariant, and proves the result", async () => {
    await code.open("reverse.c");
    await code.reaches("proved");
    await code.screenshots("hover", async () => {
      const hover = await code.hover("c != n + 1", "After t iterations");
      assert.match(words(await hover.innerText()), /out\[k\] == in\[n - k\]/);
    });
    await code.page.keyboard.press("Escape");
    await code.quickFix("while", "Insert inferred invariant");
    await code.reaches("stale");
    await code.page.keyboard.press("Control+s");
    await code.reaches("proved");
    assert.match(code.read("reverse.c"), /^ {2}\/\*@ loop invariant 0 <= c <= n \+ 1;$/m);
    await code.page.locator(".codelens-decoration", { hasText: "checks proved" }).waitFor();
    await code.screenshots("invariant");
  });

  it("keeps markup in the source as text", async () => {
    await code.open("hostile.c");
    await code.reaches("violated");
    const hover = await code.hover("table[2]", MARKUP);
    assert.equal(await hover.locator("img, strong").count(), 0);
    await code.page.keyboard.press("Escape");
    await code.pick(">loopwise: Show Trace");
    const view = code.traceView();
    assert.ok((await view.locator("h1").innerText()).includes(MARKUP));
    assert.equal(await view.locator("img, strong, a").count(), 0);
  });

  it("inserts all invariants by command, and writes a failing test", async () => {
    await code.click("table[i]");
    await code.pick(">loopwise: Insert All Inferred Invariants");
    await code.reaches("stale");
    await code.pick(">loopwise: Check File");
    await code.reaches("violated");
    await code.page.keyboard.press("Control+s");
    await code.page.locator(".tab.dirty").waitFor({ state: "detached" });
    await code.quickFix("assert(table", "Create a failing test");
    await code.page.locator(".tab.active", { hasText: /hostile_line\d+_test\.c/ }).waitFor();
  });

  it("cancels a long check, and takes new settings at once", async () => {
    await code.pick(">View: Close All Editors");
    await code.open("cubes.c");
    await code.showsMarks("checking");
    await code.pick(">loopwise: Cancel Checks");
    await code.showsMarks("stale");
    code.configureMachine({ "loopwise.defines": ["QUICK"] });
    await code.showsMarks("proved", "unknown");
    await code.pick(">View: Close All Editors");
  });

  it("says what to do about a missing executable, and recovers", async () => {
    await code.open("reverse.c");
    code.configureMachine({ "loopwise.serverPath": inProject("missing") });
    await code.page.locator(".notification-toast", { hasText: "which does not exist" }).waitFor();
    await code.reaches("stopped");
    await code.showsMarks();
    code.configureMachine({});
    await code.reaches("proved");
  });
});
