//! Runs a file of tests, by itself or with the program as its submission.

use crate::{answer, limits, new_front, no_files, shortened, source};
use minilisp_core::cli_support::{self, Audience, testing::DEFAULT_MAX_STEPS};
use minilisp_syntax::front::Submission;
use minilisp_syntax::source::Source;
use minilisp_viewer::marking::{Bench, Outcome, Planned, Reason, Replay, Suite};
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

const MAX_REASON: usize = 10_000;

/// With `tests` empty, the program is the file of tests.
#[wasm_bindgen]
pub fn test(program: &str, tests: &str) -> String {
    let bench = Bench {
        new_front: &new_front,
        limits: &limits,
        max_steps: DEFAULT_MAX_STEPS,
        audience: Audience::PageVisitor,
    };
    let tests = if tests.trim().is_empty() { source(program) } else { Source::new("tests", tests) };
    let results = Suite::read(tests, bench).and_then(|suite| {
        suite.blunder().map_or(Ok(()), Err)?;
        let submission = || Submission::Given(source(program), no_files());
        let outcome = match suite.alone.takes_submission {
            true => suite.mark(&submission, Replay::Skipped, &|_| {}).outcome,
            false => suite.run_alone(Replay::Skipped, &|_| {}),
        };
        Ok(report(&suite.planned(), &outcome))
    });
    answer(results.map_err(cli_support::refused))
}

fn report(tests: &[Planned<'_>], outcome: &Outcome) -> Value {
    let text = |reason: &Reason| shortened(reason.for_student.clone(), MAX_REASON);
    let unloaded = if let Outcome::Unloaded(reason) = outcome { Some(text(reason)) } else { None };
    let result = |(index, planned): (usize, &Planned<'_>)| {
        let failure = outcome.failure(index);
        let reason = failure.filter(|_| unloaded.is_none()).map(text);
        json!({ "name": planned.test.name, "passed": failure.is_none(), "points": planned.attributes.points, "reason": reason })
    };
    json!({ "results": tests.iter().enumerate().map(result).collect::<Vec<_>>(), "unloaded": unloaded })
}
