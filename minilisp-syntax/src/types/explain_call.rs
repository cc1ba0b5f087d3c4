//! Type errors that come from giving a function too few arguments, or those in the wrong order.

use super::Shape;
use super::checker::Checker;
use super::expectation::{Expectation, Reason};
use super::store::{Kind, Store, Type};
use super::unify::Conflict;
use crate::ast::library::Function;
use crate::ast::{Core, Node, NodeId, Unary, is_made_up};
use crate::collections::IndexedMap;
use crate::diagnostic::{Diagnostic, count, excerpt};
use crate::language::misuse::{NEEDLESS_VAL, what_it_takes};
use std::iter::successors;

/// What is plain to see about a type.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Function,
    List,
    Number,
    Str,
    Dict,
}

fn sort_of(store: &Store, ty: Type) -> Option<Sort> {
    Some(match store.kind(ty) {
        Kind::Function(..) => Sort::Function,
        Kind::Tuple(parts) if store.parts(parts).len() == 2 => Sort::List,
        Kind::Int | Kind::Float | Kind::Number => Sort::Number,
        Kind::Str => Sort::Str,
        Kind::Dict(..) => Sort::Dict,
        _ => return None,
    })
}

fn sort_of_shape(shape: &Shape) -> Option<Sort> {
    Some(match shape {
        Shape::List(_) => Sort::List,
        Shape::Int | Shape::Float | Shape::Number => Sort::Number,
        Shape::Str => Sort::Str,
        Shape::Dict(..) => Sort::Dict,
        _ => return None,
    })
}

/// A call of a named function that has fewer arguments than that has parameters.
pub(super) struct PartialCall<'a> {
    pub node: NodeId,
    function: &'a str,
    parameters: Vec<&'a str>,
    given: usize,
}

/// Each written call, with its function and the number of its arguments.
fn calls(core: &Core) -> Vec<(NodeId, NodeId, usize)> {
    let mut calls = IndexedMap::default();
    for (id, &node) in (0..).map(NodeId).zip(&core.nodes) {
        if let Node::Apply(function, _) = node {
            let inner =
                (core.span(function) == core.span(id)).then(|| calls.remove(&function)).flatten();
            let (head, given) = inner.unwrap_or((function, 0));
            calls.insert(id, (head, given + 1));
        }
    }
    calls.into_iter().map(|(id, (head, given))| (id, head, given)).collect()
}

impl Checker<'_> {
    /// The one call that has made the function which stands where data is expected.
    pub(super) fn partial_call_behind(&self, conflict: Conflict) -> Option<PartialCall<'_>> {
        let core = self.core;
        let is_function = |ty| matches!(self.store.kind(ty), Kind::Function(..));
        if !is_function(conflict.found) || is_function(conflict.expected) {
            return None;
        }
        self.origin(conflict.found)?;
        // A type from the library comes from the name's use, and the user's own from its `lambda`.
        let origin = NodeId(self.store.entry(conflict.found).origin);
        let values = core.bound_values();
        let body = |&lambda: &NodeId| {
            if let Node::Lambda(_, body) = core.node(lambda) { Some(body) } else { None }
        };
        let partial = |(node, head, given): (NodeId, NodeId, usize)| {
            let (function, parameters) = match core.node(head) {
                Node::Prelude(index) if head == origin => {
                    let definition = &core.prelude[index as usize];
                    (&*definition.name, core.parameters(definition.lambda).collect())
                }
                Node::Library(library) if head == origin => {
                    (library.row().name, library.row().parameters.to_vec())
                }
                Node::Var(name) => {
                    let lambda = values[name.index()]?;
                    successors(Some(lambda), body).nth(given).filter(|&rest| rest == origin)?;
                    (core.name(name), core.parameters(lambda).collect())
                }
                _ => return None,
            };
            (given < parameters.len()).then_some(PartialCall { node, function, parameters, given })
        };
        let mut found = calls(core).into_iter().filter_map(partial);
        found.next().filter(|_| found.next().is_none())
    }

    /// The function that `call` gives has come as far as `user`, where something else is `expected`.
    pub(super) fn missing_argument(
        &self,
        call: &PartialCall<'_>,
        user: NodeId,
        expected: &str,
    ) -> Diagnostic {
        let name = excerpt(call.function);
        let takes = count(call.parameters.len(), "argument");
        let message =
            format!("too few arguments: `{name}` takes {takes}, and here it has {}", call.given);
        // Sugar names a pattern, with a name that the user has not seen.
        let shown = |parameter: &&str| {
            if is_made_up(parameter) { "…".to_owned() } else { excerpt(parameter) }
        };
        let parameters: Vec<_> = call.parameters.iter().map(shown).collect();
        let shape = excerpt(&format!("({name} {})", parameters.join(" ")));
        Diagnostic::new(self.core.span(call.node), message)
            .related(
                self.core.span(user),
                format!("so this has a function where {expected} is expected"),
            )
            .help(format!(
                "a function that is given too few arguments is still a function; write `{shape}`"
            ))
    }

    /// For an operand that does not fit, where the form that it is in tells what was meant.
    pub(super) fn advice_on_call(
        &self,
        id: NodeId,
        expectation: Expectation,
        found: Type,
    ) -> Option<&'static str> {
        let expected = self.store.kind(expectation.ty);
        match (expectation.reason, self.core.node(id)) {
            (_, Node::Unary(Unary::Val, _))
                if matches!(expected, Kind::Ref(_))
                    && !matches!(self.store.kind(found), Kind::Ref(_)) =>
            {
                Some(NEEDLESS_VAL)
            }
            (Reason::Argument(function), _) => {
                let Node::Prelude(index) = self.core.node(function) else { return None };
                let is_other_sort =
                    sort_of(self.store, found) != sort_of(self.store, expectation.ty);
                what_it_takes(&self.core.prelude[index as usize].name).filter(|_| {
                    is_other_sort
                        && matches!(expected, Kind::Tuple(_))
                        && !matches!(self.store.kind(found), Kind::Function(..) | Kind::Ref(_))
                })
            }
            _ => None,
        }
    }

    /// Advice for an argument of a library function that would fit another of its parameters.
    pub(super) fn swapped_arguments(
        &self,
        function: NodeId,
        expected: Type,
        found: Type,
    ) -> Option<String> {
        let found = sort_of(self.store, found)
            .filter(|&found| Some(found) != sort_of(self.store, expected))?;
        let (name, names, sorts) = match self.core.node(function) {
            Node::Prelude(index) => {
                let definition = &self.core.prelude[index as usize];
                let names: Vec<_> = self.core.parameters(definition.lambda).collect();
                (
                    &*definition.name,
                    names.clone(),
                    self.parameter_sorts(self.prelude[index as usize], names.len()),
                )
            }
            Node::Library(library) => {
                (library.row().name, library.row().parameters.to_vec(), library_sorts(library))
            }
            _ => return None,
        };
        sorts
            .contains(&Some(found))
            .then(|| format!("are the arguments swapped? Write `({name} {})`", names.join(" ")))
    }

    fn parameter_sorts(&self, mut ty: Type, count: usize) -> Vec<Option<Sort>> {
        let mut sorts = Vec::new();
        while let Kind::Function(parameter, result) = self.store.kind(ty)
            && sorts.len() < count
        {
            sorts.push(sort_of(self.store, parameter));
            ty = result;
        }
        sorts
    }
}

fn library_sorts(function: Function) -> Vec<Option<Sort>> {
    let (mut shape, mut sorts) = (Shape::parse(function.row().ty), Vec::new());
    while let Shape::Function(parameter, result) = shape {
        sorts.push(sort_of_shape(&parameter));
        shape = *result;
    }
    sorts
}
