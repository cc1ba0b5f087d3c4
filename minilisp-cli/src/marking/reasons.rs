//! Why a test failed, in one line or in full.

use crate::failure::Failure;
use minilisp_core::Error;
use minilisp_core::cli_support::testing::{Mismatch, Wanted};
use minilisp_core::cli_support::{self, Report};
use minilisp_syntax::diagnostic::{excerpt, printable};

/// How much a failure tells.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    OneLine,
    /// With snippets, callers and the last steps.
    Whole,
}

impl Detail {
    pub fn error(self, error: &Error) -> String {
        match self {
            Self::OneLine => summary(error),
            Self::Whole if error.rule().is_none() => format!("refused: {error}"),
            Self::Whole => cli_support::describe(error),
        }
    }

    pub fn failure(self, failure: &Failure) -> String {
        match failure {
            Failure::Program(error) => self.error(error),
            other => other.to_string().chars().map(printable).collect(),
        }
    }
}

pub fn one_line(mismatch: &Mismatch) -> String {
    let show = |value| excerpt(&format!("{value:?}"));
    let expected = match &mismatch.wanted {
        Wanted::Outcome(Ok(value)) => show(value),
        Wanted::Outcome(Err(error)) => {
            return format!("the expected value ends in {}", summary(error));
        }
        Wanted::Error(rule) => format!("error {rule}"),
    };
    let actual = mismatch.actual.as_ref().map_or_else(summary, show);
    let difference = mismatch.difference().map(|place| format!("; they first differ at {place}"));
    format!("expected {expected}, got {actual}{}", difference.unwrap_or_default())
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
