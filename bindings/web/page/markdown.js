// A lesson's Markdown as elements. Each command that the playground can redo gets a button.

/** @import { MarkedToken, Token } from "marked" */
/** @import { Leaf } from "../../../src/explain/page/dom.js" */
/** @import { Form } from "./requests.js" */
import { Lexer } from "marked";
import { html } from "../../../src/explain/page/dom.js";
import { block, button } from "./parts.js";

/** @typedef {{files: Map<string, string>, attempt: (form: Partial<Form>) => void}} Bench */

/** @type {Record<string, keyof Form>} */
const FLAGS = {
  "-e": "program",
  "--check": "program",
  "-i": "input",
  "--input": "input",
  "-q": "queries",
  "--given": "given",
  "-n": "n",
  "--max-len": "max_len",
  "--against": "against",
};

/**
 * @param {string} markdown
 * @param {Bench} bench
 */
export function rendered(markdown, bench) {
  /** @type {(tokens: Token[] | undefined) => Leaf[]} */
  const all = (tokens) => (tokens ?? []).flatMap((token) => one(/** @type {MarkedToken} */ (token)));
  /** @type {(token: MarkedToken) => Leaf | Leaf[]} */
  const one = (token) => {
    switch (token.type) {
      case "heading":
        return html(token.depth === 1 ? "h2" : "h3", {}, all(token.tokens));
      case "paragraph":
        return html("p", {}, all(token.tokens));
      case "list":
        return html(token.ordered ? "ol" : "ul", {}, token.items.map((item) => html("li", {}, all(item.tokens))));
      case "table": {
        /** @type {(tag: "th" | "td", cells: {tokens: Token[]}[]) => Element} */
        const row = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, all(cell.tokens))));
        return html("table", {}, row("th", token.header), token.rows.map((cells) => row("td", cells)));
      }
      case "code":
        return token.text.split(/\n(?=\$ )/).map((command) => transcript(command, bench));
      case "codespan":
        return html("code", {}, token.text);
      case "em":
      case "strong":
        return html(token.type, {}, all(token.tokens));
      default:
        return "tokens" in token && token.tokens ? all(token.tokens) : "text" in token ? token.text : null;
    }
  };
  return all(Lexer.lex(markdown.replace(/^Next: .*/ms, "")));
}

/**
 * @param {string} text a command and its output
 * @param {Bench} bench
 */
function transcript(text, { files, attempt }) {
  const form = formOf(text, files);
  return html("div", {}, form && button("Try it", () => attempt(form), "action try"), block(text));
}

/**
 * What the editor and its fields must hold to ask what a command asks, if they can.
 * @param {string} text
 * @param {Map<string, string>} files
 * @returns {Partial<Form> | null}
 */
export function formOf(text, files) {
  const [, document] = text.match(/^\$ cat > \S+\.pnk <<'END'\n(.*?\n)END$/ms) ?? [];
  if (document) return { program: document };
  const [, command, rest] = text.match(/^(?:\$ )?pnk (eval|expect|explain|compare|prove|tutorial \d+) ((?:'[^']*'|\\\n|[^\n'])*)/) ?? [];
  if (!command) return null;
  const words = [...rest.matchAll(/'([^']*)'|[^\s\\]+/g)].map(([word, quoted]) => quoted ?? word);
  /** @type {Partial<Form>} */
  const form = {};
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const flag = word.startsWith("-");
    if (flag && !(word in FLAGS)) {
      if (word !== "--certify" && word !== "-o") return null;
      words.shift();
      continue;
    }
    const value = flag ? (words.shift() ?? "") : word;
    if (/^\S+\.[a-z]+$/.test(value) && !files.has(value)) return null;
    const named = flag ? FLAGS[word] : "program";
    const field = named === "program" && form.program !== undefined ? "against" : named;
    form[field] = (field === "queries" && form.queries ? `${form.queries}\n` : "") + (files.get(value) ?? value);
  }
  return form.program === undefined ? null : form;
}
