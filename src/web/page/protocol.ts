// What the page asks and what it is told. `../protocol.rs` has the same types, and says what they mean.

export type Pairs = [name: string, value: string][];

/** Text and class, alternating. */
export type Runs = string[];

export type Request =
  | { kind: "open" | "hold"; address: Pairs }
  | { kind: "file"; name: string; bytes: number[] }
  | { kind: "press" | "export"; command: string }
  | { kind: "enter"; text: string }
  | { kind: "toggle-breakpoint"; line: number }
  | { kind: "mark"; text: string; task: "editor" | "own"; steps: "small" | "big" }
  | { kind: "redraw" };

export interface Widths {
  run: number;
  side: number;
}

export interface Reply {
  address: Pairs;
  view: View | null;
  status: Runs[];
  output: Runs[];
  prompt: string;
  source: Marks | null;
  downloads: Download[];
}

export interface Download {
  name: string;
  text: string;
}

export type Position = [line: number, column: number];

export interface Range {
  from: Position;
  to: Position;
}

export interface Problem extends Range {
  is_error: boolean;
  message: string;
  help: string | null;
}

export interface Marks {
  tokens: (Range & { class: string })[];
  problems: Problem[];
}

export interface View {
  is_term: boolean;
  step: number;
  last: number | null;
  repeats_at: number | null;
  current: Range | null;
  panes: Pane[];
  sequence: { step: number; lines: Runs[] }[];
  derivation: Derivation | null;
}

export interface Pane {
  title: string;
  lines: Runs[];
  choices: number;
}

export interface Derivation {
  tree: Inference;
  above: boolean;
  legend: Runs[];
}

export interface Inference {
  is: Runs;
  by: Runs;
  if: Runs[];
  from: Inference[];
}

export interface Menus {
  examples: { name: string; summary: string; address: Pairs }[];
  courses: [name: string, title: string][];
  strategies: string[];
}

export type ToWorker =
  | { kind: "start"; code: Uint8Array<ArrayBuffer> }
  | { kind: "request"; request: Request; widths: Widths }
  | { kind: "stop" };

export type FromWorker =
  | { kind: "ready"; menus: Menus }
  | { kind: "progress"; text: string }
  | { kind: "reply"; reply: Reply }
  | { kind: "crash"; reason: string };
