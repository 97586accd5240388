/** What `icon-dap` adds to the Debug Adapter Protocol, and what the state view is sent. */

export type Stepping = "line" | "expression";

/** A scanning environment: the subject's text either side of `&pos`, cut short if it is long. */
export interface Scan {
  before: string;
  after: string;
  pos: number;
  length: number;
}

export interface SuspendedGenerator {
  text: string;
  path: string;
  line: number;
  column: number;
  results: string[];
  count: number;
}

export interface Coexpression {
  name: string;
  text: string;
  count: number;
  threadId: number;
}

/** The answer to `icon/state`. Each list starts with what is innermost. */
export interface State {
  happened: string;
  scans: Scan[];
  generators: SuspendedGenerator[];
  coexpressions: Coexpression[];
}

export type ToStateView =
  { kind: "stopped"; state: State } | { kind: "running" } | { kind: "note"; message: string };

export type FromStateView = { kind: "ready" } | { kind: "reveal"; generator: number };
