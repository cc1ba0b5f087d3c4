// Runs the library away from the page. A string that it posts is output, and an object its answer.
import start, * as minilisp from "../target/bindings/minilisp.js";

let started;

onmessage = async ({ data: { module, name, parameters } }) => {
  try {
    await (started ??= start({ module_or_path: module }));
    postMessage({ answer: JSON.parse(minilisp[name](...parameters)) });
  } catch (error) {
    postMessage({ crash: String(error) });
  }
};
