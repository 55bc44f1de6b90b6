// Asks a worker, one request at a time. A worker that is stopped or crashes is replaced.

/** The end of a request that was stopped. */
export class Stopped extends Error {}

/** @returns {Promise<WebAssembly.Module>} */
export async function compile() {
  const response = await fetch("probnetkat.wasm");
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Not the streaming call, which needs the server to know the file's type.
  return WebAssembly.compile(await response.arrayBuffer());
}

export class Runner {
  #module;
  #changed;
  /** @type {Worker | null} */
  #worker = null;
  /** @type {((reason: Error) => void) | null} */
  #abandon = null;

  /**
   * @param {WebAssembly.Module} module
   * @param {() => void} changed is told whenever `busy` may have changed
   */
  constructor(module, changed) {
    this.#module = module;
    this.#changed = changed;
  }

  get busy() {
    return this.#abandon !== null;
  }

  /**
   * The answer to `request`, which stops the one before it. A refusal is thrown.
   * @template T
   * @param {{op: string} & Record<string, unknown>} request
   * @param {Uint8Array} file
   * @returns {Promise<T>}
   */
  ask(request, file = new Uint8Array()) {
    this.stop();
    const worker = (this.#worker ??= new Worker("worker.js"));
    return new Promise((resolve, reject) => {
      this.#abandon = reject;
      worker.onerror = ({ message }) => this.#end(crashed(message ?? "worker.js could not be loaded"));
      worker.onmessage = ({ data: { value, error, crash } }) => {
        if (crash !== undefined) return this.#end(crashed(crash));
        this.#abandon = null;
        this.#changed();
        return error === undefined ? resolve(value) : reject(new Error(error));
      };
      worker.postMessage({ module: this.#module, request, file });
      this.#changed();
    });
  }

  /** Ends the request that is running, if there is one. */
  stop() {
    if (this.busy) this.#end(new Stopped("Stopped."));
  }

  /** @param {Error} reason */
  #end(reason) {
    if (this.#worker) this.#worker.onmessage = this.#worker.onerror = null;
    this.#worker?.terminate();
    this.#abandon?.(reason);
    this.#worker = this.#abandon = null;
    this.#changed();
  }
}

/** @param {string} cause */
function crashed(cause) {
  return new Error(`The computation crashed: ${cause}\nYour text is safe, and the next edit starts afresh.`);
}
