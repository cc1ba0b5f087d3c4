//! `test-output` and `test-term` in a file of tests.

mod common;

use common::exports::text;
use common::{file, json_lines, minilisp};

/// The first test's reason, or "passed", or why the tests are refused.
fn reason(tests: &str, submission: Option<&str>) -> String {
    let own = submission.map(|submission| {
        let thread = std::thread::current();
        file(&format!("kinds/{}/hw.lisp", thread.name().unwrap()), submission)
    });
    let mut arguments = vec!["test", "--json", "-"];
    arguments.extend(own.as_ref().map(|own| text(own.parent().unwrap())));
    let (_, lines, errors) = minilisp(&arguments, tests);
    let first = json_lines(&lines).into_iter().next();
    first.map_or(errors, |line| line["reason"].as_str().unwrap_or("passed").to_owned())
}

#[track_caller]
fn assert_reason(tests: &str, submission: Option<&str>, expected: &str) {
    let reason = reason(tests, submission);
    assert!(reason.contains(expected), "{tests} {submission:?}: {reason}");
}

#[test]
fn output_is_compared_line_by_line() {
    for (tests, expected) in [
        (
            r#"(test-output t (begin (output 1) (output "a") (output ["a"])) ["1", "a", "[\"a\"]"])"#,
            "passed",
        ),
        (r#"(test-output t (output "a\nb") ["a", "b"])"#, "passed"),
        (r#"(test-output t (for (n [1, 2]) (output n)) ["1\n2"])"#, "passed"),
        ("(test-output t 5 [])", "passed"),
        (r#"(define x (output "early")) (test-output t (output 1) ["1"])"#, "passed"),
        (r#"#![typed] (test-output t (output 1) (map str [1]))"#, "passed"),
        (r#"(test-output t (output "") [])"#, r#"expected the output [], got [""]"#),
        (r#"(test-output t (output 2) ["1"])"#, r#"expected the output ["1"], got ["2"]"#),
        (r#"(test-output t (begin (output 1) (/ 1 0)) ["1"])"#, "got Div-Zero"),
        (r#"(define x (/ 1 0)) (test-output t 1 [])"#, "a definition before the test fails"),
        ("(test-output t (output 1) [1])", "needs a list of strings"),
        ("(test-output t (output 1))", "a name, an expression and a list of lines"),
        ("#[max_steps(100_000)] (test-output t (while #t (output 1)) [])", "may not end"),
        (
            "(test-output t (for (n (range 0 50_000)) (output n)) (map str (range 0 40)))",
            "item 40: expected the list to end",
        ),
        (
            "(test-output t (for (n (range 0 50_000)) (output n)) (map str (range 0 50_000)))",
            "passed",
        ),
    ] {
        assert_reason(tests, None, expected);
    }
}

#[test]
fn a_submissions_output_is_tested_and_its_trials_do_not_count() {
    let tests = r#"#![submission(greet)] (test-output t (greet "Ann") ["Hello, Ann"])"#;
    let greet = r#"(define (greet name) (output (str "Hello, " name)))"#;
    assert_reason(tests, Some(&format!("{greet} (define trial (greet 1)) (greet 2)")), "passed");
    assert_reason(tests, Some(r#"(define (greet name) (str "Hello, " name))"#), "got []");
    assert_reason(tests, Some("(define (greet name) (print name))"), "unbound name `print`");
    assert_reason(
        "#![submission(greet)] (test-output t (greet 1) 1)",
        Some(greet),
        "no submission could pass",
    );
}

const CHURCH: &str = "(define (zero f x) x)
(define (succ n f x) (f (n f x)))
(define two (succ (succ zero)))
(define omega ((lambda (x) (x x)) (lambda (x) (x x))))
(define (K a _) a)
(define (helper n) (+ n 1))";

#[test]
fn terms_are_compared_by_their_normal_forms() {
    for (test, expected) in [
        ("(test-term t (succ two) (lambda (s z) (s (s (s z)))))", "passed"),
        ("(test-term t (two two) (succ (succ two)))", "passed"),
        ("(test-term t (K map omega) map)", "passed"),
        ("(test-term t (K y) (lambda (x) y))", "passed"),
        (
            "(test-term t (K y) (lambda (y) y))",
            "expected the normal form (lambda (y) y), got (lambda (_) y)",
        ),
        ("(test-term t (lambda (x) (f x)) f)", "expected the normal form f"),
        ("(define k K) (define K zero) (test-term t (k (K a b) c) b)", "passed"),
        ("(define fix Z) (test-term t (fix (K a)) a)", "passed"),
        ("#[max_steps(999)] (test-term t omega a)", "no normal form is found: Limit"),
        ("(test-term t (helper a) a)", "this is not part of the pure λ-calculus at <stdin>:6:20"),
        ("(define m map) (test-term t m a)", "this is not part of the pure λ-calculus"),
        ("(define (a, b) (K, K)) (test-term t a K)", "this is not part of the pure λ-calculus"),
        ("(define (f x) (g x)) (define (g x) (f x)) (test-term t f a)", "is recursive"),
        ("(test-term t (succ 1) two)", "`1` is not part of the pure λ-calculus"),
        ("(test-term t two)", "a name and two terms"),
    ] {
        for pragma in ["", "#![typed] ", "#![normal_order] "] {
            assert_reason(&format!("{pragma}{CHURCH}\n{test}"), None, expected);
        }
    }
    assert_reason("(test-term t a a) (test u a 1)", None, "unbound name `a`");
}

#[test]
fn a_submissions_terms_need_no_values() {
    let tests = "#![submission(loop, one)] #[max_steps(9999)] (test-term t (loop a) a) #[max_steps(9999)] (test u one 1)";
    let y = "(define (Y f) ((lambda (x) (f (x x))) (lambda (x) (f (x x)))))";
    for (submission, expected) in [
        (&*format!("{y} (define loop (Y (lambda (self x) x)))"), "passed"),
        ("(define one 1)", "`loop` is not defined"),
        ("(define (loop x) (id x))", "unbound name `id` at hw.lisp:1:19"),
        ("(define (loop x x) x)", "bound twice"),
        ("(define (loop x) (if #t x x))", "not part of the pure λ-calculus at hw.lisp:1:18"),
    ] {
        assert_reason(tests, Some(submission), expected);
    }
    let endless = "#![submission(f)] #[max_steps(99)] (test-term t f ((lambda (x) (x x)) (lambda (x) (x x))))";
    assert_reason(endless, Some("(define (f x) x)"), "no submission could pass");
}
