// A worker that does one thing at a time. Stopping it means ending it, and the next call starts another.

let compiled;

async function compile() {
  const response = await fetch("minilisp.wasm");
  if (!response.ok) throw new Error(`minilisp.wasm: HTTP ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

export class Engine {
  #worker;
  #finish;

  /** Gives the answer of a function of the library, or `null` if it is stopped or replaced. */
  call(name, parameters, onOutput) {
    this.stop();
    return new Promise((resolve, reject) => {
      const finish = (this.#finish = (answer) => {
        this.#finish = null;
        resolve(answer);
      });
      const crash = (cause) => {
        if (this.#finish !== finish) return;
        reject(new Error(cause));
        this.stop();
      };
      const send = (module) => {
        if (this.#finish !== finish) return;
        this.#worker ??= new Worker("worker.js");
        this.#worker.onerror = (event) => crash(event.message ?? "worker.js did not load");
        this.#worker.onmessage = ({ data }) => {
          if (typeof data === "string") onOutput(data);
          else if (data.crash) crash(data.crash);
          else finish(data.answer);
        };
        this.#worker.postMessage({ module, name, parameters });
      };
      (compiled ??= compile()).then(send).catch((error) => {
        compiled = null;
        crash(error.message);
      });
    });
  }

  stop() {
    if (!this.#finish) return;
    if (this.#worker) {
      this.#worker.onmessage = null;
      this.#worker.terminate();
    }
    this.#worker = null;
    this.#finish(null);
  }
}
