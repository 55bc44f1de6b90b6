// Serves the built playground as a plain web server would, and opens it in Chromium.

/** @import { Page } from "playwright-core" */
/** @import { AddressInfo } from "node:net" */
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { after } from "node:test";
import { browser, PROJECTOR } from "./browser.js";

export const FOLDER = String(process.env.PLAYGROUND);
/** It is not at the server's root, and the server knows no type for WebAssembly. */
const PATH = "/course/week-3/";
const TYPES = new Map([[".html", "text/html"], [".js", "text/javascript"], [".css", "text/css"]]);

const server = createServer(({ url }, response) => {
  const name = readdirSync(FOLDER).find((file) => url === PATH + file);
  response.writeHead(name ? 200 : 404, { "content-type": TYPES.get(extname(name ?? "")) ?? "text/plain" });
  response.end(name && readFileSync(join(FOLDER, name)));
});
await new Promise((listening) => server.listen(0, "127.0.0.1", () => listening(null)));
after(() => server.close());
const ORIGIN = `http://127.0.0.1:${/** @type {AddressInfo} */ (server.address()).port}`;
export const HOME = `${ORIGIN}${PATH}index.html`;

/** @param {Record<string, string>} form */
export function link(form) {
  return `${HOME}#${new URLSearchParams(form)}`;
}

/**
 * Runs `use` on a first visit to `url`, which must raise no error and ask no other host.
 * @param {string} url
 * @param {(page: Page) => Promise<void>} use
 */
export async function visit(url, use) {
  const context = await browser.newContext({ viewport: PROJECTOR });
  context.setDefaultTimeout(60_000);
  const page = await context.newPage();
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  context.on("request", (request) => new URL(request.url()).origin === ORIGIN || faults.push(request.url()));
  try {
    await page.goto(url);
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await context.close();
  }
}

/**
 * Waits until all that was asked has been answered.
 * @param {Page} page
 */
export async function settled(page) {
  await page.locator("#status").filter({ hasNotText: /Loading|Working/ }).waitFor({ state: "attached" });
}

/**
 * Replaces the program, by keyboard, and waits until the page has noticed.
 * @param {Page} page
 * @param {string} text
 */
export async function write(page, text) {
  await page.getByRole("textbox", { name: "Program" }).focus();
  await page.keyboard.press("ControlOrMeta+a");
  // The status may be gone again before the next look, so it is watched from within the page.
  const noticed = await page.locator("#status").evaluateHandle((status) => {
    const seen = { working: false };
    const look = () => (seen.working ||= status.textContent !== "");
    new MutationObserver(look).observe(status, { childList: true });
    return seen;
  });
  await page.keyboard.insertText(text);
  await page.waitForFunction((seen) => seen.working, noticed);
}

/**
 * Puts `script` before that of each new worker, until the function that is returned is called.
 * @param {Page} page
 * @param {string} script
 */
export async function prefixWorkers(page, script) {
  const body = script + readFileSync(join(FOLDER, "worker.js"), "utf8");
  await page.context().route("**/worker.js", (route) => route.fulfill({ contentType: "text/javascript", body }));
  return () => page.context().unroute("**/worker.js");
}

/** @param {Page} page */
export async function program(page) {
  return (await page.locator(".cm-line").allTextContents()).join("\n");
}

/**
 * Drops a file on the editor.
 * @param {Page} page
 * @param {string} name
 * @param {Uint8Array} bytes
 */
export async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([title, content]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(content)], title));
      return transfer;
    },
    /** @type {const} */ ([name, [...bytes]]),
  );
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
}

/**
 * The path of the certificate that a part of the results saves.
 * @param {Page} page
 * @param {string} part
 */
export async function saved(page, part) {
  const download = page.waitForEvent("download");
  await page.locator(part).getByRole("button", { name: "Save certificate" }).click();
  return (await download).path();
}
