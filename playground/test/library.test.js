// The library on wasm32-unknown-unknown. A panic or a full memory would throw here.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";

const target = "wasm32-unknown-unknown";
execSync(`./with-wasm-target cargo build --quiet --locked --release --example library --target ${target} --target-dir target`);
execSync(`cargo run --quiet --package bindgen -- target/${target}/release/examples/library.wasm target/test-bindings`);
const library = await import("../target/test-bindings/minilisp.js");
library.initSync({ module: fs.readFileSync("target/test-bindings/minilisp_bg.wasm") });

test("the conformance cases pass", () => assert.deepEqual(library.failed_cases(), []));

test("the macros and scripts work", () => assert.deepEqual([...library.double_inline_and_by_script(1.5)], [3, 3]));

test("a timeout is an error that says why", () => {
  for (const onMachine of [false, true]) assert.match(library.evaluate("(while #t skip)", onMachine, 1), /needs a clock/);
});

// One instance takes them all, as its memory never shrinks.
test("the default limits stop a run before the memory is full", () => {
  const greedy = [
    "(define (grow l) (grow (1, l))) (grow [])",
    "(define (grow s) (grow (str s s))) (grow \"a\")",
    "(define (grow l n) (grow (n, l) (+ n 1))) (grow [] (expt 2 100000))",
    "(define (grow l n) (grow (n, l) (+ n 1))) (grow [] (expt 2 70))",
    "(define (grow a b c d) (+ a b c d (grow b c d a))) (grow 1 2 3 4)",
    "(define (share n l) (if0 n l (share (- n 1) (l, l)))) (str (share 60 1))",
    "(define (twice n s) (if0 n s (twice (- n 1) (str s s)))) (let (s (twice 17 \"a\")) (replace \"a\" s s))",
    "(define (twice n s) (if0 n s (twice (- n 1) (str s s)))) (let (s (twice 17 \"a\")) (join s (split \"\" s)))",
    "(define (twice n s) (if0 n s (twice (- n 1) (str s s)))) (length (split \"\" (twice 27 \"a\")))",
    "(expt 2 (expt 2 32))",
  ];
  for (const program of greedy) assert.match(library.evaluate(program, false), /limit/, program);
  assert.match(library.evaluate(greedy[2], true), /256 MiB/);
  assert.equal(library.evaluate("(length (range 0 3000000))", false), "3000000");
});
