// The last step of `build`: `node bundle.js WASM DIR`, with the list of crates on standard input.

import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const [wasm, out] = process.argv.slice(2);
const read = (/** @type {string | number} */ path) => readFileSync(path, "utf8");

/** The programs on offer, as [path, text]. One that imports a file would not find it in a browser. */
function examples() {
  const folders = ["examples", "examples/tutorial", "papers"];
  const paths = folders.flatMap((folder) => readdirSync(`../../${folder}`).map((name) => `${folder}/${name}`));
  const programs = paths.filter((path) => path.endsWith(".pnk")).map((path) => [path, read(`../../${path}`)]);
  return programs.filter(([, text]) => !/^import "(?!std\/)/m.test(text));
}

/** @param {string[]} inputs the files that went into the scripts */
function licences(inputs) {
  const packages = new Set(inputs.flatMap((path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  const notice = (/** @type {string} */ folder) => {
    const file = ["LICENSE", "LICENSE.md"].map((name) => join(folder, name)).find(existsSync);
    if (!file) throw new Error(`${folder} has no licence file`);
    return `${folder.replace("node_modules/", "")}\n\n${read(file)}`;
  };
  const crates = new Set(read(0).trim().split("\n").map((line) => line.replace(/ \((\*|\/.*?)\)/g, "")));
  return [
    `probnetkat\n\n${read("../../LICENSE-MIT")}`,
    `The crates in probnetkat.wasm, whose sources and licences are on crates.io\n\n${[...crates].sort().join("\n")}\n`,
    ...[...packages].map(notice),
  ].join(`\n${"-".repeat(80)}\n`);
}

const { metafile } = await build({
  entryPoints: { playground: "page/main.js", worker: "page/worker.js", style: "page/style.css" },
  outdir: out,
  bundle: true,
  minify: true,
  metafile: true,
  charset: "utf8",
  target: "es2022",
  define: { EXAMPLES: JSON.stringify(examples()), WELCOME: JSON.stringify(read("../../examples/first.pnk")) },
});
copyFileSync("page/index.html", join(out, "index.html"));
copyFileSync(wasm, join(out, "probnetkat.wasm"));
writeFileSync(join(out, "licences.txt"), licences(Object.keys(metafile.inputs)));
