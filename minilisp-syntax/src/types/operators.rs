//! The types of the primitives.

use super::checker::Checker;
use super::expectation::Expectation;
use super::store::{Kind, Type};
use crate::ast::{Binary, Node, NodeId, Unary};
use crate::desugar::Sugar;

impl Checker<'_> {
    /// What it takes and what it gives.
    pub(super) fn unary(&mut self, op: Unary, id: NodeId) -> (Type, Type) {
        match op {
            Unary::Neg | Unary::Add1 | Unary::Sub1 | Unary::Sqrt => {
                [self.make(Kind::Number, id); 2].into()
            }
            Unary::Not => (self.make(Kind::Bool, id), self.make(Kind::Bool, id)),
            Unary::Fst | Unary::Snd => {
                let (pair, parts) = self.any_pair(id);
                (pair, parts[usize::from(op == Unary::Snd)])
            }
            Unary::IsNull => (self.any_pair(id).0, self.make(Kind::Bool, id)),
            Unary::Ref | Unary::Val => {
                let content = self.variable(id);
                let reference = self.make(Kind::Ref(content), id);
                if op == Unary::Ref { (content, reference) } else { (reference, content) }
            }
            Unary::Output => (self.variable(id), self.unit(id)),
            Unary::Input => {
                let integer = self.make(Kind::Int, id);
                (self.make(Kind::Ref(integer), id), self.unit(id))
            }
        }
    }

    pub(super) fn binary(
        &mut self,
        id: NodeId,
        op: Binary,
        [left, right]: [NodeId; 2],
        expectation: Expectation,
    ) {
        let ([a, b], gives) = match op {
            Binary::Assign => {
                let (reference, content) = self.unary(Unary::Val, id);
                ([reference, content], content)
            }
            // No value passes between the two, so their contents may differ.
            Binary::SameRef => {
                ([(); 2].map(|()| self.unary(Unary::Val, id).0), self.make(Kind::Bool, id))
            }
            Binary::And | Binary::Or => ([self.make(Kind::Bool, id); 2], self.make(Kind::Bool, id)),
            _ => {
                // An integer literal goes with either kind of number, so it is left out.
                let others: Vec<_> = [left, right]
                    .into_iter()
                    .filter(|&operand| !self.is_integer_literal(operand))
                    .collect();
                let kind = match others.len() {
                    0 => Kind::Int,
                    2 if op.is_comparison() => Kind::Ordered,
                    _ => Kind::Number,
                };
                let ty = self.make(kind, id);
                for operand in [left, right] {
                    self.note_type(operand, ty);
                }
                let gives = if op.is_comparison() { self.make(Kind::Bool, id) } else { ty };
                let operands: Vec<_> = others.into_iter().map(|operand| (operand, ty)).collect();
                return self.operation(id, &operands, gives, expectation);
            }
        };
        self.operation(id, &[(left, a), (right, b)], gives, expectation);
    }

    fn is_integer_literal(&self, id: NodeId) -> bool {
        matches!(self.core.node(id), Node::Int(_) | Node::BigInt(_))
            || self.sugar.get(&id) == Some(&Sugar::Literal)
    }
}
