// The thread in which the library runs, so that the page stays alive and can end it.

import { instantiate } from "./module.js";

/** @type {ReturnType<typeof instantiate> | undefined} */
let call;

self.addEventListener("message", ({ data: { module, request, file } }) => {
  call ??= instantiate(module);
  self.postMessage(call(request, file));
});
