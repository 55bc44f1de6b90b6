// The slider over n, with the distribution and the queries at each position.

/** @import { Bar, Stop } from "./data.js" */
import { page } from "./data.js";
import { fill, html, notice, percent, started } from "./dom.js";
import { counted, measureName, notationFor, numeral, stopName } from "./notation.js";
import { queryChart } from "./queries.js";

export function approximantsSection() {
  const stops = page.approximants;
  const view = html("div", { class: "columns" });
  const show = (/** @type {number} */ position) => {
    const stop = stops[position];
    const charts = page.queries.map((series) => queryChart(series, stop.n));
    fill(view, html("div", {}, distribution(stop)), html("div", {}, charts));
  };
  const names = stops.map((stop) => stopName(stop.n));
  return [started("n", "approximant", names, Math.min(1, stops.length - 1), show), view];
}

/** @param {Stop} stop */
function distribution({ n, up_to, is_limit, rows, rest }) {
  const { write, key } = notationFor(rows.map((row) => row.set), 44);
  const compared = n !== null && rows.some((row) => row.limit !== null);
  const bar = (/** @type {Bar} */ { set, p, limit }) => {
    const track = html(
      "div",
      { class: "track" },
      html("div", { class: "fill", style: `width: ${percent(p.value)}` }),
      limit && html("div", { class: "goal", style: `left: ${percent(limit.value)}` }),
    );
    return html(
      "tr",
      {},
      html("th", { scope: "row" }, write(set)),
      html("td", {}, track),
      html("td", { class: "lower" }, numeral(p)),
      compared && html("td", { class: "upper" }, limit && numeral(limit)),
    );
  };
  const headings = ["outcome", "probability", measureName(n), ...(compared ? ["limit"] : [])];
  const head = html("tr", {}, headings.map((text) => html("th", { scope: "col" }, text)));
  return [
    html("table", { class: "bars" }, html("thead", {}, head), html("tbody", {}, rows.map(bar))),
    n !== null && is_limit && html("p", {}, `${measureName(n)} is already the exact limit.`),
    up_to !== null &&
      notice(`This is the exact limit restricted to histories of length at most ${up_to}.`),
    rest &&
      notice(
        `Only ${rows.length} of the likeliest outcomes are shown. `,
        `The other ${counted(rest.count, "outcome")} have mass `,
        numeral(rest.mass),
        ".",
      ),
    key,
  ];
}
