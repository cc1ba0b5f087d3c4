//! All that can be seen of a run, on either evaluator.

use crate::denotation;
use minilisp_core::{Error, Interpreter, Options, Pragma, Rule, Value, cli_support};
use minilisp_syntax::front;
use minilisp_syntax::source::Source;
use std::cell::RefCell;
use std::rc::Rc;

pub const INPUT: [i64; 2] = [7, -2];
pub const MAX_INTEGER_BITS: u64 = 512;
const MAX_STEPS: u64 = 50_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    /// A printed value, or `error RULE`.
    pub outcome: String,
    pub output: Vec<String>,
    /// The line and the column of an error.
    pub place: Option<(u32, u32)>,
}

impl Observation {
    pub fn without_place(self) -> Self {
        Self { place: None, ..self }
    }

    pub fn is_value(&self) -> bool {
        !self.outcome.starts_with("error ")
    }
}

/// `None` if the run passes a limit that the evaluators count differently.
pub fn observe(
    input: &[i64],
    options: Options,
    run: impl FnOnce(Options) -> Result<Value, Error>,
) -> Option<Observation> {
    let (output, input) = (Rc::new(RefCell::new(Vec::new())), input.to_vec());
    let lines = output.clone();
    let options = options.input(input).output(move |text| lines.borrow_mut().push(text.to_owned()));
    let (outcome, place) =
        match run(options.clone()).and_then(|value| cli_support::print(&value, options)) {
            Ok(printed) => (printed, None),
            Err(error)
                if ["max_steps", "max_depth", "max_memory"]
                    .iter()
                    .any(|limit| error.to_string().contains(limit)) =>
            {
                return None;
            }
            Err(error) => {
                let rule = error.rule().unwrap_or_else(|| panic!("refused: {error}"));
                (format!("error {rule}"), error.location().map(|at| (at.line(), at.column())))
            }
        };
    Some(Observation { outcome, output: output.take(), place })
}

/// The Rust function that generated programs call as `halve`.
pub fn halve(n: i64) -> Result<i64, &'static str> {
    if n < 0 { Err("it is negative") } else { Ok(n / 2) }
}

pub fn interpreter(pragmas: &[Pragma]) -> Interpreter {
    let mut lisp = Interpreter::with_pragmas(pragmas.iter().copied()).expect("the pragmas agree");
    lisp.define("halve", halve).expect("`halve` is a name");
    lisp
}

pub fn limits() -> Options {
    Options::new().max_steps(MAX_STEPS).max_integer_bits(MAX_INTEGER_BITS).max_memory(1 << 22)
}

pub fn on_engine(text: &str, pragmas: &[Pragma]) -> Option<Observation> {
    observe(&INPUT, limits(), |options| interpreter(pragmas).eval_with(text, options))
}

/// Also passes each rule, contextual or not, to `see`.
pub fn on_machine(
    text: &str,
    pragmas: &[Pragma],
    mut see: impl FnMut(Rule),
) -> Option<Observation> {
    observe(&INPUT, limits(), |options| {
        let mut trace =
            cli_support::trace(&mut interpreter(pragmas), Source::new("<text>", text), options)?;
        trace
            .by_ref()
            .take(300)
            .flat_map(|step| step.context().into_iter().chain([step.rule()]))
            .for_each(&mut see);
        trace.finish()
    })
}

/// Gives no place for an error inside the prelude.
pub fn by_denotation(text: &str, pragmas: &[Pragma]) -> Option<Observation> {
    let pragmas = [pragmas, &[Pragma::AllowUnbound]].concat();
    denotation::meaning(
        &front::check_text(Source::new("<text>", text), &pragmas)
            .expect("the program is accepted")
            .core,
    )
}

/// Asserts that the engine, the machine and the denotational semantics agree, and gives what
/// they agree on.
pub fn agreed(text: &str, pragmas: &[Pragma], see: impl FnMut(Rule)) -> Option<Observation> {
    let expected = by_denotation(text, pragmas)?;
    for (evaluator, seen) in
        [("engine", on_engine(text, pragmas)), ("machine", on_machine(text, pragmas, see))]
    {
        let seen =
            seen.map(|seen| if expected.place.is_some() { seen } else { seen.without_place() });
        assert!(
            seen.is_none() || seen.as_ref() == Some(&expected),
            "{pragmas:?}\n{text}\n{evaluator}: {seen:?}\ndenotation: {expected:?}"
        );
    }
    Some(expected)
}
