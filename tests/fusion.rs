//! Each part of each superinstruction fails as it does on the machine.
//!
//! The superinstructions come from the engine's own table. So a new one fails this test until some
//! function below compiles to it, and each of its parts has failed there.

use minilisp::{Error, Options, Program, Rule, Value, minilisp};
use minilisp_core::test_support::{SUPERINSTRUCTIONS, fused_parts};
use std::collections::BTreeSet;

/// Bodies of a function of `x`, `y` and `z`, which is called with all combinations of arguments.
const BODIES: &[&str] = &[
    "(+ x y)",
    "(+ x 1)",
    "(- (* x y) z)",
    "(+ (* x y) z)",
    "(+ (* x x) (* y z))",
    "(if (array-get x y) 1 2)",
    "(let* ((first (array-get x y)) (second (array-get x z))) (first, second))",
    "(+ (* (array-get x y) z) x)",
    "(array-set x #t y)",
    "(- (* 2.5 x))",
    "(if (< x 2.5) 1 2)",
    "(if (< x y) (if (<= y z) 1 2) (if (= y z) 3 4))",
    "(if (!= x y) 1 2)",
    "(if (= x y) 1 2)",
    "(if (< x 1) (if (> y 1) 1 2) (if (= y 1) 3 (if (!= z 1) 4 5)))",
    "(let (read (lambda (at) (array-get at y))) ((fst (read, 0)) x))",
    "(let (write (lambda (at item) (array-set at item y))) ((fst (write, 0)) x 0))",
    "(let (read (lambda (_) (val x))) ((fst (read, 0)) 0))",
    "(let* ((first (fst x)) (second (snd x))) (second, first))",
    "(let ((first, second, third) x) (third, second, first))",
    "(match x [(first, second, third) (third, second, first)])",
    "((count: y), x.count)",
    "((count: y, other: 1), (count: y, other: y, ..x))",
    "(letrec (turn (lambda (n a b) (if (< n 1) (a, b) (- (turn (- n 1) b a))))) (turn x y z))",
    "(let go ((at x)) (if (< at y) (go (+ at 1)) at))",
    "(let go ((at x)) (if (< at y) (go (+ at z)) at))",
    "(let go ((at x) (next y)) (if (< at 2) (go (+ next 1) z) at))",
    "(newvar (at x) (while (< (val at) 2) (when (equal? y z) (:= at y)) (:= at (+ (val at) 1))))",
    "(let go ((at x)) (if (< at y) (go z) at))",
    "(let go ((at x)) (if (< at 2) (go y) at))",
    "(let go ((a x) (b y) (c z)) (if (< a 2) (go b c a) a))",
    "(let go ((rest x) (total y)) (if (null? rest) total (let (item (head rest)) (go (tail rest) (+ item total)))))",
    "(let go ((rest x) (other y)) (if (null? rest) other (go (tail rest) (tail other))))",
    "(let go ((rest x) (other y)) (if (null? rest) other (go rest (tail other))))",
    "(if (null? x) y (+ (head x) z))",
];

/// These have no operand that could be wrong.
const INFALLIBLE: &[&str] = &["Move", "Constant", "Captured", "Part", "Return"];

/// The first part of these has made sure of all that the later one needs.
const GUARDED: &[(&str, &str)] =
    &[("JumpWithHead", "Fst"), ("LoopWithHead", "Fst"), ("Unpair", "Snd")];

/// New values each time, since a call may change them.
fn arguments() -> Vec<Value> {
    let values = minilisp! {
        [0, 1, 2.5, (expt 2 62), "a", "b", [], [1, 2, 3], (1, 2, 3), (1, 2), (ref 1),
         (array [#t]), (array [1, 2]), (count: 1), (count: 1, other: 2)]
    };
    values.eval().unwrap().items().unwrap()
}

fn shown(outcome: &Result<Value, Error>) -> String {
    match outcome {
        Ok(value) => value.to_string(),
        Err(error) => format!("{:?} at {:?}", error.rule(), error.location()),
    }
}

fn is_limit(outcome: &Result<Value, Error>) -> bool {
    outcome.as_ref().is_err_and(|error| error.rule() == Some(Rule::Limit))
}

/// All choices of arguments for the parameters that `body` uses, as positions in [`arguments`].
fn choices(body: &str) -> Vec<[usize; 3]> {
    let words: BTreeSet<_> = body.split(|letter: char| !letter.is_alphabetic()).collect();
    let [xs, ys, zs] =
        ["x", "y", "z"].map(|name| if words.contains(name) { arguments().len() } else { 1 });
    (0..xs * ys * zs).map(|number| [number % xs, number / xs % ys, number / xs / ys]).collect()
}

/// Checks the engine against the machine, and gives the errors.
fn errors_of(program: &Program, body: &str) -> Vec<Error> {
    let on_engine = program.eval().unwrap();
    let on_machine = program.trace().finish().unwrap();
    let mut errors = Vec::new();
    for [x, y, z] in choices(body) {
        let call = |function: &Value, options| {
            let all = arguments();
            function.call_with::<Value>((&all[x], &all[y], &all[z]), options)
        };
        let outcome = call(&on_engine, Options::new().max_steps(8));
        if !is_limit(&outcome) {
            let expected = call(&on_machine, Options::new().max_steps(1_000));
            assert_eq!(shown(&outcome), shown(&expected), "{body} on {x}, {y} and {z}");
        }
        // A turn fails only by running out of steps, and a sum of numbers only by being too large.
        for limits in
            [Options::new().max_steps(1), Options::new().max_steps(2).max_integer_bits(125)]
        {
            let cut_short = call(&on_engine, limits);
            assert!(is_limit(&cut_short) || shown(&cut_short) == shown(&outcome), "{body}");
            errors.extend(cut_short.err());
        }
        errors.extend(outcome.err());
    }
    errors
}

#[test]
fn each_part_of_each_superinstruction_fails_as_on_the_machine() {
    let mut unseen: BTreeSet<_> = SUPERINSTRUCTIONS.iter().copied().collect();
    let mut fallible = BTreeSet::new();
    let mut failed = BTreeSet::new();
    for body in BODIES {
        let program = Program::parse(&format!("(lambda (x y z) {body})")).unwrap();
        let errors = errors_of(&program, body);
        for part in fused_parts(&program) {
            unseen.remove(&*part.superinstruction);
            if INFALLIBLE.contains(&&*part.instruction)
                || GUARDED.contains(&(&*part.superinstruction, &*part.instruction))
            {
                continue;
            }
            let name = (part.superinstruction, part.position, part.instruction);
            if errors.iter().any(|error| error.location() == part.location) {
                failed.insert(name.clone());
            }
            fallible.insert(name);
        }
    }
    assert!(unseen.is_empty(), "no body compiles to {unseen:?}");
    let untried: Vec<_> = fallible.difference(&failed).collect();
    assert!(untried.is_empty(), "no body makes these fail: {untried:?}");
}

#[test]
fn a_typed_program_that_reads_past_an_array_in_a_guard_ends_in_out_of_range() {
    let program = minilisp! { #![typed] (if (array-get 1 (array [#t])) 1 2) };
    assert_eq!(program.eval().unwrap_err().rule(), Some(Rule::OutOfRange));
}
