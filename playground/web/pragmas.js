// The pragmas are part of the program's text, so that it means the same when pasted elsewhere.

/** Where `#![name]` stands among the comments and pragmas that start `text`, with its line's end. */
export function findPragma(text, name) {
  for (const match of text.matchAll(/\s+|(?:;|\/\/).*|\/\*[^]*?\*\/|#!\[([^\]]*)\] *\n?/gy)) {
    if (match[1]?.replace(/\s/g, "") === name) return { from: match.index, to: match.index + match[0].length };
  }
}

/** The change to `text` that adds the pragma or removes it. */
export const togglePragma = (text, name) => findPragma(text, name) ?? { from: 0, insert: `#![${name}]\n` };
