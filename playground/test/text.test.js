// The parts of the page that need no browser.
import assert from "node:assert/strict";
import test from "node:test";
import { fromFragment } from "../web/link.js";
import { togglePragma } from "../web/pragmas.js";

function toggled(text) {
  const { from, to = from, insert = "" } = togglePragma(text, "typed");
  return text.slice(0, from) + insert + text.slice(to);
}

test("a pragma goes after a #!/ line, and is found there", () => {
  assert.equal(toggled("#!/usr/bin/env minilisp\n1"), "#!/usr/bin/env minilisp\n#![typed]\n1");
  assert.equal(toggled("#!/usr/bin/env minilisp\n#![typed]\n1"), "#!/usr/bin/env minilisp\n1");
  assert.equal(toggled("#!/bin/minilisp"), "#!/bin/minilisp\n#![typed]\n");
});

test("a pragma is found after any comment, and never inside one", () => {
  assert.equal(toggled("/* a /* b */ c */ #![typed]\n1"), "/* a /* b */ c */ 1");
  for (const hidden of ["/* /* */ #![typed] */ 1", "; a\u2028#![typed]\n1"]) {
    assert.equal(toggled(hidden), `#![typed]\n${hidden}`);
  }
});

test("a link can turn η off", () => {
  const eta = (field) => fromFragment(`#program=x${field}`).eta;
  assert.deepEqual(["", "&eta=0", "&eta=false", "&eta=1", "&eta"].map(eta), [false, false, false, true, true]);
});
