// The library's messages as elements. A program's text is only ever shown as text.

/** A numbered line of the source, and under it the carets. */
const EXCERPT = /^( *\d+ \| )(.*)\n *\| ( *)(\^+)$/gm;

/** The place is marked in its line, and not by carets under it, so that a long line can wrap. */
export function withMarkedPlaces(text) {
  const parts = [];
  let shown = 0;
  for (const { 0: whole, 1: gutter, 2: line, 3: indent, 4: carets, index } of text.matchAll(EXCERPT)) {
    const characters = [...line];
    const end = indent.length + carets.length;
    const mark = document.createElement("mark");
    mark.textContent = characters.slice(indent.length, end).join("") || " ";
    parts.push(text.slice(shown, index), gutter, characters.slice(0, indent.length).join(""), mark, characters.slice(end).join(""));
    shown = index + whole.length;
  }
  return [...parts, text.slice(shown)];
}
