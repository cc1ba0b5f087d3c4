//! What a step shows.

use minilisp::{Options, Program, Rule, Step, minilisp};
use minilisp_core::cli_support::{Notation, configuration};
use minilisp_core::test_support;

const NOTATIONS: [Notation; 3] = [Notation::AsWritten, Notation::Core, Notation::Full];

fn shown(program: &Program) -> Vec<String> {
    program.trace().map(|step| format!("{step:?}")).collect()
}

#[test]
fn a_step_is_a_configuration_with_the_sources_names() {
    let expected = [
        "⟨((lambda (año) (* año 2)) 21), ∅⟩ Lam-Clos",
        "⟨(⟨año, (* año 2), ∅⟩ 21), ∅⟩ App-Beta",
        "⟨(* año 2), {año ↦ 21}⟩ Lookup-Hit",
        "⟨(* 21 2), {año ↦ 21}⟩ Mult-Num",
    ];
    assert_eq!(shown(&minilisp! { (let (año 21) (* año 2)) }), expected);
}

#[test]
fn the_context_runs_from_the_outside_in() {
    let (program, line) = (minilisp! { (if (proj 0 (1, 2, (0, (- (+ 1 2))))) 1 2) }, line!());
    let step = program.trace().next().unwrap();
    assert_eq!(
        step.context(),
        [Rule::IfGuard, Rule::ProjArg, Rule::TuplePart, Rule::PairRight, Rule::UnArg]
    );
    assert_eq!((step.location().file(), step.location().line()), (file!(), line));
}

#[test]
fn a_kept_step_shows_the_store_and_the_thunks_as_they_were() {
    test_support::collect_often(true);
    let imperative = minilisp! { (newvar (n 0) (while (< (val n) 3) (:= n (add1 (val n))))) };
    let lazy = minilisp! { #![normal_order] (let (x (+ 1 2)) [x, (* x x)]) };
    for program in [&imperative, &lazy] {
        let kept: Vec<Step> = program.trace().collect();
        assert_eq!(kept.iter().map(|step| format!("{step:?}")).collect::<Vec<_>>(), shown(program));
    }
    let sets: Vec<_> = imperative.trace().filter(|step| step.rule() == Rule::RefSet).collect();
    assert!(
        sets.iter()
            .enumerate()
            .all(|(n, step)| step.to_string().ends_with(&format!(", {{ℓ0 ↦ {n}}}⟩"))),
        "{sets:?}"
    );
    assert_eq!(lazy.trace().filter(|step| step.rule() == Rule::AddNum).count(), 1);
}

#[test]
fn a_trace_is_lazy_and_its_steps_stay_short() {
    let endless = minilisp! { (letrec (f (lambda (l) (add1 (f (l, l))))) (f 0)) };
    assert!(endless.trace().take(2_000).all(|step| step.to_string().len() < 1_000));
    let rules: Vec<_> =
        endless.trace_with(Options::new().max_steps(2)).map(|step| step.rule()).collect();
    assert_eq!(rules, [Rule::Letrec, Rule::LookupHit, Rule::Limit]);
}

#[test]
fn a_match_is_shown_as_it_was_written() {
    let program = minilisp! { (match (:A (x: "<").x) [(:A s) if (= s "") 1] [_ (str 2)]) };
    let expected = [
        r#"⟨(match (:A (x: "<").x) [(:A s) if (= s "") 1] [_ (str 2)]), ∅⟩ Field-Get"#,
        r#"⟨(match (:A "<") [(:A s) if (= s "") 1] [_ (str 2)]), ∅⟩ Match-Case"#,
        r#"⟨(match (:A "<") [(:A s) if (= s "") 1] [_ (str 2)]), {s ↦ "<"}⟩ Lookup-Hit"#,
        r#"⟨(match (:A "<") [(:A s) if (= "<" "") 1] [_ (str 2)]), {s ↦ "<"}⟩ Eq-Num"#,
        r#"⟨(match (:A "<") [(:A s) if #f 1] [_ (str 2)]), {s ↦ "<"}⟩ If-False"#,
        r#"⟨(match (:A "<") [_ (str 2)]), ∅⟩ Match-Case"#,
        "⟨(str 2), ∅⟩ Lib-Call",
    ];
    assert_eq!(shown(&program), expected);
}

/// Each step's configuration, as the command and the playground show it.
fn as_written(text: &str) -> Vec<String> {
    let steps = Program::parse(text).unwrap().trace();
    steps.map(|step| configuration(&step, Notation::AsWritten.into()).to_string()).collect()
}

#[test]
fn a_named_closure_is_told_from_its_variable() {
    let expected = [
        "⟨(let (f ⟨x, x, ∅⟩) (f 1)), ∅⟩",
        "⟨(f 1), {f ↦ ⟨f⟩}⟩",
        "⟨(⟨f⟩ 1), {f ↦ ⟨f⟩}⟩",
        "⟨x, {x ↦ 1}⟩",
    ];
    assert_eq!(as_written("(let (f (lambda (x) x)) (f 1))")[2..], expected);
    let expected = ["⟨(upper \"a\"), {upper ↦ ⟨upper⟩}⟩", "⟨(⟨upper⟩ \"a\"), ∅⟩"];
    assert_eq!(as_written("(upper \"a\")"), expected);
}

#[test]
fn one_name_never_stands_for_two_functions() {
    let adders =
        "(define (adder n) (let (add (lambda (x) (+ x n))) add)) [(adder 1), (adder 2), (+ 1 1)]";
    let last = as_written(adders).pop().unwrap();
    assert!(last.contains("n ↦ 1") && last.contains("n ↦ 2") && !last.contains("⟨add⟩"), "{last}");

    for name in ["f", "upper", "map"] {
        let text =
            format!("(let (f (lambda (x) 1)) ({name}, (let ({name} (lambda (x) 2)) ({name} 0))))");
        let steps = as_written(&text);
        assert!(
            steps.iter().any(|step| step.contains("(⟨x, 2, ") && step.contains("⟩ 0)")),
            "{steps:#?}"
        );
        assert!(!steps.iter().any(|step| step.contains(&format!("(⟨{name}⟩ 0)"))), "{steps:#?}");
    }
}

#[test]
fn an_environment_says_that_it_is_abbreviated() {
    let steps =
        as_written("(define (a n) n) (define (b n) n) (define (c n) n) (define (d n) n) (b 1)");
    assert_eq!(steps[1..], ["⟨(b 1), {…, b ↦ ⟨b⟩}⟩", "⟨(⟨b⟩ 1), {…}⟩", "⟨n, {…, n ↦ 1}⟩"]);
}

#[test]
fn a_name_that_is_looked_up_is_in_the_environment_in_every_notation() {
    let many: String = (0..300).map(|number| format!("(define v{number} {number}) ")).collect();
    let programs = [
        format!("{many} (+ v0 v150 v299)"),
        "(define (twice f x) (f (f x))) (define (for-each x) x) (for (n (map (twice abs) [1])) (upper (str n)))".to_owned(),
        "(let ((a, b) (1, 2)) (newvar (n a) (while (< (val n) b) (:= n b))))".to_owned(),
        "#![normal_order] (letrec (ones (1, ones)) (take 2 ones))".to_owned(),
    ];
    for text in programs {
        let lookups =
            Program::parse(&text).unwrap().trace().filter(|step| step.rule() == Rule::LookupHit);
        for (step, notation) in
            lookups.flat_map(|step| NOTATIONS.map(|notation| (step.clone(), notation)))
        {
            let shown = configuration(&step, notation.into());
            let name = &shown.control[shown.redex.clone()];
            let bindings = shown.environment.iter().flatten();
            assert_eq!(bindings.filter(|binding| binding.0 == name).count(), 1, "{shown}");
        }
    }
}
