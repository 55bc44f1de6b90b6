// Joins the editor, its fields, the menus and the results.

/** @import { Content } from "../../../src/explain/page/dom.js" */
/** @import { Form, Lesson, Mark, Opened } from "./requests.js" */
import { fill, html } from "../../../src/explain/page/dom.js";
import { Editor } from "./editor.js";
import { exercise } from "./exercise.js";
import { Infoview, refusal } from "./infoview.js";
import { rendered } from "./markdown.js";
import { button, certificateVerdict, heading } from "./parts.js";
import { BLANK } from "./requests.js";
import { compile, Runner } from "./runner.js";
import { decode, download, drafts, encode, keep } from "./storage.js";

/** How long typing must pause before the text is run, in milliseconds. */
const PAUSE = 300;
/** The library's own limit on a file. */
const MOST_BYTES = 64 << 20;
/** Where `style.css` puts the results beside the editor. */
const WIDE = "(min-width: 56rem)";

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const examplesMenu = /** @type {HTMLSelectElement} */ (byId("examples"));
const lessonsMenu = /** @type {HTMLSelectElement} */ (byId("lessons"));
const picker = /** @type {HTMLInputElement} */ (byId("file"));
const fields = [...byId("question").querySelectorAll("input"), ...byId("question").querySelectorAll("textarea")];
const files = new Map(EXAMPLES);
/** The outcome of the last thing that a button asked for. */
const errand = byId("results").appendChild(html("section", { id: "errand", class: "part", "aria-live": "polite" }));
const editor = new Editor(byId("editor"), edited);

/** @type {{infoview: Infoview, runners: Runner[], lessons: Lesson[]} | null} */
let library = null;
let [lesson, draft, timer, waiting] = ["", "", 0, false];

/** @returns {Form} */
function current() {
  const typed = Object.fromEntries(fields.map(({ name, value }) => [name, value]));
  return { ...BLANK, ...typed, program: editor.text, lesson };
}

function showStatus() {
  const busy = library?.runners.some((runner) => runner.busy) ?? false;
  byId("stop").toggleAttribute("disabled", !busy);
  byId("results").setAttribute("aria-busy", String(busy || waiting));
  if (library) byId("status").textContent = busy || waiting ? "Working…" : "";
}

/** @param {number} delay */
function runAfter(delay) {
  clearTimeout(timer);
  waiting = true;
  library?.infoview.abandon();
  document.querySelector("#mark .good")?.parentElement?.replaceChildren();
  showStatus();
  timer = window.setTimeout(() => {
    waiting = false;
    library?.infoview.update(current());
  }, delay);
}

/** The text is stored before it is run. If the browser will not store it, the address holds it. */
function edited() {
  const kept = keep(draft, current());
  history.replaceState(null, "", kept ? location.pathname + location.search : `#${encode(current())}`);
  runAfter(PAUSE);
}

/**
 * Puts another text in the editor. What was typed before stays among the drafts.
 * @param {Form} form
 */
function load(form, id = `${Date.now()}-${Math.random()}`) {
  draft = id;
  editor.replace(form.program);
  fields.forEach((field) => (field.value = form[/** @type {keyof Form} */ (field.name)]));
  // On a phone, fields that are empty would only push the results out of sight.
  if (matchMedia(WIDE).matches || fields.some(({ value }) => value !== "")) byId("fields").setAttribute("open", "");
  history.replaceState(null, "", `#${encode(form)}`);
  if (form.lesson !== lesson) showLesson(form.lesson);
  listExamples();
  runAfter(0);
}

function listExamples() {
  const option = (/** @type {string} */ value, /** @type {string} */ text) => html("option", { value }, text);
  const title = (/** @type {Form} */ { program }) => program.trim().split("\n")[0].slice(0, 40);
  const own = drafts().filter(({ id, form }) => id !== draft && title(form) !== "");
  fill(
    examplesMenu,
    option("", "Examples"),
    own.length > 0 && html("optgroup", { label: "Your drafts" }, own.map(({ id, form }) => option(id, title(form)))),
    [...files.keys()].map((path) => option(path, path.replace(/^examples\/|\.pnk$/g, ""))),
  );
}

/** @param {string} number of a lesson, or anything else for none */
function showLesson(number) {
  lesson = number;
  if (!library) return;
  const found = /^\d+$/.test(number) ? library.lessons[Number(number) - 1] : undefined;
  lessonsMenu.value = lesson = found ? String(Number(number)) : "";
  byId("lesson").hidden = byId("exercise").hidden = !found;
  if (!found) return;
  const bench = { files, attempt: (/** @type {Partial<Form>} */ form) => load({ ...BLANK, ...form, lesson }) };
  const following = String(Number(lesson) + 1);
  const next = library.lessons[Number(lesson)] ? () => load({ ...BLANK, lesson: following }) : null;
  fill(byId("lesson"), rendered(found.markdown, bench));
  fill(byId("exercise"), exercise(found, bench, mark, next));
  byId("lesson").scrollTop = 0;
}

/**
 * Asks the second worker, so that the results beside the editor go on.
 * @template T
 * @param {{op: string} & Record<string, unknown>} request
 * @param {File} [file]
 * @returns {Promise<T>}
 */
async function ask(request, file) {
  if (!library) throw new Error("The library has not been loaded.");
  if (file && file.size > MOST_BYTES) throw new Error(`${file.name} has more than ${MOST_BYTES >> 20} MB.`);
  return library.runners[1].ask({ ...request, name: file?.name }, file && new Uint8Array(await file.arrayBuffer()));
}

/** @returns {Promise<File | null>} */
function chooseFile() {
  picker.value = "";
  picker.click();
  return new Promise((resolve) => {
    picker.onchange = () => resolve(picker.files?.[0] ?? null);
    picker.oncancel = () => resolve(null);
  });
}

/** @type {(certificate: boolean) => Promise<Mark | null>} */
async function mark(certificate) {
  const file = certificate ? await chooseFile() : new File([editor.text], "answer");
  return file && ask({ op: "mark", lesson: Number(lesson) }, file);
}

/**
 * Shows what comes of `work` above the results; nothing if it gives null.
 * @param {string} title
 * @param {() => Promise<Content[] | null>} work
 */
async function report(title, work) {
  const content = await work().catch((failure) => [refusal(failure)]);
  fill(errand, ...(content ? [heading(title, button("Close", () => fill(errand))), ...content] : []));
  errand.scrollIntoView({ block: "nearest" });
}

/** @param {File | null | undefined} file */
function open(file) {
  if (!file) return;
  report("Your file", async () => {
    /** @type {Opened} */
    const opened = await ask({ op: "open" }, file);
    if (opened.kind !== "program") return certificateVerdict(file.name, opened);
    load({ ...BLANK, program: opened.text, lesson });
    return null;
  });
}

/** @type {(form: Form, answer: string) => void} */
function certify(form, answer) {
  report("Certificate", async () => {
    download(`${answer}.cert`, await ask({ op: "certify", form, answer }));
    return [html("p", {}, `The kernel has checked ${answer}.cert. Drop it here or give it to pnk check.`)];
  });
}

function share() {
  history.replaceState(null, "", `#${encode(current())}`);
  report("Link", async () => {
    // Only a secure page has a clipboard, and even it may be refused.
    const copied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
    return [html("p", {}, copied ? "Copied. The link holds the whole program." : "Copy the link from the address bar.")];
  });
}

function listen() {
  byId("question").addEventListener("input", edited);
  byId("share").addEventListener("click", share);
  byId("open").addEventListener("click", async () => open(await chooseFile()));
  byId("stop").addEventListener("click", () => library?.runners.forEach((runner) => runner.stop()));
  lessonsMenu.addEventListener("change", () => load({ ...(lessonsMenu.value ? BLANK : current()), lesson: lessonsMenu.value }));
  examplesMenu.addEventListener("change", () => {
    const { value } = examplesMenu;
    const [own, program] = [drafts().find(({ id }) => id === value), files.get(value)];
    if (own) return load(own.form, own.id);
    if (program === undefined) return;
    load({ ...BLANK, program });
    // It stays selected, so that the arrow keys go on to the next.
    examplesMenu.value = value;
  });
  window.addEventListener("hashchange", () => {
    const linked = decode(location.hash.slice(1));
    if (linked) load(linked);
  });
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") open(event.dataTransfer.files[0]);
    });
  }
}

async function start() {
  listen();
  load(decode(location.hash.slice(1)) ?? drafts()[0]?.form ?? { ...BLANK, program: WELCOME });
  try {
    const module = await compile();
    const runners = [new Runner(module, showStatus), new Runner(module, showStatus)];
    /** @type {Lesson[]} */
    const lessons = await runners[0].ask({ op: "lessons" });
    lessonsMenu.append(...lessons.map(({ title }, i) => html("option", { value: i + 1 }, `${i + 1}. ${title}`)));
    library = { infoview: new Infoview(byId("results"), editor, runners[0], certify), runners, lessons };
    showLesson(lesson);
    runAfter(0);
  } catch (failure) {
    const help = location.protocol === "file:" ? " The playground needs a web server, such as python3 -m http.server." : "";
    byId("status").textContent = "";
    fill(errand, refusal(`The library could not be loaded: ${failure}.${help}`));
  }
}

start();
