//! Hindley-Milner inference over the core. The expected type is passed down, so a mismatch is
//! found at the smallest expression that is wrong.

use super::checker::{Checker, Goal};
use super::expectation::{Expectation, Reason};
use super::list_flow::Role;
use super::store::{Kind, Level};
use super::{Builder, Shape};
use crate::ast::recursion::components;
use crate::ast::{Binder, Node, NodeId, Part, Raise, Unary};
use crate::desugar::Sugar;
use crate::diagnostic::Diagnostic;
use crate::language::misuse::{CONCAT, what_it_takes};

impl Checker<'_> {
    pub(super) fn infer(&mut self, id: NodeId, expectation: Expectation) {
        let (core, sugar) = (self.core, self.sugar.get(&id).copied());
        if self.is_list_literal(id) {
            self.list_flow.follow(expectation.ty, Role::Literal(id), None);
        }
        match core.node(id) {
            Node::Int(_) | Node::BigInt(_) => self.is(id, Kind::Int, expectation),
            Node::Bool(_) => self.is(id, Kind::Bool, expectation),
            Node::Float(_) => self.is(id, Kind::Float, expectation),
            Node::Str(_) => self.is(id, Kind::Str, expectation),
            Node::Library(function) => {
                let ty =
                    Builder::new(self.store, self.level, id.0).of(&Shape::parse(function.row().ty));
                self.found(id, ty, expectation);
            }
            Node::Record(..) => self.record(id, None, expectation),
            Node::Update(_, values) => {
                self.record(id, core.list(values).last().copied(), expectation)
            }
            Node::Field(label, record) if self.is_cursor(label) => {
                let ty = self.variable(record);
                self.check(record, ty, Reason::Inferred);
            }
            Node::Variant(tag, _) if self.is_cursor(tag) => {}
            Node::Field(label, record) => self.field(id, label, record, expectation),
            Node::Variant(tag, _) => self.variant(id, tag, expectation),
            Node::Match(parts) => {
                self.matching(id, core.list(parts)[0], &core.list(parts)[1..], expectation)
            }
            Node::Concat(_) | Node::Error(_) => {
                let operands: Vec<_> =
                    core.children(id).map(|child| (child, self.variable(child))).collect();
                self.shown.extend(operands.iter().copied());
                let raises = matches!(core.node(id), Node::Error(_));
                let result = self.make(if raises { Kind::Variable } else { Kind::Str }, id);
                self.operation(id, &operands, result, expectation);
            }
            Node::Nil => {
                let (pair, _) = self.any_pair(id);
                self.found(id, pair, expectation);
            }
            Node::Var(_) if sugar == Some(Sugar::Mistake) => {}
            Node::Var(binder) => {
                if let Some(scheme) = self.binders[binder.index()] {
                    self.instantiate(id, scheme, expectation);
                }
            }
            Node::Prelude(index) => self.instantiate(id, self.prelude[index as usize], expectation),
            Node::Lambda(binder, body) => {
                let (parameter, result) = (self.variable(id), self.variable(body));
                self.binders[binder.index()] = Some(parameter);
                self.parameters.insert(binder);
                self.constructed(
                    id,
                    Kind::Function(parameter, result),
                    &[(body, result)],
                    expectation,
                );
            }
            Node::Tuple(parts) => {
                let parts: Vec<_> =
                    core.list(parts).iter().map(|&part| (part, self.variable(part))).collect();
                let kind = self.store.tuple(&parts.iter().map(|part| part.1).collect::<Vec<_>>());
                self.constructed(id, kind, &parts, expectation);
            }
            Node::Apply(_, value) if self.sugar.get(&value) == Some(&Sugar::RecursiveValue) => {
                self.recursive_value(id, value, expectation)
            }
            Node::Apply(..) => self.application(id, expectation),
            Node::If(a, b, c) if sugar == Some(Sugar::ShortCircuit) => {
                let boolean = self.make(Kind::Bool, id);
                self.operation(
                    id,
                    &[(a, boolean), (b, boolean), (c, boolean)],
                    boolean,
                    expectation,
                );
            }
            Node::If(guard, then, otherwise) => {
                let boolean = self.make(Kind::Bool, guard);
                self.check(guard, boolean, Reason::Guard);
                self.alternatives(then, otherwise, Reason::Branch(then), expectation);
            }
            Node::Catch(body, handler) => {
                self.alternatives(body, handler, Reason::Handler(body), expectation)
            }
            Node::Letrec(first, values, body) => {
                self.letrec(first, core.list(values));
                self.tasks.push(Goal::Check(body, expectation));
            }
            Node::Proj(Part { index, pattern_length }, tuple) => {
                let part = self.variable(id);
                let kind = Kind::Open(self.store.add_known([(index, part)].into()));
                let ty = self.make(kind, id);
                self.check(
                    tuple,
                    ty,
                    if pattern_length > 0 { Reason::Pattern } else { Reason::Operand(id) },
                );
                self.tasks.push(Goal::Found(id, part, expectation));
            }
            Node::Unary(op, operand) => {
                let (takes, gives) = self.unary(op, id);
                self.shown.extend((op == Unary::Output).then_some((operand, takes)));
                self.operation(id, &[(operand, takes)], gives, expectation);
            }
            Node::Binary(op, left, right) => self.binary(id, op, [left, right], expectation),
            Node::Raise(Raise::TypeError) => {
                let mistake = Diagnostic::new(
                    core.span(id),
                    "`typeerror` has no type: a typed program never ends in a type error",
                );
                self.mistakes.push(mistake.help("raise `error` instead"));
            }
            Node::Raise(_) | Node::Unbound(_) | Node::Delay(_) | Node::Force(_) => {}
            Node::Clause(..)
            | Node::Guarded(..)
            | Node::Choice(_)
            | Node::Bind(_)
            | Node::Wildcard => {
                unreachable!("a `match` checks its own clauses")
            }
        }
    }

    /// Whether a node is a list literal, or one of its first tails.
    ///
    /// The pairs of `[a, b]` and the `[]` at its end all have the literal's place, and each comes
    /// just before the one that holds it.
    fn is_list_literal(&self, id: NodeId) -> bool {
        let core = self.core;
        let place = core.span(id);
        let is_list = match core.node(id) {
            Node::Nil => true,
            Node::Tuple(parts) => {
                matches!(*core.list(parts), [_, rest] if core.span(rest) == place)
            }
            _ => false,
        };
        // A long literal would use up what can be followed, and few cases look so far into a list.
        const MOST_TAILS: usize = 4;
        let is_far_inside = (id.index() + 1..=id.index() + 1 + MOST_TAILS).all(|holder| {
            core.spans.get(holder) == Some(&place) && matches!(core.nodes[holder], Node::Tuple(_))
        });
        is_list && !is_far_inside && !place.is_prelude()
    }

    /// The parameters of a directly applied `lambda` are the names of a `let`.
    fn application(&mut self, id: NodeId, expectation: Expectation) {
        let (mut function, mut arguments) = (id, Vec::new());
        while let Node::Apply(inner, argument) = self.core.node(function) {
            arguments.push((function, argument));
            function = inner;
        }
        let (head, total) = (function, arguments.len());
        while let Node::Lambda(binder, body) = self.core.node(function)
            && let Some((_, value)) = arguments.pop()
        {
            let is_value = self.is_value[value.index()];
            let ty = self.store.add(Kind::Variable, self.level + Level::from(is_value), value.0);
            self.binders[binder.index()] = Some(ty);
            if is_value {
                self.generalized(&[(value, ty)]);
            } else {
                self.check(value, ty, Reason::Inferred);
            }
            function = body;
        }
        if arguments.is_empty() {
            return self.tasks.push(Goal::Check(function, expectation));
        }
        if self.refuse_concat_of_several(id, function, &arguments) {
            return;
        }
        let mut ty = self.variable(function);
        self.check(function, ty, Reason::Inferred);
        for (given, (call, argument)) in
            (total - arguments.len()..).zip(arguments.into_iter().rev())
        {
            let result = self.variable(id);
            self.note_type(call, result);
            self.tasks.push(Goal::Argument { function: head, given, ty, argument, result });
            ty = result;
        }
        self.tasks.push(Goal::Found(id, ty, expectation));
    }

    /// `(concat a b)` is one mistake, whatever is wrong with each argument.
    fn refuse_concat_of_several(
        &mut self,
        call: NodeId,
        function: NodeId,
        arguments: &[(NodeId, NodeId)],
    ) -> bool {
        let core = self.core;
        let is_concat = matches!(core.node(function), Node::Prelude(index) if &*core.prelude[index as usize].name == CONCAT);
        if !is_concat || arguments.len() < 2 {
            return false;
        }
        let mistake = Diagnostic::new(core.span(call), "too many arguments");
        self.mistakes
            .push(Diagnostic { help: what_it_takes(CONCAT).map(str::to_owned), ..mistake });
        for &(_, argument) in arguments.iter().rev() {
            let ty = self.variable(argument);
            self.check(argument, ty, Reason::Inferred);
        }
        true
    }

    /// `(Z (lambda (f) value))`, typed as `Z` types it but explained as the `letrec` it was.
    fn recursive_value(&mut self, id: NodeId, lambda: NodeId, expectation: Expectation) {
        let Node::Lambda(binder, value) = self.core.node(lambda) else { return };
        let (ty, parameter, result) = (self.variable(id), self.variable(id), self.variable(id));
        let function = self.make(Kind::Function(parameter, result), id);
        self.binders[binder.index()] = Some(ty);
        self.check(value, ty, Reason::Inferred);
        self.tasks.push(Goal::Found(
            value,
            ty,
            Expectation { ty: function, reason: Reason::RecursiveValue },
        ));
        self.tasks.push(Goal::Found(id, ty, expectation));
    }

    fn letrec(&mut self, first: Binder, values: &[NodeId]) {
        for component in components(self.core, first, values) {
            let are_functions = component
                .members
                .iter()
                .all(|&(_, value)| matches!(self.core.node(value), Node::Lambda(..)));
            let level = self.level + Level::from(are_functions);
            let mut members = Vec::new();
            for (binder, value) in component.members {
                let claimed = &mut self.binders[binder.index()];
                members.push((
                    value,
                    *claimed.get_or_insert_with(|| self.store.add(Kind::Variable, level, value.0)),
                ));
            }
            if are_functions {
                self.generalized(&members);
            } else {
                members.into_iter().for_each(|(value, ty)| self.check(value, ty, Reason::Inferred));
            }
        }
    }
}
