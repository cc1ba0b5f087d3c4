//! In `(:= x 1); (:= x 2)` the `;` is meant to part two steps, but starts a comment.

use super::Reader;
use crate::diagnostic::Diagnostic;

const HELP: &str = "`;` starts a comment, and only white space parts the steps of a `begin`; if a comment is meant, put a space before the `;`";

impl Reader {
    pub fn semicolon_warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let warning = |&comment| {
            Diagnostic::new(comment, "this form is in a comment, so it is not run").help(HELP)
        };
        self.hidden_forms.iter().map(warning)
    }

    /// Such a comment mostly hides closing brackets too, and then it is why one is missing.
    pub fn explain_semicolons(&mut self) {
        for mistake in self.mistakes.listed_mut() {
            let Some(form) = self.tree.damaged_form_around(mistake.span) else { continue };
            let lines = form.start.line..=form.end.line;
            let hidden = (self.hidden_forms.iter()).find(|comment| {
                comment.source == form.source && lines.contains(&comment.start.line)
            });
            if let Some(&comment) = hidden.filter(|_| mistake.message.starts_with("unclosed")) {
                *mistake = mistake.clone().related(comment, "this is a comment").help(HELP);
            }
        }
    }
}
