//! How each node of the core is written.

use crate::ast::library::Function;
use crate::ast::{Binder, Core, Node, NodeId};
use crate::reader::literals::quoted;
use std::borrow::Cow;

pub enum Piece<'a> {
    Text(Cow<'a, str>),
    /// A space, where a line may break instead.
    Space,
    Name(Binder),
    Child(NodeId),
    /// The case of a clause, which is written as a child but is no operand.
    Case(NodeId),
}

/// The pieces of a node, which start and end with its brackets if it has any. `Delay` and
/// `Force` are not written.
pub fn pieces(core: &Core, id: NodeId) -> Vec<Piece<'_>> {
    use Piece::{Case, Child, Name, Space};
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
        Node::Float(bits) => vec![Piece::Text(format!("{:?}", f64::from_bits(bits)).into())],
        Node::Str(value) => vec![Piece::Text(quoted(core.text(value)).into())],
        Node::Var(binder) | Node::Unbound(binder) | Node::Bind(binder) => vec![Name(binder)],
        Node::Wildcard => vec![text("_")],
        Node::Library(function) => vec![text(function.row().name)],
        Node::Prelude(index) => vec![text(&core.prelude[index as usize].name)],
        Node::Raise(raise) => vec![text(raise.spelling())],
        Node::Delay(inner) | Node::Force(inner) => vec![Child(inner)],
        Node::Lambda(parameter, body) => {
            vec![text("(lambda ("), Name(parameter), text(")"), Space, Child(body), text(")")]
        }
        // At the head of a form a tag would take the argument as its part, and `error` as its message.
        Node::Apply(function, argument) if needs_brackets_as_head(core, function, argument) => {
            vec![text("(("), Child(function), text(")"), Space, Child(argument), text(")")]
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
        Node::Record(_, values) | Node::Update(_, values) => {
            let field = |(label, value)| {
                [text(","), Space, text(core.text(label)), text(": "), Child(value)]
            };
            let base = core.list(values).get(core.fields(id).len());
            let base =
                base.into_iter().flat_map(|&base| [text(","), Space, text(".."), Child(base)]);
            [text("(")]
                .into_iter()
                .chain(core.fields(id).flat_map(field).skip(2))
                .chain(base)
                .chain([text(")")])
                .collect()
        }
        Node::Field(name, record) => {
            let name = Piece::Text(format!(".{}", core.text(name)).into());
            match core.node(record) {
                Node::Int(_)
                | Node::BigInt(_)
                | Node::Float(_)
                | Node::Bool(_)
                | Node::Str(_)
                | Node::Variant(..) => {
                    vec![text("("), Child(record), text(")"), name]
                }
                _ => vec![Child(record), name],
            }
        }
        Node::Variant(tag, parts) => {
            match (Piece::Text(format!(":{}", core.text(tag)).into()), core.list(parts)) {
                (tag, []) => vec![tag],
                (tag, parts) => form(tag, parts),
            }
        }
        Node::Concat(parts) if parts.1 == 0 => vec![text("(str)")],
        Node::Concat(parts) => form(text("str"), core.list(parts)),
        Node::Error(message) => form(text("error"), &[message]),
        Node::Choice(parts) => form(text("or"), core.list(parts)),
        Node::Match(parts) => form(text("match"), core.list(parts)),
        Node::Clause(case, body) => vec![text("["), Case(case), Space, Child(body), text("]")],
        Node::Guarded(case, guard, body) => {
            vec![text("["), Case(case), text(" if "), Child(guard), Space, Child(body), text("]")]
        }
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

fn needs_brackets_as_head(core: &Core, function: NodeId, argument: NodeId) -> bool {
    match core.node(function) {
        Node::Variant(_, parts) => parts.1 == 0,
        Node::Raise(_) => match core.node(argument) {
            Node::Apply(inner, _) => core.node(inner) == Node::Library(Function::Str),
            other => matches!(other, Node::Str(_) | Node::Concat(_)),
        },
        _ => false,
    }
}
