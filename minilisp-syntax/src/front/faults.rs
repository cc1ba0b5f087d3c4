//! Leaves the definitions that have mistakes out of an untyped submission, so that the others can be marked.

use super::Front;
use crate::desugar::Item;
use crate::diagnostic::Diagnostic;
use crate::language::pragma::Pragma;
use crate::source::Span;

impl Front {
    fn is_tolerated(&self, place: Span) -> bool {
        self.is_submitted(place) && !self.has(Pragma::Typed)
    }

    /// The slip for such a definition is at the definition's own place.
    pub(super) fn leave_out_failing_definitions(&mut self) {
        if self.failing_definitions.is_empty() {
            return;
        }
        for item in &mut self.items {
            if let Item::Definition(id) = *item
                && self.failing_definitions.contains(&self.reader.tree.span(id))
            {
                *item = Item::Faulty(id, self.reader.tree.span(id));
            }
        }
    }

    /// Takes the mistakes so far, if they are all in the submission. The items must then be desugared again.
    pub(super) fn leave_out_faulty_definitions(&mut self) -> Option<Vec<Diagnostic>> {
        if self.submitted_sources.is_empty() {
            return None;
        }
        self.reader.explain_indexings();
        self.reader.explain_semicolons();
        let mistakes = self.reader.mistakes.all()?;
        let tree = &self.reader.tree;
        let is_submitted =
            |item: &Item| matches!(*item, Item::Definition(id) if self.is_tolerated(tree.span(id)));
        // Of a file without definitions, the refusal says more than a list of missing names would.
        if mistakes.is_empty()
            || self.reader.is_broken()
            || !mistakes.iter().all(|mistake| self.is_tolerated(mistake.span))
            || !self.items.iter().any(is_submitted)
        {
            return None;
        }
        let mistakes = mistakes.to_vec();
        for item in &mut self.items {
            let Item::Definition(id) = *item else { continue };
            // The bracket that is one too many may come after the definition that it has ended.
            let form = tree.damaged_form_around(tree.span(id)).unwrap_or(tree.span(id));
            let is_inside = |mistake: &&Diagnostic| {
                mistake.span.starts_in(&[form]) || mistake.span.starts_in(&[tree.span(id)])
            };
            if let Some(mistake) = mistakes.iter().find(is_inside) {
                *item = Item::Faulty(id, mistake.span);
            }
        }
        self.reader.mistakes = Default::default();
        Some(mistakes)
    }
}
