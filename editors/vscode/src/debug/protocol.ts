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

export type Question = "why" | "origin" | "history";

/** One line of an answer. It tells of a moment in the run, to which the user can go. */
export interface Step {
  text: string;
  aside: boolean;
  source: { name?: string };
  line: number;
}

/** The body of the event `icon/answer`. `current` counts from 1, and is 0 for no step. */
export interface Answer {
  answer: number;
  title: string;
  steps: Step[];
  note: string;
  current: number;
  canReturn: boolean;
}
