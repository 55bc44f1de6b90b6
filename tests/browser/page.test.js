// What a reader of `pnk explain` sees and can do. Each expected number follows from its program.

/** @import { Page } from "playwright-core" */
import assert from "node:assert/strict";
import { test } from "node:test";
import { drawn, explained, onEachScreen, tabTo, texts } from "./browser.js";

/** Each round ends in one of three sets or goes on, with probability 1/4 each. */
const DIE = ["-e", "while f=0 do choose { 1/4: f<-1, 1/4: f<-2, 1/4: f<-1 & f<-3, 1/4: skip }"];
const CANTOR = ["examples/cantor.pnk"];
const COIN = "f<-1 + f<-2";
const TWO = ["-e", COIN, "--against", `(${COIN}) & (${COIN})`];
const COINS = (/** @type {number} */ count) =>
  Array.from({ length: count }, (_, i) => `(f<-${i + 1} + drop)`).join(" & ");

test("the slider takes the bars and the queries to the limit, by keyboard", () =>
  explained(DIE, async (page) => {
    const rows = page.locator(".bars tbody tr");
    await tabTo(page, page.locator("#n"));
    await page.keyboard.press("ArrowRight");
    assert.deepEqual(await texts(rows), [
      "∅ 1/16 0",
      "{[f=1]} 5/16 1/3",
      "{[f=2]} 5/16 1/3",
      "{[f=1], [f=3]} 5/16 1/3",
    ]);
    const widths = await rows.nth(1).locator(".track, .fill").evaluateAll((all) =>
      all.map((element) => element.getBoundingClientRect().width),
    );
    assert(Math.abs(widths[1] / widths[0] - 5 / 16) < 0.005);
    const captions = await texts(page.locator("figcaption"));
    assert.equal(captions[0], "E[nonempty] is 15/16 at n = 2, and 1 in the limit.");
    assert.equal(captions[1], "E[size] is 5/4 at n = 2, and 4/3 in the limit.");
    await page.keyboard.press("End");
    assert.deepEqual((await texts(rows)).slice(0, 2), ["∅ 0", "{[f=1]} 1/3"]);
    await page.getByRole("button", { name: "Previous approximant" }).click();
    assert.equal(await page.locator("#n").getAttribute("aria-valuetext"), "n = 8");
  }));

test("the lattice shows the coupling, and the open set above a chosen set", () =>
  explained(DIE, async (page) => {
    const lattice = page.locator("#lattice");
    await tabTo(page, page.locator("#step"));
    await page.keyboard.press("ArrowRight");
    await drawn(page);
    assert.deepEqual((await texts(lattice.locator(".moves li"))).slice(0, 4), [
      "1/16 moves ∅ → {1}",
      "1/16 moves ∅ → {2}",
      "1/16 moves ∅ → {1, 3}",
      "1/4 stays at {1}",
    ]);
    assert.equal(await lattice.locator(".node").count(), 8);
    assert.equal(await lattice.locator(".cover").count(), 12);
    const rises = await lattice.locator(".arrow").evaluateAll((/** @type {SVGPathElement[]} */ all) =>
      all.map((path) => path.getPointAtLength(0).y > path.getPointAtLength(path.getTotalLength()).y),
    );
    assert.deepEqual(rises, [true, true, true]);

    await tabTo(page, lattice.getByRole("button", { name: /^\{1\}/ }));
    await page.keyboard.press("Enter");
    assert.equal(await lattice.locator(".node.above").count(), 4);
    assert.match((await texts(lattice.locator(".formula")))[0], /μ₁\(Ba\) = 1\/2 and μ₂\(Ba\) = 5\/8/);
  }));

test("the Venn picture and the matrix are linked both ways", () =>
  explained(DIE, async (page) => {
    const venn = page.locator("#venn");
    const formula = async () => (await texts(venn.locator(".formula")))[0];
    /** Whether the picture is shaded beside the label of each atom. */
    const shaded = async () => {
      const image = await venn.locator("svg").screenshot();
      const spots = await venn.locator("svg .number").evaluateAll((all) =>
        all.map((label) => [Number(label.getAttribute("x")), Number(label.getAttribute("y")) - 17]),
      );
      return page.evaluate(
        async ([bytes, points]) => {
          const bitmap = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
          const pen = new OffscreenCanvas(400, 370).getContext("2d", { willReadFrequently: true });
          pen?.drawImage(bitmap, 0, 0, 400, 370);
          const blues = points.map(([x, y]) => pen?.getImageData(x - 10, y + 1, 1, 1).data[2]);
          return blues.map((blue) => Number(Number(blue) < 210));
        },
        /** @type {const} */ ([[...image], spots]),
      );
    };
    await tabTo(page, venn.getByRole("button", { name: "τ", exact: true }));
    await page.keyboard.press("Space");
    assert.equal(await formula(), "μ(Bτ) = μ(Aτ) + μ(Aπτ) + μ(Aστ) + μ(Aπστ) = 0 + 1/3 + 0 + 0 = 1/3");
    assert.deepEqual(await shaded(), [0, 0, 0, 0, 1, 1, 1, 1]);
    assert.equal(await page.evaluate(() => document.activeElement?.textContent), "τ");

    await venn.getByLabel("Cantor from Scott").check();
    await venn.locator("svg .number").nth(1).click();
    assert.equal(await formula(), "μ(Aπ) = μ(Bπ) − μ(Bπσ) − μ(Bπτ) + μ(Bπστ) = 2/3 − 0 − 1/3 + 0 = 1/3");
    assert.deepEqual(await shaded(), [0, 1, 0, 0, 0, 0, 0, 0]);
    assert.deepEqual(await texts(venn.locator("[aria-pressed=true]")), ["π"]);

    await page.locator("#measure").fill("8");
    const hidden = await venn.locator(".scroll").evaluate((box) => box.scrollWidth - box.clientWidth);
    assert.equal(hidden, 0, "the equation fits a projector even with long numbers");
    await page.locator("#measure").press("End");

    await venn.getByLabel("[f=3]").uncheck();
    assert.equal(await formula(), "μ(Aπ) = μ(Bπ) − μ(Bπσ) = 2/3 − 0 = 2/3");
    await page.locator("#measure").fill("1");
    assert.equal(await formula(), "μ₁(Aπ) = μ₁(Bπ) − μ₁(Bπσ) = 1/2 − 0 = 1/2");
    for (const box of await venn.getByRole("checkbox").all()) await box.uncheck();
    assert.equal(await formula(), "μ₁(A∅) = μ₁(B∅) = 1");
  }));

test("the continuous distribution splits like the Cantor set", () =>
  explained(CANTOR, async (page) => {
    const strips = page.locator(".strip");
    const ninths = await strips.nth(2).evaluate((strip) => {
      const whole = strip.getBoundingClientRect();
      const boxes = [...strip.children].map((cell) => cell.getBoundingClientRect());
      const ends = boxes.flatMap(({ left, right }) => [left, right]);
      return ends.map((x) => Math.round((90 * (x - whole.left)) / whole.width) / 10);
    });
    assert.deepEqual(ninths, [0, 1, 2, 3, 6, 7, 8, 9]);
    assert.equal(await strips.last().locator(".cell").count(), 128);

    const formula = async () => (await texts(page.locator("#splitting .formula")))[0];
    await strips.nth(1).locator(".cell").last().click();
    assert.match(await formula(), /gives 1\/2 to \{\[f=2\]\}\.$/);
    await page.locator("#size").press("ArrowRight");
    await page.locator("#outcome").press("ArrowRight");
    assert.match(await formula(), /gives 1\/4 to \{\[f=2\], \[f=2\]::\[f=2\]\}\.$/);
    assert.equal(await page.locator(".cell.path").count(), 3);
  }));

test("an atom is a jump", () =>
  explained(["examples/tutorial/retry.pnk"], async (page) => {
    const points = String(await page.locator("#splitting .curve").getAttribute("points"));
    const corners = points.split(" ").map((point) => point.split(",").map(Number));
    const moves = corners.slice(1).map(([x, y], i) => [x - corners[i][0], corners[i][1] - y]);
    const rises = moves.filter(([, up]) => up > 1e-9);
    assert.deepEqual(rises.map(([right, up]) => [right, Math.round(3 * up)]), [[0, 1], [0, 2]]);
  }));

test("a network's histories are shown as paths, with the key in sight", () =>
  explained(["examples/ecmp.pnk"], async (page) => {
    await page.locator("#n").press("End");
    assert((await texts(page.locator(".bars tbody tr"))).includes("{1→2→3} 2/15"));
    assert.match((await texts(page.locator("#approximants .key:visible")))[0], /the values of sw, oldest first/);
  }));

test("a view in which nothing moves is left out", async () => {
  /** @type {(program: string, ids: string[]) => Promise<void>} */
  const shows = (program, ids) =>
    explained(["-e", program], async (page) =>
      assert.deepEqual(await page.locator("section").evaluateAll((all) => all.map(({ id }) => id)), ids),
    );
  await shows("f<-1", ["approximants"]);
  await shows(COIN, ["approximants", "venn", "splitting"]);
  await shows("(f<-1)*", ["approximants", "lattice"]);
});

test("two programs get a coupling one way and an open set the other", () =>
  explained(TWO, async (page) => {
    const [below, above] = await page.locator(".direction").all();
    assert.deepEqual(await texts(page.locator(".verdict")), ["P ⊑ Q on all inputs, and not Q ⊑ P."]);
    assert.equal((await texts(below.locator(".moves li")))[0], "1/4 moves {[f=1]} → {[f=1], [f=2]}");
    assert.match((await texts(above))[0], /Q gives 3\/4 and P only 1\/2 to the shaded open set/);
    assert.equal(await above.locator(".node.open").count(), 2);
  }));

test("the page says what it leaves out", async () => {
  const notices = async (/** @type {Page} */ page, /** @type {string} */ section) =>
    (await texts(page.locator(`${section} .notice:visible`))).join("\n");
  await explained(DIE, async (page) => assert.equal(await notices(page, "body"), ""));
  await explained(CANTOR, async (page) => {
    assert.match(await notices(page, "header"), /unboundedly many histories/);
    await page.locator("#n").fill("4");
    assert.match(await notices(page, "#approximants"), /other 22 outcomes have mass 11\/16/);
    await page.locator("#n").press("End");
    assert.match(await notices(page, "#approximants"), /restricted to histories of length at most 7/);
    await page.locator("#step").fill("2");
    assert.match(await notices(page, "#lattice"), /8 moves of the coupling \(mass 1\/2\)/);
    assert.match(await notices(page, "#splitting"), /Only the first steps/);
  });
  await explained([...CANTOR, "--against", "examples/cantor.pnk", "--max-len", "4"], async (page) =>
    assert.match(await notices(page, "#comparison"), /more than 4 packets were not compared/),
  );
});

test("the user's text stays text", () => {
  const program = "// </script><!-- data --> <b id=bold>&amp;</b>\nskip";
  return explained(["-e", program], async (page) => {
    assert.equal(await page.locator("pre").textContent(), program);
    assert.equal(await page.locator("#bold").count(), 0);
  });
});

const PAGES = {
  die: DIE,
  cantor: CANTOR,
  two: TWO,
  network: ["examples/ecmp.pnk", "--against", "examples/spf.pnk"],
  nothing: ["-e", "drop"],
  large: ["-e", COINS(9), "--against", COINS(8)],
  cut: ["-e", `(${COINS(9)})*`, "--limit", "outcomes=5000", "-q", "average(count(f=1))"],
  tiny: ["-e", "while f=0 do (dup; (f<-1 +[1e-200] skip))", "-n", "3"],
};

for (const [name, args] of Object.entries(PAGES)) {
  test(`the page “${name}” fits each screen, and is accessible at every position`, () =>
    explained(args, (page) => onEachScreen(page, name, () => page.evaluate(sweep))));
}

/** In the page: moves each slider through its positions, and lists those that draw badly. */
function sweep() {
  const faults = [];
  const root = document.documentElement;
  for (const slider of document.querySelectorAll("input")) {
    if (slider.type !== "range") continue;
    const start = slider.valueAsNumber;
    for (const position of [...Array(Math.min(Number(slider.max), 12) + 1).keys(), start]) {
      slider.valueAsNumber = position;
      slider.dispatchEvent(new Event("input"));
      const markup = new XMLSerializer().serializeToString(slider.closest("section") ?? root);
      if (root.scrollWidth > root.clientWidth) faults.push(`${slider.id} ${position} is too wide`);
      if (/NaN|undefined|Infinity|\[object/.test(markup)) faults.push(`${slider.id} ${position} has a hole`);
    }
  }
  return faults;
}
