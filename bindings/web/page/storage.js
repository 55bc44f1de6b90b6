// Where the text lives outside the editor: in a link, and as drafts in the browser.

/** @import { Form } from "./requests.js" */
import { BLANK } from "./requests.js";

const KEY = "probnetkat-drafts";
const MOST_DRAFTS = 10;

/**
 * A form as the part of a link after `#`, which a browser sends to no server.
 * @param {Form} form
 */
export function encode(form) {
  return new URLSearchParams(Object.entries(form).filter(([, text]) => text !== "")).toString();
}

/**
 * @param {string} text
 * @returns {Form | null} null if it names no field of a form
 */
export function decode(text) {
  const given = [...new URLSearchParams(text)].filter(([name]) => Object.hasOwn(BLANK, name));
  return given.length > 0 ? { ...BLANK, ...Object.fromEntries(given) } : null;
}

/**
 * What was typed in this browser, newest first.
 * @returns {{id: string, form: Form}[]}
 */
export function drafts() {
  try {
    /** @type {[string, string][]} */
    const stored = JSON.parse(localStorage.getItem(KEY) ?? "[]");
    return stored.map(([id, text]) => ({ id, form: decode(text) ?? BLANK }));
  } catch {
    return [];
  }
}

/**
 * Stores `form` as the draft `id`. Each text that is loaded gets a new id, so that neither a link,
 * an example nor another tab writes over it.
 * @param {string} id
 * @param {Form} form
 * @returns {boolean} whether the browser took it
 */
export function keep(id, form) {
  const others = drafts().filter((draft) => draft.id !== id && encode(draft.form) !== encode(form));
  const all = [{ id, form }, ...others].slice(0, MOST_DRAFTS);
  try {
    localStorage.setItem(KEY, JSON.stringify(all.map((draft) => [draft.id, encode(draft.form)])));
    return true;
  } catch {
    return false;
  }
}

/**
 * Has the browser save a file.
 * @param {string} name
 * @param {string} text
 */
export function download(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
