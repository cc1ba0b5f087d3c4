//! `test-random` and `#[within]` in a file of tests.

mod common;

use common::{file, json_lines, minilisp};

fn reason(tests: &str) -> String {
    let (_, lines, errors) = minilisp(&["test", "--json", "-"], tests);
    json_lines(&lines)
        .first()
        .map_or(errors, |line| line["reason"].as_str().unwrap_or("passed").to_owned())
}

#[test]
fn a_failure_is_shrunk() {
    for (generator, holds, simplest) in [
        ("(integers -1000 1000)", "(< x 37)", "37"),
        ("(integers -1000 -5)", "#f", "-5"),
        ("(integers 0 (expt 2 100))", "(< x (expt 2 70))", "1180591620717411303424"),
        ("(floats -100.0 100.0)", "(> x -7.5)", "-8.0"),
        ("(floats 0 1)", "(orelse (< x 0.25) (> x 0.6))", "0.?"),
        ("(integers 1 1000000)", "(!= (mod x 3) 0)", "3"),
        ("(integers 1 1000000)", "(orelse (= x 1) (!= (mod x 7) 1))", "8"),
        ("(integers 1 1000000)", "(!= (mod x 1000) 0)", "1000"),
        (
            "(integers (- (expt 2 126)) 0)",
            "(> x (- (expt 3 70)))",
            "-2503155504993241601315571986085849",
        ),
        ("(lists 0 8 (integers 0 100000))", "(= (length (unique x)) (length x))", "[0, 0]"),
        (
            "(lists 0 8 (integers 5 100000))",
            "(< (count (lambda (n) (= n (last x))) x) 2)",
            "[5, 5]",
        ),
        ("((integers 0 9999), (integers 50 9999))", "(!= (fst x) (snd x))", "(50, 50)"),
        ("((integers 1 30), (integers 1 30))", "(!= (+ 1 (fst x)) (snd x))", "(1, 2)"),
        ("(strings 2 2 \"abc\")", "(!= (substring 0 1 x) (substring 1 2 x))", "\"aa\""),
        ("(floats 0 1e100)", "(< x 5.0)", "5.0"),
        ("(floats -1e308 1e308)", "(> x -123.5)", "-124.0"),
        ("(floats 0 1e100)", "(< x 3.7e60)", "4e60"),
        ("booleans", "(not x)", "#t"),
        ("(strings 0 9 \"aé\")", "(not (contains? \"é\" x))", "\"é\""),
        ("strings", "(< (string-length x) 3)", "\"aaa\""),
        ("(lists 0 20 (integers 0 99))", "(null? (filter (lambda (n) (> n 50)) x))", "[51]"),
        ("(lists 2 5 (lists 1 3 (booleans)))", "#f", "[[#f], [#f]]"),
        ("(one-of :A :B :C)", "(equal? x :A)", ":B"),
        ("(one-of [3, 4])", "(= x 3)", "4"),
        ("(one-of \"none\" (integers 5 9))", "(equal? x \"none\")", "5"),
        ("((integers 0 9), booleans, (integers 0 9))", "(< (proj 2 x) 4)", "(0, #f, 4)"),
    ] {
        let reason = reason(&format!("(test-random t ((x {generator})) {holds} #t)"));
        let shown = reason
            .strip_prefix("with x = ")
            .and_then(|rest| rest.strip_suffix(": expected #t, got #f"))
            .unwrap_or(&reason);
        assert!(
            shown.len() == simplest.len() && shown.starts_with(simplest.trim_end_matches('?')),
            "{generator}: {reason}"
        );
    }
}

#[test]
fn the_inputs_are_the_same_in_every_release() {
    let first = |generator: &str, value: &str| {
        reason(&format!("#[cases(1)] (test-random t (x {generator}) x {value})"))
    };
    assert_eq!(
        first(
            "((integers 0 999), (strings 3 3), (lists 2 2 (floats 0 1)))",
            "(708, \"ery\", [0.8554897408612717, 0.3292452596322817])"
        ),
        "passed"
    );
}

#[test]
fn bounds_are_included_and_kept() {
    for (test, expected) in [
        ("(n (integers 1 1000000)) (= n 1000000) #f", "with n = 1000000:"),
        ("(x (floats 0.5 1e300)) (= x 0.5) #f", "with x = 0.5:"),
        (
            "((n (integers 3 5)) (l (lists 1 2 (floats -1 1)))) (and (<= 3 n 5) (<= 1 (length l) 2) (<= -1 (head l) 1)) #t",
            "passed",
        ),
    ] {
        assert!(reason(&format!("(test-random t {test})")).starts_with(expected), "{test}");
    }
}

#[test]
fn it_works_with_types_normal_order_state_and_limits() {
    for (tests, expected) in [
        (
            "#![typed] (test-random t ((n (integers 0 9)) (s (one-of \"a\" \"b\"))) (str n s) (str n s))",
            "passed",
        ),
        ("#![normal_order] (test-random t (n (integers 0 9)) (fst ([n], error)) [n])", "passed"),
        ("(define c (ref 0)) (test-random t (n (integers 1 9)) (:= c (+ (val c) n)) n)", "passed"),
        (
            "#[max_steps(999)] (test-random t (n (integers -99 99)) (let go ((k n)) (if0 k 0 (go (- k 1)))) 0)",
            "with n = -1: expected 0, got Limit",
        ),
        (
            "(test-random t (n (integers 0 9)) (/ 1 n) (/ 1 (+ n 1)))",
            "with n = 0: expected 1, got Div-Zero",
        ),
    ] {
        assert!(reason(tests).starts_with(expected), "{tests}: {}", reason(tests));
    }
}

#[test]
fn a_mistake_in_a_random_test_marks_nobody() {
    let submission = file("random/f.lisp", "(define (f n) n)");
    for (test, message) in [
        ("(test-random t (n (integer 0 9)) (f n) n)", "write `(integers least most)`"),
        ("(test-random t (n (lists 0 9)) (f n) n)", "write `(lists shortest longest generator)`"),
        ("(test-random t () (f 1) 1)", "each with its generator"),
        ("(test-random t (n (integers 9 0)) (f n) n)", "the lesser first"),
        (
            "(test-random t (n (lists 0 9999 (lists 0 9999 booleans))) (f n) n)",
            "more than 1000000 items",
        ),
        (
            "(test-random t (n (integers 0 9)) (f n) (/ 1 n))",
            "with n = 0: the expected value of `t` ends in Div-Zero",
        ),
        ("#[cases(5)] (test t (f 1) 1)", "only `test-random`"),
        ("(test t (f (integers 0 1)) 1)", "unbound name `integers`"),
    ] {
        let (status, _, error) = minilisp(
            &["test", "-", submission.to_str().unwrap()],
            &format!("#![submission(f)] {test}"),
        );
        assert!(status == 3 && error.contains(message), "{test}: {error}");
    }
}

#[test]
fn within_lets_floats_differ_anywhere_in_a_value() {
    let close = "(a: [(+ 0.1 0.2)], b: (dict [(1, (:Some 1.0))])) (a: [0.3], b: (dict [(1, (:Some 1.0000000001))]))";
    assert_eq!(reason(&format!("#[within(1e-9)] (test t {close})")), "passed");
    assert!(reason(&format!("(test t {close})")).contains("the field `a`"));
    assert!(reason(&format!("#[within(1e-12)] (test t {close})")).contains("the field `b`"));
    assert_eq!(
        reason("#[within(1e-9)] (test-random t (x (floats 0 9)) (* (sqrt x) (sqrt x)) x)"),
        "passed"
    );
    assert_ne!(reason("#[within(5)] (test t 1 2)"), "passed");
}
