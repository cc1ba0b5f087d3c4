//! The library as a user's own module has it, with its default limits. `library.test.js` calls this.

#[allow(dead_code, reason = "the other tests of the cases use more")]
#[path = "../../tests/conformance/cases.rs"]
mod cases;

use minilisp::{Error, Options, Program, Script, ToValue, Value, minilisp_fn};
use std::time::Duration;
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
pub fn evaluate(text: &str, on_machine: bool, timeout_seconds: Option<u32>) -> String {
    let options = timeout_seconds.map_or_else(Options::new, |seconds| {
        Options::new().timeout(Duration::from_secs(seconds.into()))
    });
    let outcome = Program::parse(text).and_then(|program| {
        if on_machine { program.trace_with(options).finish() } else { program.eval_with(options) }
    });
    outcome.map_or_else(|error| error.to_string(), |value| value.to_string())
}

/// The conformance cases whose outcome differs here, on either evaluator.
#[wasm_bindgen]
pub fn failed_cases() -> Vec<String> {
    let printed = |outcome: Result<Value, Error>| match outcome {
        Ok(value) => value.to_string(),
        Err(error) => error.rule().map(|rule| format!("error {rule}")).unwrap_or_default(),
    };
    let fails = |case: &cases::Case| {
        let Ok(program) = Program::parse(&case.program) else { return case.refusal().is_none() };
        let options = || Options::new().input(case.input.clone());
        let outcomes = [program.eval_with(options()), program.trace_with(options()).finish()];
        case.table != "steps" && outcomes.map(printed) != [case.outcome; 2]
    };
    cases::all().into_iter().filter(fails).map(|case| case.program).collect()
}

#[derive(ToValue)]
struct Line {
    price: f64,
}

minilisp_fn! {
    fn doubled(line: &Line) -> f64 { (* 2 line.price) }
}

#[wasm_bindgen]
pub fn double_inline_and_by_script(price: f64) -> Result<Vec<f64>, String> {
    let both = |line: Line| -> Result<_, Error> {
        let script =
            Script::builder().parse("rules", "(define (doubled line) (* 2 line.price))")?;
        Ok(vec![doubled(&line)?, script.call("doubled", (line,))?])
    };
    both(Line { price }).map_err(|error| error.to_string())
}
