// What the trace panel and the page inside it tell each other.

import type { Trace } from "../protocol";

/** A notice says why the trace no longer describes the file. */
export type ToPage = { kind: "trace"; trace: Trace } | { kind: "notice"; text: string };

export type FromPage = { kind: "ready" } | { kind: "select"; step: number };
