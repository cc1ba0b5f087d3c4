//! Normal order as a translation: `Delay` around arguments, bindings and the parts of data, and
//! `Force` wherever a value is needed. Both evaluators then run it eagerly.
//!
//! Data with parts is always delayed, so a variable or a part that holds it directly holds it
//! with no thunk inside. The runtime relies on that when it forces a result deeply.

use crate::ast::library::Function;
use crate::ast::{Core, Node, NodeId, NodeList, Unary};

#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Now,
    Later,
    /// A value of a `letrec`, which must be a closure or a thunk for the knot to be tied.
    Recursive,
    /// An operand of `str`. That function forces it deeply.
    Printed,
    /// A case is no expression.
    Never,
}

pub fn translate(core: &Core) -> Core {
    let mut demands = vec![Demand::Now; core.nodes.len()];
    let mut holds_closure = vec![false; core.names.len()];
    for (id, &node) in (0..).map(NodeId).zip(&core.nodes) {
        let mut mark =
            |ids: &[NodeId], demand| ids.iter().for_each(|id| demands[id.index()] = demand);
        match node {
            Node::Apply(_, argument) => mark(&[argument], Demand::Later),
            Node::Tuple(parts) | Node::Variant(_, parts) => mark(core.list(parts), Demand::Later),
            Node::Record(..) | Node::Update(..) => {
                core.fields(id).for_each(|(_, value)| mark(&[value], Demand::Later))
            }
            Node::Concat(parts) => mark(core.list(parts), Demand::Printed),
            Node::Match(parts) => mark(&core.list(parts)[..1], Demand::Later),
            Node::Clause(case, _) | Node::Guarded(case, ..) => {
                core.subtree(case).for_each(|id| mark(&[id], Demand::Never))
            }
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
        let is_constant = matches!(
            node,
            Node::Int(_)
                | Node::Float(_)
                | Node::Str(_)
                | Node::Bool(_)
                | Node::Nil
                | Node::Variant(_, NodeList(_, 0))
        );
        let is_atom =
            is_constant || matches!(node, Node::Var(_) | Node::Prelude(_) | Node::Library(_));
        let stays = match demand {
            Demand::Never => true,
            Demand::Later => is_atom,
            Demand::Printed => is_constant,
            Demand::Now | Demand::Recursive => false,
        };
        if stays || matches!(node, Node::Lambda(..)) {
            return id;
        }
        let may_be_thunk = match node {
            Node::Var(binder) => !holds_closure[binder.index()],
            _ => matches!(
                node,
                Node::Field(..) | Node::Proj(..) | Node::Unary(Unary::Fst | Unary::Snd, _)
            ),
        };
        if may_be_thunk {
            id = lazy.push(Node::Force(id), span);
        }
        if demand != Demand::Now {
            id = lazy.push(Node::Delay(id), span);
        }
        if demand == Demand::Printed {
            let function = lazy.push(Node::Library(Function::Str), span);
            id = lazy.push(Node::Apply(function, id), span);
        }
        id
    })
}
