// How numbers, histories and sets are written.

/** @import { HistorySet, Num } from "./data.js" */
import { page } from "./data.js";
import { html } from "./dom.js";

/**
 * The fraction if it is short, and otherwise the decimal.
 * @param {Num} number
 */
export function brief(number, most = 9) {
  return number.exact !== null && number.exact.length <= most ? number.exact : number.decimal;
}

/**
 * The same, with the other form under the pointer.
 * @param {Num} number
 */
export function numeral(number) {
  const text = brief(number);
  const title = text === number.exact ? number.decimal : (number.exact ?? "too long to write out");
  return html("span", { class: "number", title }, text);
}

/**
 * @param {number} count
 * @param {string} one
 */
export function counted(count, one, many = `${one}s`) {
  return `${count} ${count === 1 ? one : many}`;
}

/** @param {number} number */
function subscript(number) {
  return [...String(number)].map((digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]).join("");
}

/** @param {number | null} n of an approximant, or null for the limit */
export function measureName(n) {
  return n === null ? "μ" : `μ${subscript(n)}`;
}

/** @param {number | null} n */
export function stopName(n) {
  return n === null ? "the limit" : `n = ${n}`;
}

/**
 * Its path, as in `1→2→3`, or else its number.
 * @param {number} history
 */
export function historyName(history) {
  return page.naming.paths[history] ?? `#${history + 1}`;
}

/**
 * @param {HistorySet} set
 * @param {(history: number) => string} write
 */
function braced(set, write) {
  const hidden = set.size - set.members.length;
  const members = set.members.map(write).concat(hidden > 0 ? [`and ${hidden} more`] : []);
  return set.size === 0 ? "∅" : `{${members.join(", ")}}`;
}

/**
 * `{1→2, 1→4→3}`, which needs a key.
 * @param {HistorySet} set
 */
export function setName(set) {
  return braced(set, historyName);
}

/**
 * `{[f=1], [f=2]::[f=1]}`.
 * @param {HistorySet} set
 */
export function setText(set) {
  return braced(set, (history) => page.histories[history]);
}

/**
 * A way to write each of `sets`: in full if all are at most `most` characters long, and otherwise
 * by name, with the key for that.
 * @param {HistorySet[]} sets
 * @param {number} most
 * @returns {{write: (set: HistorySet) => HTMLElement, key: HTMLElement | null}}
 */
export function notationFor(sets, most) {
  if (sets.every((set) => setText(set).length <= most)) {
    return { write: (set) => html(set.size ? "code" : "span", {}, setText(set)), key: null };
  }
  return { write: (set) => html("span", { title: setText(set) }, setName(set)), key: legend(sets) };
}

/**
 * What the names in `sets` stand for: one sentence for all paths, and a line for each number.
 * @param {HistorySet[]} sets
 */
function legend(sets) {
  const used = [...new Set(sets.flatMap((set) => set.members))].sort((g, h) => g - h);
  const { paths } = page.naming;
  const entry = (/** @type {number} */ history) =>
    html("li", {}, `${historyName(history)} = `, html("code", {}, page.histories[history]));
  const numbered = used.filter((history) => paths[history] === null);
  const list = { class: "legend", tabindex: 0, "aria-label": "The histories by number" };
  return html(
    "div",
    { class: "key" },
    numbered.length < used.length && pathKey(),
    numbered.length > 0 && html("ul", list, numbered.map(entry)),
  );
}

/** Says how to read a path. */
export function pathKey() {
  const { fields, merged } = page.naming;
  return html(
    "p",
    { class: "soft" },
    ["A history is written as its path: the values of ", html("code", {}, fields.join("/"))],
    merged ? ", oldest first and without repeats." : ", oldest first.",
  );
}

/**
 * B with a subscript, and the like.
 * @param {string} letter
 * @param {string | Node} index
 */
export function indexed(letter, index) {
  return html("span", {}, letter, html("sub", {}, index));
}
