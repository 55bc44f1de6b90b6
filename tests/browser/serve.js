// `node serve.js WASM` is `pnk serve` with the playground's module, for `pnk conform` to test.

import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { instantiate } from "../../bindings/web/page/module.js";

const call = instantiate(new WebAssembly.Module(readFileSync(process.argv[2])));
for await (const line of createInterface({ input: process.stdin })) {
  const { value, crash } = call({ op: "serve" }, new TextEncoder().encode(line));
  if (crash !== undefined) throw new Error(crash);
  process.stdout.write(String(value));
}
