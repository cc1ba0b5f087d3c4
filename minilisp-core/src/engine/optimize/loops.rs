//! Puts the loops of `loops.lisp` in place of the prelude's recursions.

use super::{Argument, Atom, Known, Operand, Optimizer, Place, Rewrite};
use minilisp_syntax::ast::loops::{FOR_EACH, FOR_RANGE, RANGE, RANGE_CHECK, REPLACEMENTS};
use minilisp_syntax::ast::{Node, NodeId};

impl Optimizer<'_> {
    fn prelude_index(&self, name: &str) -> Option<usize> {
        self.old.prelude.iter().position(|function| &*function.name == name)
    }

    /// The `lambda` to use for a prelude function.
    pub(super) fn code_of_prelude(&self, index: usize) -> NodeId {
        let replacement =
            REPLACEMENTS.iter().find(|(name, _)| **name == *self.old.prelude[index].name);
        let used = replacement.and_then(|(_, name)| self.prelude_index(name)).unwrap_or(index);
        self.old.prelude[used].lambda
    }

    fn prelude_atom(&self, name: &str, place: Place) -> Option<Atom> {
        Some(self.meaning(self.facts.name(Node::Prelude(self.prelude_index(name)? as u32))?, place))
    }

    fn is_prelude(&self, id: NodeId, name: &str) -> bool {
        matches!(self.old.node(id), Node::Prelude(index) if &*self.old.prelude[index as usize].name == name)
    }

    /// For `(for-each f (range a b))`, which needs no list: plans the arguments, and gives the function
    /// to call on them instead.
    pub(super) fn count_through_range(
        &mut self,
        head: Place,
        arguments: &mut Vec<Argument>,
        closers: &mut Vec<Rewrite>,
    ) -> Option<Atom> {
        let &[list, function] =
            arguments.last_chunk().filter(|_| self.is_prelude(head.id, FOR_EACH))?;
        let Operand::Expression(call) = list.value else { return None };
        let Node::Apply(partial, end) = self.old.node(call.id) else { return None };
        let Node::Apply(range, start) = self.old.node(partial) else { return None };
        let check =
            self.prelude_atom(RANGE_CHECK, head).filter(|_| self.is_prelude(range, RANGE))?;
        let for_range = self.prelude_atom(FOR_RANGE, head)?;

        let [function, start, end] = [
            function.value,
            Operand::Expression(call.at(start)),
            Operand::Expression(call.at(end)),
        ]
        .map(|operand| Operand::Atom(self.evaluate(operand, None, closers)));
        // An error here is the call of `range`'s, as it would have been.
        let (mut bounds, mut inner) =
            ([end, start].map(|value| Argument { value, apply: call }).to_vec(), Vec::new());
        match self.call(check, call.at(range), &mut bounds, &mut inner) {
            Some(code) => self.tasks.push(Rewrite::Copy(code, bounds)),
            None => bounds.into_iter().rev().for_each(|bound| self.apply(bound)),
        }
        self.tasks.extend(inner.into_iter().rev());
        closers.push(Rewrite::Let(self.new_name(None, Known::Nothing), call));

        arguments.truncate(arguments.len() - 2);
        arguments.extend([end, start, function].map(|value| Argument { value, ..list }));
        Some(for_range)
    }
}
