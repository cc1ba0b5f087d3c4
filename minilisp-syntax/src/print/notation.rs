//! How each node of the core is written.

use crate::ast::{Binder, Core, Node, NodeId};
use std::borrow::Cow;

pub enum Piece<'a> {
    Text(Cow<'a, str>),
    /// A space, where a line may break instead.
    Space,
    Name(Binder),
    Child(NodeId),
}

/// The pieces of a node, which start and end with its brackets if it has any. `Delay` and
/// `Force` are not written.
pub fn pieces(core: &Core, id: NodeId) -> Vec<Piece<'_>> {
    use Piece::{Child, Name, Space};
    let text = |text| Piece::Text(Cow::Borrowed(text));
    let form = |head, operands: &[NodeId]| {
        let operands = operands.iter().flat_map(|&operand| [Space, Child(operand)]).skip(1);
        [text("("), head, text(" ")].into_iter().chain(operands).chain([text(")")]).collect()
    };
    match core.node(id) {
        Node::Int(value) => vec![Piece::Text(value.to_string().into())],
        Node::BigInt(index) => {
            vec![Piece::Text(core.big_literals[index as usize].to_string().into())]
        }
        Node::Bool(value) => vec![text(if value { "#t" } else { "#f" })],
        Node::Nil => vec![text("[]")],
        Node::Var(binder) | Node::Unbound(binder) => vec![Name(binder)],
        Node::Prelude(index) => vec![text(&core.prelude[index as usize].name)],
        Node::Raise(raise) => vec![text(raise.spelling())],
        Node::Delay(inner) | Node::Force(inner) => vec![Child(inner)],
        Node::Lambda(parameter, body) => {
            vec![text("(lambda ("), Name(parameter), text(")"), Space, Child(body), text(")")]
        }
        Node::Apply(function, argument) => {
            vec![text("("), Child(function), Space, Child(argument), text(")")]
        }
        Node::If(guard, then, otherwise) => form(text("if"), &[guard, then, otherwise]),
        Node::Proj(part, tuple) => {
            form(Piece::Text(format!("proj {}", part.index).into()), &[tuple])
        }
        Node::Unary(op, operand) => form(text(op.spelling()), &[operand]),
        Node::Binary(op, left, right) => form(text(op.spelling()), &[left, right]),
        Node::Catch(body, handler) => form(text("catchin"), &[body, handler]),
        Node::Tuple(parts) => {
            let parts = core.list(parts);
            let separated = parts.iter().flat_map(|&part| [text(","), Space, Child(part)]).skip(2);
            [text("(")]
                .into_iter()
                .chain(separated)
                .chain([text(if parts.len() == 1 { ",)" } else { ")" })])
                .collect()
        }
        Node::Letrec(first, values, body) => {
            let binding =
                |(name, &value)| [Space, text("("), Name(name), text(" "), Child(value), text(")")];
            let bindings = first.onwards().zip(core.list(values)).flat_map(binding).skip(1);
            [text("(letrec (")]
                .into_iter()
                .chain(bindings)
                .chain([text(")"), Space, Child(body), text(")")])
                .collect()
        }
    }
}
