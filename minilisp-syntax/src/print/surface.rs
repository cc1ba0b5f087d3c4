//! What the core still shows of how a program was written: its calls, the names of its
//! functions, and the text of its forms.

use crate::ast::{Core, Node, NodeId, Unary, is_made_up};
use crate::collections::IndexedMap;
use crate::reader::outline::on_one_line;
use crate::source::{Position, Span};
use std::sync::Arc;

#[derive(Clone, Copy, Default)]
struct Role {
    /// How many arguments its value is applied to at once.
    arguments: u32,
    /// Once it is applied to those, it is a function's result.
    is_result: bool,
    /// It comes from sugar, whose outermost node has the same place.
    is_inside_sugar: bool,
    is_pending_call: bool,
}

pub struct Surface {
    roles: Vec<Role>,
    function_names: IndexedMap<NodeId, Arc<str>>,
    /// For each source, where each of its lines starts.
    line_starts: Vec<Vec<usize>>,
}

impl Surface {
    pub fn of(core: &Core) -> Self {
        let starts = |text: &str| {
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        };
        let mut surface = Self {
            roles: vec![Role::default(); core.nodes.len()],
            function_names: core
                .prelude
                .iter()
                .map(|function| (function.lambda, function.name.clone()))
                .collect(),
            line_starts: core
                .sources
                .iter()
                .map(|source| starts(source.text.as_deref().unwrap_or_default()))
                .collect(),
        };
        (0..core.nodes.len() as u32).rev().for_each(|id| surface.tell_children(core, NodeId(id)));
        // The nodes of a call's arguments are applied from the inside out.
        let mut waiting = IndexedMap::default();
        for (id, &node) in (0..).map(NodeId).zip(&core.nodes) {
            let mut name = |binder: crate::ast::Binder, value| {
                if matches!(core.node(value), Node::Lambda(..))
                    && !matches!(core.name(binder).chars().last(), Some('\'' | '_'))
                {
                    surface.function_names.insert(value, core.names[binder.index()].clone());
                }
            };
            match node {
                Node::Letrec(first, values, _) => first
                    .onwards()
                    .zip(core.list(values))
                    .for_each(|(binder, &value)| name(binder, value)),
                Node::Apply(function, value) => {
                    match core.node(waiting.get(&function).copied().unwrap_or(function)) {
                        Node::Lambda(binder, body) => {
                            name(binder, value);
                            waiting.insert(id, body);
                        }
                        _ => {
                            surface.roles[id.index()].is_pending_call =
                                !surface.roles[id.index()].is_result
                        }
                    }
                }
                _ => {}
            }
        }
        surface
    }

    fn tell_children(&mut self, core: &Core, id: NodeId) {
        let (node, Role { arguments, is_result, is_inside_sugar, .. }) =
            (core.node(id), self.roles[id.index()]);
        for (index, child) in core.children(id).enumerate() {
            let (arguments, is_result) = match (node, index) {
                (Node::Apply(..), 0) => (arguments + 1, is_result),
                (Node::Lambda(..), _) if arguments > 0 => (arguments - 1, is_result),
                (Node::Lambda(..) | Node::Delay(_), _) => (0, true),
                (Node::Letrec(.., body), _) if child == body => (arguments, is_result),
                (Node::If(..) | Node::Match(_) | Node::Catch(..), 1..) => {
                    (0, is_result && arguments == 0)
                }
                (Node::Clause(_, body) | Node::Guarded(.., body), _) => {
                    (0, is_result && child == body)
                }
                _ => (0, false),
            };
            let is_wrapper = matches!(node, Node::Delay(_) | Node::Force(_));
            let is_inside_sugar =
                if is_wrapper { is_inside_sugar } else { core.span(child) == core.span(id) };
            self.roles[child.index()] =
                Role { arguments, is_result, is_inside_sugar, is_pending_call: false };
        }
    }

    /// Whether a node is a call that stays pending while its function runs: no `let`, and no tail call.
    pub fn is_pending_call(&self, id: NodeId) -> bool {
        self.roles[id.index()].is_pending_call
    }

    /// The name that a `lambda` is bound to.
    pub fn function_name(&self, lambda: NodeId) -> Option<&Arc<str>> {
        self.function_names.get(&lambda)
    }

    /// The text of a node on one line, if it is a whole expression of the source, and short.
    pub fn as_written(&self, core: &Core, id: NodeId) -> Option<String> {
        let text =
            self.text(core, core.span(id)).filter(|_| !self.roles[id.index()].is_inside_sugar)?;
        let starts_with = |words: &[&str]| {
            words
                .iter()
                .any(|word| text.get(1..).is_some_and(|rest| rest.trim_start().starts_with(word)))
        };
        let is_from_pattern = |id| {
            let mut inner = std::iter::successors(Some(id), |&node| {
                if let Node::Delay(node) | Node::Force(node) = core.node(node) {
                    Some(node)
                } else {
                    None
                }
            });
            inner.any(
                |node| matches!(core.node(node), Node::Proj(part, _) if part.pattern_length > 0),
            )
        };
        // Some sugar has the place of only a clause, a binding or a pattern.
        let is_expression = match core.node(id) {
            _ if starts_with(&["define "]) => false,
            Node::If(..) => {
                starts_with(&["if ", "if0 ", "and", "or", "implies "]) && text.starts_with('(')
            }
            Node::Unary(Unary::Ref, _) => starts_with(&["ref "]),
            Node::Apply(function, argument) => {
                !is_from_pattern(argument) && core.span(function) != core.span(argument)
            }
            Node::Lambda(..) => starts_with(&["lambda"]) || !text.starts_with('('),
            Node::Letrec(..)
            | Node::Binary(..)
            | Node::Tuple(_)
            | Node::Match(_)
            | Node::Unary(..)
            | Node::Concat(_) => true,
            _ => false,
        };
        is_expression.then_some(text)
    }

    /// The source at a place, on one line, if it is short.
    pub fn text(&self, core: &Core, span: Span) -> Option<String> {
        const LONGEST: usize = 2000;
        let text = core.sources.get(span.source.0 as usize)?.text.as_deref()?;
        let offset = |at: Position| {
            let start = *self.line_starts[span.source.0 as usize]
                .get(at.line as usize - 1)
                .filter(|_| at.column as usize <= LONGEST)?;
            Some(
                start
                    + text[start..]
                        .chars()
                        .take(at.column as usize - 1)
                        .map(char::len_utf8)
                        .sum::<usize>(),
            )
        };
        text.get(offset(span.start)?..offset(span.end)?)
            .filter(|text| text.len() <= LONGEST)
            .map(on_one_line)
    }
}

/// The function of the call that `apply` is part of, and how many arguments it has there.
pub fn call_form(core: &Core, apply: NodeId) -> (NodeId, usize) {
    let (mut head, mut arguments) = (apply, 0);
    while let (Node::Apply(function, _), true) =
        (core.node(head), core.span(head) == core.span(apply))
    {
        (head, arguments) = (function, arguments + 1);
    }
    (if let Node::Force(name) = core.node(head) { name } else { head }, arguments)
}

/// The name that a node is, unless sugar made it up.
pub fn name_of(core: &Core, id: NodeId) -> Option<&str> {
    match core.node(id) {
        Node::Var(binder) | Node::Unbound(binder) => {
            Some(core.name(binder)).filter(|name| !is_made_up(name))
        }
        Node::Prelude(index) => Some(&core.prelude[index as usize].name),
        Node::Library(function) => Some(function.row().name),
        _ => None,
    }
}
