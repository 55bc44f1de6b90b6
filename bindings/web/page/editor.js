// The editor: CodeMirror, with the words of the language and the library's messages.

/** @import { StreamParser } from "@codemirror/language" */
/** @import { Place, Problem } from "./requests.js" */
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

const KEYWORDS =
  /^(let|if|then|else|while|do|choose|import|const|for|theorem|proof|qed|by|have|show|calc|induction|sorry|expect|given|modulo)$/;
const ATOMS = /^(skip|drop|dup|true|false|prog|det|pred|weight|value)$/;

/**
 * For colour only: the library's parser decides what a text means.
 * @type {StreamParser<{comment: boolean}>}
 */
const TOKENS = {
  startState: () => ({ comment: false }),
  languageData: { commentTokens: { line: "//" } },
  token(stream, state) {
    if (state.comment || stream.match("/*")) {
      state.comment = !stream.match(/^.*?\*\//);
      if (state.comment) stream.skipToEnd();
      return "comment";
    }
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^"[^"]*"/)) return "string";
    if (stream.match(/^\d[\w.]*(\/\d+|%)?/)) return "number";
    if (stream.match(/^[\p{Alphabetic}_][\p{Alphabetic}\p{N}_']*/u)) {
      const word = stream.current();
      return KEYWORDS.test(word) ? "keyword" : ATOMS.test(word) ? "atom" : null;
    }
    return /[-&+;!*^=<>⊕←¬≠⋆⊑⊒≡≤≥]/.test(stream.next() ?? "") ? "operator" : null;
  },
};

export class Editor {
  #view;

  /**
   * @param {HTMLElement} parent
   * @param {() => void} edited is told of each change but those of `replace`
   */
  constructor(parent, edited) {
    const listener = EditorView.updateListener.of(({ docChanged, transactions }) => {
      if (docChanged && !transactions.some((change) => change.isUserEvent("replace"))) edited();
    });
    const extensions = [
      [lineNumbers(), lintGutter(), history(), bracketMatching(), EditorView.lineWrapping],
      [StreamLanguage.define(TOKENS), syntaxHighlighting(classHighlighter)],
      // Tab is left alone, so that it leads out of the editor.
      keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "Program", tabindex: "0" }),
      // A dropped file is for the page, which decodes it and may find a certificate.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
      listener,
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /**
   * Replaces the whole text, in one step that Undo takes back.
   * @param {string} text
   */
  replace(text) {
    this.#view.dispatch({
      changes: { from: 0, to: this.#view.state.doc.length, insert: text },
      selection: { anchor: 0 },
      scrollIntoView: true,
      userEvent: "replace",
      annotations: isolateHistory.of("full"),
    });
  }

  /** @param {Problem[]} problems */
  underline(problems) {
    const marks = problems.flatMap(({ severity, text, place }) =>
      place ? [{ ...this.#range(place), severity, message: text }] : [],
    );
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  /** @param {Place} place */
  goTo(place) {
    this.#view.dispatch({ selection: { anchor: this.#range(place).from }, scrollIntoView: true });
    this.#view.focus();
  }

  /**
   * The library counts characters, and the editor their UTF-16 units.
   * @param {Place} place
   */
  #range({ line, column, width }) {
    const { doc } = this.#view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    const offset = (/** @type {number} */ count) => from + [...text].slice(0, count).join("").length;
    return { from: offset(column - 1), to: offset(column - 1 + width) };
  }
}
