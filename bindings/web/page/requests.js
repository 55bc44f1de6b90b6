// What the worker answers. `src/request.rs` and `src/model.rs` make these values.

/** @import { Num } from "../../../src/explain/page/data.js" */

/**
 * @typedef {{program: string, input: string, queries: string, given: string, n: string,
 *   max_len: string, against: string, lesson: string}} Form
 * @typedef {{line: number, column: number, width: number}} Place
 * @typedef {{severity: "error" | "warning", text: string, place: Place | null}} Problem
 * @typedef {{problems: Problem[], program: boolean, theorems: boolean}} Parse
 * @typedef {{name: string, verdict: "proved" | "refuted" | "open", text: string,
 *   gaps: {text: string, place: Place | null}[]}} Theorem
 * @typedef {{fraction: string, shown: Num}} Fraction
 * @typedef {{n: number | null, max_len: number | null, endless: boolean, given: string | null,
 *   rows: {set: string, p: Fraction}[], hidden: number, hidden_mass: Fraction}} Distribution
 * @typedef {{n: number | null, max_len: number | null, warnings: string[],
 *   rows: {title: string, approximant: Fraction | null, limit: Fraction | string}[]}} Queries
 * @typedef {{kind: "program" | "certified" | "rejected", text: string}} Opened
 * @typedef {{title: string, markdown: string, hint: string, solution: string,
 *   certificate: boolean}} Lesson
 * @typedef {{right: boolean, text: string}} Mark
 */

/** @type {Readonly<Form>} */
export const BLANK = { program: "", input: "", queries: "", given: "", n: "", max_len: "", against: "", lesson: "" };
