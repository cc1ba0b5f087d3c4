//! Why a test failed, for each kind of reader.

use minilisp_core::cli_support::testing::{Mismatch, TermFailure, Wanted};
use minilisp_core::cli_support::{self, Audience, Report};
use minilisp_core::{Error, Value};
use minilisp_syntax::diagnostic::{Refusal, excerpt, for_terminal, printable};
use minilisp_syntax::reader::literals::reveal_invisible;

#[derive(Clone)]
pub struct Reason {
    /// For the report on a class.
    pub line: String,
    /// With places, help, callers and any last steps.
    pub whole: String,
    /// As `whole`, without what is hidden and without the steps, which may show the tests' own definitions.
    pub for_student: String,
}

impl Reason {
    fn new(line: String, whole: String) -> Self {
        Self { line, for_student: whole.clone(), whole }
    }

    pub fn plain(text: &str) -> Self {
        let text = for_terminal(text);
        Self::new(text.clone(), text)
    }

    pub(super) fn of_error(error: &Error, audience: Audience) -> Self {
        Self::new(summary(error), cli_support::describe(error, audience))
    }

    pub(super) fn of_refusal(refusal: Refusal) -> Self {
        let error = cli_support::refused(refusal);
        Self::new(summary(&error), format!("refused: {error}"))
    }

    /// Tells a student this instead, if there is something.
    pub(super) fn or_tell(self, for_student: Option<String>) -> Self {
        Self { for_student: for_student.unwrap_or(self.for_student), ..self }
    }

    pub(super) fn of_slip(slip: Refusal) -> Self {
        let (message, error) = (slip.diagnostics[0].message.clone(), cli_support::refused(slip));
        let place = error.location().map(|location| format!(" at {location}")).unwrap_or_default();
        Self::new(for_terminal(&format!("{message}{place}")), error.to_string())
    }

    pub(super) fn of_mismatch(
        mismatch: &Mismatch,
        last_steps: Option<String>,
        audience: Audience,
    ) -> Self {
        let mut reason = Self::new(
            with_inputs(&mismatch.inputs) + &one_line(mismatch),
            mismatch.describe(audience),
        );
        reason.whole.extend(last_steps.map(|steps| format!("\n{steps}")));
        reason
    }

    pub(super) fn of_terms(failure: &TermFailure, audience: Audience) -> Self {
        let whole = failure.describe(audience);
        let line = match failure {
            TermFailure::Differs { expected, actual } => {
                let [expected, actual] = [expected, actual].map(|term| excerpt(&term.to_string()));
                format!("expected the normal form {expected}, got {actual}")
            }
            TermFailure::NoNormalForm(error) => {
                format!("no normal form is found: {}", summary(error))
            }
            TermFailure::Slip(_) => whole.clone(),
        };
        Self::new(line, whole)
    }

    pub(super) fn after(self, heading: &str) -> Self {
        let [line, whole, for_student] =
            [self.line, self.whole, self.for_student].map(|text| format!("{heading}: {text}"));
        Self { line, whole, for_student }
    }
}

fn show(value: &Value) -> String {
    reveal_invisible(&excerpt(&format!("{value:?}")))
}

/// Such as "with n = 1, l = []: ", or nothing.
pub fn with_inputs(inputs: &[(String, Value)]) -> String {
    let shown: Vec<_> =
        inputs.iter().map(|(name, value)| format!("{} = {}", excerpt(name), show(value))).collect();
    if shown.is_empty() { String::new() } else { format!("with {}: ", shown.join(", ")) }
}

fn one_line(mismatch: &Mismatch) -> String {
    let expected = match &mismatch.wanted {
        Wanted::Outcome(Ok(value)) => show(value),
        Wanted::Outcome(Err(error)) => {
            return format!("the expected value ends in {}", summary(error));
        }
        Wanted::Error(rule) => format!("error {rule}"),
    };
    let actual = mismatch.actual.as_ref().map_or_else(summary, show);
    let difference = mismatch.difference().map(|place| format!("; they first differ at {place}"));
    let what = if mismatch.is_of_output { "the output " } else { "" };
    format!("expected {what}{expected}, got {actual}{}", difference.unwrap_or_default())
}

pub fn summary(error: &Error) -> String {
    const MAX_CHARS: usize = 240;
    let place = error.location().map(|location| format!(" at {location}")).unwrap_or_default();
    let (heading, message) = match cli_support::report(error) {
        Report::Run { rule, message, limit: Some(limit), .. } if limit.ends_endless_loops() => {
            (rule.to_string(), message + ", so the program may not end")
        }
        Report::Run { rule, message, .. } => (rule.to_string(), message),
        Report::Refused(refusal) => ("refused".to_owned(), refusal.diagnostics[0].message.clone()),
    };
    format!("{heading}{place}: ")
        .chars()
        .chain(message.chars().take(MAX_CHARS))
        .map(printable)
        .collect()
}
