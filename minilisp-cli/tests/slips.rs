//! Where the tests are untyped, a mistake in a submission fails only the tests that reach it.

mod common;

use common::exports::text;
use common::{file, json_lines, minilisp};

const TESTS: &str = "#![submission(double, sign, last-one)]
#[max_steps(10_000)] (test doubles (double 2) 4)
#[max_steps(10_000)] (test signs (not (= (sign -5) 1)) #t)
#[max_steps(10_000)] (test ends (last-one 1) \"1\")";
const DOUBLE: &str = "(define (double n) (* 2 n))";
const SIGN: &str = "(define (sign n) (if (< n 0) -1 1))";
const LAST_ONE: &str = "(define (last-one n) (str \"\" n))";

struct Marked {
    /// For each test, or "passed".
    reasons: Vec<String>,
    notes: String,
}

/// Marks the lines as a file of its own, and as the only file in a folder.
fn mark(name: &str, tests: &str, lines: &[&str]) -> Marked {
    let own = file(&format!("slips/{name}/hw.lisp"), lines.join("\n"));
    let arguments = ["test", "--json", "-", text(&own), text(own.parent().unwrap())];
    let (status, output, errors) = minilisp(&arguments, tests);
    assert!(status <= 1, "{errors}");
    let lines = json_lines(&output);
    let (from_file, from_folder) = lines.split_at(lines.len() / 2);
    assert!(from_file.iter().zip(from_folder).all(|(a, b)| a["passed"] == b["passed"]), "{output}");
    let reason = |line: &serde_json::Value| line["reason"].as_str().unwrap_or("passed").to_owned();
    Marked {
        reasons: from_folder.iter().map(reason).collect(),
        notes: from_folder[0]["notes"].to_string(),
    }
}

impl Marked {
    #[track_caller]
    fn assert(&self, expected: &[&str]) {
        let fits = self.reasons.iter().zip(expected).all(|(reason, part)| reason.contains(part));
        assert!(fits && self.reasons.len() == expected.len(), "{:#?} {}", self.reasons, self.notes);
    }
}

#[test]
fn a_mistake_in_one_definition_costs_only_its_tests() {
    for (sign, reason) in [
        (
            "(define (sign x) (x - 0))",
            "`-` is written infix, but an operator goes first at hw.lisp:2:21",
        ),
        ("(define (sign n) (if (< n 0) -1))", "`if` takes a guard and two branches"),
        ("(define (sign n) (cond [(< n 0) -1] [(> n 0) 1]))", "no `else` clause"),
        ("(define (sign n) (head '(-1)))", "no quotation"),
        ("(define (sign n) (if (< n 0) -1 1)", "unclosed `(`"),
        ("(define (sign n) (if (< n 0) -1 1)))", "unexpected `)`"),
        ("(define (sign n) (if (< n 0] -1 1))", "is closed by `]`"),
        ("(define (sign n) (if (< n 0) -1 \"one))", "unclosed string"),
        ("(define (sign n) /* to do", "unclosed comment"),
        ("(define sign λn. n)", "not written with a dot"),
        ("(define (sign n n) -1)", "bound twice"),
        ("(define (sign n) 1)\n(define (sign n) -1)", "bound twice"),
        ("(define (sign) -1)", "at least one parameter"),
        ("(define (sign n, m) -1)", "comma"),
        ("(defun sign (n) -1)", "starts with `define`"),
        ("(define sign (lambda))", "takes parameters"),
        ("(define (sign n) (letrec (f (lambda x x)) -1))", "parentheses"),
        ("(define (sign n) (match n [(f x) 1] [_ -1]))", "cannot be a case"),
        ("(define (not b) (if b #f #t))\n(define (sign n) (if (not (< n 0)) 1 -1))", "reserved"),
        (
            "(define one (head []))\n(define (sign n) (- one))",
            "needs fails: Empty-List at hw.lisp:2:13",
        ),
        ("(define (a, b) 1)\n(define c a)\n(define (sign n) c)", "needs fails: Proj-Err"),
    ] {
        mark("one", TESTS, &[DOUBLE, sign, LAST_ONE]).assert(&["passed", reason, "passed"]);
    }
}

#[test]
fn a_mistake_that_no_test_reaches_costs_nothing_and_is_noted() {
    for (unused, note) in [
        ("(define trial (head []))", "Empty-List ends the definition at hw.lisp:2:1"),
        (
            "(define (spin n) (spin n))\n(define trial (spin 1))\n(define again (/ 1 0))",
            "Limit ends",
        ),
        ("(define (not b) (if b #f #t))", "`not` is a reserved word"),
        ("(define (+ a b) a)", "the operator `+` is reserved"),
        ("(define (unused x) (x - 0))", "written infix"),
        ("(double '(1))", "no quotation"),
        ("#![include(\"lib.lisp\")]", "so this one is ignored at hw.lisp:2:1"),
        ("# (define (sign n) 0)", "a comment starts with `;`, not `#`"),
        ("Exercise: signs, by Ann", "a label belongs in a record"),
        ("/* old\n(define (sign n) 1)\n*/ (define greeting \"hello)", "unclosed string"),
    ] {
        let marked = mark("unused", TESTS, &[DOUBLE, unused, SIGN, LAST_ONE]);
        marked.assert(&["passed"; 3]);
        assert!(marked.notes.contains(note), "{}", marked.notes);
    }
}

#[test]
fn a_bracket_at_the_end_does_not_hide_the_definitions_after_a_missing_one() {
    for unclosed in ["(double 1", "(define (unused n) (+ n 1)", "(define (unused n) [(+ n"] {
        let marked = mark("balanced", TESTS, &[unclosed, DOUBLE, SIGN, LAST_ONE, "(double 2))"]);
        marked.assert(&["passed"; 3]);
        assert!(marked.notes.contains("unclosed"), "{}", marked.notes);
    }
    let lines = ["(define (double n) (* 2 n)", SIGN, LAST_ONE, ")"];
    mark("balanced", TESTS, &lines).assert(&["unclosed `(`", "passed", "passed"]);
}

#[test]
fn inner_definitions_need_no_indentation() {
    for (start, end) in
        [("", ""), ("(let (k 1)", ")"), ("(let go ((k 1))", ")"), ("((λ (k)", ") 1)")]
    {
        let inner = ["(define two 2)", "(define (times a b) (* a b))", "(times two n)"].join("\n");
        let lines = ["(define (double n)", start, &inner, end, ")", SIGN, LAST_ONE];
        let marked = mark("flat", TESTS, &lines);
        marked.assert(&["passed"; 3]);
        assert_eq!(marked.notes, "[]");
    }
}

#[test]
fn the_neighbours_of_a_faulty_function_still_see_one_another() {
    let lines = [
        "(define (double n) (twice n))",
        "(define (sign n) (broken n))",
        "(define (broken n) (if n))",
        "(define (twice n) (if (< n 0) (broken n) (* 2 n)))",
        LAST_ONE,
    ];
    let marked = mark("neighbours", TESTS, &lines);
    marked.assert(&["passed", "`if` takes", "passed"]);
    assert_eq!(marked.notes, "[]");
}

#[test]
fn the_library_does_not_stand_in_for_a_faulty_definition() {
    let tests = "#![submission(reverse)] (test t (reverse [1, 2]) [2, 1]) (test-error e (reverse []) Error)";
    mark("library", tests, &["(define (reverse l) (if l))"]).assert(&["`if` takes"; 2]);
    mark("library", tests, &["(define reverse (head []))"]).assert(&["Empty-List"; 2]);
}

#[test]
fn a_file_that_the_submission_includes_is_treated_alike() {
    file(
        "slips/included/lib.lisp",
        "(define (twice n) (* 2 n))\n(define (odd n) (n % 2)\n(define k (/ 1 0))",
    );
    let lines =
        ["#![include(\"lib.lisp\")]", "(define double twice)", "(define sign odd)", LAST_ONE];
    mark("included", TESTS, &lines).assert(&["passed", "lib.lisp:2:", "passed"]);
}

#[test]
fn typed_tests_need_a_submission_without_mistakes() {
    let tests = format!("#![typed] {TESTS}");
    mark("typed", &tests, &[DOUBLE, SIGN, LAST_ONE, "(define (f x) (x - 0))"])
        .assert(&["refused"; 3]);
    mark("typed", &tests, &[DOUBLE, SIGN, LAST_ONE, "(define k (/ 1 0))"])
        .assert(&["fails while it loads"; 3]);
}

#[test]
fn definitions_that_fail_without_end_cannot_hold_up_the_class() {
    let trials = "(define trial (while #t 1))\n".repeat(50);
    mark("many", TESTS, &[DOUBLE, &trials]).assert(&["fails while it loads: Limit"; 3]);
}

const FACTORIAL: &str = "(test three (fact 3) 6)";
const WITH_Y: &str =
    "(define (Y f) ((lambda (x) (f (lambda (n) (x x n)))) (lambda (x) (f (lambda (n) (x x n))))))
(define fact (Y (lambda (self n) (if0 n 1 (* n (self (- n 1)))))))";

fn forbidding(words: &str, submission: &str) -> Marked {
    let folder = format!("forbid {}", words.split(['(', ',']).next().unwrap());
    mark(&folder, &format!("#![submission(fact)] #![forbid({words})] {FACTORIAL}"), &[submission])
}

#[test]
fn recursion_can_be_forbidden() {
    let recursive = "the tests forbid recursion";
    for (submission, reason) in [
        (WITH_Y, "passed"),
        (
            "(define (fact n) (foldl times 1 (range 1 (+ n 1)))) (define (times a b) (* a b))",
            "passed",
        ),
        (
            "(define (fact n) (newvar (k 0) (begin (while (< (val k) 6) (:= k (+ (val k) 1))) (val k))))",
            "passed",
        ),
        ("(define (fact n) (if0 n 1 (* n (fact (- n 1)))))", "`fact` is recursive at hw.lisp:1:33"),
        ("(define (fact n) (go n)) (define (go n) (if0 n 1 (* n (fact (- n 1)))))", recursive),
        ("(define (fact n) (let go ((k n)) (if0 k 1 (* k (go (- k 1))))))", recursive),
        ("(define (fact n) (define (go k) (if0 k 1 (* k (go (- k 1))))) (go n))", recursive),
        (
            "(define fact (letrec (f (let (one 1) (lambda (k) (if0 k one (* k (f (- k 1))))))) f))",
            recursive,
        ),
        ("(define fact (Z (lambda (self n) (if0 n 1 (* n (self (- n 1)))))))", "the library's `Z`"),
    ] {
        forbidding("recursion, Z", submission).assert(&[reason]);
    }
    // The tests may recurse.
    let tests = "#![typed] #![submission(fact)] #![forbid(recursion)] (define (down n) (if0 n 0 (down (- n 1)))) (test t (fact (down 3)) 1)";
    mark("typed recursion", tests, &[WITH_Y]).assert(&["passed"]);
    mark("typed recursion", tests, &["(define (fact n) (if0 n 1 (fact 0)))"]).assert(&[recursive]);
}

#[test]
fn special_forms_can_be_forbidden() {
    for (words, submission, reason) in [
        (
            "letrec, while",
            "(define (fact n) (letrec ((f (lambda (k) 6))) (f n)))",
            "the tests forbid `letrec`",
        ),
        ("letrec, while", "(define (while n) 6) (define (fact n) (while n))", "passed"),
        ("match", "(define (fact n) (match n [3 6] [_ 0]))", "the tests forbid `match`"),
        ("if, cond", "(define (fact n) (match n [k if (= k 3) 6]))", "passed"),
        ("if, cond", "(define (fact n) (cond [(= n 3) 6] [else 0]))", "the tests forbid `cond`"),
        ("lambda", "(define fact (λ (n) 6))", "the tests forbid `lambda`"),
        (
            "lambda",
            "(define (fact n) (letrec ((f (lambda (k) 6)) (g (lambda (k) 6))) (f n)))",
            "forbid `lambda`",
        ),
        ("lambda", "(define (fact n) (foldl * 1 (range 1 (+ n 1))))", "passed"),
    ] {
        forbidding(words, submission).assert(&[reason]);
    }
    let tests = "#![submission(f)] #![forbid(let)] (test t (let (n 1) (f n)) 1)";
    mark("own let", tests, &["(define (f n) n)"]).assert(&["passed"]);
    for (words, help) in [
        ("define", "it takes the built-in functions"),
        ("recurson", "did you mean `recursion`?"),
        ("1", "`1` is nothing"),
    ] {
        let (status, _, error) = minilisp(
            &["check", "-"],
            &format!("#![submission(f)] #![forbid({words})] (test t 1 1)"),
        );
        assert!(status == 3 && error.contains(help), "{error}");
    }
}

#[test]
fn a_submissions_pragma_is_noted_and_can_be_forbidden() {
    let lazy = "#![normal_order] (define (fact n) (fst (6, error)))";
    let marked = forbidding("sort", lazy);
    marked.assert(&["passed"]);
    assert!(marked.notes.contains("the submission has `#![normal_order]`"), "{}", marked.notes);
    for words in ["normal_order", "allow(unbound), normal_order", "#![normal_order]"] {
        forbidding(words, lazy).assert(&["the tests forbid `#![normal_order]`"]);
    }
    forbidding("allow(unbound)", "#![allow(unbound)] (define (fact n) 6)")
        .assert(&["forbid `#![allow(unbound)]`"]);
    let marked =
        mark("lazy tests", &format!("#![normal_order] #![submission(fact)] {FACTORIAL}"), &[lazy]);
    assert_eq!(marked.notes, "[]");
}
