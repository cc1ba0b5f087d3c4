//! What is allowed, but cannot be what was meant.

use super::Checked;
use crate::ast::bindings::Let;
use crate::ast::loops::FOR_EACH;
use crate::ast::{Binary, Core, Node, NodeId, Unary};
use crate::diagnostic::{Diagnostic, Diagnostics, Refusal, count, excerpt};
use crate::print::surface::{call_form, name_of};
use std::collections::BTreeSet;

const MOST_WARNINGS: usize = 20;

/// Which warnings a program's pragmas refuse.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Denial {
    Nothing,
    /// `#![deny(warnings)]`. A program that says so must keep compiling, so this set never grows.
    FixedSet,
    All,
}

pub(super) struct Warnings {
    fixed_set: Vec<Diagnostic>,
    later: Vec<Diagnostic>,
}

impl Warnings {
    pub fn of(checked: &Checked, imported: impl Fn(&str) -> Option<usize>) -> Self {
        let mut later = checked.later_doubts.clone();
        later.sort_by_key(|warning| warning.span);
        later.truncate(MOST_WARNINGS);
        Self { fixed_set: fixed_set(checked, imported), later }
    }

    pub fn take_denied(&mut self, denial: Denial) -> Vec<Diagnostic> {
        let mut denied = Vec::new();
        if denial != Denial::Nothing {
            denied.append(&mut self.fixed_set);
        }
        if denial == Denial::All {
            denied.append(&mut self.later);
        }
        denied
    }

    pub fn into_list(self) -> Vec<Diagnostic> {
        let mut all: Vec<_> =
            self.fixed_set.into_iter().chain(self.later).take(MOST_WARNINGS).collect();
        all.sort_by_key(|warning| warning.span);
        all
    }
}

/// `imported` gives the number of parameters of a function that is defined outside the program.
pub fn warnings(checked: &Checked, imported: impl Fn(&str) -> Option<usize>) -> Vec<Diagnostic> {
    Warnings::of(checked, imported).into_list()
}

fn fixed_set(
    Checked { core, bare_calls, doubts, functions_as_data, .. }: &Checked,
    imported: impl Fn(&str) -> Option<usize>,
) -> Vec<Diagnostic> {
    let values = core.bound_values();
    let is_step = |binding: &Let| {
        core.name(binding.binder) == "_"
            && core.span(binding.lambda) == core.span(binding.application)
    };
    let discarded =
        core.lets().filter(is_step).map(|binding| binding.value).chain(loop_results(core));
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
                "every call has an argument; give it one, or `()` if it takes none: write `({name} ())`"
            ))
            .or_replace(span.last(1), Some(" ())"))
    });
    let bare_functions: std::collections::HashSet<_> =
        bare_calls.iter().map(|call| call.0).collect();
    // How to complete a call of a known function that has too few arguments.
    let lack = |value| {
        let (head, given) = call_form(core, value);
        let is_let = given > 0 && matches!(core.node(head), Node::Lambda(..));
        let wanted = Some(arity(head)).filter(|&wanted| given < wanted && !is_let)?;
        if is_bare_assignment(core, value) {
            return Some(
                "an operator goes first, in parentheses of its own: `(:= x 1)`".to_owned(),
            );
        }
        let name =
            name_of(core, head).map_or("it".to_owned(), |name| format!("`{}`", excerpt(name)));
        Some(format!(
            "{name} does nothing until it has {}, and here it has {given}",
            count(wanted, "argument")
        ))
    };
    let unused = discarded.filter(|value| !bare_functions.contains(value)).filter_map(|value| {
        Some(
            Diagnostic::new(core.span(value), "this function is computed and thrown away")
                .help(lack(value)?),
        )
    });
    let mut functions: BTreeSet<_> =
        data_operands(core).filter(|&operand| lack(operand).is_some()).collect();
    functions.extend(functions_as_data);
    let as_data =
        functions.into_iter().filter(|operand| !bare_functions.contains(operand)).map(|operand| {
            let warning = Diagnostic::new(
                core.span(operand),
                "this is a function, which prints as `#<procedure>` and cannot be compared",
            );
            warning.help(
                lack(operand).unwrap_or(
                    "a function that is given too few arguments is still a function: add the rest"
                        .to_owned(),
                ),
            )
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
        .chain(as_data)
        .chain(tupled)
        .chain(doubts.iter().cloned())
        .filter(|warning| !warning.span.is_prelude())
        .take(MOST_WARNINGS)
        .collect();
    all.sort_by_key(|warning| warning.span);
    all
}

/// Whether a node is `:=` as a value, as it is in `(begin x := 1)`.
fn is_bare_assignment(core: &Core, id: NodeId) -> bool {
    let body =
        |lambda| if let Node::Lambda(_, body) = core.node(lambda) { Some(body) } else { None };
    body(id).and_then(body).is_some_and(|inside| {
        matches!(core.node(inside), Node::Binary(Binary::Assign, ..))
            && core.span(inside) == core.span(id)
    })
}

/// Refuses the program, if there are any `warnings`.
pub fn deny(warnings: Vec<Diagnostic>, checked: Checked) -> Result<Checked, Refusal> {
    if warnings.is_empty() {
        return Ok(checked);
    }
    let mut mistakes = Diagnostics::default();
    warnings.into_iter().for_each(|warning| mistakes.push(warning));
    Err(mistakes.into_refusal(checked.core.sources))
}

/// The operands of `str`, `error`, `output`, `equal?` and `compare`.
fn data_operands(core: &Core) -> impl Iterator<Item = NodeId> {
    let takes_data = |function| match core.node(function) {
        Node::Apply(inner, _) => {
            matches!(core.node(inner), Node::Library(function) if function.takes_only_data())
        }
        other => matches!(other, Node::Library(function) if function.takes_only_data()),
    };
    (0..).map(NodeId).zip(&core.nodes).flat_map(move |(id, &node)| {
        let skipped = match node {
            Node::Concat(_) | Node::Unary(Unary::Output, _) => 0,
            Node::Apply(function, _) if takes_data(function) => 1,
            _ => usize::MAX,
        };
        core.children(id).skip(skipped)
    })
}

/// The last step of each `for`, and of each `lambda` that is given to `for-each`.
fn loop_results(core: &Core) -> impl Iterator<Item = NodeId> {
    core.nodes.iter().filter_map(|&node| {
        let Node::Apply(function, step) = node else { return None };
        match (core.node(function), core.node(step)) {
            (Node::Prelude(index), Node::Lambda(_, body))
                if &*core.prelude[index as usize].name == FOR_EACH =>
            {
                Some(result_of(core, body))
            }
            _ => None,
        }
    })
}

/// The expression after all the bindings and steps that `body` starts with.
fn result_of(core: &Core, mut body: NodeId) -> NodeId {
    loop {
        body = match core.node(body) {
            Node::Letrec(_, _, inner) => inner,
            Node::Apply(function, _) => match core.node(function) {
                Node::Lambda(_, inner) => inner,
                _ => return body,
            },
            _ => return body,
        };
    }
}

/// The call, the function and the number of parts, if the program's result is `(f (a, b, ...))`.
fn tupled_call(core: &Core) -> Option<(NodeId, NodeId, usize)> {
    let result = result_of(core, core.root);
    let Node::Apply(function, argument) = core.node(result) else { return None };
    let Node::Tuple(parts) = core.node(argument) else { return None };
    // The last part of a list is a list.
    let is_flat = |&part: &NodeId| !matches!(core.node(part), Node::Nil | Node::Tuple(_));
    let parts = core.list(parts);
    parts.iter().all(is_flat).then_some((result, function, parts.len()))
}
