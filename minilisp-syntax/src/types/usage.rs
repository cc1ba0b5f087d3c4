//! What a program asks of the Rust types that a macro cannot see into.
//!
//! Each such type is checked as a variable. What inference makes of the variable is the demand,
//! which the macro hands to rustc.

use super::checker::{Checker, Foreign};
use super::origins;
use super::store::{Kind, Row, Type};
use crate::ast::{Node, NodeId};
use crate::collections::IndexedMap;
use crate::diagnostic::excerpt;
use crate::source::Span;
use std::collections::HashMap;

/// A graph, since types may be shared and recursive.
#[derive(Default)]
pub struct Usage {
    /// By the number of each [`super::Shape::Foreign`].
    pub roots: Vec<(usize, Use)>,
    pub demands: Vec<Demand>,
}

/// Two uses of one demand must have one type.
#[derive(Clone, Copy)]
pub struct Use {
    /// An index into [`Usage::demands`].
    pub demand: usize,
    /// Where to report a value that does not meet it.
    pub place: Span,
}

pub enum Demand {
    Anything,
    Int,
    Bool,
    Float,
    Str,
    /// An integer for `sum`, and a string for `contains?`. Each has advice of its own.
    Summand,
    Searched,
    Number,
    Ordered,
    Function,
    Reference,
    Array,
    Dict(Use, Use),
    Tuple(Vec<Use>),
    /// Any tuple that has these parts.
    Parts(Vec<(u32, Use)>),
    Record(Members<Use>),
    Variant(Members<Vec<Use>>),
}

/// Fields or tags: each name, where it is written, and what it holds.
pub struct Members<T> {
    pub named: Vec<(String, Span, T)>,
    /// If there may be no others: the record, or the first case, that says so.
    pub closed_at: Option<Span>,
}

/// The number by which Rust's type system knows a field or a tag: its FNV-1a hash.
pub const fn name_key(name: &str) -> u64 {
    let (mut key, mut bytes) = (0xcbf2_9ce4_8422_2325_u64, name.as_bytes());
    while let [byte, rest @ ..] = bytes {
        (key, bytes) = ((key ^ *byte as u64).wrapping_mul(0x100_0000_01b3), rest);
    }
    key
}

struct Walk<'a> {
    checker: &'a Checker<'a>,
    /// Where each field and tag is written.
    mentions: HashMap<&'a str, Vec<Span>>,
    numbers: IndexedMap<Type, usize>,
    /// Each type that was reached, with the place and the name of its first use.
    reached: Vec<(Type, Span, String)>,
}

impl Checker<'_> {
    /// Also gives the types that only rustc knows a name to print, such as `Line.price`.
    pub(super) fn usage(&self) -> (Usage, IndexedMap<Type, String>) {
        if self.foreign.is_empty() {
            return Default::default();
        }
        let mut walk = Walk {
            checker: self,
            mentions: self.mentions(),
            numbers: IndexedMap::default(),
            reached: Vec::new(),
        };
        let mut usage = Usage::default();
        for Foreign { number, name, ty, place } in &self.foreign {
            let demand = walk.reach(*ty, *place, name.to_string()).demand;
            let is_first = demand + 1 == walk.reached.len();
            let place = self.origin(*ty).filter(|_| is_first).unwrap_or(*place);
            usage.roots.push((*number, Use { demand, place }));
        }
        while let Some((ty, place, name)) = walk.reached.get(usage.demands.len()).cloned() {
            usage.demands.push(walk.demand(ty, place, &name));
        }
        let undecided =
            walk.reached.into_iter().filter(|reached| self.store.kind(reached.0).is_undecided());
        (usage, undecided.map(|(ty, _, name)| (ty, name)).collect())
    }

    fn mentions(&self) -> HashMap<&str, Vec<Span>> {
        let mut mentions = HashMap::<_, Vec<_>>::new();
        for (id, &node) in (0..).map(NodeId).zip(&self.core.nodes) {
            let span = self.core.span(id);
            let named = match node {
                _ if span.is_prelude() => continue,
                Node::Field(name, _) => {
                    Some((name, span.last(self.core.text(name).chars().count())))
                }
                Node::Variant(tag, _) => Some((tag, span)),
                _ => None,
            };
            let labels =
                self.core.fields(id).map(|(label, value)| (label, self.label_spans[&value]));
            for (name, place) in named.into_iter().chain(labels) {
                mentions.entry(&**self.core.text(name)).or_default().push(place);
            }
        }
        mentions.values_mut().for_each(|places| places.sort_unstable());
        mentions
    }
}

impl Walk<'_> {
    fn reach(&mut self, ty: Type, place: Span, name: String) -> Use {
        let ty = self.checker.store.resolve(ty);
        let demand = *self.numbers.entry(ty).or_insert_with(|| {
            self.reached.push((ty, place, excerpt(&name)));
            self.reached.len() - 1
        });
        Use { demand, place }
    }

    fn demand(&mut self, ty: Type, place: Span, name: &str) -> Demand {
        let (checker, store) = (self.checker, &*self.checker.store);
        let part = |walk: &mut Self, ty, outer: Span, step: &dyn std::fmt::Display| {
            walk.reach(ty, checker.place_of_name(ty).unwrap_or(outer), format!("{name}.{step}"))
        };
        let closed_at = |row: Row| row.is_closed.then(|| checker.origin(ty).unwrap_or(place));
        match store.kind(ty) {
            // A macro knows no opaque type: to it, all of those are foreign.
            Kind::Variable | Kind::Link(_) | Kind::Opaque(_) => Demand::Anything,
            Kind::Int if origins::is_summand(checker.core, store, ty) => Demand::Summand,
            Kind::Str if origins::is_searched(checker.core, store, ty) => Demand::Searched,
            Kind::Int => Demand::Int,
            Kind::Bool => Demand::Bool,
            Kind::Float => Demand::Float,
            Kind::Str => Demand::Str,
            Kind::Number => Demand::Number,
            Kind::Ordered => Demand::Ordered,
            Kind::Function(..) => Demand::Function,
            Kind::Ref(_) => Demand::Reference,
            Kind::Array(_) => Demand::Array,
            Kind::Dict(key, value) => {
                Demand::Dict(part(self, key, place, &"key"), part(self, value, place, &"value"))
            }
            Kind::Tuple(parts) => {
                let parts = store.parts(parts).iter().zip(0..);
                Demand::Tuple(parts.map(|(&ty, at)| part(self, ty, place, &at)).collect())
            }
            Kind::Open(known) => {
                let parts = store.known(known).iter();
                Demand::Parts(parts.map(|(&at, &ty)| (at, part(self, ty, place, &at))).collect())
            }
            Kind::Record(row) => {
                let field = |(label, ty): (&str, Type)| {
                    let place = self.mention(label, ty).unwrap_or(place);
                    (label.to_owned(), place, self.reach(ty, place, format!("{name}.{label}")))
                };
                Demand::Record(Members {
                    named: store.entries(row).into_iter().map(field).collect(),
                    closed_at: closed_at(row),
                })
            }
            Kind::Variant(row) => {
                let tag = |(tag, parts): (&str, Type)| {
                    let place = self.mention(tag, parts).unwrap_or(place);
                    let parts = store.parts_of(parts).iter().zip(0..);
                    (
                        tag.to_owned(),
                        place,
                        parts
                            .map(|(&ty, at)| part(self, ty, place, &format!("{tag}.{at}")))
                            .collect(),
                    )
                };
                Demand::Variant(Members {
                    named: store.entries(row).into_iter().map(tag).collect(),
                    closed_at: closed_at(row),
                })
            }
        }
    }

    /// Where a name is written. A copy of a polymorphic function's type knows that only roughly.
    fn mention(&self, name: &str, ty: Type) -> Option<Span> {
        let (places, near) = (self.mentions.get(name)?, self.checker.place_of_name(ty)?);
        let next =
            places.partition_point(|place| (place.source, place.start) < (near.source, near.start));
        places.get(next).or(places.last()).copied()
    }
}
