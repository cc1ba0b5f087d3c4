//! The state of a type check, its loop of tasks, and the steps that the typing rules are made of.

use super::expectation::{Expectation, Reason};
use super::list_flow::ListFlow;
use super::store::{GENERIC, Kind, Level, Mark, Store, Type};
use super::{Builder, Claim, Shape};
use crate::ast::{Binary, Binder, Core, Node, NodeId, Text};
use crate::collections::{IndexedMap, IndexedSet};
use crate::desugar::{CURSOR, Depth, Desugared, Sugar};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Span;
use std::collections::HashMap;
use std::sync::Arc;

/// The size that one type may have, and all types together, besides an allowance for each node.
const MAX_TYPE_SIZE: usize = 200_000;
const MAX_TOTAL_SIZE: usize = 4_000_000;

#[derive(Clone, Copy)]
pub enum Goal {
    Check(NodeId, Expectation),
    /// The node turned out to have this type.
    Found(NodeId, Type, Expectation),
    /// `function` has type `ty` after `given` arguments; after `argument` it has type `result`.
    Argument {
        function: NodeId,
        given: usize,
        ty: Type,
        argument: NodeId,
        result: Type,
    },
    SetLevel(Level),
    Generalize(Type),
}

/// The variable that stands for a Rust type, and the place of that type.
pub(super) struct Foreign {
    pub number: usize,
    pub name: Arc<str>,
    pub ty: Type,
    pub place: Span,
}

pub struct Checker<'a> {
    pub(super) core: &'a Core,
    pub(super) store: &'a mut Store,
    /// The binders of functions that are not applied on the spot.
    pub(super) parameters: IndexedSet<Binder>,
    pub(super) binders: Vec<Option<Type>>,
    /// The function of each call whose arguments are reported as swapped.
    swapped_calls: IndexedSet<NodeId>,
    pub(super) sugar: &'a HashMap<NodeId, Sugar>,
    pub(super) mistakes: &'a mut Diagnostics,
    /// The place of the label before each value in a record.
    pub(super) label_spans: IndexedMap<NodeId, Span>,
    pub(super) foreign: Vec<Foreign>,
    /// Each operand that is printed or compared as data, and each `match` with the type of its value.
    pub(super) shown: Vec<(NodeId, Type)>,
    pub(super) matches: Vec<(NodeId, Type)>,
    pub(super) list_flow: ListFlow,
    /// The type of each node, if a tool has asked for that.
    pub(super) node_types: Option<IndexedMap<NodeId, Type>>,
    /// See [`Depth::Completion`].
    is_completing: bool,
    pub(super) prelude: Vec<Type>,
    /// The nodes that may be generalised: literals, names, `lambda`s and data made of these.
    pub(super) is_value: Vec<bool>,
    /// The places of claims; origins number them after the nodes.
    claim_spans: Vec<Span>,
    start: Mark,
    /// The size of the types from outside, any of which the program may copy.
    outer_size: usize,
    pub(super) level: Level,
    pub(super) tasks: Vec<Goal>,
}

impl<'a> Checker<'a> {
    pub fn new(
        program: &'a Desugared,
        store: &'a mut Store,
        mistakes: &'a mut Diagnostics,
    ) -> Self {
        let core = &program.core;
        let mut is_value: Vec<bool> = Vec::with_capacity(core.nodes.len());
        for (id, node) in (0..).map(NodeId).zip(&core.nodes) {
            is_value.push(match *node {
                Node::Int(_)
                | Node::BigInt(_)
                | Node::Bool(_)
                | Node::Nil
                | Node::Var(_)
                | Node::Prelude(_)
                | Node::Float(_)
                | Node::Str(_)
                | Node::Library(_)
                | Node::Lambda(..) => true,
                Node::Tuple(parts) | Node::Record(_, parts) | Node::Variant(_, parts) => {
                    core.list(parts).iter().all(|part| is_value[part.index()])
                }
                Node::Raise(_) => program.sugar.get(&id) == Some(&Sugar::Mistake),
                _ => false,
            });
        }
        let mut label_spans = IndexedMap::default();
        for (id, node) in (0..).map(NodeId).zip(&core.nodes) {
            if let Node::Record(labels, _) | Node::Update(labels, _) = *node {
                let spans = program.label_spans[labels.0 as usize..].iter().copied();
                label_spans.extend(core.fields(id).map(|(_, value)| value).zip(spans));
            }
        }
        Self {
            core,
            start: store.mark(),
            outer_size: store.size(),
            store,
            parameters: IndexedSet::default(),
            swapped_calls: IndexedSet::default(),
            binders: vec![None; core.names.len()],
            sugar: &program.sugar,
            mistakes,
            label_spans,
            foreign: Vec::new(),
            shown: Vec::new(),
            matches: Vec::new(),
            list_flow: ListFlow::default(),
            node_types: (program.depth != Depth::Verdict).then(IndexedMap::default),
            is_completing: program.depth == Depth::Completion,
            prelude: Vec::new(),
            is_value,
            claim_spans: Vec::new(),
            level: 0,
            tasks: Vec::new(),
        }
    }

    /// Gives a binder the type that Rust claims for it.
    pub fn assume(&mut self, binder: Binder, claim: &Claim, listed: &[Shape]) {
        let mut build = |(shape, span): &(Shape, Span)| {
            self.claim_spans.push(*span);
            let origin = (self.core.nodes.len() + self.claim_spans.len() - 1) as u32;
            let mut builder = Builder::new(self.store, 0, origin).among(listed);
            let (built, place) = (builder.of(shape), *span);
            let foreign = builder.foreign.into_iter();
            self.foreign.extend(foreign.map(|(number, name, ty)| Foreign {
                number,
                name,
                ty,
                place,
            }));
            (built, origin)
        };
        let parameters: Vec<_> = claim.parameters.iter().map(&mut build).collect();
        let (result, _) = build(&claim.result);
        let curry = |result, (parameter, origin)| {
            self.store.add(Kind::Function(parameter, result), 0, origin)
        };
        self.binders[binder.index()] = Some(parameters.into_iter().rev().fold(result, curry));
    }

    /// The type of the program.
    pub fn run(&mut self) -> Type {
        let core = self.core;
        self.prelude = core
            .prelude
            .iter()
            .map(|function| self.store.add(Kind::Variable, 1, function.lambda.0))
            .collect();
        let mut functions: Vec<_> =
            core.prelude.iter().map(|function| function.lambda).zip(self.prelude.clone()).collect();
        // In the order of the prelude's text, each uses only itself and those before it.
        functions.sort_by_key(|&(lambda, _)| core.span(lambda));
        functions.into_iter().for_each(|function| self.generalized(&[function]));
        let program = self.variable(core.root);
        self.check(core.root, program, Reason::Inferred);
        self.tasks.reverse();
        while let Some(task) = self.tasks.pop() {
            let planned_from = self.tasks.len();
            self.perform(task);
            self.tasks.get_mut(planned_from..).unwrap_or_default().reverse();
        }
        self.store.shorten_links_since(self.start);
        program
    }

    /// Where in the user's program a type came from.
    pub(super) fn origin(&self, ty: Type) -> Option<Span> {
        let origin = self.store.entry(ty).origin as usize;
        let mut places = self.core.spans.iter().chain(&self.claim_spans);
        places
            .nth(origin)
            .copied()
            .filter(|span| self.start.precedes(self.store.resolve(ty)) && !span.is_prelude())
    }

    /// Where the name of a field or a tag is written, if `ty` is the type that it was given there.
    pub(super) fn place_of_name(&self, ty: Type) -> Option<Span> {
        let id = NodeId(self.store.own_origin(ty));
        let span = *self
            .core
            .spans
            .get(id.index())
            .filter(|span| !span.is_prelude() && self.start.precedes(ty))?;
        let label = self.label_spans.get(&id).copied();
        Some(match self.core.node(id) {
            Node::Field(name, _) if label.is_none() => {
                span.last(self.core.text(name).chars().count())
            }
            _ => label.unwrap_or(span),
        })
    }

    fn perform(&mut self, task: Goal) {
        match task {
            Goal::Check(id, expectation) => {
                self.note_type(id, expectation.ty);
                self.infer(id, expectation)
            }
            Goal::Found(id, found, expectation) => self.found(id, found, expectation),
            Goal::SetLevel(level) => self.level = level,
            Goal::Generalize(ty) => {
                self.store.generalize(ty, self.level);
                self.list_flow.note_generalization(self.store);
            }
            Goal::Argument { function, given, ty, argument, result } => {
                let parameter = self.variable(argument);
                if let Node::Library(library) = self.core.node(function)
                    && library.takes_only_data()
                {
                    self.shown.push((argument, parameter));
                }
                let called = self.make(Kind::Function(parameter, result), function);
                if self.store.unify(ty, called).is_err() {
                    self.report(|checker| checker.not_callable(function, given, argument, ty));
                }
                self.check(argument, parameter, Reason::Argument(function));
            }
        }
    }

    /// Plans values whose types are one level deeper, and are generalised together.
    pub(super) fn generalized(&mut self, values: &[(NodeId, Type)]) {
        self.tasks.push(Goal::SetLevel(self.level + 1));
        values.iter().for_each(|&(value, ty)| self.check(value, ty, Reason::Inferred));
        self.tasks.push(Goal::SetLevel(self.level));
        let is_polymorphic = |&&(value, _): &&(NodeId, Type)| {
            !self.is_completing || self.core.span(value).is_prelude()
        };
        self.tasks
            .extend(values.iter().filter(is_polymorphic).map(|&(_, ty)| Goal::Generalize(ty)));
    }

    pub(super) fn is_cursor(&self, name: Text) -> bool {
        self.is_completing && &**self.core.text(name) == CURSOR
    }

    pub(super) fn instantiate(&mut self, id: NodeId, scheme: Type, expectation: Expectation) {
        let (before, level, spans) = (self.store.size(), self.level, &self.core.spans);
        let mut ty = [scheme];
        // A type from the prelude, or from an earlier entry, is blamed on this use of it.
        let is_ours = self.start.precedes(self.store.resolve(scheme))
            && !matches!(self.core.node(id), Node::Prelude(_));
        let origin =
            |old: u32| if is_ours && spans.get(old as usize).is_some() { old } else { id.0 };
        let copies = self
            .store
            .copy(&mut ty, |entry| (entry.level == GENERIC).then(|| (level, origin(entry.origin))));
        self.list_flow.note_copies(&copies, id);
        let problem =
            if self.store.size() - before > MAX_TYPE_SIZE + 4 * spans.len() + self.outer_size {
                "the type of this expression is too large to check"
            } else if self.store.size() > MAX_TOTAL_SIZE + 32 * spans.len() + 8 * self.outer_size {
                "the types of this program are too large to check, counting every use of each name"
            } else {
                return self.found(id, ty[0], expectation);
            };
        let place =
            Some(id).filter(|&id| !self.core.span(id).is_prelude()).unwrap_or(self.core.root);
        let help = "each use of a polymorphic name copies its type, so a chain of them can double it at every step; share less, or remove `#![typed]`";
        self.mistakes.push(Diagnostic::new(self.core.span(place), problem).help(help));
        self.tasks.clear();
    }

    /// A `lambda`, or data with parts. If it cannot be what is expected, its parts go first, so that the
    /// message can say what it is.
    pub(super) fn constructed(
        &mut self,
        id: NodeId,
        kind: Kind,
        parts: &[(NodeId, Type)],
        expectation: Expectation,
    ) {
        let ty = self.make(kind, id);
        let fits = self.store.unify(expectation.ty, ty).is_ok();
        let reason = match expectation.reason {
            Reason::Argument(function) if fits => Reason::Argument(function),
            Reason::Matched if fits => Reason::Matched,
            _ => Reason::Inferred,
        };
        parts.iter().for_each(|&(part, ty)| self.check(part, ty, reason));
        if !fits {
            self.tasks.push(Goal::Found(id, ty, expectation));
        }
    }

    pub(super) fn operation(
        &mut self,
        id: NodeId,
        operands: &[(NodeId, Type)],
        result: Type,
        expectation: Expectation,
    ) {
        operands.iter().for_each(|&(operand, ty)| self.check(operand, ty, Reason::Operand(id)));
        self.tasks.push(Goal::Found(id, result, expectation));
    }

    pub(super) fn alternatives(
        &mut self,
        first: NodeId,
        second: NodeId,
        agreement: Reason,
        expectation: Expectation,
    ) {
        let is_free = matches!(self.store.kind(expectation.ty), Kind::Variable);
        self.tasks.push(Goal::Check(first, expectation));
        self.check(second, expectation.ty, if is_free { agreement } else { expectation.reason });
    }

    /// A later note replaces an earlier one, so a node that does not fit keeps its own type.
    pub(super) fn note_type(&mut self, id: NodeId, ty: Type) {
        if let Some(types) = &mut self.node_types {
            types.insert(id, ty);
        }
    }

    pub(super) fn check(&mut self, id: NodeId, ty: Type, reason: Reason) {
        self.tasks.push(Goal::Check(id, Expectation { ty, reason }));
    }

    pub(super) fn is(&mut self, id: NodeId, kind: Kind, expectation: Expectation) {
        let ty = self.make(kind, id);
        self.found(id, ty, expectation);
    }

    pub(super) fn found(&mut self, id: NodeId, found: Type, expectation: Expectation) {
        self.note_type(id, found);
        if let Err(conflict) = self.store.unify(expectation.ty, found) {
            // Two arguments that are swapped are one mistake.
            if let Reason::Argument(function) = expectation.reason
                && self.swapped_arguments(function, expectation.ty, found).is_some()
                && !self.swapped_calls.insert(function)
            {
                return;
            }
            self.report(|checker| {
                let about_data = checker.data_mismatch(id, expectation, conflict);
                about_data.unwrap_or_else(|| checker.mismatch(id, expectation, found, conflict))
            });
            if let Reason::Operand(form) = expectation.reason {
                self.excuse_operation(form);
            }
        }
    }

    /// One operand of arithmetic or a comparison is wrong, so the type that the other operand
    /// and the result should have is not known.
    fn excuse_operation(&mut self, form: NodeId) {
        if !matches!(self.core.node(form), Node::Binary(op, ..) if !matches!(op, Binary::And | Binary::Or | Binary::Assign | Binary::SameRef))
        {
            return;
        }
        for at in self.tasks.len().saturating_sub(2)..self.tasks.len() {
            match self.tasks[at] {
                Goal::Check(other, Expectation { reason: reason @ Reason::Operand(node), .. })
                    if node == form =>
                {
                    self.tasks[at] =
                        Goal::Check(other, Expectation { ty: self.variable(other), reason });
                }
                Goal::Found(node, _, expectation) if node == form => {
                    self.tasks[at] = Goal::Found(node, self.variable(node), expectation)
                }
                _ => {}
            }
        }
    }

    pub(super) fn report(&mut self, explain: impl FnOnce(&Self) -> Diagnostic) {
        let mut mistakes = std::mem::take(self.mistakes);
        mistakes.push_once(|| explain(self));
        *self.mistakes = mistakes;
    }

    pub(super) fn make(&mut self, kind: Kind, origin: NodeId) -> Type {
        self.store.add(kind, self.level, origin.0)
    }

    pub(super) fn variable(&mut self, origin: NodeId) -> Type {
        self.make(Kind::Variable, origin)
    }

    pub(super) fn unit(&mut self, origin: NodeId) -> Type {
        let kind = self.store.tuple(&[]);
        self.make(kind, origin)
    }

    pub(super) fn any_pair(&mut self, origin: NodeId) -> (Type, [Type; 2]) {
        let parts = [self.variable(origin), self.variable(origin)];
        let kind = self.store.tuple(&parts);
        (self.make(kind, origin), parts)
    }
}
