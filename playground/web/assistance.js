// Completions and hovers, which a worker of their own answers.
import { autocompletion, insertCompletionText, pickedCompletion } from "@codemirror/autocomplete";
import { hoverTooltip } from "@codemirror/view";
import { offset } from "../../minilisp-viewer/web/viewer.js";
import { Engine } from "./engine.js";

const engine = new Engine();
let latest = Promise.resolve();

/** One question at a time, since a second would end the worker. A failure only means no help. */
function ask(name, file, { doc }, at) {
  const line = doc.lineAt(at), column = [...line.text.slice(0, at - line.from)].length + 1;
  return (latest = latest.then(() => engine.call(name, [file, doc.toString(), line.number, column])).catch(() => null));
}

async function complete(file, context) {
  if (!context.explicit && !context.matchBefore(/(?<![\d\s]|^)\.|(?<=[\s([]):|(?<![^\s([,.:])\p{L}[^\s()[\],;".:]*/u)) return null;
  const found = await ask("complete", file, context.state, context.pos);
  const line = context.state.doc.lineAt(context.pos);
  if (!found) return null;
  const rest = line.from + offset([line.text], 1, found.endColumn) - context.pos;
  // The completion takes the place of the whole word, also of its part after the cursor.
  const apply = (view, completion, from, to) =>
    view.dispatch({ ...insertCompletionText(view.state, completion.label, from, to + rest), annotations: pickedCompletion.of(completion) });
  const options = found.options.map(({ label, detail, info }) => ({ label, detail: detail ?? undefined, info: info ?? undefined, apply }));
  return { from: line.from + offset([line.text], 1, found.column), options, validFor: /^[^\s()[\],;".:]*$/ };
}

async function hover(file, view, at) {
  const found = await ask("hover", file, view.state, at);
  const text = found && [found.code, found.help].filter(Boolean).join("\n");
  return found && { pos: at, above: true, create: () => ({ dom: Object.assign(document.createElement("pre"), { textContent: text, className: "hover" }) }) };
}

/** `file` is which editor it is for, and `isOn` says whether the text is MiniLisp. */
export const assistance = (file, isOn) => [
  // Enter starts a new line, unless the visitor has gone to a completion.
  autocompletion({ override: [(context) => (isOn() ? complete(file, context) : null)], selectOnOpen: false, icons: false }),
  hoverTooltip((view, at) => (isOn() ? hover(file, view, at) : null)),
];
