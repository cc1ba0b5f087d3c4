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
