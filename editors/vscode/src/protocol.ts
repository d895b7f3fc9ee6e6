// The server's additions to the Language Server Protocol, as docs/editors.md defines them.

import type { Location, Range } from "vscode-languageclient";

export const STATUS_NOTIFICATION = "loopwise/status";
export const TRACE_REQUEST = "loopwise/trace";
export const CHECK_COMMAND = "loopwise.server.check";
export const CANCEL_COMMAND = "loopwise.server.cancel";

export type State = "checking" | "proved" | "violated" | "unknown" | "stale" | "unchecked";

export interface Status {
  uri: string;
  version: number;
  state: State;
  summary: string;
  functions: FunctionStatus[];
}

export interface FunctionStatus {
  name: string;
  range: Range;
  state: State;
  failures: Range[];
}

export interface Trace {
  function: string;
  message: string;
  location: Location;
  inputs: Binding[];
  steps: Step[];
}

export interface Binding {
  name: string;
  value: string;
}

export interface Step {
  location: Location;
  text: string;
  values: Binding[];
  arrays: Row[];
}

export interface Row {
  name: string;
  length: string | null;
  cells: Cell[];
}

export interface Cell {
  index: string;
  value: string | null;
  counters: string[];
  written: boolean;
  failing: boolean;
  outside: boolean;
}
