// Two programs: the verdict, and the reason for it in each direction.

/** @import { Comparison, Direction, Open } from "./data.js" */
import { html, notice } from "./dom.js";
import { diagramView } from "./lattice.js";
import { notationFor, numeral } from "./notation.js";

const VERDICTS = {
  equal: "P = Q on all inputs",
  below: "P ⊑ Q on all inputs, and not Q ⊑ P",
  above: "Q ⊑ P on all inputs, and not P ⊑ Q",
  incomparable: "P and Q are incomparable",
};

/** @param {Comparison} comparison */
export function comparisonSection({ relation, max_len, undecided, directions }) {
  const bounded = max_len !== null && relation !== null && relation !== "incomparable";
  const shown = relation === "equal" ? directions.slice(0, 1) : directions;
  const narrow = shown.length > 1 && shown.every(isNarrow);
  return [
    relation === null
      ? notice("The order on all inputs was not decided. What follows is about one input.")
      : html("p", { class: "verdict" }, undecided && "Undecided: ", VERDICTS[relation], bounded && `, up to length ${max_len}`, "."),
    bounded && notice(`Histories of more than ${max_len} packets were not compared.`),
    html("div", { class: narrow ? "columns even" : "" }, shown.map(directionView)),
  ];
}

/**
 * Whether its picture fits in half the page.
 * @param {Direction} direction
 */
function isNarrow({ diagram: { nodes } }) {
  return nodes.every(({ set }) => nodes.filter((node) => node.set.size === set.size).length <= 4);
}

/** @param {Direction} direction */
function directionView({ lower, input, max_len, open, diagram }) {
  const names = lower === 0 ? ["P", "Q"] : ["Q", "P"];
  const { write, key } = notationFor([input], 200);
  return html(
    "div",
    { class: lower === 0 ? "direction" : "direction swapped" },
    html("h3", {}, `${names[0]} ${open ? "⋢" : "⊑"} ${names[1]} on the input `, write(input)),
    key,
    open
      ? separation(open, names)
      : html("p", {}, `This coupling turns the output of ${names[0]} into that of ${names[1]}.`),
    diagramView(diagram, names, { id: null }),
    max_len !== null && notice(`The outputs are restricted to histories of length at most ${max_len}.`),
  );
}

/**
 * @param {Open} open
 * @param {string[]} names
 */
function separation({ generators, count, mass }, names) {
  const { write, key } = notationFor(generators, 90);
  const hidden = count - generators.length;
  const union = generators.map((a, i) => [i > 0 && " ∪ ", "B", write(a)]);
  return [
    html(
      "p",
      {},
      [`${names[0]} gives `, html("b", { class: "lower" }, numeral(mass[0]))],
      [` and ${names[1]} only `, html("b", { class: "upper" }, numeral(mass[1]))],
      " to the shaded open set ",
      union,
      hidden > 0 && ` ∪ ${hidden} more`,
      ". Mass that moves upwards cannot leave it.",
    ),
    key,
  ];
}
