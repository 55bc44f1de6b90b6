// The panel beside the editor. Each part is a request of its own, so that one which meets a limit
// does not take the others with it.

/** @import { Page } from "../../../src/explain/page/data.js" */
/** @import { Content } from "../../../src/explain/page/dom.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Distribution, Form, Parse, Place, Problem, Queries, Theorem } from "./requests.js" */
/** @import { Runner } from "./runner.js" */
import { fill, html, notice } from "../../../src/explain/page/dom.js";
import { block, button, heading, outcomeTable, problemList, queryList, theoremList, viewList } from "./parts.js";
import { Stopped } from "./runner.js";

const TITLES = { theorems: "Theorems", distribution: "Distribution", queries: "Queries", views: "Views" };

/** @typedef {keyof typeof TITLES} Part */

/**
 * Why there is no answer.
 * @param {unknown} failure
 */
export function refusal(failure) {
  const text = failure instanceof Error ? failure.message : String(failure);
  return failure instanceof Stopped ? notice(text) : block(text, "error");
}

export class Infoview {
  #editor;
  #runner;
  #certify;
  /** Counts the updates, so that one can tell that it has been overtaken. */
  #round = 0;
  #problems = html("section", { id: "problems", class: "part" });
  #parts = {
    theorems: html("section", { id: "theorems", class: "part" }),
    distribution: html("section", { id: "distribution", class: "part" }),
    queries: html("section", { id: "queries", class: "part" }),
    views: html("div", { id: "views" }),
  };

  /**
   * @param {HTMLElement} parent
   * @param {Editor} editor
   * @param {Runner} runner
   * @param {(form: Form, answer: string) => void} certify
   */
  constructor(parent, editor, runner, certify) {
    this.#editor = editor;
    this.#runner = runner;
    this.#certify = certify;
    parent.append(this.#problems, ...Object.values(this.#parts));
  }

  /** Ends the work on a text that has changed. */
  abandon() {
    this.#round += 1;
    this.#runner.stop();
  }

  /**
   * Shows all that there is to say about `form`, part by part.
   * @param {Form} form
   */
  async update(form) {
    this.abandon();
    const round = this.#round;
    /** @type {Part[]} */
    let pending = ["theorems", "distribution", "queries", "views"];
    try {
      /** @type {Parse} */
      const parse = await this.#runner.ask({ op: "parse", form });
      if (round !== this.#round) return;
      this.#editor.underline(parse.problems);
      fill(this.#problems, problemList(parse.problems, (place) => this.#editor.goTo(place)));
      if (!parse.program && !parse.theorems && parse.problems.length === 0) {
        fill(this.#problems, html("p", { class: "soft" }, "Write a program or a theorem, or choose an example."));
      }
      pending.forEach((part) => fill(this.#parts[part]));
      pending = pending.filter((part) => (part === "theorems" ? parse.theorems : parse.program));
      for (const part of pending) {
        fill(this.#parts[part], heading(TITLES[part]), html("p", { class: "pending" }, "Working…"));
      }
      for (; pending.length > 0 && round === this.#round; pending.shift()) {
        await this.#show(pending[0], form, parse.problems);
      }
    } catch (failure) {
      if (round !== this.#round) return;
      pending.forEach((part) => fill(this.#parts[part]));
      const again = button("Run again", () => this.update(form));
      this.#problems.append(refusal(failure), again);
    }
  }

  /**
   * Fills one part with its answer or its refusal. Only a stop is thrown.
   * @param {Part} part
   * @param {Form} form
   * @param {Problem[]} problems those of the parser
   */
  async #show(part, form, problems) {
    const save = (/** @type {string} */ answer) => button("Save certificate", () => this.#certify(form, answer));
    /** @type {Record<Part, (answer: never) => Content[]>} */
    const draw = {
      theorems: (/** @type {Theorem[]} */ all) => [
        heading(TITLES.theorems, all.some(({ verdict }) => verdict !== "open") && save(part)),
        ...this.#theorems(all, form.program, problems),
      ],
      distribution: (/** @type {Distribution} */ it) => [heading(TITLES[part], save(part)), ...outcomeTable(it)],
      queries: (/** @type {Queries} */ it) => [heading(TITLES[part], save(part)), ...queryList(it)],
      views: (/** @type {Page} */ page) => viewList(page, form.given.trim() !== "", save("comparison")),
    };
    try {
      const answer = /** @type {never} */ (await this.#runner.ask({ op: part, form }));
      fill(this.#parts[part], ...draw[part](answer));
    } catch (failure) {
      if (failure instanceof Stopped) throw failure;
      fill(this.#parts[part], heading(TITLES[part]), refusal(failure));
    }
  }

  /**
   * Lists the theorems, and underlines each that is refuted and each goal that is open.
   * @param {Theorem[]} theorems
   * @param {string} text
   * @param {Problem[]} problems
   */
  #theorems(theorems, text, problems) {
    const places = theoremPlaces(text);
    /** @type {(theorem: Theorem) => Problem[]} */
    const marks = ({ name, verdict, text: report, gaps }) =>
      verdict === "refuted"
        ? [{ severity: "error", text: report, place: places.get(name) ?? null }]
        : gaps.map((gap) => ({ severity: "warning", ...gap }));
    this.#editor.underline([...problems, ...theorems.flatMap(marks)]);
    return theoremList(theorems, ({ name, gaps }) => {
      const place = gaps[0]?.place ?? places.get(name);
      if (place) this.#editor.goTo(place);
    });
  }
}

/**
 * Where the name of each theorem that starts a line stands.
 * @param {string} text
 * @returns {Map<string, Place>}
 */
function theoremPlaces(text) {
  const entries = text.split("\n").flatMap((line, i) => {
    const [, before, name] = line.match(/^(\s*theorem\s+)([^\s(:]+)/) ?? [];
    return name ? [/** @type {const} */ ([name, { line: i + 1, column: before.length + 1, width: [...name].length }])] : [];
  });
  return new Map(entries);
}
