// Fills the markup of `pnk explain` from the data that it embeds.

import { page } from "./data.js";
import { html, notice } from "./dom.js";
import { setText } from "./notation.js";
import { drawViews } from "./views.js";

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

const views = drawViews(JSON.parse(document.getElementById("data")?.textContent ?? ""));
const [{ name: subjectName, text: subjectText }] = page.programs;
document.title = `${/^<.*>$/.test(subjectName) ? subjectText.slice(0, 60) : subjectName} – pnk explain`;
document.getElementById("subject")?.append(
  html("div", { class: page.comparison ? "columns even" : "" }, page.programs.map(listing)),
  html(
    "p",
    {},
    page.comparison ? "After the comparison, μ is the output of P on " : "μ is its output on ",
    html("code", {}, setText(page.input)),
    ". A history lists its packets newest first, and a field that is not written is 0.",
  ),
  ...page.notes.map((text) => notice(text)),
);
const links = views.map(({ id, label }) => html("a", { href: `#${id}` }, label));
document.querySelector("nav")?.append(...(links.length > 1 ? links : []));
document.querySelector("main")?.append(...views.map(({ element }) => element));
