//! The macros, as far as a program that compiles can show.

use minilisp::{
    Error, ErrorKind, Program, Rule, include_minilisp, minilisp, minilisp_fn, minilisp_tests,
};
use std::cell::RefCell;

fn place(error: &Error) -> (String, u32, u32) {
    let location = error.location().unwrap();
    (location.file().to_owned(), location.line(), location.column())
}

#[test]
fn a_run_time_error_points_into_this_file() {
    let (error, line) = (minilisp! { (+ 1 (/ 1 0)) }.eval().unwrap_err(), line!());
    assert_eq!(place(&error), (file!().to_owned(), line, 43));
    assert_eq!(
        format!("{error:?}"),
        format!("Div-Zero: division by zero, in `(/ 1 0)` at {}:{line}:43", file!())
    );
}

#[test]
fn an_error_in_the_prelude_points_at_the_call() {
    let (program, line) = (minilisp! { (define (f l) (map add1 l)) (f 7) }, line!());
    for error in [program.eval().unwrap_err(), program.trace().finish().unwrap_err()] {
        assert_eq!(place(&error), (file!().to_owned(), line, 54));
    }
}

#[test]
fn a_string_is_read_as_text() {
    assert!(minilisp!(r"(≤ 1 2) ; it's text").eval_as::<bool>().unwrap());
    let (program, line) = (minilisp!(r"(+ 1 (/ 1 0))"), line!());
    assert_eq!(place(&program.eval().unwrap_err()), (file!().to_owned(), line, 45));
}

#[test]
fn files_are_included() {
    assert_eq!(include_minilisp!("tests/programs/lib.lisp").eval_as::<i64>().unwrap(), 9);
    let program = minilisp! { #![include("tests/programs/lib.lisp")] (define (square n) n) (inverse (square 0)) };
    assert_eq!(place(&program.eval().unwrap_err()), ("tests/programs/lib.lisp".to_owned(), 3, 21));
}

#[test]
fn doc_comments_are_comments() {
    let program = minilisp! {
        //! inner
        /// outer
        (+ 1 /** block */ 2)
    };
    assert_eq!(program.eval_as::<i64>().unwrap(), 3);
}

#[test]
fn tokens_come_through_macro_rules() {
    macro_rules! subtract {
        ($name:ident, $a:expr, $b:literal, $rust:expr, $($rest:tt)*) => { minilisp! { (let ($name $a) (- $name $b {$rust} $($rest)*)) } };
    }
    assert_eq!(subtract!(n, -3, -10, 1 + 1, -1 (* 2 2)).eval_as::<i64>().unwrap(), 2);
}

#[test]
fn a_forwarded_literal_takes_the_sign_before_it() {
    macro_rules! signs {
        ($n:literal) => {
            minilisp! { (list -$n (- $n 1)) }
        };
    }
    assert_eq!(signs!(3).eval().unwrap().to_string(), "[-3, 2]");
}

#[test]
fn a_forwarded_expression_keeps_its_precedence() {
    macro_rules! uses {
        ($n:expr, $l:literal, $t:ty) => {
            minilisp! {
                [{$n * 2}, {vec![2 * $n]}, {($n as $t) - <$t>::MIN}, {i64::from(matches!(0, $l..=5))},
                 {{ let mut k = 1; k *= -$n; k }}, (list $l), (list 1 $l)]
            }
        };
    }
    #[rustfmt::skip]
    let program = uses!(1 + 2, - 5, u8);
    assert_eq!(program.eval().unwrap().to_string(), "[6, [6], 3, 1, -3, [-5], [1, -5]]");
}

macro_rules! sized {
    ($n:expr) => {
        minilisp_fn! { fn count(items: [u8; $n * 2]) -> u8 { (length items) } }
        minilisp_tests! {
            #[max_steps($n * 10)]
            (test has-thirty-steps (length (range 0 8)) {count([0; 6]).unwrap() + 2})
        }
    };
}

sized!(2 + 1);

#[test]
fn a_splice_may_be_any_block() {
    let mut sum = 0;
    let program = minilisp! { ({fn double(n: i64) -> i64 { 2 * n } double} {for n in 0..3 { sum += n } sum}) };
    assert_eq!(std::panic::catch_unwind(|| program.eval_as::<i64>()).unwrap().unwrap(), 6);
}

macro_rules! wrapped {
    (#[$attribute:meta] $body:block) => {
        minilisp_fn! { fn forwarded() -> i64 $body }
        minilisp_tests! { #[$attribute] (test-error takes-a-forwarded-limit (length (range 0 {forwarded().unwrap()})) Limit) }
    };
}

wrapped!(
    #[max_steps(10)]
    {
        100
    }
);

#[test]
fn splices_are_evaluated_once_from_left_to_right() {
    let order = RefCell::new(Vec::new());
    let note = |n: i64| {
        order.borrow_mut().push(n);
        n
    };
    let program = minilisp! { (let (f (lambda (_) {note(1)})) [{note(2)}, (f 0), (f 0), {let n = 3; note(n)}]) };
    assert_eq!(*order.borrow(), [1, 2, 3]);
    (0..2).for_each(|_| assert_eq!(program.eval().unwrap().to_string(), "[2, 1, 1, 3]"));
    assert_eq!(*order.borrow(), [1, 2, 3]);
}

#[test]
fn typed_splices_state_their_types() {
    let (limit, prices) = (3u8, vec![(4, true), (2, false)]);
    let checked = |n: i64| u8::try_from(n);
    let program = minilisp! {
        #![typed]
        (map (lambda ((n, _)) ({|a, b| a > b: fn(u8, u8) -> bool} ({checked: Fn(i64) -> Result<u8, _>} n) {limit: u8}))
             {&prices: &[(i64, bool)]})
    };
    assert_eq!(
        (program.inferred_type(), program.eval_as().unwrap()),
        (Some("[Bool]"), vec![true, false])
    );
}

#[test]
fn a_program_carries_only_the_prelude_functions_that_it_uses() {
    let used = |text| {
        let core =
            minilisp_syntax::front::check_text(minilisp_syntax::source::Source::new("", text), &[])
                .unwrap()
                .core;
        core.prelude.iter().map(|function| function.name.to_string()).collect::<Vec<_>>()
    };
    assert!(used("(+ 1 2)").is_empty());
    assert_eq!(used("(length [])"), ["length", "foldl"]);
}

#[test]
fn programs_and_errors_cross_threads() {
    fn is_shareable<T: Clone + Send + Sync + 'static>(_: &T) {}
    static SUM: Program = minilisp! { (lambda (n) (foldl + 0 (range 0 n))) };
    is_shareable(&SUM);
    is_shareable(&minilisp! { fail }.eval().unwrap_err());
    let sum = |n: i64| std::thread::spawn(move || SUM.eval()?.call::<i64>((n * 10_000,)));
    for (n, thread) in (0..8).map(|n| (n * 10_000, sum(n))).collect::<Vec<_>>() {
        assert_eq!(thread.join().unwrap().unwrap(), n * (n - 1) / 2);
    }
}

minilisp_fn! {
    #![include("tests/programs/lib.lisp")]

    /// Has a doc comment.
    pub fn total(prices: Vec<i64>) -> i64 { (foldl + (base) (map square prices)) }
    fn twice_base() -> i64 { (* 2 {base().unwrap(): i64}) }
    fn base() -> i64 { {100: i64} }
    #[inline]
    pub(crate) fn is_even(n: u64) -> bool { (if0 n #t (is_odd (sub1 n))) }
    fn is_odd(n: u64) -> bool { (if0 n #f (is_even (sub1 n))) }
    fn split(items: &[i32], r#at: (i32,)) -> (Vec<i32>, u8) { ((filter (lambda (n) (< n (proj 0 at))) items), (head items)) }
}

#[test]
fn functions_call_one_another_and_convert() {
    assert_eq!((total(vec![1, 2]).unwrap(), base().unwrap()), (105, 100));
    assert_eq!(twice_base().unwrap(), 200);
    assert_eq!((is_even(100_001).unwrap(), is_odd(3).unwrap()), (false, true));
    assert_eq!(split(&[5, 1], (3,)).unwrap(), (vec![1], 5));
    assert_eq!(split(&[], (3,)).unwrap_err().rule(), Some(Rule::EmptyList));
    assert_eq!(split(&[256], (3,)).unwrap_err().kind(), ErrorKind::Host);
}

minilisp_tests! {
    #![include("tests/programs/lib.lisp")]
    (test squares (map square [2, 3]) [4, 9])
    (test-error needs-a-number (square #t) Arith-Err)
    (define counter (ref {40}))
    (define (square n) 0)
    /// Each test starts from the definitions afresh.
    (test loop (:= counter (+ 2 (val counter))) 42)
    (test is-shadowed? (:= counter (+ {1} (val counter) (square 5))) 41)
    #[should_panic(expected = "limit of 1000 steps")]
    #[max_steps(1_000)]
    (test never-ends (while #t skip) ())
    #[should_panic(expected = "expected: error Div-Zero\n  actual: 100\nlast steps:")]
    (test-error does-not-fail (inverse 1) Div-Zero)
}

mod lazy {
    minilisp::minilisp_tests! {
        #![normal_order]
        #![typed]
        (define ones (rec (lambda (rest) (1, rest))))
        (test takes-from-an-endless-list (head (tail ones)) 1)
        (test-error has-no-end ones Limit)
    }
}

mod similar_names {
    minilisp::minilisp_tests! { (test even? 1 1) }
    minilisp::minilisp_tests! { (test even 1 1) }
    minilisp::minilisp_tests! { #[cfg(any())] (test é 1 1) }
    minilisp::minilisp_tests! { (test é 1 1) }

    macro_rules! constants {
        ($($name:ident)*) => { $(minilisp::minilisp_fn! { fn $name() -> i64 { 1 } })* };
    }
    constants!(a_b ab);

    #[test]
    fn functions_from_one_macro_do_not_collide() {
        assert_eq!(a_b().unwrap() + ab().unwrap(), 2);
    }
}

#[test]
fn a_splice_that_panicked_is_tried_again() {
    static TRIES: std::sync::atomic::AtomicU8 = std::sync::atomic::AtomicU8::new(0);
    fn flaky() -> i64 {
        assert!(TRIES.fetch_add(1, std::sync::atomic::Ordering::Relaxed) > 0, "not yet");
        7
    }
    minilisp_fn! { fn rate() -> i64 { {flaky(): i64} } }
    assert!(std::panic::catch_unwind(rate).is_err());
    assert_eq!(rate().unwrap(), 7);
}

minilisp::minilisp_tests! {
    (define (double n) (+ n n))

    #[points(2)] #[hidden] #[cases(20)]
    (test-random doubles ((n (integers -50 {50})) (l (lists 0 3 (one-of 1 2)))) (map double (n, l)) (map (lambda (k) (* 2 k)) (n, l)))

    #[within(1e-9)]
    (test floats-are-close [(+ 0.1 0.2)] [0.3])

    #[should_panic(expected = "n = 3\nl = []\nexpected: 6\n  actual: 5")]
    (test-random shrinks ((n (integers 0 99)) (l (lists 0 3 booleans))) (min 5 (double n)) (double n))
}

#[test]
fn forwarded_tokens_touch_as_they_did_where_they_were_written() {
    macro_rules! forward {
        ($a:tt $b:tt $c:tt) => {
            minilisp! { (let (my-name 7) [$a $b $c]) }
        };
    }
    #[rustfmt::skip]
    let program = forward! { my-name };
    assert_eq!(program.eval().unwrap().to_string(), "[7]");
}

mod output {
    minilisp::minilisp_tests! {
        (define banner (output "a definition's"))
        (define (count-down n) (when (> n 0) (output n) (count-down (- n 1))))

        (test-output counts-down (count-down 2) ["2", "1"])

        #[should_panic(expected = "the lines of output differ\nexpected: [\"2\"]\n  actual: [\"1\"]")]
        (test-output shows-both (count-down 1) ["2"])
    }
}

mod terms {
    minilisp::minilisp_tests! {
        (define (two f x) (f (f x)))
        (define omega ((lambda (x) (x x)) (lambda (x) (x x))))
        (define spliced {1})

        (test-term squares (two two) (lambda (s z) (s (s (s (s z))))))

        #[should_panic(expected = "expected: (g a)\n  actual: (g (g a))")]
        (test-term shows-both (two g a) (g a))

        #[should_panic(expected = "no normal form is found")]
        #[max_steps(1_000)]
        (test-term ends omega a)

        #[should_panic(expected = "not part of the pure λ-calculus")]
        (test-term has-no-splices spliced a)
    }
}
