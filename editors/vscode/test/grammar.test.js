const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const read = (file) => fs.readFileSync(path.join(__dirname, "..", file), "utf8");

const grammar = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma),
  loadGrammar: async () => JSON.parse(read("minilisp.tmLanguage.json")),
}).loadGrammar("source.minilisp");

/** Each token that has a scope, with the second word of that. */
async function classes(text) {
  const found = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = (await grammar).tokenizeLine(line, state);
    state = ruleStack;
    for (const { startIndex, endIndex, scopes } of tokens.filter((token) => token.scopes.length > 1)) {
      const scope = scopes.at(-1).replace(".minilisp", "").split(".").at(-1);
      const last = found.at(-1);
      if (last?.scope === scope && last.end === startIndex) last.text += line.slice(startIndex, endIndex);
      else found.push({ scope, text: line.slice(startIndex, endIndex) });
      found.at(-1).end = endIndex;
    }
  }
  return found.map(({ scope, text }) => `${scope} ${text}`);
}

for (const [text, expected] of [
  ["(define (año-2 x) (let* (a -1.5e3) #t))", ["control define", "function año-2", "other x", "control let*", "other a", "numeric -1.5e3", "language #t"]],
  ["(iffy a-1 if-so r2 (- 1_0))", ["other iffy", "other a-1", "other if-so", "other r2", "operator -", "numeric 1_0"]],
  ["(:Some (list: p.if, ..r))", ["tag :Some", "property list:", "other p", "property .if", "operator ..", "other r"]],
  ['"a\\";b" r#"c"\\"# x', ['double "a', 'escape \\"', 'double ;b"', 'raw r#"c"\\"#', "other x"]],
  ["a/* b /* c */\nd */e; f\n(/ g// h", ["other a", "block /* b /* c */", "block d */", "other e", "line ; f", "operator /", "other g", "line // h"]],
  ['#![include("a\\")] (:= b 1)', ["pragma #![include", "attribute (", 'double "a\\"', "attribute )", "pragma ]", "operator :=", "other b", "numeric 1"]],
]) {
  test(text, async () => assert.deepEqual(await classes(text), expected));
}

test("every special form of the language is a keyword", async () => {
  const table = read("../../minilisp-syntax/src/language/builtins.rs").match(/Special \{(.*?)\}/s)[1];
  const names = [...table.matchAll(/"(.*?)"/g)].map((found) => found[1]);
  assert.ok(names.length > 20);
  assert.deepEqual(await classes(names.join(" ")), names.map((name) => `control ${name}`));
});
