// The pragmas are part of the program's text, so that it means the same when pasted elsewhere.

/** The length of a first line that starts with `#!/`, which must stay first. */
const shebangLength = (text) => text.match(/^#!\/[^\n]*\n?/)?.[0].length ?? 0;

/** The end of the block comment that starts at `from`. They nest. */
function commentEnd(text, from) {
  let depth = 0;
  for (const mark of text.slice(from).matchAll(/\/\*|\*\//g)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return from + mark.index + 2;
  }
  return text.length;
}

/** Where `#![name]` stands among the comments and pragmas that start `text`, with its line's end. */
export function findPragma(text, name) {
  const token = /[\s\u0085]+|(?:;|\/\/)[^\n]*|(\/\*)|#!\s*\[((?:"[^"]*"|[^\]"])*)\] *\n?/y;
  token.lastIndex = shebangLength(text);
  for (let match; (match = token.exec(text)); ) {
    if (match[1]) token.lastIndex = commentEnd(text, match.index);
    else if (match[2]?.replace(/\s/g, "") === name) return { from: match.index, to: token.lastIndex };
  }
}

/** The change to `text` that adds the pragma or removes it. */
export function togglePragma(text, name) {
  const from = shebangLength(text);
  const lineEnd = from > 0 && text[from - 1] !== "\n" ? "\n" : "";
  return findPragma(text, name) ?? { from, insert: `${lineEnd}#![${name}]\n` };
}
