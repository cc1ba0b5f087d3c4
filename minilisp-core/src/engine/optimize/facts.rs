//! What the optimiser knows about the program that it reads.

use crate::heap::word::Word;
use minilisp_syntax::ast::{Binary, Binder, Core, Node, NodeId, Unary};

#[derive(Clone, Copy)]
struct Fact {
    /// The first node of the subtree.
    start: NodeId,
    parent: Option<NodeId>,
    /// It has no call, binding or effect, so it may be evaluated twice.
    is_plain: bool,
    is_literal: bool,
    /// How many arguments its value is applied to at once.
    arguments: usize,
    /// The function whose result it is, once it is applied to those.
    result_of: Option<NodeId>,
}

pub struct Facts<'a> {
    core: &'a Core,
    nodes: Vec<Fact>,
    /// The nodes that mention each name, in order. The prelude's names come after the binders.
    mentions: Vec<Vec<NodeId>>,
}

/// A `lambda`, read as a function of all its parameters.
pub struct Profile {
    pub size: usize,
    /// Those after a tuple pattern included.
    pub parameters: Vec<Binder>,
    /// How many arguments it takes before it does anything, such as taking a pattern apart.
    pub direct: usize,
    pub body: NodeId,
    pub outer_mentions: usize,
    /// If it mentions itself, and only in calls with all the arguments.
    pub recursion: Option<Recursion>,
}

pub struct Recursion {
    /// For each parameter, whether every call passes it on unchanged.
    pub is_static: Vec<bool>,
    pub is_loop: bool,
    /// If the function walks a tree and starts with a cheap test for a leaf: the other branch.
    pub past_base_case: Option<NodeId>,
}

impl<'a> Facts<'a> {
    pub fn of(core: &'a Core) -> Self {
        let mentions = vec![Vec::new(); core.names.len() + core.prelude.len()];
        let mut facts = Self { core, nodes: Vec::with_capacity(core.nodes.len()), mentions };
        (0..core.nodes.len() as u32).for_each(|id| facts.learn_from_children(NodeId(id)));
        (0..core.nodes.len() as u32).rev().for_each(|id| facts.tell_children(NodeId(id)));
        facts
    }

    fn learn_from_children(&mut self, id: NodeId) {
        let node = self.core.node(id);
        let is_data =
            matches!(node, Node::Tuple(_) | Node::Str(_) | Node::Record(..) | Node::Variant(..));
        let is_plain = match node {
            Node::Unary(op, _) => !matches!(op, Unary::Ref | Unary::Input | Unary::Output),
            Node::Binary(op, ..) => op != Binary::Assign,
            _ => !matches!(
                node,
                Node::Apply(..) | Node::Lambda(..) | Node::Letrec(..) | Node::Match(_)
            ),
        };
        let is_literal = is_data || Word::literal(node).is_some();
        let mut fact =
            Fact { start: id, parent: None, is_plain, is_literal, arguments: 0, result_of: None };
        for child in self.core.children(id) {
            let child = &mut self.nodes[child.index()];
            child.parent = Some(id);
            fact.start = fact.start.min(child.start);
            fact.is_plain &= child.is_plain;
            fact.is_literal &= child.is_literal;
        }
        self.nodes.push(fact);
        if let Some(name) = self.name(node) {
            self.mentions[name.index()].push(id);
        }
    }

    fn tell_children(&mut self, id: NodeId) {
        let Fact { arguments, result_of, .. } = self.nodes[id.index()];
        let mut tell = |child: NodeId, arguments, result_of| {
            let fact = &mut self.nodes[child.index()];
            (fact.arguments, fact.result_of) = (arguments, result_of);
        };
        match self.core.node(id) {
            Node::Apply(function, _) => tell(function, arguments + 1, result_of),
            Node::Lambda(_, body) if arguments > 0 => tell(body, arguments - 1, result_of),
            Node::Lambda(_, body) | Node::Delay(body) => tell(body, 0, Some(id)),
            Node::Letrec(.., body) => tell(body, arguments, result_of),
            _ if arguments > 0 => {}
            Node::If(..) | Node::Match(_) | Node::Catch(..) => {
                self.core.children(id).skip(1).for_each(|child| tell(child, 0, result_of))
            }
            Node::Clause(_, body) | Node::Guarded(.., body) => tell(body, 0, result_of),
            _ => {}
        }
    }

    /// The binder that a node mentions, or the one that stands for a prelude function.
    pub fn name(&self, node: Node) -> Option<Binder> {
        match node {
            Node::Var(name) => Some(name),
            Node::Prelude(index) => Some(Binder(self.core.names.len() as u32 + index)),
            _ => None,
        }
    }

    fn size(&self, id: NodeId) -> usize {
        1 + id.index() - self.nodes[id.index()].start.index()
    }

    pub fn contains(&self, lambda: NodeId, id: NodeId) -> bool {
        (self.nodes[lambda.index()].start..lambda).contains(&id)
    }

    pub fn is_literal(&self, id: NodeId) -> bool {
        self.nodes[id.index()].is_literal
    }

    pub fn is_tail_call(&self, id: NodeId) -> bool {
        self.nodes[id.index()].arguments == 0 && self.nodes[id.index()].result_of.is_some()
    }

    /// Whether one of the first uses of a name takes a part of it.
    pub fn is_taken_apart(&self, name: Binder) -> bool {
        let mut users = self.mentions[name.index()]
            .iter()
            .take(8)
            .filter_map(|mention| self.nodes[mention.index()].parent);
        users.any(|user| {
            matches!(self.core.node(user), Node::Proj(..) | Node::Unary(Unary::Fst | Unary::Snd, _))
        })
    }

    /// `name` is what a `letrec` or the prelude calls the function.
    pub fn profile(&self, lambda: NodeId, name: Option<Binder>) -> Profile {
        let (mut parameters, mut direct, mut body) = (Vec::new(), None, lambda);
        let (mut id, mut last_lambda, mut parts) = (lambda, lambda, 0);
        loop {
            id = match self.core.node(id) {
                Node::Lambda(parameter, inner) if parts == 0 => {
                    parameters.push(parameter);
                    (last_lambda, body) = (id, inner);
                    inner
                }
                Node::Lambda(_, inner) => {
                    parts -= 1;
                    inner
                }
                Node::Apply(inner, part) if self.is_part_of_pattern(part) => {
                    direct.get_or_insert(parameters.len());
                    parts += 1;
                    inner
                }
                _ => break,
            };
        }

        let mentions = name.map_or(&[][..], |name| &self.mentions[name.index()]);
        let start = self.nodes[lambda.index()].start;
        let inner = &mentions[mentions.partition_point(|&mention| mention < start)
            ..mentions.partition_point(|&mention| mention < lambda)];
        Profile {
            size: self.size(lambda),
            direct: direct.unwrap_or(parameters.len()),
            outer_mentions: mentions.len() - inner.len(),
            recursion: self
                .recursion(inner, &parameters, last_lambda, body)
                .filter(|_| !inner.is_empty()),
            parameters,
            body,
        }
    }

    fn is_part_of_pattern(&self, mut id: NodeId) -> bool {
        while let Node::Delay(inner) | Node::Force(inner) = self.core.node(id) {
            id = inner;
        }
        matches!(self.core.node(id), Node::Proj(part, _) if part.pattern_length > 0)
    }

    fn recursion(
        &self,
        mentions: &[NodeId],
        parameters: &[Binder],
        last_lambda: NodeId,
        body: NodeId,
    ) -> Option<Recursion> {
        let (mut is_static, mut pending_calls) = (vec![true; parameters.len()], 0);
        for &mention in mentions {
            let mut call = mention;
            for (&parameter, is_static) in parameters.iter().zip(&mut is_static) {
                let outer = self.nodes[call.index()].parent?;
                let Node::Apply(function, argument) = self.core.node(outer) else { return None };
                call = (function == call).then_some(outer)?;
                *is_static &= self.core.node(argument) == Node::Var(parameter);
            }
            let Fact { arguments, result_of, .. } = self.nodes[call.index()];
            pending_calls += usize::from(arguments > 0 || result_of != Some(last_lambda));
        }
        // A function keeps at least one parameter.
        if is_static.iter().all(|&is_static| is_static) {
            *is_static.last_mut()? = false;
        }
        let is_cheap = |id: NodeId| self.nodes[id.index()].is_plain && self.size(id) <= 8;
        let past_base_case = match self.core.node(body) {
            Node::If(guard, a, b) if pending_calls > 1 && is_cheap(guard) && is_cheap(a) => Some(b),
            Node::If(guard, a, b) if pending_calls > 1 && is_cheap(guard) && is_cheap(b) => Some(a),
            _ => None,
        };
        Some(Recursion { is_static, is_loop: pending_calls == 0, past_base_case })
    }
}
