// The results of a file of tests.
import { withMarkedPlaces } from "./messages.js";

function preformatted(text) {
  const element = document.createElement("pre");
  element.append(...withMarkedPlaces(text));
  return element;
}

const make = (tag, textContent, className = "") => Object.assign(document.createElement(tag), { textContent, className });

const points = (results) => Number(results.reduce((sum, result) => sum + (result.points ?? 1), 0).toFixed(6));

/** `title` goes before the count. */
export function showResults(parent, { results, unloaded, notes }, title = "") {
  const passed = results.filter((result) => result.passed);
  const worth = results.some((result) => result.points !== null) ? `, for ${points(passed)} of ${points(results)} points` : "";
  const list = document.createElement("ul");
  for (const { name, passed, reason } of results) {
    const item = make("li", `${passed ? "✓" : "✗"} ${name}`, passed ? "passed" : "failed");
    if (reason) item.append(preformatted(reason));
    list.append(item);
  }
  const remarks = [...(unloaded ? [unloaded] : []), ...notes.map((note) => `note: ${note}`)];
  const count = make("p", `${title}${passed.length} of ${results.length} passed${worth}`);
  parent.replaceChildren(count, ...remarks.map(preformatted), list);
}
