//! Finds the mistake in a submission that is behind a failed run.

use super::reasons::Reason;
use super::secrets::Secrets;
use minilisp_core::cli_support::testing::TermFailure;
use minilisp_core::cli_support::{self, Audience, Report};
use minilisp_core::{Error, Rule};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal, count};
use minilisp_syntax::front::suite::TestFile;
use minilisp_syntax::source::Span;
use std::cell::RefCell;
use std::collections::HashSet;

/// A submission's definition that is left out, since its value ends in an error.
pub struct FailingDefinition {
    pub place: Span,
    pub rule: Option<Rule>,
    /// For the tests that use it.
    reason: Reason,
}

pub struct Slips<'a> {
    file: &'a TestFile,
    failures: &'a [FailingDefinition],
    secrets: Secrets<'a>,
    audience: Audience,
    /// The places of those that have been the reason for some test.
    mentioned: RefCell<HashSet<Span>>,
}

impl<'a> Slips<'a> {
    pub fn new(
        file: &'a TestFile,
        failures: &'a [FailingDefinition],
        secrets: Secrets<'a>,
        audience: Audience,
    ) -> Self {
        Self { file, failures, secrets, audience, mentioned: RefCell::default() }
    }

    pub fn explain(&self, error: &Error) -> Reason {
        self.behind(error).unwrap_or_else(|| self.of_error(error))
    }

    /// The definition at `place` has ended in `error`.
    pub fn failing_definition(&self, place: Span, error: &Error) -> FailingDefinition {
        let own_reason = || self.of_error(error).after("a definition that it needs fails");
        let reason = self.behind(error).unwrap_or_else(own_reason);
        FailingDefinition { place, rule: error.rule(), reason }
    }

    fn of_error(&self, error: &Error) -> Reason {
        Reason::of_error(error, self.audience).or_tell(self.secrets.instead_of(error))
    }

    /// The reason, if the run has reached a slip or a definition that is left out.
    pub fn behind(&self, error: &Error) -> Option<Reason> {
        let Report::Run { rule: Rule::LookupMiss, place: Some((_, place)), .. } =
            cli_support::report(error)
        else {
            return None;
        };
        self.at(*place)
    }

    pub fn explain_terms(&self, failure: &TermFailure) -> Reason {
        let mistake = match failure {
            TermFailure::Slip(place) => self.at(*place),
            TermFailure::NoNormalForm(error) => match cli_support::report(error) {
                Report::Refused(refusal) => Some(self.of_slip(&refusal.diagnostics[0])),
                Report::Run { .. } => None,
            },
            TermFailure::Differs { .. } => None,
        };
        mistake.unwrap_or_else(|| Reason::of_terms(failure, self.audience))
    }

    fn at(&self, place: Span) -> Option<Reason> {
        self.mentioned.borrow_mut().insert(place);
        if let Some(failure) = self.failures.iter().find(|failure| failure.place == place) {
            return Some(failure.reason.clone());
        }
        let slip = self.file.checked.slips.iter().find(|slip| slip.span == place)?;
        Some(self.of_slip(slip))
    }

    fn of_slip(&self, slip: &Diagnostic) -> Reason {
        let refusal = Refusal::of(slip.clone(), self.file.checked.core.sources.clone());
        self.secrets.refusal(refusal, Reason::of_slip)
    }

    /// A line on each mistake that no test has failed for.
    pub fn unmentioned(&self) -> Vec<String> {
        const MOST_LINES: usize = 5;
        // One that has reached a slip is covered by that slip.
        let failure = |failure: &FailingDefinition| {
            let rule = failure.rule.filter(|&rule| rule != Rule::LookupMiss)?;
            Some(Diagnostic::new(failure.place, format!("{rule} ends the definition")))
        };
        let failures: Vec<_> = self.failures.iter().filter_map(failure).collect();
        let mut seen = self.mentioned.borrow().clone();
        let mut mistakes: Vec<_> = self.file.checked.slips.iter().chain(&failures).collect();
        mistakes.retain(|mistake| seen.insert(mistake.span));
        mistakes.sort_by_key(|mistake| mistake.span);
        let shown = mistakes.iter().take(MOST_LINES);
        let mut lines: Vec<_> = shown.map(|mistake| self.of_slip(mistake).line).collect();
        if mistakes.len() > MOST_LINES {
            lines.push(format!("and {}", count(mistakes.len() - MOST_LINES, "more mistake")));
        }
        lines
    }
}
