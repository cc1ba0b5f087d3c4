// Steps through a derivation in viewer.html. A program's text is only ever shown as text.

const element = (id) => document.getElementById(id);

/** Where a place is in the text of these lines. Columns count characters, and JavaScript UTF-16 units. */
export function offset(lines, line, column) {
  const start = lines.slice(0, line - 1).reduce((sum, it) => sum + it.length + 1, 0);
  return start + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
}

function showMarked(id, [before, marked, after]) {
  const mark = document.createElement("mark");
  mark.textContent = marked;
  element(id).replaceChildren(before, mark, after);
  if (marked) element(id).scrollTop = mark.offsetTop - element(id).clientHeight / 3;
}

function showSource({ name, text }, span) {
  const lines = text.split("\n");
  const [from, to] = span ? [offset(lines, ...span), offset(lines, ...span.slice(2))] : [0, 0];
  element("name").textContent = name;
  showMarked("source", [text.slice(0, from), text.slice(from, to), text.slice(to)]);
}

function showTable(id, rows) {
  element(id).replaceChildren();
  for (const cells of rows) {
    const row = element(id).insertRow();
    for (const text of cells) row.insertCell().textContent = text;
  }
}

/** Takes the keys that are pressed within `area`, and gives the function that shows a run's entries. */
export function createViewer(area) {
  // The last of the steps is how the run ended.
  let files, steps, current;

  function show(index) {
    current = Math.max(0, Math.min(index, steps.length - 1));
    const step = steps[current], isEnd = current === steps.length - 1;
    showSource(files[step.file ?? 0], step.span);
    showMarked("control", step.control);
    showTable("environment", [...(step.hasMore ? [["…"]] : []), ...(step.environment ?? [])]);
    showTable("store", step.store ?? []);
    element("rule").textContent = step.rule;
    element("context").textContent = step.context ? `${step.context} › ` : "";
    element("output").textContent = steps.slice(0, current + 1).flatMap((it) => it.output ?? []).join("\n");
    element("position").textContent = isEnd ? "End" : `Step ${step.number} of ${steps.at(-2).number}`;
    element("slider").value = current;
    // A button that is really disabled would lose the keyboard's focus.
    element("first").ariaDisabled = element("previous").ariaDisabled = current === 0;
    element("next").ariaDisabled = element("last").ariaDisabled = isEnd;
  }

  const moves = { first: () => 0, previous: () => current - 1, next: () => current + 1, last: () => Infinity };
  const keys = { Home: "first", ArrowLeft: "previous", ArrowRight: "next", End: "last" };
  for (const id in moves) element(id).addEventListener("click", () => show(moves[id]()));
  element("slider").addEventListener("input", (event) => show(Number(event.target.value)));
  area.addEventListener("keydown", (event) => {
    if (event.key in keys && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      show(moves[keys[event.key]]());
    }
  });

  return (entries) => {
    files = entries.filter((it) => "text" in it);
    steps = entries.filter((it) => "rule" in it);
    element("environment").parentElement.hidden = !steps[0].environment;
    element("store").parentElement.hidden = !steps.some((it) => it.store?.length);
    element("output").parentElement.hidden = !steps.some((it) => typeof it.output === "string");
    element("slider").max = steps.length - 1;
    show(0);
  };
}
