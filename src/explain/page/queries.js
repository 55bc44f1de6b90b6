// The expectation of a query, plotted against n.

/** @import { Series } from "./data.js" */
import { html, svg } from "./dom.js";
import { brief, numeral, stopName } from "./notation.js";

/**
 * @param {Series} series
 * @param {number | null} n the approximant to mark, or null for the limit
 */
export function queryChart(series, n) {
  const { query, values, limit, monotone } = series;
  const end =
    limit.kind === "exact" ? numeral(limit.value) : limit.kind === "infinite" ? "∞" : "unknown";
  const caption = html(
    "figcaption",
    {},
    html("code", {}, `E[${query}]`),
    " is ",
    n !== null && [html("b", { class: "lower" }, numeral(values[n])), ` at ${stopName(n)}, and `],
    html("b", { class: "upper" }, end),
    " in the limit",
    limit.kind === "unknown" && `, which ${limit.why}`,
    ".",
    !monotone && " This query is not monotone, so it need not rise or converge.",
  );
  const shown = [...values, ...(limit.kind === "exact" ? [limit.value] : [])];
  const moves = shown.some(({ value }) => value !== shown[0].value);
  return html("figure", { class: "chart" }, caption, moves && plot(series, n));
}

/**
 * @param {Series} series
 * @param {number | null} current
 */
function plot({ query, values, limit }, current) {
  const [left, right, top, bottom] = [74, 385, 10, 78];
  const goal = limit.kind === "exact" ? limit.value : null;
  const highest = [...values, ...(goal ? [goal] : [])].reduce((a, b) => (b.value > a.value ? b : a));
  const x = (/** @type {number} */ n) => left + 8 + ((right - left - 8) * n) / values.length;
  const y = (/** @type {number} */ value) => bottom - (bottom - top) * (value / (highest.value || 1));
  /** @type {(text: string, at: number) => Element} */
  const below = (text, at) => svg("text", { x: at, y: bottom + 20, "text-anchor": "middle" }, text);
  /** @type {(text: string, at: number) => Element} */
  const beside = (text, at) => svg("text", { x: left - 6, y: at + 5, "text-anchor": "end" }, text);
  /** @type {(cx: number, value: number, marked: boolean) => Element} */
  const point = (cx, value, marked) =>
    svg("circle", { class: marked ? "point current" : "point", cx, cy: y(value), r: marked ? 6 : 3 });
  const every = Math.ceil(values.length / 10);
  return svg(
    "svg",
    { viewBox: "0 0 400 104", role: "img", "aria-label": `E[${query}] against n` },
    svg("path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}` }),
    beside("0", bottom),
    highest.value > 0 && beside(brief(highest, 6), top),
    values.map((_, n) => n % every === 0 && below(String(n), x(n))),
    goal && [
      svg("path", { class: "asymptote", d: `M${left} ${y(goal.value)}H${right}` }),
      below("∞", right),
      point(right, goal.value, current === null),
    ],
    svg("polyline", { class: "curve", points: values.map((v, n) => [x(n), y(v.value)]).join(" ") }),
    values.map(({ value }, n) => point(x(n), value, n === current)),
  );
}
