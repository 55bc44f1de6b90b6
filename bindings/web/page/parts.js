// How each answer is shown. All text goes in as text, never as markup.

/** @import { Page } from "../../../src/explain/page/data.js" */
/** @import { Content } from "../../../src/explain/page/dom.js" */
/** @import { Distribution, Fraction, Opened, Place, Problem, Queries, Theorem } from "./requests.js" */
import { html, notice, percent } from "../../../src/explain/page/dom.js";
import { counted } from "../../../src/explain/page/notation.js";
import { drawViews } from "../../../src/explain/page/views.js";

/**
 * @param {string} label
 * @param {() => void} act
 */
export function button(label, act, look = "action") {
  const element = html("button", { type: "button", class: look }, label);
  element.addEventListener("click", act);
  return element;
}

/**
 * Lines whose breaks and columns matter.
 * @param {string} text
 */
export function block(text, look = "") {
  return html("pre", { class: look, tabindex: 0 }, text);
}

/**
 * @param {string} title
 * @param {...Content} beside
 */
export function heading(title, ...beside) {
  return html("div", { class: "heading" }, html("h2", {}, title), ...beside);
}

/**
 * The exact value. A long one is folded behind its decimal.
 * @param {Fraction} number
 */
function exactly({ fraction, shown }) {
  if (fraction.length <= 24) return html("span", { class: "number", title: shown.decimal }, fraction);
  return html("details", { class: "fraction" }, html("summary", {}, shown.decimal), fraction);
}

/**
 * @param {Problem[]} problems
 * @param {(place: Place) => void} goTo
 */
export function problemList(problems, goTo) {
  const item = (/** @type {Problem} */ { severity, text, place }) => {
    const title = severity === "error" ? "Error" : "Warning";
    const link = place && button(`Go to line ${place.line}`, () => goTo(place));
    return [heading(title, link), block(text, severity)];
  };
  return problems.slice(0, 20).map(item);
}

/**
 * @param {Theorem[]} theorems
 * @param {(theorem: Theorem) => void} goTo
 */
export function theoremList(theorems, goTo) {
  const item = (/** @type {Theorem} */ theorem) => {
    const [first, ...details] = theorem.text.split("\n");
    const look = { proved: "good", refuted: "bad", open: "soft" }[theorem.verdict];
    return html(
      "li",
      {},
      html("span", { class: `badge ${look}` }, theorem.verdict),
      [" ", button(theorem.name, () => goTo(theorem), "link"), first.match(/:.*/)?.[0] ?? ""],
      details.length > 0 && block(details.map((line) => line.slice(2)).join("\n")),
    );
  };
  return [html("ul", { class: "theorems" }, theorems.map(item))];
}

/** @param {Distribution} distribution */
export function outcomeTable({ n, max_len, endless, given, rows, hidden, hidden_mass }) {
  const row = (/** @type {Distribution["rows"][0]} */ { set, p }) => {
    const bar = html("div", { class: "fill", style: `width: ${percent(p.shown.value)}` });
    const cells = [html("div", { class: "track" }, bar), exactly(p)].map((cell) => html("td", {}, cell));
    return html("tr", {}, html("th", { scope: "row" }, html("code", {}, set)), cells);
  };
  return [
    n !== null && notice(`Approximant: each loop runs at most ${counted(n, "time")}.`),
    max_len !== null &&
      notice(
        `Restricted to histories of at most ${counted(max_len, "packet")}`,
        endless ? ", since the whole limit has no finite list. “Longest history” changes that number." : ".",
      ),
    given !== null && html("p", {}, "Given ", html("code", {}, given), ":"),
    html("table", { class: "bars outcomes" }, html("tbody", {}, rows.map(row))),
    hidden > 0 && notice(`Not listed: ${counted(hidden, "outcome")}, of mass `, exactly(hidden_mass), "."),
  ];
}

/** @param {Queries} queries */
export function queryList({ n, max_len, rows, warnings }) {
  const row = (/** @type {Queries["rows"][0]} */ { title, approximant, limit }) =>
    html(
      "div",
      { class: "query" },
      html("code", {}, title),
      typeof limit === "string"
        ? ` is ${limit}`
        : [" = ", exactly(limit), limit.fraction !== limit.shown.decimal && ` (${limit.shown.decimal})`],
      n !== null && approximant && [" in the limit, and ", exactly(approximant), ` at n = ${n}`],
    );
  return [
    max_len !== null && notice(`Restricted: the queries see histories of at most ${counted(max_len, "packet")}.`),
    rows.map(row),
    warnings.map((text) => notice(text)),
  ];
}

/**
 * The views of `pnk explain`, but for one that only repeats the distribution.
 * @param {Page} page
 * @param {boolean} conditional whether an event is given, which the views ignore
 * @param {Element} certify goes with the comparison
 */
export function viewList(page, conditional, certify) {
  const views = drawViews(page).filter(({ id }) => id !== "approximants" || page.approximants.length > 1);
  views.find(({ id }) => id === "comparison")?.element.append(certify);
  if (views.length === 0) return [];
  return [
    conditional && notice("The views below are not conditional on the given event."),
    page.notes.map((text) => notice(text)),
    views.map(({ element }) => element),
  ];
}

/**
 * @param {string} name of the file
 * @param {Opened} verdict
 */
export function certificateVerdict(name, { kind, text }) {
  const badge = html("span", { class: `badge ${kind === "certified" ? "good" : "bad"}` }, kind);
  return [html("p", {}, badge, ` ${name}`), block(text)];
}
