// The built page, used as a visitor uses it.
import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { start } from "./browser.js";

const { browser, address, close } = await start();
after(close);

/** A test on a page of its own, which must raise no error and fetch nothing from elsewhere. */
function visit(name, use, { fragment = "", ...options } = {}) {
  test(name, async () => {
    const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    const page = await context.newPage(), faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
    await page.goto(address + fragment);
    await finished(page);
    await use(page);
    await context.close();
    assert.deepEqual(faults, []);
  });
}

const finished = (page) => page.waitForSelector("#stop:disabled");
const shows = (page, selector, text) => page.locator(selector, { hasText: text }).waitFor();
const type = (page, program) => page.fill("#editor .cm-content", program);

async function press(page, button, program) {
  if (program) await type(page, program);
  await page.click(button);
  await finished(page);
}

visit("every example runs", async (page) => {
  const values = [];
  for (const index of fs.readdirSync("programs").keys()) {
    await page.selectOption("#examples", String(index));
    await finished(page);
    assert.equal(await page.textContent("#messages"), "");
    values.push(await page.textContent("#value"));
  }
  assert.deepEqual(values, [
    "6",
    "[9, 36, 81, 144, 225, 324]",
    '(1267650600228229401496703205376, 3, 3.5, "the root of 2 is 1.4142135623730951")',
    "[7.0, 35.0]",
    "42",
    '(dict [("be", 2), ("not", 1), ("or", 1), ("to", 2)])',
    "()",
    "(2, #t, #<procedure>)",
    "[1, 4, 9, 16, 25]",
    "(lambda (f x) (f (f (f (f (f (f x)))))))",
    "(lambda (x) x)",
  ]);
});

visit("a run shows its result, its type and its output", async (page) => {
  await page.fill("#input", "21");
  await press(page, "#run", "(newvar (n 0) (begin (input n) (output (val n)) (* 2 (val n))))");
  const seen = await Promise.all(["#value", "#type", "#printed"].map((it) => page.textContent(it)));
  assert.deepEqual(seen, ["42", "Int", "21\n"]);
});

visit("the editor highlights and matches brackets", async (page) => {
  await type(page, '(if #t "a ; b" (length [])) ; c');
  await shows(page, ".keyword", "if");
  const classes = ["string", "builtin", "comment"].map((it) => page.textContent(`.cm-content .${it}`));
  assert.deepEqual(await Promise.all(classes), ['"a ; b"', "length", "; c"]);
  await page.keyboard.press("Home");
  assert.deepEqual(await page.locator(".cm-matchingBracket").allTextContents(), ["(", ")"]);
});

visit("a mistake is underlined while typing, until it is mended", async (page) => {
  await type(page, '(let (total 1)\n  (str "😀" totl))');
  assert.equal(await page.textContent(".cm-lintRange-error"), "totl");
  assert.match(await page.textContent("#messages"), /did you mean `total`/);
  await type(page, "(let (total 1) total)");
  await page.waitForSelector(".cm-lintRange-error", { state: "detached" });
});

visit("a run-time error is underlined, and names its caller", async (page) => {
  await press(page, "#run", "(define (f l) (head l))\n(+ 1 (f []))");
  assert.match(await page.textContent("#messages"), /^error\[Empty-List\][^]*in `f`, called at program:2:6/);
  assert.equal((await page.locator(".cm-lintRange-error").allTextContents()).join(""), "(head l)");
});

visit("a pragma's box edits the program", async (page) => {
  await type(page, "; #![typed]\n(if #t 1 #f)");
  await page.getByLabel("typed").check();
  await shows(page, "#messages", "error");
  await page.getByLabel("typed").uncheck();
  await press(page, "#run");
  assert.equal(await page.textContent("#value"), "1");
  assert.deepEqual(await page.locator("#editor .cm-line").allTextContents(), ["; #![typed]", "(if #t 1 #f)"]);
});

visit("the keyboard steps back and forth, with the source marked", async (page) => {
  const seen = () => Promise.all(["#position", "#rule", "#source mark"].map((it) => page.textContent(it)));
  await type(page, "(* (+ 1 2) (- 5 1))");
  await page.keyboard.press("Control+Shift+Enter");
  await page.waitForSelector("#derivation:focus");
  await page.keyboard.press("ArrowRight");
  assert.deepEqual(await seen(), ["Step 2 of 3", "Sub-Num", "(- 5 1)"]);
  await page.keyboard.press("ArrowLeft");
  assert.deepEqual(await seen(), ["Step 1 of 3", "Add-Num", "(+ 1 2)"]);
  await page.keyboard.press("End");
  assert.equal(await page.textContent("#control"), "12");
});

visit("Tab leaves the editor", async (page) => {
  await page.focus("#editor .cm-content");
  await page.keyboard.press("Tab");
  assert.equal(await page.evaluate(() => document.activeElement.id), "run");
});

visit("an endless loop stops, and keeps its output", async (page) => {
  await type(page, '(begin (output "before") (while #t skip))');
  await page.click("#run");
  await shows(page, "#printed", "before");
  await page.click("#stop");
  assert.equal(await page.textContent("#status"), "Stopped.");
  assert.equal(await page.textContent("#printed"), "before\n");
  await press(page, "#run", "(+ 1 2)");
  assert.equal(await page.textContent("#value"), "3");
});

visit("endless output, recursion and steps each end with a reason", async (page) => {
  await press(page, "#run", "(while #t (output 1))");
  assert.match(await page.textContent("#messages"), /at most 10000 lines/);
  await press(page, "#run", "(define (f n) (+ 1 (f n))) (f 0)");
  assert.match(await page.textContent("#messages"), /^error\[Limit\]/);
  await press(page, "#step", "(while #t skip)");
  await page.click("#last");
  assert.equal(await page.textContent("#rule"), "And so on");
});

visit("the deepest nesting fits a worker's stack", async (page) => {
  const program = `${"(add1 ".repeat(1000)}0${")".repeat(1000)}`;
  await press(page, "#run", program);
  assert.equal(await page.textContent("#value"), "1000");
  await press(page, "#step");
  assert.equal(await page.textContent("#position"), "Step 1 of 1000");
});

visit("a λ-term is normalised and reduced", async (page) => {
  await page.selectOption("#language", "lambda");
  await page.check("#eta");
  await press(page, "#run", "((lambda (f x) (f x)) g)");
  assert.equal(await page.textContent("#value"), "g");
  await press(page, "#step");
  await page.click("#next");
  assert.deepEqual([await page.textContent("#rule"), await page.textContent("#control")], ["η", "(lambda (x) (g x))"]);
});

visit("a copied link opens the same program", async (page) => {
  await type(page, '(str "λ & #1 + 100%" 2)');
  await page.click("#share");
  await shows(page, "#share-status", "Link copied.");
  const other = await page.context().newPage();
  await other.goto(await page.evaluate(() => navigator.clipboard.readText()));
  await shows(other, "#value", '"λ & #1 + 100%2"');
});

visit("a reload keeps a program that was run at once", async (page) => {
  await press(page, "#run", "(+ 40 2)");
  await page.reload();
  await shows(page, "#value", "42");
});

visit("a stored link still opens", (page) => shows(page, "#value", /^g$/), {
  fragment: "#program=%28lambda+%28x%29+%28g+x%29%29&language=lambda&eta=1",
});

visit("a stored link with input still runs its program", (page) => shows(page, "#value", /^42$/), {
  fragment: "#program=%28newvar+%28n+0%29+%28begin+%28input+n%29+%28*+2+%28val+n%29%29%29%29&input=21",
});

const lines = async (page, editor = "#editor") => (await page.locator(`${editor} .cm-line`).allTextContents()).join("\n");
const link = (fields) => ({ fragment: `#${new URLSearchParams(fields)}` });
const MINE = { program: "(define (double n) (* 2 n))", tests: "#![submission(double)] (test t (double 1) 2)" };

for (const [way, goBack] of Object.entries({
  "a button": (page) => page.click("#restore"),
  "the browser": (page) => page.goBack(),
  "undo": (page) => page.press("#editor .cm-content", "Control+z"),
})) {
  visit(`${way} brings back the work that an example has replaced`, async (page) => {
    await page.click("#editor .cm-content");
    await page.keyboard.press("Control+End");
    await page.keyboard.type(" ; mine");
    await page.selectOption("#examples", "10");
    await shows(page, "#value", "(lambda (x) x)");
    await goBack(page);
    await shows(page, "#editor", "; mine");
    assert.deepEqual([await lines(page), await lines(page, "#tests-editor")], [`${MINE.program} ; mine`, MINE.tests]);
    assert.equal(await page.inputValue("#language"), "minilisp");
  }, link(MINE));
}

visit("the arrow keys only browse the examples, and the work outlasts several", async (page) => {
  await page.focus("#examples");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  assert.equal(await lines(page), MINE.program);
  await page.keyboard.press("Enter");
  await shows(page, "#value", "[9, 36");
  await page.selectOption("#examples", "4");
  await shows(page, "#value", "42");
  await page.click("#restore");
  assert.equal(await lines(page), MINE.program);
  assert.ok(await page.isHidden("#restore"));
}, link(MINE));

visit("there is nothing to undo after a load", async (page) => {
  for (const editor of ["#editor", "#tests-editor"]) await page.press(`${editor} .cm-content`, "Control+z");
  await press(page, "#run");
  assert.deepEqual([await lines(page), new URL(page.url()).hash], [MINE.program, link(MINE).fragment]);
}, link(MINE));

visit("a reload keeps the last key", async (page) => {
  // The pause after typing never comes.
  await page.evaluate(() => (window.setTimeout = () => 0));
  await type(page, "(+ 40 3)");
  await page.reload();
  await shows(page, "#value", "43");
});

const results = (page) => page.locator("#results p, #results li").allTextContents();

visit("a file of tests shows each result", async (page) => {
  await press(page, "#run", '(test good 1 1)\n(test bad "<b>" "a")\n(test-random small ((n (integers 0 99))) (< n 7) #t)');
  assert.deepEqual(await results(page), ["1 of 3 passed", "✓ good", '✗ badexpected: "a"\n  actual: "<b>"', "✗ smalln = 7\nexpected: #t\n  actual: #f"]);
  assert.equal(await page.textContent("#messages"), "");
});

visit("a link holds an exercise, which a student then solves", async (page) => {
  await type(page, "(define (double n) 0)");
  await page.click("#tests summary");
  await page.fill("#tests-editor .cm-content", "#![submission(double)]\n(test zero (double 0) 0)\n#[points(2)] #[hidden] (test more (double 21) 42)");
  await page.click("#share");
  await shows(page, "#share-status", "Link copied. Whoever has it can read the hidden tests.");
  const student = await page.context().newPage();
  await student.goto(await page.evaluate(() => navigator.clipboard.readText()));
  await shows(student, "#results", "passed");
  assert.deepEqual(await results(student), ["1 of 2 passed, for 1 of 3 points", "✓ zero", "✗ morethis test is hidden"]);
  await press(student, "#run", "(define (double n) (* 2 n))");
  assert.equal((await results(student))[0], "2 of 2 passed, for 3 of 3 points");
  assert.doesNotMatch(await student.innerText("body"), /double 21/);
  await student.click("#tests summary");
  await student.fill("#tests-editor .cm-content", "#![submission(double)] (test a typo 0)");
  await press(student, "#run");
  assert.equal(await student.textContent("#tests-editor .cm-lintRange-error"), "typo");
});

visit("in an exercise, Run also runs the student's own expression or tests", async (page) => {
  await press(page, "#run", `${MINE.program}\n(begin (output "trying") (double 21))`);
  assert.deepEqual(await results(page), ["1 of 1 passed", "✓ t"]);
  assert.deepEqual([await page.textContent("#value"), await page.textContent("#printed")], ["42", "trying\n"]);
  await press(page, "#run", `${MINE.program}\n#[within(1)] (test mine (double 2) 5)`);
  assert.deepEqual(await results(page), ["1 of 1 passed", "✓ t"]);
  assert.match(await page.textContent("#own-results"), /^Your own tests: 0 of 1 passed✗ mine/);
  await type(page, `${MINE.program}\n(while #t skip)`);
  await page.click("#run");
  await shows(page, "#status", "Running");
  await shows(page, "#results", "1 of 1 passed");
  await page.click("#stop");
  await press(page, "#run", `(define (unused x) (x - 0))\n${MINE.program}`);
  assert.equal((await results(page))[0], "1 of 1 passed");
  assert.match(await page.textContent("#messages"), /infix/);
}, link(MINE));

visit("tests that cannot see the program say so", (page) => shows(page, "#results", "do not see the program"), link({ program: "1", tests: "(test t 1 1)" }));

visit("tests are checked and completed while they are typed", async (page) => {
  await page.fill("#tests-editor .cm-content", "#![submission(double)] (test t (double typo) 2)");
  assert.equal(await page.textContent("#tests-editor .cm-lintRange-error"), "typo");
  for (const [start, typed, label] of [["(", "te", "test-random"], ["#![submission(double)] (test t (", "dou", "double"], ["(test-random t ((n (", "int", "integers"]]) {
    await page.fill("#tests-editor .cm-content", start);
    await page.keyboard.type(typed);
    await page.locator(".cm-completionLabel", { hasText: label }).click();
    assert.equal(await lines(page, "#tests-editor"), start + label);
  }
}, link(MINE));

visit("on a phone the marks are on the screen", async (page) => {
  const isOnScreen = () => page.$eval("#results p", (marks) => marks.getBoundingClientRect().bottom <= innerHeight + 1);
  assert.ok(await isOnScreen());
  await press(page, "#run", `(define (a x) (x - 0))\n(define (b x) (x - 0))\n(define (c x) (x - 0))\n${MINE.program}`);
  assert.ok(await isOnScreen());
}, { viewport: { width: 360, height: 640 }, isMobile: true, ...link(MINE) });

visit("names and fields are completed", async (page) => {
  for (const [start, typed, label] of [['(let (total-cost "😀") ', "tota", "total-cost"], ["(let (r (price: 1)) r", ".", "price"]]) {
    await type(page, start);
    await page.keyboard.type(typed);
    await page.locator(".cm-completionLabel", { hasText: label }).click();
    assert.equal(await page.textContent("#editor .cm-content"), start + typed.replace("tota", "") + label);
  }
});

visit("a completion inside a word replaces all of it", async (page) => {
  await type(page, "(filter odd? [1])");
  await page.keyboard.press("Home");
  for (const key of ["ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight", "Control+Space"]) await page.keyboard.press(key);
  await page.locator(".cm-completionLabel", { hasText: /^filter-map$/ }).click();
  assert.equal(await lines(page), "(filter-map odd? [1])");
});

visit("Format leaves the cursor where it was", async (page) => {
  await type(page, "(cond  [#f 1]   [else 2])");
  await page.keyboard.press("End");
  for (const key of ["ArrowLeft", "ArrowLeft", "ArrowLeft"]) await page.keyboard.press(key);
  await page.click("#format");
  await page.waitForSelector("#editor .cm-line:nth-child(2)");
  await page.focus("#editor .cm-content");
  await page.keyboard.type("4");
  assert.equal(await lines(page), "(cond [#f 1]\n      [else 42])\n");
});

visit("nothing of an earlier text passes for the new one's", async (page) => {
  await press(page, "#step", "(+ 1 2)");
  await type(page, "(+ 1 3)");
  assert.ok(await page.isHidden("#derivation"));
  await type(page, '(begin (output "started") (let go ((n 50_000_000)) (if0 n (head []) (go (- n 1)))))');
  await page.click("#run");
  await shows(page, "#printed", "started");
  await type(page, "(+ 1 4)");
  await finished(page);
  await shows(page, "#type", "Int");
  assert.equal(await page.textContent("#messages"), "");
});

visit("a long line of a message wraps, with its place marked", async (page) => {
  await type(page, `(str "${"😀 words ".repeat(6)}" typo "${"more ".repeat(8)}")`);
  await shows(page, "#messages mark", /^typo$/);
  assert.ok(await page.$eval("#messages", (messages) => messages.scrollWidth <= messages.clientWidth));
});

visit("a hover shows a type", async (page) => {
  await type(page, "(not #t)");
  await page.hover("#editor .builtin");
  await shows(page, ".hover", "(not a) : Bool -> Bool");
  await type(page, "(let (r (x: 1.5)) r.x)");
  await page.locator("#editor .label").last().hover();
  await shows(page, ".hover", "r.x : Float");
});

visit("Format lays the program out", async (page) => {
  await type(page, "(cond  [#f 1] [else 2]) ; why");
  await page.click("#format");
  await page.waitForSelector("#editor .cm-line:nth-child(2)");
  assert.deepEqual(await page.locator("#editor .cm-line").allTextContents(), ["(cond [#f 1]", "      [else 2]) ; why", ""]);
});

visit("markup in a string stays text", async (page) => {
  const markup = "</pre><script>document.title = 1</script><img src=x onerror=alert(1)>";
  await press(page, "#run", `(begin (output "${markup}") "${markup}")`);
  assert.deepEqual([await page.textContent("#value"), await page.textContent("#printed")], [`"${markup}"`, `${markup}\n`]);
  await press(page, "#step");
  assert.ok((await page.textContent("#source")).includes(markup));
  await press(page, "#run", `(error "${markup}")`);
  assert.ok((await page.textContent("#messages")).includes(markup));
  assert.equal(await page.locator("body script, img[onerror]").count(), 0);
});

visit("nothing is wider than a phone", async (page) => {
  await press(page, "#step");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
}, { viewport: { width: 360, height: 700 }, isMobile: true, colorScheme: "dark" });

visit("the last step that is shown of a long run is no error", async (page) => {
  await press(page, "#step", "(let (a (array [])) (let go ((n 0)) (when (< n 2000) (array-push n a) (go (+ n 1)))))");
  await page.click("#last");
  assert.equal(await page.textContent("#rule"), "And so on");
});

visit("no message sends a visitor to a flag or to Rust", async (page) => {
  for (const [program, advice] of [
    ["(define (f n) (+ 1 (f n))) (f 0)", /limits are fixed/],
    ["#[max_steps(99)] (test spins (while #t 1) 1)", /limits are fixed/],
    ['#![include("lib.lisp")] 1', /no files to include/],
    ['#![include("lib.lisp")] (test t 1 1)', /no files to include/],
  ]) {
    await press(page, "#run", program);
    const text = await page.textContent("#answers");
    assert.match(text, advice);
    assert.doesNotMatch(text, /`--|::/);
  }
});
