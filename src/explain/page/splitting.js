// μ|b as b grows. Each outcome is an interval, which its parts share with gaps between them.

/** @import { Level } from "./data.js" */
import { page } from "./data.js";
import { fill, html, notice, percent, Slider, svg } from "./dom.js";
import { counted, measureName, notationFor, numeral, setText } from "./notation.js";

/** @typedef {{start: number, width: number}} Interval */

export function splittingSection() {
  const { n, rows, complete } = page.splitting;
  if (rows.every(({ cells }) => cells.length === 1)) return null;
  const intervals = intervalsOf(rows);
  const mu = measureName(n);
  const picture = html("div", { class: "dust" });
  const detail = html("div", { "aria-live": "polite" });
  let [level, cell] = [rows.length - 1, 0];

  /** @type {(row: number, chosen: number) => void} */
  const choose = (row, chosen) => {
    [level, cell] = [row, chosen];
    const { cells } = rows[level];
    sizes.set(rows.map(({ size }) => `|b| = ${size}`), level);
    outcomes.set(cells.map((_, i) => `outcome ${i + 1} of ${cells.length}`), cell);
    sizes.element.hidden = rows.length < 2;
    const path = ancestors(rows, level, cell);
    const side = (/** @type {string} */ text) => html("span", { class: "side" }, text);
    fill(
      picture,
      [side("|b|"), side(""), side("largest mass")],
      rows.map(({ size, largest }, i) => {
        const weight = { class: i === level ? "current" : "soft" };
        const bars = strip(intervals[i], path[i], (nearest) => choose(i, nearest));
        bars.classList.toggle("later", i > level);
        return [html("span", weight, String(size)), bars, html("span", weight, numeral(largest))];
      }),
      [side(""), staircase(rows[level], intervals[level]), side("mass so far, from 0 to 1")],
    );
    fill(detail, description(rows[level], cell, mu));
  };
  const sizes = new Slider("size", "size of b", (row) => {
    let chosen = ancestors(rows, level, cell)[Math.min(row, level)];
    for (const { cells } of rows.slice(level + 1, row + 1)) {
      chosen = cells.findIndex(({ parent }) => parent === chosen);
    }
    choose(row, chosen);
  });
  const outcomes = new Slider("outcome", "outcome", (chosen) => choose(level, chosen));
  choose(level, cell);
  return [
    n !== null && notice(`The limit is not known, so this is the approximant ${mu}.`),
    sizes.element,
    picture,
    outcomes.element,
    detail,
    complete
      ? html("p", { class: "soft" }, `The last row is all of ${mu}, so each of its jumps is an atom.`)
      : notice(`Only the first steps are drawn. Each row is exact, but the last need not be all of ${mu}.`),
  ];
}

/**
 * Parts take two thirds of an interval, in proportion to their mass, so that two equal ones leave
 * out the middle third.
 * @param {Level[]} rows
 */
function intervalsOf(rows) {
  let above = [{ start: 0, width: 1 }];
  return rows.map(({ cells }) => {
    above = above.flatMap(({ start, width }, i) => {
      const masses = cells.filter(({ parent }) => parent === i).map(({ p }) => p.value);
      if (masses.length === 1) return [{ start, width }];
      const total = masses.reduce((sum, mass) => sum + mass);
      const gap = width / 3 / (masses.length - 1);
      let next = start;
      return masses.map((mass) => {
        const share = total > 0 ? mass / total : 1 / masses.length;
        const part = { start: next, width: (2 * width * share) / 3 };
        next += part.width + gap;
        return part;
      });
    });
    return above;
  });
}

/**
 * The cell in each row down to `level` that `cell` is a part of.
 * @param {Level[]} rows
 * @param {number} level
 * @param {number} cell
 */
function ancestors(rows, level, cell) {
  const path = [cell];
  for (let row = level; row > 0; row -= 1) path.unshift(rows[row].cells[path[0]].parent);
  return path;
}

/**
 * @param {Interval[]} intervals
 * @param {number | undefined} marked
 * @param {(nearest: number) => void} clicked
 */
function strip(intervals, marked, clicked) {
  const bar = (/** @type {Interval} */ { start, width }, /** @type {number} */ i) => {
    const style = `left: ${percent(start)}; width: ${percent(width)}`;
    return html("div", { class: i === marked ? "cell path" : "cell", style });
  };
  const label = counted(intervals.length, "outcome");
  const row = html("div", { class: "strip", role: "img", "aria-label": label }, intervals.map(bar));
  row.addEventListener("click", ({ clientX }) => {
    const box = row.getBoundingClientRect();
    const at = (clientX - box.left) / box.width;
    const distances = intervals.map(({ start, width }) => Math.max(start - at, at - start - width));
    clicked(distances.indexOf(Math.min(...distances)));
  });
  return row;
}

/**
 * The distribution function of μ|b, which is finite: it jumps in the middle of each interval.
 * @param {Level} row
 * @param {Interval[]} intervals
 */
function staircase({ cells }, intervals) {
  let height = 1;
  const corners = intervals.flatMap(({ start, width }, i) => [
    [start + width / 2, height],
    [start + width / 2, (height -= cells[i].p.value)],
  ]);
  const label = "The mass of the outcomes so far, from left to right";
  return svg(
    "svg",
    { viewBox: "0 0 1 1", preserveAspectRatio: "none", role: "img", "aria-label": label },
    svg("path", { class: "axis", d: "M0 0V1H1" }),
    svg("polyline", { class: "curve", points: [[0, 1], ...corners, [1, 0]].join(" ") }),
  );
}

/**
 * @param {Level} row
 * @param {number} cell
 * @param {string} mu
 */
function description({ added, size, cells }, cell, mu) {
  const { set, p } = cells[cell];
  const { write, key } = notationFor([set], 90);
  const gained =
    setText(added).length <= 90
      ? html("code", {}, setText(added))
      : counted(added.size, "history", "histories");
  return [
    html(
      "p",
      { class: "formula" },
      size === 0 ? "With b = ∅ nothing is seen, so " : ["In this row b has gained ", gained, ", and "],
      [`${mu}|b gives `, html("b", { class: "upper" }, numeral(p)), " to ", write(set), "."],
    ),
    key,
  ];
}
