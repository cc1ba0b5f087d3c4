// CodeMirror, set up for MiniLisp. Tab is not bound, so that it leaves the editor.
import { history, historyKeymap, isolateHistory, standardKeymap } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tagHighlighter, tags } from "@lezer/highlight";
import { offset } from "../../minilisp-viewer/web/viewer.js";
import { language } from "./language.js";

const highlighter = tagHighlighter([
  { tag: [tags.keyword, tags.meta], class: "keyword" },
  { tag: tags.standard(tags.variableName), class: "builtin" },
  { tag: [tags.number, tags.atom], class: "literal" },
  { tag: tags.string, class: "string" },
  { tag: [tags.typeName, tags.propertyName], class: "label" },
  { tag: tags.comment, class: "comment" },
]);

/** The place in `other` that has as many visible characters before it as `at` has in `text`. */
function samePlace(text, at, other) {
  const isSpace = (character) => /\s/.test(character);
  let place = 0;
  for (let left = text.slice(0, at).replace(/\s/g, "").length; left > 0 && place < other.length; place++) {
    if (!isSpace(other[place])) left--;
  }
  // A cursor at the start of a word stays with that word.
  const startsWord = isSpace(text[at - 1] ?? " ") && !isSpace(text[at] ?? " ");
  while (startsWord && isSpace(other[place] ?? "")) place++;
  return place;
}

export class Editor {
  #view;
  #file;
  #extensions;

  /** `file` is what messages call its text. `onChange` is told whether the change undoes another. */
  constructor(parent, { file, label, extension, onChange }) {
    this.#file = file;
    this.#extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      extension,
      language,
      syntaxHighlighting(highlighter),
      keymap.of([...standardKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        if (docChanged) onChange({ isUndo: transactions.some((transaction) => transaction.isUserEvent("undo")) });
      }),
    ];
    this.#view = new EditorView({ parent, extensions: this.#extensions });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** Starts afresh, with nothing to undo. */
  load(doc) {
    this.#view.setState(EditorState.create({ doc, extensions: this.#extensions }));
  }

  /** In one step, which can be undone. */
  replace(insert) {
    const changes = { from: 0, to: this.#view.state.doc.length, insert };
    this.#view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  /** Takes a text that differs only in its white space. The cursor stays by the same character. */
  layOut(insert) {
    const { anchor, head } = this.#view.state.selection.main;
    const hadCursor = this.#view.contentDOM.contains(getSelection().anchorNode);
    const moved = (at) => samePlace(this.text, at, insert);
    const changes = { from: 0, to: this.#view.state.doc.length, insert };
    this.#view.dispatch({ changes, selection: { anchor: moved(anchor), head: moved(head) }, annotations: isolateHistory.of("full") });
    // Only an editor that has the focus puts the browser's cursor where its own is.
    if (hadCursor) this.#view.focus();
  }

  change(changes) {
    this.#view.dispatch({ changes });
  }

  /** Underlines the messages that have a place in the present text. */
  underline(messages) {
    const lines = this.text.split("\n");
    const diagnostics = messages.filter((it) => it.file === this.#file).map((it) => ({
      from: offset(lines, it.line, it.column),
      to: offset(lines, it.end_line, it.end_column),
      severity: it.warning ? "warning" : "error",
      message: it.help ? `${it.message}\nhelp: ${it.help}` : it.message,
    }));
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }
}
