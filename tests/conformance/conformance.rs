//! One table of cases, run as text and as tokens, on the engine and on the machine.

mod cases;

use cases::Case;
use minilisp::{ErrorKind, Options, Program};

use minilisp_test_support::observe::observe;
use std::path::Path;

/// Each program, with the number of its case.
static INLINE: &[(usize, Program)] = include!(concat!(env!("OUT_DIR"), "/inline.rs"));

fn check(case: &Case, program: &Program) {
    if case.table == "steps" {
        let rules: Vec<_> = program.trace().map(|step| step.rule().to_string()).collect();
        return assert_eq!(rules.join(" "), case.outcome, "{}", case.program);
    }
    let engine = observe(&case.input, Options::new(), |options| program.eval_with(options));
    let machine =
        observe(&case.input, Options::new(), |options| program.trace_with(options).finish());
    assert_eq!(engine, machine, "{}", case.program);
    // `observe` gives nothing for a limit on steps, depth or memory.
    let Some(seen) = engine else {
        return assert_eq!(case.outcome, "error Limit", "{}", case.program);
    };
    assert_eq!(seen.outcome, case.outcome, "{}", case.program);
    assert_eq!(seen.output, case.output, "{}", case.program);
}

fn check_as_text(cases: &[Case]) {
    for case in cases {
        match (case.refusal(), Program::parse(&case.program)) {
            (None, program) => check(case, &program.unwrap()),
            (Some(why), program) => {
                let error = program.expect_err(&case.program);
                assert_eq!(error.kind(), ErrorKind::Refused);
                let (message, advice) =
                    (error.to_string(), why.split_once("suggests").unwrap_or_default().1);
                let help = message.split_once("\nhelp: ").unwrap_or_default().1;
                advice.split('`').skip(1).step_by(2).for_each(|expected| {
                    assert!(help.contains(expected), "no `{expected}` in:\n{message}")
                });
                assert!(
                    message.contains("\nnote: ") || !why.contains("points at both"),
                    "{message}"
                );
            }
        }
    }
}

#[test]
fn every_case_passes_as_text() {
    check_as_text(&cases::all());
}

#[test]
fn every_case_passes_when_the_collector_runs_very_often() {
    minilisp_core::test_support::collect_often(true);
    check_as_text(&cases::all());
}

#[test]
fn every_case_that_runs_passes_through_the_macro() {
    let cases = cases::all();
    assert_eq!(
        INLINE.len(),
        cases.iter().filter(|case| case.can_be_tokens() && case.refusal().is_none()).count()
    );
    INLINE.iter().for_each(|(index, program)| check(&cases[*index], program));
}

#[test]
fn every_refusal_is_a_compile_error_test() {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../ui")).unwrap();
    let paths = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
    let sources: String = paths.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    for case in cases::all().iter().filter(|case| case.can_be_tokens() && case.refusal().is_some())
    {
        assert!(
            sources.contains(&format!("minilisp! {{ {} }}", case.program)),
            "no test in tests/ui for {}",
            case.program
        );
    }
}

#[test]
fn the_librarys_page_has_every_function() {
    let page = include_str!("../../docs/library.md");
    for row in minilisp_syntax::ast::library::public_rows() {
        let line = format!("| `{}` | `{}` | {} |", row.shape(), row.ty, row.help);
        assert!(page.contains(&line), "docs/library.md lacks:\n{line}");
    }
    for definition in
        include_str!("../../minilisp-syntax/src/desugar/prelude.lisp").split("(define (").skip(1)
    {
        let shape = definition.split(')').next().unwrap();
        assert!(page.contains(&format!("`({shape})`")), "docs/library.md lacks `({shape})`");
    }
}

/// In the manual, a block marked `cases` has the format of the tables.
#[test]
fn the_examples_in_the_manual_pass() {
    let pages = [
        include_str!("../../docs/tour.md"),
        include_str!("../../docs/language.md"),
        include_str!("../../docs/data.md"),
        include_str!("../../docs/library.md"),
        include_str!("../../docs/machine.md"),
        include_str!("../../docs/types.md"),
    ];
    for page in pages {
        let blocks = |marker: &str| -> Vec<&'static str> {
            page.split(marker).skip(1).filter_map(|rest| rest.split("```").next()).collect()
        };
        let parse = |table, marker| {
            blocks(marker)
                .into_iter()
                .flat_map(str::lines)
                .filter_map(move |line| cases::parse(table, line))
        };
        let examples: Vec<_> =
            parse("manual", "```cases").chain(parse("steps", "```steps")).collect();
        assert!(!examples.is_empty());
        check_as_text(&examples);
    }
}
