// Puts each section in its place in the markup.

/** @import { Content } from "./dom.js" */
import { approximantsSection } from "./approximants.js";
import { comparisonSection } from "./comparison.js";
import { page } from "./data.js";
import { fill, html, notice } from "./dom.js";
import { latticeSection } from "./lattice.js";
import { setText } from "./notation.js";
import { splittingSection } from "./splitting.js";
import { vennSection } from "./venn.js";

/**
 * @param {string} id
 * @param {Content[]} content
 */
function mount(id, content) {
  const body = html("div");
  fill(body, ...content);
  document.getElementById(id)?.append(body);
  document.querySelectorAll(`#${id}, [href="#${id}"]`).forEach((e) => e.removeAttribute("hidden"));
}

/**
 * @param {{name: string, text: string}} program
 * @param {number} i
 */
function listing({ name, text }, i) {
  const role = page.comparison ? "PQ"[i] : "The program";
  const title = /^<.*>$/.test(name) ? role : `${role}: ${name}`;
  const source = html("pre", { tabindex: 0 }, text);
  const details = html("details", {}, html("summary", {}, title), source);
  details.open = text.split("\n").length <= 14;
  return details;
}

const [{ name: subjectName, text: subjectText }] = page.programs;
document.title = `${/^<.*>$/.test(subjectName) ? subjectText.slice(0, 60) : subjectName} – pnk explain`;
mount("subject", [
  html("div", { class: page.comparison ? "columns even" : "" }, page.programs.map(listing)),
  html(
    "p",
    {},
    page.comparison ? "After the comparison, μ is the output of P on " : "μ is its output on ",
    html("code", {}, setText(page.input)),
    ". A history lists its packets newest first, and a field that is not written is 0.",
  ),
  page.notes.map((text) => notice(text)),
]);
if (page.comparison) mount("comparison", comparisonSection(page.comparison));
mount("approximants", approximantsSection());
mount("lattice", latticeSection());
mount("venn", vennSection());
mount("splitting", splittingSection());
