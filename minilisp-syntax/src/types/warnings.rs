//! What is well typed, but still looks like a mistake once the types are known.

use super::checker::Checker;
use super::exhaustiveness::{OpenRows, missed_value};
use super::store::{Kind, Type};
use crate::ast::{Node, NodeId};
use crate::diagnostic::Diagnostic;

impl Checker<'_> {
    /// Each operand that is printed or compared, though it is a function.
    pub(super) fn functions_as_data(&self) -> Vec<NodeId> {
        let functions =
            self.shown.iter().filter(|&&(_, ty)| matches!(self.store.kind(ty), Kind::Function(..)));
        functions.map(|&(operand, _)| operand).collect()
    }

    pub(super) fn incomplete_matches(&self) -> Vec<Diagnostic> {
        let written = self.matches.iter().filter(|&&(id, _)| !self.core.span(id).is_prelude());
        written.filter_map(|&(id, ty)| self.incomplete_match(id, ty)).collect()
    }

    fn incomplete_match(&self, id: NodeId, ty: Type) -> Option<Diagnostic> {
        let clauses = self.core.children(id).skip(1).map(|clause| self.core.clause(clause));
        let (guarded, plain): (Vec<_>, Vec<_>) = clauses.partition(|(_, guard, _)| guard.is_some());
        let cases: Vec<_> = plain.into_iter().map(|(case, ..)| case).collect();
        if cases.iter().any(|&case| matches!(self.core.node(case), Node::Bind(_) | Node::Wildcard))
        {
            return None;
        }
        let open_rows =
            if self.foreign.is_empty() { OpenRows::HaveOtherTags } else { OpenRows::AreUnknown };
        let value = missed_value(self.core, self.store, &cases, ty, open_rows)?;
        let which = if guarded.is_empty() { "no clause" } else { "no clause without a guard" };
        let warning = Diagnostic::new(
            self.core.span(id),
            format!("this `match` can fail: {which} fits `{value}`"),
        );
        Some(warning.help("add a clause for it, or end the `match` with `[_ result]`"))
    }
}
