// The buttons of the open lesson's exercise.

/** @import { Bench } from "./markdown.js" */
/** @import { Lesson, Mark } from "./requests.js" */
import { fill, html } from "../../../src/explain/page/dom.js";
import { refusal } from "./infoview.js";
import { formOf } from "./markdown.js";
import { block, button } from "./parts.js";

const CERTIFICATE_HELP =
  "Here the answer is a file. Put the loop in the editor and your program in “Compare with”, " +
  "save the certificate under “P against Q”, and hand it in.";

/**
 * @param {Lesson} lesson
 * @param {Bench} bench
 * @param {(certificate: boolean) => Promise<Mark | null>} mark asks for a file, or takes the editor's text
 * @param {(() => void) | null} next opens the lesson after this one
 */
export function exercise(lesson, bench, mark, next) {
  const result = html("div", { id: "mark", role: "status" });
  const check = async () => {
    try {
      const found = await mark(lesson.certificate);
      if (found === null) return;
      const onward = found.right && next && button("Next lesson", next, "action main");
      fill(result, block(found.text, found.right ? "good" : "error"), onward);
    } catch (failure) {
      fill(result, refusal(failure));
    }
  };
  const solve = () => bench.attempt(formOf(lesson.solution, bench.files) ?? { program: lesson.solution });
  const actions = [
    button(lesson.certificate ? "Hand in a certificate" : "Check my answer", check, "action main"),
    button("Hint", () => fill(result, html("p", {}, lesson.hint))),
    button("Show a solution", solve),
  ];
  const help = lesson.certificate && html("p", { class: "soft small" }, CERTIFICATE_HELP);
  return [html("div", { class: "actions" }, actions), help, result];
}
