// Elements and controls. Strings always become text, never markup.

/**
 * @typedef {Node | string | null | false} Leaf
 * @typedef {Leaf | Leaf[] | Leaf[][]} Content
 * @typedef {Record<string, string | number | boolean>} Attributes
 */

/**
 * Replaces what is in `parent`.
 * @param {Element} parent
 * @param {...Content} content
 */
export function fill(parent, ...content) {
  parent.replaceChildren(...content.flat(2).filter((leaf) => leaf !== null && leaf !== false));
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Content[]} content
 */
function furnished(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  fill(element, ...content);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...Content} content
 */
export function html(tag, attributes = {}, ...content) {
  return furnished(document.createElement(tag), attributes, content);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...Content} content
 */
export function svg(tag, attributes = {}, ...content) {
  return furnished(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);
}

/**
 * Says that something is left out.
 * @param {...Content} content
 */
export function notice(...content) {
  return html("p", { class: "notice" }, ...content);
}

/**
 * A box that scrolls sideways, also by keyboard, where the screen is too narrow for it.
 * @param {string} label
 * @param {Element} content
 */
export function scrolling(label, content) {
  return html("div", { class: "scroll", role: "group", "aria-label": label, tabindex: 0 }, content);
}

/** @param {number} share between 0 and 1 */
export function percent(share) {
  return `${100 * share}%`;
}

/** A range input with a button on each side, over named positions. */
export class Slider {
  /** @type {string[]} */
  #names = [];
  #label;
  #input;

  /**
   * @param {string} id
   * @param {string} purpose what it chooses, for a screen reader
   * @param {(position: number) => void} moved is told of the reader's moves
   */
  constructor(id, purpose, moved) {
    this.#label = html("label", { for: id });
    this.#input = html("input", { id, type: "range", min: 0, "aria-label": purpose });
    const report = () => {
      this.set(this.#names, this.position);
      moved(this.position);
    };
    /** @type {(sign: string, word: string, by: number) => Element} */
    const stepper = (sign, word, by) => {
      const label = `${word} ${purpose}`;
      // The arrow keys do the same on the input, so Tab passes these by.
      const button = html("button", { type: "button", tabindex: -1, "aria-label": label }, sign);
      button.addEventListener("click", () => {
        this.#input.valueAsNumber += by;
        report();
      });
      return button;
    };
    this.#input.addEventListener("input", report);
    const controls = [stepper("−", "Previous", -1), this.#input, stepper("+", "Next", 1)];
    this.element = html("div", { class: "slider" }, this.#label, html("div", {}, controls));
  }

  get position() {
    return this.#input.valueAsNumber;
  }

  /**
   * @param {string[]} names
   * @param {number} position
   */
  set(names, position) {
    this.#names = names;
    this.#input.max = String(names.length - 1);
    this.#input.valueAsNumber = position;
    this.#input.setAttribute("aria-valuetext", names[position]);
    this.#label.textContent = names[position];
  }
}

/**
 * A slider that has called `show` with its first position. With one position it is hidden.
 * @param {string} id
 * @param {string} purpose
 * @param {string[]} names
 * @param {number} start
 * @param {(position: number) => void} show
 */
export function started(id, purpose, names, start, show) {
  const slider = new Slider(id, purpose, show);
  slider.set(names, start);
  slider.element.hidden = names.length < 2;
  show(start);
  return slider.element;
}
