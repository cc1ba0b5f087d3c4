//! What is allowed, but cannot be what was meant.

use super::Checked;
use crate::ast::bindings::Let;
use crate::ast::{Core, Node, NodeId};
use crate::diagnostic::{Diagnostic, count, excerpt};
use crate::print::surface::{call_form, name_of};

const MOST_WARNINGS: usize = 20;

/// `imported` gives the number of parameters of a function that is defined outside the program.
pub fn warnings(
    Checked { core, bare_calls, doubts, .. }: &Checked,
    imported: impl Fn(&str) -> Option<usize>,
) -> Vec<Diagnostic> {
    let values = core.bound_values();
    let is_step = |binding: &Let| {
        core.name(binding.binder) == "_"
            && core.span(binding.lambda) == core.span(binding.application)
    };
    let discarded = core.lets().filter(is_step).map(|binding| binding.value);
    let arity = |id: NodeId| {
        let lambda = match core.node(id) {
            Node::Library(function) => return function.row().parameters.len(),
            Node::Var(name) if name.0 < core.imports => {
                return imported(core.name(name)).unwrap_or(0);
            }
            Node::Var(name) => values[name.index()].unwrap_or(id),
            Node::Prelude(index) => core.prelude[index as usize].lambda,
            _ => id,
        };
        core.parameters(lambda).count()
    };

    let bare = bare_calls.iter().filter(|call| arity(call.0) > 0).map(|&(function, span)| {
        let name = excerpt(name_of(core, function).unwrap_or("f"));
        Diagnostic::new(span, format!("`({name})` does not call `{name}`: it is just the function"))
            .help(format!(
                "every call has an argument; if there is none to give, write `({name} ())`"
            ))
    });
    let bare_functions: std::collections::HashSet<_> =
        bare_calls.iter().map(|call| call.0).collect();
    let unused = discarded.filter(|value| !bare_functions.contains(value)).filter_map(|value| {
        let (head, given) = call_form(core, value);
        let is_let = given > 0 && matches!(core.node(head), Node::Lambda(..));
        let wanted = Some(arity(head)).filter(|&wanted| given < wanted && !is_let)?;
        let name = name_of(core, head).map_or("it".to_owned(), |it| format!("`{}`", excerpt(it)));
        let mistake =
            Diagnostic::new(core.span(value), "this function is computed and thrown away");
        Some(mistake.help(format!(
            "{name} does nothing until it has {}, and here it has {given}",
            count(wanted, "argument")
        )))
    });
    let tupled = tupled_call(core)
        .filter(|&(_, function, parts)| parts > 1 && arity(function) == parts)
        .map(|(call, function, parts)| {
            let name = excerpt(name_of(core, function).unwrap_or("f"));
            Diagnostic::new(
                core.span(call),
                format!("`{name}` takes {parts} arguments, and is given one tuple"),
            )
            .help(format!("arguments have no commas or parentheses around them: `({name} a b)`"))
        });
    let mut all: Vec<_> = bare
        .chain(unused)
        .chain(tupled)
        .chain(doubts.iter().cloned())
        .filter(|warning| !warning.span.is_prelude())
        .take(MOST_WARNINGS)
        .collect();
    all.sort_by_key(|warning| warning.span);
    all
}

/// The call, the function and the number of parts, if the program's result is `(f (a, b, ...))`.
fn tupled_call(core: &Core) -> Option<(NodeId, NodeId, usize)> {
    let mut result = core.root;
    loop {
        result = match core.node(result) {
            Node::Letrec(_, _, body) => body,
            Node::Apply(function, argument) => match (core.node(function), core.node(argument)) {
                (Node::Lambda(_, body), _) => body,
                // The last part of a list is a list.
                (Node::Var(_), Node::Tuple(parts))
                    if core
                        .list(parts)
                        .iter()
                        .all(|&part| !matches!(core.node(part), Node::Nil | Node::Tuple(_))) =>
                {
                    return Some((result, function, core.list(parts).len()));
                }
                _ => return None,
            },
            _ => return None,
        };
    }
}
