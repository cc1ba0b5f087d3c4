// Highlighting and indentation. Only the library decides what is a mistake.
import { StreamLanguage } from "@codemirror/language";

/** The class of each built-in name. The build takes them from the library. */
const vocabulary = new Map(Object.entries(VOCABULARY));

function blockComment(stream, state) {
  while (state.comments > 0 && !stream.eol()) {
    if (stream.match("/*")) state.comments++;
    else if (stream.match("*/")) state.comments--;
    else stream.next();
  }
  return "comment";
}

function string(stream, state) {
  stream.match(/^(?:[^"\\]|\\.?)*/s);
  state.isInString = !stream.eat('"');
  return "string";
}

export const language = StreamLanguage.define({
  startState: () => ({ comments: 0, isInString: false, indents: [] }),
  token(stream, state) {
    if (state.isInString || (!state.comments && stream.eat('"'))) return string(stream, state);
    if (!state.comments && stream.match("/*")) state.comments = 1;
    if (state.comments) return blockComment(stream, state);
    if (stream.eatSpace()) return null;
    if (stream.match(/^(;|\/\/).*/s)) return "comment";
    if (stream.match(/^#!\[[^\]]*\]?/)) return "meta";
    if (stream.match(/^#[tf]/)) return "atom";
    if (stream.match(/^-?\d[\d_]*(\.\d[\d_]*)?(e[+-]?\d+)?/i)) return "number";
    if (stream.eat(/[([]/)) {
      state.indents.push(stream.column() + (stream.current() === "(" ? 2 : 1));
      return "bracket";
    }
    if (stream.eat(/[)\]]/)) {
      state.indents.pop();
      return "bracket";
    }
    if (!stream.match(/^[.:]?(?:(?!\/[/*])[^\s()[\],;".:])+:?/u)) return void stream.next();
    const word = stream.current();
    if (vocabulary.has(word)) return vocabulary.get(word);
    if (word === "λ") return "keyword";
    if (word.startsWith(":")) return "typeName";
    return word.startsWith(".") || word.endsWith(":") ? "propertyName" : null;
  },
  indent: (state) => state.indents.at(-1) ?? 0,
});
