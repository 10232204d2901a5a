/** What the server says beyond LSP, and what the extension and its webviews say to each other. */

/** The result of `pstable/models`. */
export interface Models {
  version: number | null;
  semantics: "pstable" | "stable";
  status: "satisfiable" | "unsatisfiable" | "optimum" | "unknown" | "error";
  models: string[][];
  exhausted: boolean;
  /** Such as `p-stable: 2 models`. */
  summary: string;
  /** The cost of the first model, highest priority first. */
  costs: number[];
  /** The predicates that an instance has to define. */
  needsInput: string[];
  /** The model that the hints show. */
  selected: number | null;
  /** How many atoms each model has, of which `models` may hold only the first. */
  sizes: number[];
  /** For each model, whether it is stable too, if that is known. */
  stable: (boolean | null)[];
  assumptions: { atom: string; value: boolean }[];
  /** The time limit cut the search short. */
  timedOut: boolean;
  /** The count of all models, once it has been asked for. */
  total: Total | null;
  /** The name of the program that was solved, if the file is in several. */
  program: string | null;
  guessed: boolean;
}

export interface Total {
  count: number;
  exact: boolean;
}

/** The notification `pstable/status`. */
export interface Status {
  uri: string;
  busy: boolean;
  count: number;
  needsConsent: boolean;
  summary: string;
  total: Total | null;
}

/** An entry of the result of `pstable/programs`. */
export interface Program {
  name: string;
  files: string[];
  active: boolean;
}

export interface Heading {
  id: string;
  kind: "grid" | "graph" | "timeline" | "table";
  title: string;
  predicates: string[];
}

/** The atoms behind a part of a picture: those in the model, and some that could be there and are not. */
export interface Spot {
  atoms?: string[];
  absent?: string[];
  /** They are shown terms and no atoms, so they can be neither explained nor assumed. */
  terms?: boolean;
}

export interface Table {
  columns: string[];
  rows: (Spot & { values: string[]; changed?: boolean; certainty?: "forced" | "impossible" })[];
}

export interface Frame {
  step: number | null;
  /** SVG. */
  content: string;
  table?: Table;
  /** A graph of clingraph's, for Graphviz to lay out. */
  dot?: string;
}

export interface Drawn extends Heading {
  frames: Frame[];
  notes: string[];
}

/** The result of `pstable/picture`. */
export interface Pictures {
  model: number | null;
  /** The best is first. */
  views: Heading[];
  /** The view that was asked for, or all the tables. */
  drawn: Drawn[];
  changes: { added: number; removed: number } | null;
  notes: string[];
}

/** The result of `pstable/explain`. In its texts, backticks mark code. */
export interface Explanation {
  title: string;
  lines: Line[];
}

export interface Line {
  text: string;
  location: Place | null;
  children: Line[];
}

/** An entry of the result of `pstable/tests`. */
export interface Test {
  location: Place;
  text: string;
  status: "passed" | "failed" | "invalid" | "skipped" | "undecided";
  message: string | null;
}

/** The result of `pstable/graph`. An edge leads from a predicate to one that is derived from it. */
export interface Graph {
  nodes: { name: string; input: boolean; odd: boolean; location: Place }[];
  edges: { from: number; to: number; negative: boolean; odd: boolean; location: Place }[];
  constraints: { text: string; location: Place; reads: { from: number; negative: boolean; location: Place }[] }[];
}

interface Position {
  line: number;
  character: number;
}

export interface Place {
  uri: string;
  range: { start: Position; end: Position };
}

/** To a webview: `data` replaces what it shows, and without `data` what it shows is out of date. */
export interface Update<T> {
  file: string;
  data?: T;
  problem?: string;
}

/** What the models panel shows. */
export interface Board {
  uri: string;
  models: Models;
  pictures: Pictures;
  /** The reason that was asked for, or the conflict if there is no model. */
  explanation?: Explanation;
  programs: Program[];
}

/** To the models panel. */
export interface BoardUpdate extends Update<Board> {
  /** Set while the server works on the program. */
  work?: Status;
}

/** The commands of the server that the panel has buttons for. */
export const BUTTON_COMMANDS = ["moreModels", "countModels", "solveOn", "stop", "clearAssumptions"] as const;

/** Why an atom holds or not in a model, or without an atom, why the model is not stable. */
export interface Question {
  atom?: string;
  model?: number;
}

export type FromWebview =
  | { kind: "ready" }
  | { kind: "atom"; atom: string }
  | { kind: "select"; model: number | null }
  | { kind: "reveal"; place: Place }
  | { kind: "view"; id: string }
  | { kind: "why"; question: Question | null }
  | { kind: "assume"; atom: string; value: boolean | null }
  | { kind: "command"; name: (typeof BUTTON_COMMANDS)[number] }
  | { kind: "program"; name: string }
  | { kind: "copy"; model: number }
  | { kind: "save"; svg: string };
