//! Running a source that the command has read, and showing its steps and its result.

use crate::runtime::print::print_within;
use crate::runtime::with_state;
use crate::{Error, Options, Program, Rule, Step, Term, Value};
use minilisp_syntax::diagnostic::Diagnostic;
use minilisp_syntax::front::Checked;
use minilisp_syntax::source::Source;

pub use crate::display::{Configuration, Notation, View};

pub fn program(checked: Checked) -> Program {
    Program::from_checked(checked)
}

pub fn term(source: Source, warn: impl FnOnce(&[Diagnostic], &[Source])) -> Result<Term, Error> {
    Term::from_source(source, warn)
}

pub fn configuration(step: &Step, view: View) -> Configuration {
    Configuration::of(&step.snapshot, view)
}

pub fn is_in_prelude(step: &Step) -> bool {
    step.snapshot.is_in_prelude()
}

pub fn innermost_context(step: &Step, at_most: usize) -> Vec<Rule> {
    step.snapshot.context(at_most)
}

/// The whole text of a value, or Limit.
pub fn print(value: &Value, options: Options) -> Result<String, Error> {
    options
        .govern(|| with_state(|state| print_within(&state.heap, value.word(), &mut state.budget)))
}

/// Has all runs under these options share one timeout, which starts now.
pub fn timed_from_now(options: Options) -> Options {
    Options(crate::settings::Settings { started: crate::runtime::budget::now(), ..options.0 })
}
