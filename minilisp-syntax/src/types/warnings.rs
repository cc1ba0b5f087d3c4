//! What is well typed, but still looks like a mistake once the types are known.

use super::checker::Checker;
use super::exhaustiveness::{OpenRows, Values, missed_value, unreached};
use super::list_flow::GivenList;
use super::print::is_list;
use super::store::{Kind, Type};
use crate::ast::{Core, Node, NodeId};
use crate::diagnostic::Diagnostic;

impl Checker<'_> {
    /// Each operand that is printed or compared, though it is a function.
    pub(super) fn functions_as_data(&self) -> Vec<NodeId> {
        let functions =
            self.shown.iter().filter(|&&(_, ty)| matches!(self.store.kind(ty), Kind::Function(..)));
        functions.map(|&(operand, _)| operand).collect()
    }

    fn written_matches(&self) -> impl Iterator<Item = (NodeId, Type)> {
        self.matches.iter().copied().filter(|&(id, _)| !self.core.span(id).is_prelude())
    }

    pub(super) fn incomplete_matches(&self) -> Vec<Diagnostic> {
        let can_be_empty = |ty| is_list(self.store, ty);
        self.written_matches()
            .filter_map(|(id, ty)| self.incomplete_match(id, ty, &can_be_empty))
            .collect()
    }

    /// The warnings that only `#![deny(all_warnings)]` refuses.
    pub(super) fn later_warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        let given_lists = self.list_flow.given_lists(self.store);
        for (id, ty) in self.written_matches() {
            // `[]` has the type of any pair.
            let can_be_empty = &|_| true;
            let values =
                Values { store: self.store, ty, open_rows: OpenRows::HaveOtherTags, can_be_empty };
            warnings.extend(unreached_clauses(self.core, id, Some(values)));
            if let Some(given) = given_lists.get(&id) {
                warnings.extend(self.missed_empty_list(id, ty, given));
            }
        }
        warnings
    }

    /// A `match` that is complete for pairs, in a function that some use gives lists.
    fn missed_empty_list(&self, id: NodeId, ty: Type, given: &[GivenList]) -> Option<Diagnostic> {
        if self.incomplete_match(id, ty, &|ty| is_list(self.store, ty)).is_some() {
            return None;
        }
        // What is written in the `match` itself can be seen to fit.
        let matched = self.core.span(self.core.children(id).next()?);
        given.iter().filter(|list| !matched.contains(self.core.span(list.usage))).find_map(|list| {
            let is_given = |ty| self.store.resolve(ty) == self.store.resolve(list.pair);
            let warning = self.incomplete_match(id, ty, &is_given)?;
            Some(warning.related(self.core.span(list.usage), "it is given a list here"))
        })
    }

    fn incomplete_match(
        &self,
        id: NodeId,
        ty: Type,
        can_be_empty: &dyn Fn(Type) -> bool,
    ) -> Option<Diagnostic> {
        let clauses = self.core.children(id).skip(1).map(|clause| self.core.clause(clause));
        let (guarded, plain): (Vec<_>, Vec<_>) = clauses.partition(|(_, guard, _)| guard.is_some());
        let cases: Vec<_> = plain.into_iter().map(|(case, ..)| case).collect();
        if cases.iter().any(|&case| matches!(self.core.node(case), Node::Bind(_) | Node::Wildcard))
        {
            return None;
        }
        let open_rows =
            if self.foreign.is_empty() { OpenRows::HaveOtherTags } else { OpenRows::AreUnknown };
        let values = Values { store: self.store, ty, open_rows, can_be_empty };
        let value = missed_value(self.core, &cases, values)?;
        let which = if guarded.is_empty() { "no clause" } else { "no clause without a guard" };
        let warning = Diagnostic::new(
            self.core.span(id),
            format!("this `match` can fail: {which} fits `{value}`"),
        );
        Some(warning.help("add a clause for it, or end the `match` with `[_ result]`"))
    }
}

/// For an untyped program, in which a `match` may be given any value.
pub fn unreached_clauses_without_types(core: &Core) -> Vec<Diagnostic> {
    let nodes = (0..core.nodes.len() as u32).map(NodeId);
    nodes
        .filter(|&id| matches!(core.node(id), Node::Match(_)) && !core.span(id).is_prelude())
        .flat_map(|id| unreached_clauses(core, id, None))
        .collect()
}

fn unreached_clauses(core: &Core, id: NodeId, values: Option<Values<'_>>) -> Vec<Diagnostic> {
    let clauses: Vec<_> = core.children(id).skip(1).collect();
    let warning = |clause| {
        Diagnostic::new(core.span(clause), "this clause is never reached")
            .help("each value that it fits is taken by an earlier clause: remove it, or move it up")
    };
    unreached(core, &clauses, values).into_iter().map(warning).collect()
}
