//! The front end as a tool uses it: it says all that it can, whatever is wrong.

use minilisp_syntax::ast::{Binder, Node, NodeId};
use minilisp_syntax::diagnostic::Diagnostic;
use minilisp_syntax::front::{Analysis, Front};
use minilisp_syntax::source::{Lines, Source, Span};
use minilisp_test_support::for_each_tape;
use minilisp_test_support::generate::{Style, program};

fn analyze(text: &str) -> Analysis {
    Front::default().analyze(Source::new("", text))
}

fn text_at(text: &str, span: Span) -> &str {
    let lines = Lines::new(text);
    &text[lines.offset(span.start)..lines.offset(span.end)]
}

fn summaries(mistakes: &[Diagnostic]) -> Vec<String> {
    mistakes
        .iter()
        .map(|mistake| format!("{}: {}", mistake.span.start.line, mistake.message))
        .collect()
}

/// Those of the analysis, which must be the compiler's too.
#[track_caller]
fn mistakes(text: &str) -> Vec<String> {
    let refusal = Front::default().file(Source::new("", text)).err();
    let found = summaries(&analyze(text).mistakes);
    assert_eq!(
        found,
        refusal.map_or(Vec::new(), |refusal| summaries(&refusal.diagnostics)),
        "{text}"
    );
    found
}

#[test]
fn a_bracket_that_does_not_balance_hides_no_other_forms_mistake() {
    for (damaged, its_mistake) in [
        ("(define (f x) (+ x 1)", "unclosed `(`"),
        ("(define (f x) (if (= x 0 #t (not #f", "unclosed `(`"),
        ("(define (f x) (+ x 1)))", "unexpected `)`"),
        ("(define (f x)) (+ x 1))", "unexpected `)`"),
        ("(define (f x) [(add1 x], 2])", "`(` is closed by `]`"),
        ("(define (f x) (cond [(= x 0) 1) [else 2]))", "`[` is closed by `)`"),
    ] {
        let text = format!(
            "#![typed]\n(define a (if 1))\n{damaged}\n(define b (str (f 1) (f #t) typo))\n(not 3)"
        );
        let found = mistakes(&text);
        let expected = [
            "2: `if` takes",
            &format!("3: {its_mistake}"),
            "4: unbound name `typo`",
            "5: mismatched types",
        ];
        assert!(
            found.len() == 4
                && found.iter().zip(expected).all(|(found, start)| found.starts_with(start)),
            "{found:#?}"
        );
    }
}

#[test]
fn a_damaged_form_has_only_mistakes_that_are_certain() {
    for (text, expected) in [
        ("(define (f x) (+ x typo)\n(f 1)", &["1: unclosed `(`", "1: unbound name `typo`"][..]),
        ("(define (f x (+ x 1))\n(f 1)", &["1: unclosed `(`"]),
        ("(define (f x)\n(+ x 1)\n(f 1)", &["1: unclosed `(`"]),
        ("(define (f x) x\n  (define (g y) y)\n(g 1)", &["1: unclosed `(`"]),
        ("(define a [1, 2\n(define b (3, 4\n(a, b)", &["1: unclosed `[`", "2: unclosed `(`"]),
        ("(define (f x) (g \"x))\n(define (g y) y)", &["1: unclosed string"]),
    ] {
        assert_eq!(mistakes(text), expected, "{text}");
    }
}

#[test]
fn comments_binders_and_types_are_kept_beside_mistakes() {
    let text = "; doubles\n(define (twice n) /* of n */ (* 2.0 n))\n(define oops (if))\n(define (cost line) (twice line.price";
    let analysis = analyze(text);
    assert_eq!((analysis.forms.len(), analysis.mistakes.len()), (3, 2));
    let comments: Vec<_> = analysis.comments.iter().map(|&span| text_at(text, span)).collect();
    assert_eq!(comments, ["; doubles", "/* of n */"]);

    let core = &analysis.core;
    let binders = (0..core.names.len() as u32).map(Binder).filter_map(|binder| {
        Some(format!(
            "{} : {}",
            text_at(text, analysis.place_of(binder)?),
            analysis.type_of_binder(binder)?
        ))
    });
    let expected = [
        "twice : Float -> Float",
        "n : Float",
        "oops : a",
        "cost : (price: Float, ..) -> Float",
        "line : (price: Float, ..)",
    ];
    assert_eq!(binders.collect::<Vec<_>>(), expected);
    let field = core.nodes.iter().position(|node| matches!(node, Node::Field(..))).unwrap();
    assert_eq!(analysis.type_of(NodeId(field as u32)).unwrap(), "Float");
}

#[test]
fn any_piece_of_a_program_is_analysed_as_the_compiler_would() {
    for_each_tape(200, |tape| {
        let whole = program(tape, Style { has_effects: true, mistakes: 2, ..Style::default() });
        let marks: Vec<_> =
            whole.match_indices(['(', ')', '[', ']', ',', '"']).map(|(at, _)| at).collect();
        for &at in marks.iter().step_by(marks.len() / 6 + 1) {
            let (before, after) = (&whole[..at], &whole[at + 1..]);
            for text in [
                before.to_owned(),
                format!("#![typed] {before}{after}"),
                format!("{before}]\n{after}"),
            ] {
                mistakes(&text);
            }
        }
        let analysis = analyze(&whole);
        for (id, node) in (0..).map(NodeId).zip(&analysis.core.nodes) {
            let is_expression =
                matches!(node, Node::Var(_) | Node::Int(_) | Node::If(..) | Node::Binary(..));
            assert!(
                !is_expression || analysis.type_of(id).is_some() || !analysis.mistakes.is_empty(),
                "{node:?} in {whole}"
            );
        }
    });
}
