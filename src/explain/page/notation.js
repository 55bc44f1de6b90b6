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

/** @param {number} history */
export function historyName(history) {
  return `h${subscript(history + 1)}`;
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
 * `{h₁, h₃}`, which needs a legend.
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
 * by name, with the legend for that.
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
 * What the names in `sets` stand for; folded away if that is long.
 * @param {HistorySet[]} sets
 */
function legend(sets) {
  const used = [...new Set(sets.flatMap((set) => set.members))].sort((g, h) => g - h);
  const entry = (/** @type {number} */ history) =>
    html("li", {}, `${historyName(history)} = `, html("code", {}, page.histories[history]));
  const list = html("ul", { class: "legend" }, used.map(entry));
  if (used.map((history) => page.histories[history]).join("").length <= 400) return list;
  const summary = `What the ${counted(used.length, "name")} of histories stand for`;
  return html("details", {}, html("summary", { class: "soft" }, summary), list);
}

/**
 * B with a subscript, and the like.
 * @param {string} letter
 * @param {string | Node} index
 */
export function indexed(letter, index) {
  return html("span", {}, letter, html("sub", {}, index));
}
