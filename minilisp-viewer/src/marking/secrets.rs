//! Which parts of an exercise a student's report may quote.

use super::reasons::Reason;
use minilisp_core::{Error, cli_support};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal};
use minilisp_syntax::front::suite::TestFile;
use minilisp_syntax::source::{Source, Span};

/// Secret are the files that the tests include for themselves, such as a model solution; and in a file with hidden
/// tests, all but the other tests.
pub struct Secrets<'a>(pub &'a TestFile);

impl Secrets<'_> {
    pub fn has_hidden_tests(&self) -> bool {
        self.0.tests.iter().any(|(_, attributes)| attributes.is_hidden)
    }

    fn covers(&self, source: &Source, place: Span) -> bool {
        let is_it =
            |teachers: &Source| teachers.name == source.name && teachers.text == source.text;
        // A message quotes whole lines.
        let is_beside_test = |is_hidden| {
            let shares_line =
                |test: Span| place.start.line <= test.end.line && test.start.line <= place.end.line;
            self.0.tests.iter().any(|(test, attributes)| {
                attributes.is_hidden == is_hidden && shares_line(test.span)
            })
        };
        match self.0.checked.core.sources.iter().position(is_it) {
            Some(0) => self.has_hidden_tests() && (is_beside_test(true) || !is_beside_test(false)),
            Some(_) => {
                self.0.takes_submission
                    && !source.code().is_empty()
                    && !self.0.provided_files.contains(&source.name)
            }
            None => false,
        }
    }

    /// What a student is told of an error that is raised in a secret part.
    pub fn instead_of(&self, error: &Error) -> Option<String> {
        let cli_support::Report::Run { rule, place: Some((source, place)), .. } =
            cli_support::report(error)
        else {
            return None;
        };
        self.covers(source, *place)
            .then(|| format!("the run ends in {rule}, in a part of the tests that is not shown"))
    }

    /// `explain` gives the reason for any refusal.
    pub fn refusal(&self, refusal: Refusal, explain: fn(Refusal) -> Reason) -> Reason {
        let is_secret = |place| self.covers(refusal.source_of(place), place);
        let public = |mistake: &Diagnostic| match &mistake.related {
            _ if is_secret(mistake.span) => None,
            Some(label) if is_secret(label.span) => {
                Some(Diagnostic::new(mistake.span, &mistake.message))
            }
            _ => Some(mistake.clone()),
        };
        let diagnostics: Vec<_> = refusal.diagnostics.iter().filter_map(public).collect();
        let for_student = if diagnostics.is_empty() {
            "the types or the pragmas of the submission do not fit a part of the tests that is not shown".to_owned()
        } else {
            explain(Refusal { diagnostics, ..refusal.clone() }).whole
        };
        Reason { for_student, ..explain(refusal) }
    }
}
