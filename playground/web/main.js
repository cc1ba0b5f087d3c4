// Connects the page's controls to the editor, the workers and the viewer.
import { createViewer } from "../../minilisp-viewer/web/viewer.js";
import * as address from "./address.js";
import { assistance } from "./assistance.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import { offerExamples } from "./examples.js";
import { toFragment } from "./link.js";
import { withMarkedPlaces } from "./messages.js";
import { findPragma, togglePragma } from "./pragmas.js";
import { showResults } from "./results.js";

/** The milliseconds without a key after which the program is checked. */
const PAUSE = 300;

const element = (id) => document.getElementById(id);
const pragmas = document.querySelectorAll("#pragmas input");
// One checks while the other runs.
const checker = new Engine(), runner = new Engine(), formatter = new Engine();
const editorOf = (id, file, label) => new Editor(element(id), { file, label, extension: assistance(file, () => !isLambda()), onChange: edited });
const editor = editorOf("editor", "program", "Program"), tests = editorOf("tests-editor", "tests", "Tests");
const showSteps = createViewer(element("derivation"));
let pause;
/** Stands for the run in progress. */
let activeRun = null;
/** The work that has made way for an example, the latest last. */
const setAside = [];

const isLambda = () => element("language").value === "lambda";
const hasTests = () => !isLambda() && tests.text.trim() !== "";
const hasHiddenTests = () => /#\[\s*hidden\s*\]/.test(tests.text);
const work = () => ({ program: editor.text, tests: tests.text, language: element("language").value, input: element("input").value, eta: element("eta").checked });
/** The work has changed since the last run started. */
const isEdited = () => document.body.classList.contains("edited");
const isExample = (work) => EXAMPLES.some((example) => toFragment(example) === toFragment(work));

function showCrash(error) {
  const advice = location.protocol === "file:" ? " Open this page from a web server, not as a file." : "";
  element("messages").textContent = `MiniLisp could not go on in this browser: ${error.message}.${advice}`;
}

function showMessages(messages) {
  element("messages").replaceChildren(...messages.flatMap(({ text }, index) => withMarkedPlaces(index > 0 ? `\n\n${text}` : text)));
  editor.underline(messages);
  tests.underline(messages);
}

function edited({ isUndo } = {}) {
  if (isUndo && editor.text === setAside.at(-1)?.program) showBesideProgram(setAside.pop());
  address.saveDraft(work());
  for (const box of pragmas) box.checked = Boolean(findPragma(editor.text, box.value));
  document.body.classList.add("edited");
  element("derivation").hidden = true;
  if (!activeRun) element("status").textContent = "";
  element("share-status").textContent = "";
  element("examples").selectedIndex = 0;
  checker.stop();
  clearTimeout(pause);
  pause = setTimeout(() => check().catch(showCrash), PAUSE);
}

/** Gives what the program ends in, if that is no expression: "tests" or "definitions". */
async function check() {
  clearTimeout(pause);
  address.save(work());
  const answer = await checker.call(isLambda() ? "checkTerm" : "check", [editor.text, hasTests()]);
  // A message would quote a line of tests that are folded away.
  const ofTests = answer && hasTests() && element("tests").open ? await checker.call("checkTests", [tests.text]) : { messages: [] };
  if (!answer || !ofTests) return;
  element("type").textContent = answer.type ?? (answer.isAccepted ? "None. Tick “typed” to see why." : "");
  showMessages([...answer.messages, ...ofTests.messages]);
  return answer.ending;
}

/**
 * Runs what `plan` gives for the program's ending: calls of the library, each with what shows its answer.
 * Gives the last answer, or nothing if the run was stopped or the work has changed since.
 */
async function perform(plan) {
  const text = editor.text;
  const thisRun = (activeRun = Symbol());
  runner.stop();
  document.body.classList.remove("edited");
  for (const id of ["value", "printed", "results", "own-results"]) element(id).replaceChildren();
  element("derivation").hidden = true;
  element("status").textContent = "Running…";
  element("stop").disabled = false;
  const messages = [];
  let answer;
  try {
    for (const { name, parameters, show } of plan(await check())) {
      if (activeRun !== thisRun) return;
      answer = await runner.call(name, [text, ...parameters], (line) => element("printed").append(line));
      if (activeRun !== thisRun) return;
      messages.push(...(answer.messages ?? []));
      if (answer.messages && !isEdited()) showMessages(messages);
      show?.(answer);
    }
  } catch (error) {
    showCrash(error);
  }
  if (activeRun !== thisRun) return;
  if (isEdited()) return conclude("The run was of an earlier text.");
  conclude(isLambda() && messages[0]?.rule === "Limit" ? "The term may have no normal form." : "");
  return answer;
}

function conclude(status) {
  activeRun = null;
  if (document.activeElement === element("stop")) element("run").focus();
  element("stop").disabled = true;
  element("status").textContent = status;
}

const showValue = (answer) => (element("value").textContent = answer.value ?? "");
const resultsIn = (id, title) => (answer) => answer.results && showResults(element(id), answer, title);

/** The marks come first, since the student's own expression may never end. */
function planOfRun(ending) {
  if (isLambda()) return [{ name: "normalize", parameters: [element("eta").checked], show: showValue }];
  const calls = hasTests() ? [{ name: "test", parameters: [tests.text], show: resultsIn("results") }] : [];
  if (ending === "tests") {
    calls.push({ name: "test", parameters: [""], show: hasTests() ? resultsIn("own-results", "Your own tests: ") : resultsIn("results") });
  } else if (ending !== "definitions") {
    calls.push({ name: "run", parameters: [element("input").value], show: showValue });
  }
  return calls;
}

/** On a small screen the answers may be below the edge. */
async function run() {
  await perform(planOfRun);
  const first = [...element("answers").children].find((child) => child.offsetHeight > 0);
  const marks = document.querySelector("#results p");
  (marks ?? first)?.scrollIntoView({ block: "nearest" });
}

async function step() {
  const call = isLambda()
    ? { name: "reduce", parameters: [element("eta").checked] }
    : { name: "trace", parameters: [element("input").value, element("skip-prelude").checked, element("core").checked] };
  const answer = await perform(() => [call]);
  if (!answer?.entries) return;
  element("derivation").hidden = false;
  showSteps(answer.entries);
  element("derivation").focus({ preventScroll: true });
  element("derivation").scrollIntoView({ block: "start" });
}

function stop() {
  if (!activeRun) return;
  conclude("Stopped.");
  runner.stop();
}

/** A text that cannot be read stays as it is, and the check says why. */
async function format() {
  for (const each of [editor, tests]) {
    const text = each.text, answer = await formatter.call("format", [text]).catch(showCrash);
    if (answer?.text !== undefined && answer.text !== text && each.text === text) each.layOut(answer.text);
  }
}

async function share() {
  address.save(work());
  const warning = hasHiddenTests() ? " Whoever has it can read the hidden tests." : "";
  try {
    await navigator.clipboard.writeText(location.href);
    element("share-status").textContent = `Link copied.${warning}`;
  } catch {
    element("share-status").textContent = `The address bar has the link.${warning}`;
  }
}

/** All of some work but its program. */
function showBesideProgram({ tests: testsText = "", language, input = "", eta = false }) {
  element("language").value = document.body.dataset.language = language;
  element("input").value = input;
  element("eta").checked = eta;
  tests.load(testsText);
  element("tests").open = testsText !== "" && !hasHiddenTests();
  element("restore").hidden = setAside.every(isExample);
}

function open(work) {
  editor.load(work.program);
  showBesideProgram(work);
  edited();
  perform(planOfRun);
}

/** Undo, the browser's Back and a button each bring the present work back. */
function switchTo(other) {
  address.save(work());
  address.moveOn(other);
  setAside.push(work());
  showBesideProgram(other);
  editor.replace(other.program);
  perform(planOfRun);
}

function restore() {
  switchTo(setAside.splice(setAside.findLastIndex((work) => !isExample(work)), 1)[0]);
}

for (const [id, action] of Object.entries({ run, step, stop, format, share, restore })) element(id).onclick = action;
for (const box of pragmas) box.onchange = () => editor.change(togglePragma(editor.text, box.value));
element("skip-prelude").onchange = element("core").onchange = step;
element("input").oninput = element("eta").onchange = edited;
element("language").onchange = () => {
  document.body.dataset.language = element("language").value;
  edited();
};
offerExamples(element("examples"), EXAMPLES, switchTo);
document.onkeydown = (event) => {
  if (event.key === "Escape") stop();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    (event.shiftKey ? step : run)();
  }
};
onhashchange = () => address.saved() && open(address.saved());

open(address.saved() ?? EXAMPLES[0]);
