// Calls the WebAssembly module; `src/lib.rs` describes the convention.

/** @typedef {{value?: unknown, error?: string, crash?: string}} Reply */

/**
 * A function that answers one request. After a crash it must not be called again.
 * @param {WebAssembly.Module} module
 * @returns {(request: object, file: Uint8Array) => Reply}
 */
export function instantiate(module) {
  /** @type {Reply | null} */
  let answer = null;
  // Addresses arrive as signed numbers, and the memory may have grown since the last look.
  /** @type {(start: number, length: number) => Uint8Array} */
  const bytes = (start, length) => new Uint8Array(memory.buffer, start >>> 0, length >>> 0);
  /** @type {(start: number, length: number) => void} */
  const reply = (start, length) => (answer = JSON.parse(new TextDecoder().decode(bytes(start, length))));
  const { exports } = new WebAssembly.Instance(module, { host: { reply } });
  const { memory, reserve, run } =
    /** @type {{memory: WebAssembly.Memory, reserve: (length: number) => number, run: () => void}} */ (exports);

  return (request, file) => {
    // Half of a surrogate pair, which a text field can hold, is no character to the library.
    /** @type {(key: string, value: unknown) => unknown} */
    const wellFormed = (_, value) => (typeof value === "string" ? value.replace(/\p{Cs}/gu, "\ufffd") : value);
    const line = new TextEncoder().encode(`${JSON.stringify(request, wellFormed)}\n`);
    answer = null;
    try {
      const room = bytes(reserve(line.length + file.length), line.length + file.length);
      room.set(line);
      room.set(file, line.length);
      run();
    } catch (trap) {
      answer ??= { crash: `it ran out of memory or stack (${trap})` };
    }
    return answer ?? { crash: "it gave no answer" };
  };
}
