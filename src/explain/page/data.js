// The data that `pnk explain` embeds. The Rust file named like each section documents its fields.

/**
 * @typedef {{exact: string | null, decimal: string, value: number}} Num
 * @typedef {{id: number, size: number, members: number[]}} HistorySet
 * @typedef {{count: number, mass: Num}} Rest
 *
 * @typedef {{set: HistorySet, p: Num, limit: Num | null}} Bar
 * @typedef {{n: number | null, up_to: number | null, is_limit: boolean, rows: Bar[],
 *   rest: Rest | null}} Stop
 * @typedef {{kind: "exact", value: Num} | {kind: "infinite"} | {kind: "unknown", why: string}} End
 * @typedef {{query: string, monotone: boolean, values: Num[], limit: End}} Series
 *
 * @typedef {{set: HistorySet, mass: Num[], mass_above: Num[], above: number[],
 *   open: boolean}} LatticeNode
 * @typedef {{from: number, to: number, p: Num}} Move
 * @typedef {{nodes: LatticeNode[], covers: number[][], moves: Move[], other_moves: Rest | null,
 *   other_outcomes: (Rest | null)[]}} Diagram
 * @typedef {{from: number | null, to: number | null, diagram: Diagram}} Step
 *
 * @typedef {{candidates: number[], stops: (number | null)[],
 *   bases: {histories: number[], vectors: Num[][][]}[], matrices: string[][][][]}} Venn
 *
 * @typedef {{set: HistorySet, p: Num, parent: number}} Cell
 * @typedef {{added: HistorySet, size: number, largest: Num, cells: Cell[]}} Level
 * @typedef {{n: number | null, rows: Level[], complete: boolean}} Splitting
 *
 * @typedef {{generators: HistorySet[], count: number, mass: Num[]}} Open
 * @typedef {{lower: number, input: HistorySet, max_len: number | null, open: Open | null,
 *   diagram: Diagram}} Direction
 * @typedef {{relation: "equal" | "below" | "above" | "incomparable" | null,
 *   max_len: number | null, undecided: boolean, directions: Direction[]}} Comparison
 *
 * @typedef {{paths: (string | null)[], fields: string[], merged: boolean}} Naming
 * @typedef {{programs: {name: string, text: string}[], input: HistorySet, notes: string[],
 *   approximants: Stop[], queries: Series[], lattice: Step[], venn: Venn, splitting: Splitting,
 *   comparison: Comparison | null, histories: string[], naming: Naming}} Page
 */

/**
 * The page that is drawn. There is one at a time.
 * @type {Page}
 */
export let page;

/** @param {Page} data */
export function load(data) {
  page = data;
}
