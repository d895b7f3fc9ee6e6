// What the trace panel and the page inside it tell each other.

import type { Trace } from "../protocol";

export interface ShownTrace {
  trace: Trace;
  /** The name of the file that holds the failure. */
  file: string;
  /** For each step, its line of source. */
  sources: string[];
}

/** A notice says why the trace no longer describes the file. */
export type ToPage = { kind: "trace"; shown: ShownTrace } | { kind: "notice"; text: string };

export type FromPage = { kind: "ready" } | { kind: "select"; step: number };
