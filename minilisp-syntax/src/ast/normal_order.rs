//! Normal order as a translation: `Delay` around arguments, bindings and tuple parts, and
//! `Force` wherever a value is needed. Both evaluators then run it eagerly.
//!
//! A tuple is always delayed, so a variable or a part that holds a tuple directly holds one
//! with no thunk inside. The runtime relies on that when it forces a result deeply.

use crate::ast::{Core, Node, NodeId, Unary};

#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Now,
    Later,
    /// A value of a `letrec`, which must be a closure or a thunk for the knot to be tied.
    Recursive,
}

pub fn translate(core: &Core) -> Core {
    let mut demands = vec![Demand::Now; core.nodes.len()];
    let mut holds_closure = vec![false; core.names.len()];
    for &node in &core.nodes {
        let mut mark =
            |ids: &[NodeId], demand| ids.iter().for_each(|id| demands[id.index()] = demand);
        match node {
            Node::Apply(_, argument) => mark(&[argument], Demand::Later),
            Node::Tuple(parts) => mark(core.list(parts), Demand::Later),
            Node::Letrec(first, values, _) => {
                mark(core.list(values), Demand::Recursive);
                for (binder, &value) in first.onwards().zip(core.list(values)) {
                    holds_closure[binder.index()] = matches!(core.node(value), Node::Lambda(..));
                }
            }
            _ => {}
        }
    }
    core.rebuild(|lazy, old, node| {
        let (span, demand) = (core.span(old), demands[old.index()]);
        let mut id = lazy.push(node, span);
        let is_atom = matches!(
            node,
            Node::Int(_) | Node::Bool(_) | Node::Nil | Node::Var(_) | Node::Prelude(_)
        );
        if matches!(node, Node::Lambda(..)) || (is_atom && demand == Demand::Later) {
            return id;
        }
        let may_be_thunk = match node {
            Node::Var(binder) => !holds_closure[binder.index()],
            _ => matches!(node, Node::Proj(..) | Node::Unary(Unary::Fst | Unary::Snd, _)),
        };
        if may_be_thunk {
            id = lazy.push(Node::Force(id), span);
        }
        if demand == Demand::Now { id } else { lazy.push(Node::Delay(id), span) }
    })
}
