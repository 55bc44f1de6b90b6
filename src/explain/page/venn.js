// The paper's Venn picture beside the equation X = E·Y. Bit i of a subset is the i-th history of b.

/** @import { Num } from "./data.js" */
import { page } from "./data.js";
import { fill, html, scrolling, started, svg } from "./dom.js";
import { brief, historyName, indexed, measureName, numeral, pathKey, stopName } from "./notation.js";

const LETTERS = ["π", "σ", "τ"];
const COLOURS = ["upper", "third", "lower"];
const RADIUS = 108;

/** For a basis of each size: the centres and names of its circles, and the label of each atom. */
const LAYOUTS = [
  { centres: [], names: [], atoms: [[200, 190]] },
  { centres: [[200, 190]], names: [[200, 68]], atoms: [[352, 40], [200, 186]] },
  {
    centres: [[142, 190], [258, 190]],
    names: [[110, 72], [290, 72]],
    atoms: [[352, 30], [92, 186], [308, 186], [200, 186]],
  },
  {
    centres: [[200, 140], [142, 240], [258, 240]],
    names: [[200, 22], [42, 345], [358, 345]],
    atoms: [[352, 40], [200, 78], [96, 268], [133, 163], [304, 268], [267, 163], [200, 278], [200, 200]],
  },
];

/**
 * What is drawn: the vectors X and Y, the matrix in use, and the selected subset a.
 * @typedef {{size: number, vectors: Num[][], inverse: boolean, matrix: string[][], a: number,
 *   mu: string, select: (a: number) => void}} Scene
 */

export function vennSection() {
  const { candidates, stops, bases, matrices } = page.venn;
  // With no doubt about any of these histories, all the mass would sit in one region.
  const certain = (/** @type {Num} */ p) => p.exact === "0" || p.exact === "1";
  if (bases.every(({ vectors }) => vectors.flat(2).every(certain))) return null;
  const long = candidates.some((history) => page.histories[history].length > 40);
  const byPath = long && candidates.every((history) => page.naming.paths[history] !== null);
  /** The ticked histories, in the order in which they were ticked. */
  let ticked = candidates.slice(0, LETTERS.length);
  let [stop, a, inverse] = [0, 1, false];
  const view = html("div");
  const boxes = candidates.map(() => html("input", { type: "checkbox" }));
  const letters = candidates.map(() => html("b"));

  const draw = () => {
    const b = candidates.filter((history) => ticked.includes(history));
    candidates.forEach((history, i) => {
      const place = b.indexOf(history);
      boxes[i].checked = place >= 0;
      letters[i].className = COLOURS[place] ?? "";
      fill(letters[i], place >= 0 && `${LETTERS[place]} =`);
    });
    const measured = bases.find(({ histories }) => histories.join() === b.join()) ?? bases[0];
    a %= 2 ** b.length;
    /** @type {Scene} */
    const scene = {
      size: b.length,
      vectors: measured.vectors[stop],
      matrix: matrices[b.length][Number(inverse)],
      mu: measureName(stops[stop]),
      inverse,
      a,
      select: (subset) => {
        const focused = view.contains(document.activeElement);
        a = subset;
        draw();
        if (focused) view.querySelectorAll("button")[a].focus({ preventScroll: true });
      },
    };
    const both = html("div", { class: "columns equation" }, vennPicture(scene), equation(scene));
    fill(view, both);
    fill(formula, expansion(scene));
  };
  const formula = html("p", { class: "formula", "aria-live": "polite" });

  const offer = (/** @type {number} */ history, /** @type {number} */ i) => {
    boxes[i].addEventListener("change", () => {
      const others = ticked.filter((other) => other !== history);
      ticked = boxes[i].checked ? [...others, history].slice(-LETTERS.length) : others;
      draw();
    });
    const text = page.histories[history];
    const name = byPath ? html("span", { title: text }, historyName(history)) : html("code", {}, text);
    return html("label", {}, boxes[i], letters[i], name);
  };
  const direction = (/** @type {string} */ text, /** @type {number} */ i) => {
    const radio = html("input", { type: "radio", name: "direction" });
    radio.checked = i === 0;
    radio.addEventListener("change", () => {
      inverse = i === 1;
      draw();
    });
    return html("label", {}, radio, text);
  };
  /** @type {(title: string, choices: Element[]) => Element} */
  const group = (title, choices) =>
    html("fieldset", { class: "choices" }, html("legend", {}, title), choices);
  return [
    group("The basis b: up to three histories", candidates.map(offer)),
    byPath && pathKey(),
    group("The equation", ["Scott from Cantor: X = E·Y", "Cantor from Scott: Y = E⁻¹·X"].map(direction)),
    view,
    formula,
    started("measure", "distribution", stops.map(stopName), stops.length - 1, (position) => {
      stop = position;
      draw();
    }),
    stops.length > 1 &&
      html("p", { class: "soft" }, "As n grows, no entry of X falls. Entries of Y can."),
  ];
}

/** @param {number} subset */
function subsetName(subset) {
  return LETTERS.filter((_, i) => (subset >> i) & 1).join("") || "∅";
}

/** @param {Scene} scene */
function vennPicture({ size, vectors, inverse, a, mu, select }) {
  const { centres, names, atoms } = LAYOUTS[size];
  const whole = { x: 1, y: 1, width: 398, height: 368 };
  const disc = (/** @type {number} */ i) => ({ cx: centres[i][0], cy: centres[i][1], r: RADIUS });
  const inside = [...centres.keys()].filter((i) => (a >> i) & 1);
  const outside = [...centres.keys()].filter((i) => !inside.includes(i));

  // B_a is the intersection of the circles in a; A_ab is that, less the other circles.
  /** @type {SVGElement} */
  let shade = svg("rect", { ...whole, class: "shade", mask: "url(#without)" });
  for (const i of inside) shade = svg("g", { "clip-path": `url(#circle-${i})` }, shade);
  const cuts = inverse && outside.map((i) => svg("circle", { ...disc(i), fill: "black" }));
  /** @type {(letter: string, index: string, at: number[], colour?: string) => Element} */
  const name = (letter, index, [x, y], colour = "") =>
    svg("text", { x, y, class: colour }, letter, svg("tspan", { dy: 4, class: "small" }, index));
  const label = `Venn picture of ${mu}, with ${inverse ? "A" : "B"} ${subsetName(a)} shaded`;
  const picture = svg(
    "svg",
    { class: "venn", viewBox: "0 0 400 370", role: "img", "aria-label": label },
    centres.map((_, i) => svg("clipPath", { id: `circle-${i}` }, svg("circle", disc(i)))),
    svg("mask", { id: "without" }, svg("rect", { ...whole, fill: "white" }), cuts),
    shade,
    svg("rect", { ...whole, class: "axis" }),
    centres.map((_, i) => [
      svg("circle", { ...disc(i), class: `ring ${COLOURS[i]}` }),
      name("B", LETTERS[i], names[i], COLOURS[i]),
    ]),
    atoms.map(([x, y], c) => {
      const mass = brief(vectors[1][c], 7);
      const look = mass.length > 5 ? "number long" : "number";
      return [name("A", subsetName(c), [x, y]), svg("text", { x, y: y + 22, class: look }, mass)];
    }),
  );
  picture.addEventListener("click", ({ clientX, clientY }) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(picture.getScreenCTM()?.inverse());
    const bits = centres.map(([cx, cy], i) => (Math.hypot(x - cx, y - cy) < RADIUS ? 1 << i : 0));
    select(bits.reduce((subset, bit) => subset | bit, 0));
  });
  return picture;
}

/** @param {Scene} scene */
function equation({ vectors, inverse, matrix, a, mu, select }) {
  const [result, operand] = inverse ? [1, 0] : [0, 1];
  const heading = (/** @type {number} */ vector) =>
    html("th", { rowspan: 2, scope: "col" }, "XY"[vector], html("br"), [
      `${mu}(`,
      vector === 0 ? indexed("B", "a") : indexed("A", "ab"),
      ")",
    ]);
  const row = (/** @type {string[]} */ entries, /** @type {number} */ r) => {
    const entry = (/** @type {string} */ text, /** @type {number} */ c) => {
      const cell = html("td", {}, text.replace("-", "−"));
      cell.classList.toggle("first", c === 0);
      cell.classList.toggle("last", c === entries.length - 1);
      cell.classList.toggle(text === "0" ? "zero" : "term", text === "0" || r === a);
      return cell;
    };
    const sign = (/** @type {string} */ text) => html("td", {}, r === entries.length >> 1 && text);
    const button = html("button", { type: "button", "aria-pressed": r === a }, subsetName(r));
    const line = html(
      "tr",
      {},
      html("th", { scope: "row" }, button),
      html("td", { class: r === a ? "total" : "" }, numeral(vectors[result][r])),
      sign("="),
      entries.map(entry),
      sign("·"),
      html("td", { class: matrix[a][r] === "0" ? "" : "term" }, numeral(vectors[operand][r])),
    );
    line.addEventListener("click", () => select(r));
    return line;
  };
  const gap = () => html("td", { rowspan: 2 });
  const title = html("th", { colspan: matrix.length, scope: "colgroup" }, inverse ? "E⁻¹" : "E");
  const head = [
    html("tr", {}, html("th", { rowspan: 2 }, "a"), heading(result), gap(), title, gap(), heading(operand)),
    html("tr", {}, matrix.map((_, c) => html("th", { scope: "col" }, subsetName(c)))),
  ];
  const parts = [html("thead", {}, head), html("tbody", {}, matrix.map(row))];
  return scrolling("The matrix equation", html("table", { class: "matrix" }, parts));
}

/**
 * The selected row of the equation, written out.
 * @param {Scene} scene
 */
function expansion({ vectors, inverse, matrix, a, mu }) {
  const [result, operand] = inverse ? [1, 0] : [0, 1];
  const terms = [...matrix[a].keys()].filter((c) => matrix[a][c] !== "0");
  /** @type {(vector: number, c: number) => Element} */
  const measure = (vector, c) =>
    html("span", { class: "number" }, `${mu}(`, indexed("BA"[vector], subsetName(c)), ")");
  const sum = (/** @type {(c: number) => Element} */ write) =>
    terms.flatMap((c, i) => [i === 0 ? " = " : matrix[a][c] === "1" ? " + " : " − ", write(c)]);
  return [
    measure(result, a),
    ...sum((c) => measure(operand, c)),
    ...(terms.length > 1 ? sum((c) => numeral(vectors[operand][c])) : []),
    " = ",
    html("b", {}, numeral(vectors[result][a])),
  ];
}
