// Keeps the visitor's work in the address, so that a reload, a bookmark and Back all find it.
//
// Browsers refuse to change the address at every key. What is typed until the next pause is a
// *draft*, which this tab stores under the address that it has outgrown.
import { fromFragment, toFragment } from "./link.js";

const draftKey = () => `draft ${location.pathname}${location.hash}`;

/** Gives nothing if the visitor has turned storage off, or if it is full. */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

export function saveDraft(work) {
  withStorage((storage) => storage.setItem(draftKey(), toFragment(work)));
}

export function save(work) {
  withStorage((storage) => storage.removeItem(draftKey()));
  history.replaceState(null, "", toFragment(work));
}

/** Starts a new entry in the browser's history, so that Back returns to the last work that was saved. */
export function moveOn(work) {
  history.pushState(null, "", toFragment(work));
}

export function saved() {
  return fromFragment(withStorage((storage) => storage.getItem(draftKey())) ?? location.hash);
}
