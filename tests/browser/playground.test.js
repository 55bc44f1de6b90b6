// What a visitor of the playground sees and can do.

/** @import { Page } from "playwright-core" */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { onEachScreen, tabTo, texts } from "./browser.js";
import { drop, FOLDER, HOME, link, prefixWorkers, program, saved, settled, visit, write } from "./playground.js";

const COIN = "f<-1 +[1/3] f<-2";
/** 2⁴⁰ outcomes, which are refused. */
const HUGE = Array.from({ length: 40 }, (_, i) => `(f<-${i + 1} + drop)`).join(" & ");
const RETRY = `let retry = while arrived=0 do (arrived<-1 +[9/10] (skip + drop))
theorem exactly: retry == if arrived=0 then (arrived<-1 +[18/19] drop) else skip
retry`;
const pnk = (/** @type {string[]} */ ...args) => execFileSync(String(process.env.PNK), args, { encoding: "utf8" });
const outcomes = (/** @type {Page} */ page) => texts(page.locator("#distribution tr"));

test("all its files together are at most 2 MB compressed", (t) => {
  const sizes = readdirSync(FOLDER).map((name) => gzipSync(readFileSync(join(FOLDER, name))).length);
  const total = sizes.reduce((sum, size) => sum + size);
  t.diagnostic(`${total} bytes`);
  assert(total <= 2_000_000);
});

test("its module conforms, though its words have 32 bits", () => {
  const command = ["node", "tests/browser/serve.js", join(FOLDER, "probnetkat.wasm")];
  const report = JSON.parse(pnk("conform", "--json", "--cases", "300", "--timeout", "120", "--", ...command));
  assert.deepEqual([report.passed, report.failed], [300, 0]);
});

test("a first visit shows a proved theorem, a refuted one, and the distribution", () =>
  visit(HOME, async (page) => {
    await settled(page);
    assert.deepEqual(await texts(page.locator("#theorems .badge")), ["proved", "refuted"]);
    assert.deepEqual(await outcomes(page), ["{} 19/1000", "{[sw=3]} 981/1000"]);
    assert.deepEqual(await texts(page.locator(".query")), ["E[nonempty] = 981/1000 (0.981)"]);
    assert.deepEqual(await texts(page.locator(".cm-lintRange-error")), ["backup_is_futile"]);
    assert((await texts(page.locator(".tok-keyword"))).includes("theorem"));
  }));

test("a loop gets the views of pnk explain", () =>
  visit(link({ program: RETRY }), async (page) => {
    await settled(page);
    await page.locator("#n").press("ArrowRight");
    assert.match((await texts(page.locator("figcaption")))[0], /is 189\/200 at n = 2, and 18\/19 in the limit/);
  }));

test("by keyboard alone: write, meet an error, mend it, and ask a question", () =>
  visit(link({ program: "skip" }), async (page) => {
    await settled(page);
    await tabTo(page, page.getByRole("textbox", { name: "Program" }));
    await write(page, "/* 😀 */ skp; f<-1");
    await settled(page);
    assert.deepEqual(await texts(page.locator(".cm-lintRange-error")), ["skp"]);
    assert.match((await texts(page.locator("#problems")))[0], /did you mean `skip`/);
    assert.deepEqual(await outcomes(page), [], "no answer outlives its program");
    await tabTo(page, page.getByRole("button", { name: "Go to line 1" }));
    await page.keyboard.press("Enter");
    for (const key of ["Delete", "Delete", "Delete"]) await page.keyboard.press(key);
    await page.keyboard.type("(g<-1 +[1/4] skip)");
    await tabTo(page, page.getByLabel("Queries"));
    await page.keyboard.type("exists(g=1)\nsize");
    await settled(page);
    assert.deepEqual(await outcomes(page), ["{[f=1]} 3/4", "{[f=1, g=1]} 1/4"]);
    assert.deepEqual(await texts(page.locator(".query")), ["E[exists(g=1)] = 1/4 (0.25)", "E[size] = 1"]);
  }));

test("an input that could mean two sets gets no answer", () =>
  visit(link({ program: COIN, input: " [] " }), async (page) => {
    await settled(page);
    assert.match((await texts(page.locator("body")))[0], /write `\{\[\]\}` for the packet/);
    assert.deepEqual(await outcomes(page), []);
  }));

test("an open theorem shows its goal, at its place", () =>
  visit(link({ program: "theorem t (p: prog): p <= p*\nproof\n  have h: p <= p & skip by sorry\nqed" }), async (page) => {
    await settled(page);
    assert.match((await texts(page.locator("#theorems li")))[0], /^open t .*goal: p <= p & skip/);
    assert.equal(await page.locator(".cm-line").nth(2).locator(".cm-lintRange-warning").count() > 0, true);
  }));

test("what is not the whole exact limit says so", () =>
  visit(link({ program: "dup*", queries: "size" }), async (page) => {
    await settled(page);
    assert.match((await texts(page.locator("#distribution .notice")))[0], /^Restricted to histories of at most 3/);
    assert.deepEqual(await texts(page.locator(".query")), ["E[size] is infinite"]);
    await page.getByLabel("Approximant n").fill("1");
    await settled(page);
    assert.match((await texts(page.locator("#distribution .notice")))[0], /^Approximant/);
    assert.deepEqual(await outcomes(page), ["{[], []::[]} 1"]);
  }));

test("a link holds the program and its question, and its text stays text", async () => {
  const text = `// </script><b id=bold>&amp; é 100% #+\n${COIN} // <img src=x id=bold>`;
  let url = "";
  await visit(HOME, async (page) => {
    await write(page, text);
    await page.getByLabel("Given").fill("f=1");
    await page.getByLabel("Compare with").fill("<b id=bold>");
    await page.getByRole("button", { name: "Copy link" }).click();
    url = page.url();
  });
  await visit(url, async (page) => {
    await settled(page);
    assert.equal(await program(page), text);
    assert.deepEqual(await outcomes(page), ["{[f=1]} 1"]);
    assert.match((await texts(page.locator("#views")))[0], /<b id=bold>/);
    assert.equal(await page.locator("#bold").count(), 0);
  });
  await visit(`${HOME}#program=%E0%A4%A&lesson=99&n=x&__proto__=1`, async (page) => {
    await settled(page);
    assert.match((await texts(page.locator("#problems")))[0], /^Error/);
  });
});

test("a certificate is saved, and checked by pnk and by the page; a forged one is rejected", () =>
  visit(link({ program: RETRY, against: "retry + drop" }), async (page) => {
    await settled(page);
    for (const part of ["#theorems", "#queries", "#comparison"]) {
      assert.match(pnk("check", await saved(page, part)), /^certified/, part);
    }
    const certificate = readFileSync(await saved(page, "#distribution"), "utf8");
    await drop(page, "<b>.cert", Buffer.from(certificate));
    await page.locator("#errand .badge", { hasText: "certified" }).waitFor();
    assert.match((await texts(page.locator("#errand")))[0], /<b>\.cert.*18\/19/);
    await drop(page, "forged.cert", Buffer.from(certificate.replace('"18/19"', '"17/19"').replace('"1/19"', '"2/19"')));
    await page.locator("#errand .badge", { hasText: "rejected" }).waitFor();
    await drop(page, "coin.pnk", Buffer.from(`\ufeff${COIN}`, "utf16le"));
    await page.locator("#distribution", { hasText: "1/3" }).waitFor();
    assert.equal(await program(page), COIN);
  }));

test("work can be stopped, and neither that, a limit nor a crash loses the text", () =>
  visit(HOME, async (page) => {
    await settled(page);
    await write(page, HUGE);
    // The next worker never ends its work, however fast this machine is.
    const spin = "addEventListener('message', ({ data }) => { while (data.request.op === 'distribution'); });";
    const stopSpinning = await prefixWorkers(page, spin);
    await page.reload();
    await page.locator("#distribution .pending").waitFor();
    await page.getByRole("button", { name: "Stop" }).click();
    await settled(page);
    assert.match((await texts(page.locator("#problems")))[0], /Stopped/);

    await stopSpinning();
    await page.getByRole("button", { name: "Run again" }).click();
    await page.locator("#distribution .error", { hasText: "the limit `" }).waitFor();
    assert.equal(await program(page), HUGE);

    // The next worker's module traps, as it would without memory.
    const trap = "WebAssembly.Instance = function () { return { exports: { reserve() { throw new RangeError(); } } }; };";
    const stopTrapping = await prefixWorkers(page, trap);
    await page.reload();
    await page.locator("#errand .error", { hasText: "crashed" }).waitFor();
    assert.equal(await program(page), HUGE);
    await stopTrapping();
  }));

test("a program at the limit on nesting runs, and one past it is refused", () =>
  visit(link({ program: `${"(f<-1 + ".repeat(240)}skip${"; skip)".repeat(240)}` }), async (page) => {
    await settled(page);
    assert.equal((await outcomes(page)).length, 2);
    await write(page, "(".repeat(5000));
    await settled(page);
    assert.match((await texts(page.locator("#problems")))[0], /the limit `nesting`/);
  }));

test("what was typed outlasts a link, an example and a reload", () =>
  visit(HOME, async (page) => {
    await write(page, COIN);
    await page.goto(link({ program: "drop" }));
    await write(page, "skip; skip");
    await page.getByLabel("Examples").selectOption("examples/cantor.pnk");
    await page.goto(HOME);
    assert.equal(await program(page), "skip; skip");
    await page.getByLabel("Examples").selectOption({ label: COIN });
    assert.equal(await program(page), COIN);
  }));

test("every example is read without a complaint", () =>
  visit(HOME, async (page) => {
    await settled(page);
    const paths = await page.locator("#examples option").evaluateAll((all) => all.map((o) => o.getAttribute("value")));
    assert(paths.length > 5);
    for (const path of paths.slice(1)) {
      await page.evaluate(() => document.querySelectorAll("#results .part").forEach((part) => part.replaceChildren()));
      await page.getByLabel("Examples").selectOption(String(path));
      await page.locator("#results h2").first().waitFor();
      assert.deepEqual(await texts(page.locator("#problems")), [""], String(path));
    }
  }));

test("each lesson's exercise takes its solution, and shows what a wrong answer gave", () =>
  visit(link({ lesson: "1" }), async (page) => {
    const press = (/** @type {string} */ name) => page.getByRole("button", { name }).click();
    await page.getByRole("button", { name: "Try it" }).last().click();
    await press("Check my answer");
    assert.match(await page.locator("#mark .error").innerText(), /^not yet.*your answer gives\n {2}1\/10 {2}\{\}/s);
    const count = (await page.locator("#lessons option").count()) - 1;
    assert(count >= 8);
    for (let lesson = 1; lesson <= count; lesson += 1) {
      assert.match(await page.locator("#lesson h2").innerText(), new RegExp(`^${lesson}\\. `));
      await press("Show a solution");
      if (await page.getByRole("button", { name: "Hand in a certificate" }).isVisible()) {
        await settled(page);
        const [certificate, chooser] = [await saved(page, "#comparison"), page.waitForEvent("filechooser")];
        await press("Hand in a certificate");
        await (await chooser).setFiles(certificate);
      } else {
        await press("Check my answer");
      }
      await page.locator("#mark .good").waitFor();
      await settled(page);
      assert.deepEqual(await texts(page.locator("#problems .error")), [], `lesson ${lesson}`);
      if (lesson < count) await press("Next lesson");
    }
  }));

const SCREENS = {
  first: HOME,
  lesson: link({ lesson: "3", program: "f<-1 + f<-2", against: "f<-1 & f<-2" }),
  network: link({ program: readFileSync("examples/ecmp.pnk", "utf8"), queries: "crossings(sw=1, sw=2)" }),
  error: link({ program: "while f=0 do (f<-1 + skp)" }),
};

for (const [name, url] of Object.entries(SCREENS)) {
  test(`the playground “${name}” fits each screen, and is accessible`, () =>
    visit(url, async (page) => {
      await settled(page);
      await onEachScreen(page, `playground-${name}`, () =>
        page.locator("html, #work, #results").evaluateAll((all) =>
          all.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.id),
        ),
      );
    }));
}
