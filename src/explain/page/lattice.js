// Two distributions on a Hasse diagram, with the coupling or the open set that orders them.

/** @import { Diagram, HistorySet, LatticeNode, Move } from "./data.js" */
import { page } from "./data.js";
import { fill, html, notice, percent, scrolling, started, svg } from "./dom.js";
import { brief, counted, indexed, measureName, notationFor, numeral } from "./notation.js";

const SIDES = ["lower", "upper"];

export function latticeSection() {
  const steps = page.lattice;
  if (steps.length === 0) return null;
  const view = html("div");
  /** @type {{id: number | null}} */
  const selection = { id: null };
  const show = (/** @type {number} */ position) => {
    const { from, to, diagram } = steps[position];
    fill(view, diagramView(diagram, [from, to].map(measureName), selection));
  };
  const names = steps.map(({ from, to }) => `${measureName(from)} ⊑ ${measureName(to)}`);
  return [started("step", "step", names, 0, show), view];
}

/**
 * @param {Diagram} diagram
 * @param {string[]} names of the lower and the upper distribution
 * @param {{id: number | null}} selection the chosen set, which outlasts this view
 */
export function diagramView(diagram, names, selection) {
  const { nodes } = diagram;
  const { write, key } = notationFor(nodes.map((node) => node.set), 15);
  const formula = html("p", { class: "formula", "aria-live": "polite" });
  const buttons = nodes.map((node) => nodeButton(node, names, write));
  const select = (/** @type {number | null} */ id) => {
    selection.id = id;
    const chosen = nodes.find((node) => node.set.id === id);
    buttons.forEach((button, i) => {
      button.setAttribute("aria-pressed", String(nodes[i] === chosen));
      button.classList.toggle("above", chosen?.above.includes(i) ?? false);
    });
    fill(formula, chosen ? upSet(chosen, names, write) : reading(names));
  };
  buttons.forEach((button, i) => {
    const { id } = nodes[i].set;
    button.addEventListener("click", () => select(selection.id === id ? null : id));
  });
  select(selection.id);

  const picture = scrolling(`The subset lattice of ${names.join(" and ")}`, hasse(diagram, buttons));
  const listed = diagram.moves.length > 0;
  const drawing = html("div", {}, picture, formula, omissions(diagram, names), key);
  return listed ? html("div", { class: "columns wide" }, drawing, moveList(diagram, write)) : drawing;
}

/**
 * @param {LatticeNode} node
 * @param {string[]} names
 * @param {(set: HistorySet) => HTMLElement} write
 */
function nodeButton({ set, mass, open }, names, write) {
  const empty = mass.every((p) => p.exact === "0");
  const line = (/** @type {string} */ name, /** @type {number} */ side) => {
    const style = `--share: ${percent(mass[side].value)}`;
    const label = html("small", {}, `${name} `);
    return html("span", { class: `mass number ${SIDES[side]}`, style }, label, numeral(mass[side]));
  };
  const button = html("button", { type: "button", class: "node" }, write(set), !empty && names.map(line));
  button.classList.toggle("empty", empty);
  button.classList.toggle("open", open);
  return button;
}

/** @param {string[]} names */
function reading(names) {
  return [`Each box is a set of histories, with its mass under ${names.join(" and ")}.`];
}

/**
 * @param {LatticeNode} node
 * @param {string[]} names
 * @param {(set: HistorySet) => HTMLElement} write
 */
function upSet({ set, mass_above }, names, write) {
  const term = (/** @type {string} */ name, /** @type {number} */ side) => [
    side > 0 && " and ",
    html("b", { class: SIDES[side] }, `${name}(`, indexed("B", "a"), ") = ", numeral(mass_above[side])),
  ];
  return ["For a = ", write(set), ", the mass on a and above it is ", ...names.flatMap(term), "."];
}

/**
 * @param {Diagram} diagram
 * @param {(set: HistorySet) => HTMLElement} write
 */
function moveList({ nodes, moves }, write) {
  const item = (/** @type {Move} */ { from, to, p }) =>
    from === to
      ? html("li", { class: "soft" }, numeral(p), " stays at ", write(nodes[from].set))
      : html(
          "li",
          {},
          html("b", { class: "third" }, numeral(p)),
          [" moves ", write(nodes[from].set), " → ", write(nodes[to].set)],
        );
  return html("div", {}, html("h3", {}, "The coupling"), html("ul", { class: "moves" }, moves.map(item)));
}

/**
 * @param {Diagram} diagram
 * @param {string[]} names
 */
function omissions({ other_moves, other_outcomes }, names) {
  const parts = names.map((name, side) => ({ rest: other_outcomes[side], what: "outcome", of: name }));
  parts.push({ rest: other_moves, what: "move", of: "the coupling" });
  const missing = parts.flatMap(({ rest, what, of }) =>
    rest ? [`${counted(rest.count, what)} of ${of} (mass ${brief(rest.mass)})`] : [],
  );
  return missing.length > 0 && notice(`Only a part is drawn. Left out: ${missing.join(", ")}.`);
}

/**
 * The boxes in rows by size. The lines between them are drawn once the browser has placed them.
 * @param {Diagram} diagram
 * @param {HTMLElement[]} buttons
 */
function hasse(diagram, buttons) {
  const lines = svg("svg", { "aria-hidden": true });
  const labels = svg("svg", { class: "labels", "aria-hidden": true });
  const rows = ranks(diagram).map((rank) => html("div", { class: "rank" }, rank.map((i) => buttons[i])));
  const box = html("div", { class: "hasse" }, lines, rows.reverse(), labels);
  new ResizeObserver((_, observer) => {
    if (!box.isConnected) return observer.disconnect();
    /** @type {(i: number, down: number) => number[]} */
    const port = (i, down) => {
      const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = buttons[i];
      return [offsetLeft + offsetWidth / 2, offsetTop + down * offsetHeight];
    };
    const unit = parseFloat(getComputedStyle(box).fontSize);
    const moving = diagram.moves.filter(({ from, to }) => from !== to);
    const arrows = moving.map((move) => arrow(port(move.from, 0), port(move.to, 1), move, unit));
    const edge = (/** @type {number[]} */ [a, c]) =>
      svg("path", { class: "cover", d: `M${port(a, 0)}L${port(c, 1)}` });
    fill(lines, diagram.covers.map(edge), arrows.map(({ shape }) => shape));
    fill(labels, arrows.length <= 6 && arrows.map(({ label }) => label));
  }).observe(box);
  return box;
}

/**
 * The nodes of each size, smallest first, each placed near those just below it.
 * @param {Diagram} diagram
 */
function ranks({ nodes, covers }) {
  const sizes = [...new Set(nodes.map((node) => node.set.size))];
  const place = nodes.map(() => 0.5);
  return sizes.map((size) => {
    const rank = [...nodes.keys()].filter((i) => nodes[i].set.size === size);
    for (const i of rank) {
      const below = covers.filter(([, c]) => c === i).map(([a]) => place[a]);
      if (below.length > 0) place[i] = below.reduce((sum, x) => sum + x) / below.length;
    }
    rank.sort((i, j) => place[i] - place[j]);
    rank.forEach((i, k) => (place[i] = (k + 0.5) / rank.length));
    return rank;
  });
}

/**
 * An arrow as thick as the mass that it moves. One that passes a row bends round its boxes.
 * @param {number[]} from
 * @param {number[]} to
 * @param {Move} move
 * @param {number} unit the size of the text
 */
function arrow([x0, y0], [x1, y1], { p }, unit) {
  const width = unit * (0.09 + 0.3 * p.value);
  const head = 0.45 * unit + 1.3 * width;
  const bend = y0 - y1 > 5 * unit && Math.abs(x1 - x0) < 6 * unit ? 8 * unit : 0;
  const [cx, cy] = [(x0 + x1) / 2 + bend, (y0 + y1) / 2];
  const angle = Math.atan2(y1 - cy, x1 - cx);
  const neck = [x1 - head * Math.cos(angle), y1 - head * Math.sin(angle)];
  const shape = [
    svg("path", { class: "arrow", "stroke-width": width, d: `M${x0} ${y0}Q${cx} ${cy} ${neck}` }),
    svg("path", {
      class: "arrowhead",
      d: `M0 0L${-head} ${head / 2}V${-head / 2}Z`,
      transform: `translate(${x1} ${y1}) rotate(${(angle * 180) / Math.PI})`,
    }),
  ];
  const at = { x: (x0 + x1 + bend) / 2, y: cy + 0.5 * unit };
  return { shape, label: svg("text", { class: "amount", ...at }, brief(p)) };
}
