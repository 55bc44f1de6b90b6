// Writes pages with `pnk explain`, and opens them in Chromium with no network.

/** @import { Locator, Page } from "playwright-core" */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

const { PNK, CHROMIUM } = process.env;
assert(PNK && CHROMIUM, "start this with tests/browser/run");
const scratch = mkdtempSync(join(tmpdir(), "pnk-browser-"));
export const browser = await chromium.launch({ executablePath: CHROMIUM });
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

export const PROJECTOR = { width: 1280, height: 720 };
export const PHONE = { width: 360, height: 740 };

/**
 * Runs `use` on the page of `pnk explain ARGS`, which must raise no error and fetch nothing.
 * @param {string[]} args
 * @param {(page: Page) => Promise<void>} use
 */
export async function explained(args, use) {
  const file = join(scratch, "page.html");
  execFileSync(String(PNK), ["explain", ...args, "-o", file], { stdio: "pipe" });
  const page = await browser.newPage({ viewport: PROJECTOR, offline: true });
  const url = pathToFileURL(file).href;
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on("request", (request) => request.url() === url || faults.push(request.url()));
  try {
    await page.goto(url);
    assert.deepEqual(faults, []);
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
  }
}

/**
 * The text of each match as it is shown, on one line.
 * @param {Locator} locator
 */
export async function texts(locator) {
  return (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
}

/**
 * Waits until what was changed has been laid out and drawn.
 * @param {Page} page
 */
export function drawn(page) {
  return page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );
}

/**
 * Shows the page on a light projector and a dark phone. On each, axe must find no fault, and neither
 * must `misfits`. With `SCREENSHOTS` set, a picture of each is saved there under `name`.
 * @param {Page} page
 * @param {string} name
 * @param {() => Promise<unknown[]>} misfits
 */
export async function onEachScreen(page, name, misfits) {
  await page.evaluate(axe.source);
  for (const [screen, size] of Object.entries({ projector: PROJECTOR, phone: PHONE })) {
    await page.setViewportSize(size);
    await page.emulateMedia({ colorScheme: screen === "phone" ? "dark" : "light" });
    await drawn(page);
    const folder = process.env.SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${name}-${screen}.png`), fullPage: true });
    /** @type {axe.AxeResults} */
    const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'] })");
    assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
    assert.deepEqual(await misfits(), [], screen);
  }
}

/**
 * Presses Tab until `target` has the focus.
 * @param {Page} page
 * @param {Locator} target
 */
export async function tabTo(page, target) {
  for (let presses = 0; presses < 100; presses += 1) {
    await page.keyboard.press("Tab");
    if (await target.evaluate((element) => element === document.activeElement)) return;
  }
  assert.fail(`Tab never reaches ${target}`);
}
