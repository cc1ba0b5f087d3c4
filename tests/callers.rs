//! Run-time errors lead to the fix, on the engine and on the machine alike.

use minilisp::{Error, Options, Program};

/// The same error from each evaluator.
fn errors(text: &str) -> [Error; 2] {
    let (program, options) = (Program::parse(text).unwrap(), Options::new().max_depth(2_000));
    [program.eval_with(options.clone()), program.trace_with(options).finish()]
        .map(Result::unwrap_err)
}

fn places(error: &Error) -> Vec<(u32, u32)> {
    error.callers().iter().map(|caller| (caller.line(), caller.column())).collect()
}

#[test]
fn the_call_that_failed_is_told_from_the_one_that_did_not() {
    let text = "(define (second l) (head (tail l)))\n(define (f l) (+ 1 (second l)))\n(+ (f [1, 2])\n   (f [1]))";
    for error in errors(text) {
        assert_eq!(places(&error), [(2, 20), (4, 4)]);
        let shown = error.to_string();
        assert!(
            shown.find("in `second`, called at").unwrap()
                < shown.find("in `f`, called at").unwrap(),
            "{shown}"
        );
    }
}

#[test]
fn repeats_are_folded_and_the_list_is_bounded() {
    for error in errors("(define (down n) (if0 n (/ 1 0) (+ 1 (down (- n 1)))))\n(+ 1 (down 500))")
    {
        assert_eq!(places(&error), [(1, 38), (2, 6)]);
        assert!(error.to_string().contains("(500 times)"), "{error}");
    }
    let chain: String =
        (1..=100).map(|n| format!("(define (f{n} x) (+ 1 (f{} x)))\n", n - 1)).collect();
    for error in errors(&format!("(define (f0 x) (/ 1 x))\n{chain}(+ 1 (f100 0))")) {
        assert_eq!(error.callers().len(), 16);
        assert!(error.to_string().contains("and 85 more"), "{error}");
    }
}

#[test]
fn a_students_mistakes_are_named() {
    for (text, advice) in [
        ("(define (add a b) (+ a b)) (add 1 2 3)", "too many arguments: `add` takes 2"),
        ("(max 1 2 3)", "too many arguments: `max` takes 2"),
        ("(map [1, 2] add1)", "check the order of the arguments: write `(map f l)`"),
        ("(nth [1, 2] 0)", "write `(nth n l)`"),
        (
            "(define (f n) (* n (f (- n 1)))) (f 5)",
            "`f` keeps calling itself: does it have a base case",
        ),
        ("(define (f l) (or (null? l) (= (head l) 0))) (f [])", "`orelse` stops there"),
        (
            "(define (g l) (head l)) (define (f l) (and (not (null? l)) (g l))) (f [])",
            "`andalso` stops there",
        ),
        ("(head (1, 2, 3))", "a list has square brackets"),
        ("(define x 1) (:= x 2)", "`(newvar (x 0) body)`"),
        (
            "(define (len l) (if (null? l) 0 (+ 1 (len tail l)))) (len [1])",
            "a call needs parentheses of its own",
        ),
    ] {
        for error in errors(text) {
            assert!(error.to_string().contains(advice), "{text}: {error}");
        }
    }
    for error in errors("(map [1, 2] add1)").into_iter().chain(errors("(or #f (head []))")) {
        assert!(
            !error.to_string().contains("null?") && !error.to_string().contains("orelse"),
            "{error}"
        );
    }
}

#[test]
fn an_unclosed_bracket_is_placed_by_the_indentation() {
    let text = "(define (f n)\n  (if (= n 0)\n      1\n      (* n 2))\n\n(define (g n) n)\n(f 3)";
    let message = Program::parse(text).unwrap_err().to_string();
    assert!(message.contains("at the end of line 4"), "{message}");
}
