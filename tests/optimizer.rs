//! No program can tell the optimised engine from the machine.

use minilisp::{ErrorKind, Options, Pragma, Program, minilisp};
use minilisp_core::test_support;
use minilisp_test_support::{for_each_tape, higher_order, observe};

#[test]
fn rewritten_programs_keep_their_values_effects_and_errors() {
    for_each_tape(400, |tape| {
        observe::agreed(&higher_order::program(tape, true), &[], |_| {});
        observe::agreed(&higher_order::program(tape, false), &[Pragma::NormalOrder], |_| {});
    });
}

#[test]
fn no_register_is_dropped_while_it_is_needed() {
    test_support::collect_often(true);
    for_each_tape(200, |tape| {
        observe::agreed(&higher_order::program(tape, true), &[], |_| {});
        observe::agreed(&higher_order::program(tape, false), &[Pragma::NormalOrder], |_| {});
    });
}

#[test]
fn an_inlined_loop_lets_go_of_a_stream_that_it_has_passed() {
    let lazy = minilisp! {
        #![normal_order]
        (define (from n) (n, (from (+ n 1))))
        (define (far s) (if (null? s) 0 (head (drop 300000 s))))
        (+ 1 (far (from 0)))
    };
    let eager = minilisp! {
        (define (from n) (let (rest (ref [])) (n, (lambda (_) (:= rest (from (+ n 1)))))))
        (define (skip-to k s) (if (< (fst s) k) (skip-to k ((snd s) ())) (fst s)))
        (define (far s) (skip-to 300000 s))
        (+ 1 (far (from 0)))
    };
    for program in [lazy, eager] {
        assert_eq!(
            program.eval_with(Options::new().max_memory(2 << 20)).unwrap().to_string(),
            "300001"
        );
    }
}

#[test]
fn a_lazy_argument_that_is_never_needed_cannot_pass_a_limit() {
    let program =
        minilisp! { #![normal_order] (define (f n a) (if0 n 0 (f (- n 1) (* a a)))) (f 40 3) };
    assert_eq!(program.eval_with(Options::new().max_integer_bits(64)).unwrap().to_string(), "0");
}

#[test]
fn a_long_literal_is_tested_against_the_limit_of_each_run() {
    let program = minilisp! { 36893488147419103232 };
    assert!(program.eval().is_ok());
    assert_eq!(
        program.eval_with(Options::new().max_integer_bits(64)).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn inlining_ends_however_functions_multiply() {
    let doubling: String =
        (1..60).map(|n| format!("(define (f{n} x) (f{0} (f{0} x)))", n - 1)).collect();
    for text in [
        &format!("(define (f0 x) x) {doubling} (f59 1)"),
        "((lambda (x) (x x)) (lambda (x) (x x)))",
    ] {
        let error =
            Program::parse(text).unwrap().eval_with(Options::new().max_steps(1_000)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
}

#[test]
fn a_counting_loop_ends_in_the_same_turn_on_any_numbers() {
    // The largest integer in a word is 4611686018427387903.
    let runs = [
        ("0", "1", "3"),
        ("-4", "2", "0"),
        ("0", "1", "2.5"),
        ("0.5", "1", "3"),
        ("0", "0.5", "2"),
        ("0", "1", "\"3\""),
        ("4611686018427387901", "1", "4611686018427387903"),
        ("4611686018427387901", "2", "4611686018427387907"),
    ];
    for (start, step, limit) in runs {
        for test in ["<", "<="] {
            // A literal goes in the instruction, and an item of an array in a register.
            for (by, to) in [(step, limit), (step, "limit"), ("step", "limit")] {
                let text = format!(
                    "(define numbers (array [{step}, {limit}]))
                     (let ((step (array-get 0 numbers)) (limit (array-get 1 numbers)))
                       (letrec (go (lambda (seen i)
                                     (if ({test} i {to}) (go (i, seen) (+ i {by})) (i, seen))))
                         (go [] {start})))"
                );
                let expected = observe::on_machine(&text, &[], |_| {}).expect("the loop ends");
                assert_eq!(observe::on_engine(&text, &[]), Some(expected), "{text}");
            }
        }
    }
}

#[test]
fn a_loop_over_a_list_blames_an_end_that_is_no_list() {
    for list in ["[]", "[1, 2, 3]", "(1, (2, 3))", "3"] {
        for walk in [
            "(newvar (total 0) (begin (for (x l) (:= total (+ (val total) x))) (val total)))",
            "(letrec (go (lambda (n l) (if (null? l) n (go (+ n 1) (tail l))))) (go 0 l))",
        ] {
            let text = format!("(let (l {list}) {walk})");
            let expected = observe::on_machine(&text, &[], |_| {}).expect("the loop ends");
            assert_eq!(observe::on_engine(&text, &[]), Some(expected), "{text}");
        }
    }
}
