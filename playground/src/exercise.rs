//! Runs a file of tests, by itself or with the program as its submission.

use crate::{TESTS, analysed, answer, limits, new_front, no_files, setting_of, shortened, source};
use minilisp_core::cli_support::{self, Audience, testing::DEFAULT_MAX_STEPS};
use minilisp_syntax::front::Submission;
use minilisp_syntax::source::Source;
use minilisp_viewer::marking::{Bench, Marked, Planned, Reason, Replay, Suite};
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

const MAX_REASON: usize = 10_000;
const UNSEEN_PROGRAM: &str =
    "these tests do not see the program; start them with `#![submission(name, ...)]`";

/// The mistakes or the warnings in the editor for tests.
#[wasm_bindgen(js_name = checkTests)]
pub fn check(tests: &str) -> String {
    json!({ "messages": analysed(setting_of(TESTS).analyze(&Source::new(TESTS, tests))) })
        .to_string()
}

/// With `tests` empty, the program is the file of tests.
#[wasm_bindgen]
pub fn test(program: &str, tests: &str) -> String {
    let bench = Bench {
        new_front: &new_front,
        limits: &limits,
        max_steps: DEFAULT_MAX_STEPS,
        audience: Audience::PageVisitor,
    };
    let are_own = tests.trim().is_empty();
    let tests = if are_own { source(program) } else { Source::new(TESTS, tests) };
    let results = Suite::read(tests, bench).and_then(|suite| {
        suite.blunder().map_or(Ok(()), Err)?;
        let submission = || Submission::Given(source(program), no_files());
        let marked = if suite.alone.takes_submission {
            suite.mark(&submission, Replay::Skipped, &|_| {})
        } else {
            let notes = if are_own { Vec::new() } else { vec![UNSEEN_PROGRAM.to_owned()] };
            Marked { outcome: suite.run_alone(Replay::Skipped, &|_| {}), notes }
        };
        Ok(report(&suite.planned(), &marked))
    });
    answer(results.map_err(cli_support::refused))
}

fn report(tests: &[Planned<'_>], Marked { outcome, notes }: &Marked) -> Value {
    let text = |reason: &Reason| shortened(reason.for_student.clone(), MAX_REASON);
    let unloaded = outcome.obstacle().map(text);
    let result = |(index, planned): (usize, &Planned<'_>)| {
        let failure = outcome.failure(index);
        let reason = failure.filter(|_| unloaded.is_none()).map(text);
        json!({ "name": planned.test.name, "passed": failure.is_none(), "points": planned.attributes.points, "reason": reason })
    };
    json!({ "results": tests.iter().enumerate().map(result).collect::<Vec<_>>(), "unloaded": unloaded, "notes": notes })
}
