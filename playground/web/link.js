// A link holds the program after its `#`, which a browser never sends to the host.
// Links are kept in course notes, so these keys and their meanings must not change.

export function toFragment({ program, tests, language, input, eta }) {
  const fields = new URLSearchParams({ program });
  if (language !== "minilisp") fields.set("language", language);
  if (tests) fields.set("tests", tests);
  if (input) fields.set("input", input);
  if (eta) fields.set("eta", "1");
  return `#${fields}`;
}

export function fromFragment(fragment) {
  const fields = new URLSearchParams(fragment.slice(1));
  if (!fields.has("program") && !fields.has("tests")) return null;
  return {
    program: fields.get("program") ?? "",
    tests: fields.get("tests") ?? "",
    language: fields.get("language") === "lambda" ? "lambda" : "minilisp",
    input: fields.get("input") ?? "",
    eta: fields.has("eta") && !/^(0|false|no|off)$/i.test(fields.get("eta")),
  };
}
