//! Finds the value that each name is bound to, now that `let` and `define` are only calls.

use super::{Binder, Core, Node, NodeId};
use crate::collections::IndexedMap;

/// A `lambda` that is applied on the spot, as in `((lambda (x y) body) a b)`.
pub struct Let {
    pub application: NodeId,
    pub lambda: NodeId,
    pub binder: Binder,
    pub value: NodeId,
}

impl Core {
    pub fn lets(&self) -> impl Iterator<Item = Let> {
        // For each such application, the body, which the next argument goes to.
        let mut bodies = IndexedMap::default();
        (0..).map(NodeId).zip(&self.nodes).filter_map(move |(application, &node)| {
            let Node::Apply(function, value) = node else { return None };
            let lambda = bodies.get(&function).copied().unwrap_or(function);
            let Node::Lambda(binder, body) = self.node(lambda) else { return None };
            bodies.insert(application, body);
            Some(Let { application, lambda, binder, value })
        })
    }

    /// The parameters of directly nested `lambda`s.
    pub fn parameters(&self, lambda: NodeId) -> impl Iterator<Item = &str> {
        let open = |id| {
            if let Node::Lambda(name, body) = self.node(id) { Some((name, body)) } else { None }
        };
        std::iter::successors(open(lambda), move |&(_, body)| open(body))
            .map(|(name, _)| self.name(name))
    }

    /// For each binder, the value that a `let` or a `letrec` gives it.
    pub fn bound_values(&self) -> Vec<Option<NodeId>> {
        let mut values = vec![None; self.names.len()];
        for &node in &self.nodes {
            if let Node::Letrec(first, bound, _) = node {
                for (binder, &value) in first.onwards().zip(self.list(bound)) {
                    values[binder.index()] = Some(value);
                }
            }
        }
        for Let { binder, value, .. } in self.lets() {
            values[binder.index()] = Some(value);
        }
        values
    }
}
