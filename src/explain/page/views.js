// The views of a page, each with its title and a word on how to read it.

/** @import { Page } from "./data.js" */
/** @import { Content } from "./dom.js" */
import { approximantsSection } from "./approximants.js";
import { comparisonSection } from "./comparison.js";
import { load } from "./data.js";
import { html } from "./dom.js";
import { latticeSection } from "./lattice.js";
import { indexed } from "./notation.js";
import { splittingSection } from "./splitting.js";
import { vennSection } from "./venn.js";

/** @typedef {{id: string, label: string, element: HTMLElement}} View */

/**
 * @param {string} id
 * @param {string} label its name in a list of links
 * @param {string} title
 * @param {Content[]} introduction
 * @param {Content[] | null} content null if there is nothing to see
 * @returns {View[]}
 */
function view(id, label, title, introduction, content) {
  if (content === null) return [];
  const parts = [html("h2", {}, title), html("p", {}, ...introduction), html("div", {}, ...content)];
  return [{ id, label, element: html("section", { id, class: "view" }, parts) }];
}

/**
 * Draws the views of `data` in which something moves. Those of an earlier call must be discarded.
 * @param {Page} data
 * @returns {View[]}
 */
export function drawViews(data) {
  load(data);
  const loops = data.approximants.length > 1;
  const mu = (/** @type {string} */ n) => indexed("μ", n);
  const [open, atom] = [() => indexed("B", "a"), () => indexed("A", "ab")];
  return [
    view(
      "comparison",
      "P against Q",
      "P against Q",
      [
        "P ⊑ Q means that on every input, Q gives each Scott-open set at least the mass that P does. ",
        "Either a coupling carries P's output into Q's by moving mass only upwards, or some open set ",
        "holds more of P than of Q. Never both.",
      ],
      data.comparison && comparisonSection(data.comparison),
    ),
    view(
      "approximants",
      loops ? "Approximants" : "Distribution",
      loops ? "The approximants rise to the limit" : "The distribution",
      [
        "A run outputs a set of histories, so a program gives a distribution μ on such sets.",
        loops && [
          " In the approximant ",
          mu("n"),
          ", each loop runs at most n times. The mass of one outcome may go up or down with n, ",
          "but the expectation of a monotone query can only rise.",
        ],
      ],
      approximantsSection(),
    ),
    view(
      "lattice",
      "The order",
      "Mass only moves upwards",
      [
        ["Larger sets stand higher. ", mu("n"), " ⊑ ", mu("n+1")],
        " because one more round can only add histories. The arrows are a coupling: they turn one ",
        "distribution into the next by moving mass from sets to supersets. ",
        ["Select a set a to see the open set ", open(), " of all above it."],
      ],
      latticeSection(),
    ),
    view(
      "venn",
      "Cantor meets Scott",
      "Cantor meets Scott",
      [
        "Fix a few histories b, and a subset a of them. ",
        ["The Scott-open set ", open(), " says “all of a is output”. "],
        ["The Cantor-open set ", atom(), " says “all of a is, and the rest of b is not”. "],
        "Either list of probabilities determines the other, through the matrix ",
        [indexed("E", "ac"), "\u00a0=\u00a0[a\u00a0⊆\u00a0c]. Select a region or a row."],
      ],
      vennSection(),
    ),
    view(
      "splitting",
      "Restriction",
      "Looking at more and more histories",
      [
        "The restriction μ|b sees only the histories in b. When b grows, each outcome splits into ",
        "those that the new histories tell apart, and μ is the supremum of all these finite views. ",
        "Each bar is an outcome, and the curve jumps by its mass. A jump that stays is an atom of μ. ",
        "If all jumps shrink to 0, μ is continuous: no single outcome has positive probability.",
      ],
      splittingSection(),
    ),
  ].flat();
}
