// The page inside the trace panel: the failure, the state after one step, and the list of steps.

import type { Location } from "vscode-languageclient";

import type { Binding, Step, Trace } from "../protocol";
import { drawArray, drawLegend } from "./arrays";
import { element, prose } from "./dom";
import type { FromPage, ToPage } from "./messages";

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };
const panel = acquireVsCodeApi();

const notice = element("p", "notice");
const failure = element("header", "");
const counter = element("span", "counter");
const previous = button("‹ Back", "Previous step (←)", -1);
const next = button("Next ›", "Next step (→)", 1);
const state = element("div", "state");
const list = element("ol", "steps");

let steps: Step[] = [];
let selected = 0;

function button(label: string, title: string, move: number): HTMLButtonElement {
  const built = element("button", "", label);
  built.title = title;
  built.addEventListener("click", () => {
    select(selected + move);
  });
  return built;
}

function show(trace: Trace): void {
  steps = trace.steps;
  const place = `${placeName(trace.location)}, on a run of \`${trace.function}\``;
  failure.replaceChildren(
    element("h1", "", ...prose(trace.message)),
    element("p", "muted", ...prose(place)),
    bindings("Inputs", trace.inputs),
  );
  list.replaceChildren(...steps.map((step, index) => drawStep(step, index, trace.location.uri)));
  select(steps.length - 1);
}

/** A place in the file `home` needs no file name. */
function placeName({ uri, range }: Location, home?: string): string {
  const line = range.start.line + 1;
  return uri === home ? `line ${line}` : `${decodeURIComponent(uri.slice(uri.lastIndexOf("/") + 1))}:${line}`;
}

function drawStep(step: Step, index: number, home: string): HTMLElement {
  const drawn = element(
    "li",
    "",
    element("span", "line muted", placeName(step.location, home)),
    element("span", "text", ...prose(step.text)),
  );
  drawn.addEventListener("click", () => {
    select(index);
  });
  return drawn;
}

function bindings(title: string, values: Binding[]): HTMLElement {
  const chips = values.map(({ name, value }) => element("code", "chip", `${name} = ${value}`));
  const drawn = element("p", "bindings", element("span", "label muted", title), ...chips);
  drawn.hidden = values.length === 0;
  return drawn;
}

function select(index: number): void {
  const step = steps[index];
  if (!step) {
    return;
  }
  selected = index;
  counter.textContent = `Step ${index + 1} of ${steps.length}`;
  previous.disabled = index === 0;
  next.disabled = index === steps.length - 1;
  state.replaceChildren(bindings("Values", step.values), ...step.arrays.map(drawArray), drawLegend(step.arrays));
  for (const [position, item] of [...list.children].entries()) {
    item.ariaCurrent = position === index ? "step" : null;
  }
  for (const marked of [list.children[index], state.querySelector(".cell.failing")]) {
    marked?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
  panel.postMessage({ kind: "select", step: index });
}

window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  notice.textContent = data.kind === "notice" ? data.text : "";
  if (data.kind === "trace") {
    show(data.trace);
  }
});

window.addEventListener("keydown", (event) => {
  const targets: Partial<Record<string, number>> = {
    ArrowLeft: selected - 1,
    ArrowUp: selected - 1,
    ArrowRight: selected + 1,
    ArrowDown: selected + 1,
    Home: 0,
    End: steps.length - 1,
  };
  const target = targets[event.key];
  if (target !== undefined) {
    event.preventDefault();
    select(target);
  }
});

notice.role = "status";
state.ariaLive = "polite";
const stepper = element("section", "stepper", element("nav", "", counter, previous, next), state);
document.body.append(notice, element("main", "", failure, stepper, list));
panel.postMessage({ kind: "ready" });
