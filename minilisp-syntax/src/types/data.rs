//! The types of records, variants and `match`.

use super::checker::{Checker, Goal};
use super::expectation::{Expectation, Reason};
use super::list_flow::Role;
use super::store::{Kind, Type};
use crate::ast::{Node, NodeId, Text};
use crate::collections::IndexedMap;

/// A place in the value of a `match` that some case looks at.
struct Position {
    ty: Type,
    outer: Option<usize>,
    /// A clause without a guard takes anything here.
    takes_anything: bool,
    /// In clauses without a guard: the record cases here, and for a field, those that name it.
    records: usize,
    mentions: Option<usize>,
}

impl Position {
    fn new(ty: Type, outer: Option<usize>) -> Self {
        Self { ty, outer, takes_anything: false, records: 0, mentions: None }
    }
}

/// The way from a position to one inside it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    /// With the tag, if there is one.
    Part(Option<Text>, usize),
    Field(Text),
}

impl Checker<'_> {
    fn fresh_for(&mut self, nodes: impl Iterator<Item = NodeId>) -> Vec<(NodeId, Type)> {
        nodes.map(|node| (node, self.variable(node))).collect()
    }

    /// `(x: a, y: b)` and `(x: a, ..base)`.
    pub(super) fn record(&mut self, id: NodeId, base: Option<NodeId>, expectation: Expectation) {
        let core = self.core;
        let values = self.fresh_for(core.fields(id).map(|(_, value)| value));
        let fields =
            core.fields(id).zip(&values).map(|((label, _), &(_, ty))| (&**core.text(label), ty));
        let kind = Kind::Record(self.store.row(fields, base.is_none()));
        let Some(base) = base else { return self.constructed(id, kind, &values, expectation) };
        let ty = self.make(kind, id);
        self.check(base, ty, Reason::Operand(id));
        values.into_iter().for_each(|(value, ty)| self.check(value, ty, Reason::Replacement));
        self.tasks.push(Goal::Found(id, ty, expectation));
    }

    pub(super) fn field(
        &mut self,
        id: NodeId,
        label: Text,
        record: NodeId,
        expectation: Expectation,
    ) {
        let field = self.variable(id);
        let kind = Kind::Record(self.store.row([(&**self.core.text(label), field)], false));
        let ty = self.make(kind, id);
        self.operation(id, &[(record, ty)], field, expectation);
    }

    pub(super) fn variant(&mut self, id: NodeId, tag: Text, expectation: Expectation) {
        let parts = self.fresh_for(self.core.children(id));
        let kind = self.tagged(id, tag, &parts.iter().map(|part| part.1).collect::<Vec<_>>());
        self.constructed(id, kind, &parts, expectation);
    }

    /// Any variant that has this tag with these parts.
    fn tagged(&mut self, id: NodeId, tag: Text, parts: &[Type]) -> Kind {
        let kind = self.store.tuple(parts);
        let parts = self.make(kind, id);
        Kind::Variant(self.store.row([(&**self.core.text(tag), parts)], false))
    }

    /// The cases give the type that the value must have.
    pub(super) fn matching(
        &mut self,
        id: NodeId,
        value: NodeId,
        clauses: &[NodeId],
        expectation: Expectation,
    ) {
        let ty = self.cases(id, value, clauses);
        self.matches.push((id, ty));
        self.check(value, ty, Reason::Matched);
        let is_free = matches!(self.store.kind(expectation.ty), Kind::Variable);
        let (_, _, first_body) = self.core.clause(clauses[0]);
        for &clause in clauses {
            let (_, guard, body) = self.core.clause(clause);
            if let Some(guard) = guard {
                let boolean = self.make(Kind::Bool, guard);
                self.check(guard, boolean, Reason::Guard);
            }
            let agrees = is_free && body != first_body;
            self.check(
                body,
                expectation.ty,
                if agrees { Reason::Clause(first_body) } else { expectation.reason },
            );
        }
    }

    fn cases(&mut self, matching: NodeId, value: NodeId, clauses: &[NodeId]) -> Type {
        let mut positions = vec![Position::new(self.variable(value), None)];
        let mut inner: IndexedMap<(usize, Step), usize> = IndexedMap::default();
        for &clause in clauses {
            let (case, guard, _) = self.core.clause(clause);
            let mut pending = vec![(case, 0)];
            while let Some((id, at)) = pending.pop() {
                let (core, node, mut parts) = (self.core, self.core.node(id), Vec::new());
                if let Node::Choice(_) = node {
                    pending.extend(core.children(id).rev().map(|choice| (choice, at)));
                    continue;
                }
                let tag = if let Node::Variant(tag, _) = node { Some(tag) } else { None };
                let mut labels = core.fields(id).map(|(label, _)| label);
                for (index, part) in core.children(id).enumerate() {
                    let step = labels.next().map_or(Step::Part(tag, index), Step::Field);
                    let position = *inner.entry((at, step)).or_insert_with(|| {
                        positions.push(Position::new(self.variable(part), Some(at)));
                        positions.len() - 1
                    });
                    if let Step::Field(_) = step {
                        *positions[position].mentions.get_or_insert(0) +=
                            usize::from(guard.is_none());
                    }
                    pending.push((part, position));
                    parts.push(positions[position].ty);
                }
                let kind = match node {
                    Node::Record(..) => {
                        positions[at].records += usize::from(guard.is_none());
                        let labels = core.fields(id).map(|(label, _)| &**core.text(label));
                        Kind::Record(self.store.row(labels.zip(parts), false))
                    }
                    Node::Bind(_) | Node::Wildcard => {
                        if let Node::Bind(binder) = node {
                            self.binders[binder.index()] = Some(positions[at].ty);
                        }
                        positions[at].takes_anything |= guard.is_none();
                        continue;
                    }
                    Node::Variant(tag, _) if self.is_cursor(tag) => {
                        self.note_type(id, positions[at].ty);
                        positions[at].takes_anything = true;
                        continue;
                    }
                    Node::Variant(tag, _) => self.tagged(id, tag, &parts),
                    Node::Tuple(_) => self.store.tuple(&parts),
                    Node::Nil => {
                        let (pair, _) = self.any_pair(id);
                        self.store.kind(pair)
                    }
                    Node::Bool(_) => Kind::Bool,
                    Node::Str(_) => Kind::Str,
                    _ => Kind::Int,
                };
                self.is(id, kind, Expectation { ty: positions[at].ty, reason: Reason::Case });
            }
        }
        self.close_variants(&mut positions);
        if !self.core.span(matching).is_prelude() {
            for &Position { ty: pair, takes_anything, .. } in &positions {
                if !takes_anything && self.store.parts_of(pair).len() == 2 {
                    self.list_flow.follow(pair, Role::Case { matching, pair }, None);
                }
            }
        }
        positions[0].ty
    }

    /// Where no clause takes anything, the value may have only the tags that the cases name.
    fn close_variants(&mut self, positions: &mut [Position]) {
        for at in 0..positions.len() {
            if let Some(outer) = positions[at].outer {
                // A field that a record case leaves out counts as `_`.
                let is_left_out = positions[at]
                    .mentions
                    .is_some_and(|mentions| mentions < positions[outer].records);
                positions[at].takes_anything |= is_left_out || positions[outer].takes_anything;
            }
            let ty = self.store.find(positions[at].ty);
            if let Kind::Variant(mut row) = self.store.kind(ty) {
                row.is_closed = !positions[at].takes_anything;
                self.store.update(ty, |entry| entry.kind = Kind::Variant(row));
            }
        }
    }
}
