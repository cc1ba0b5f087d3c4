//! Tests a definition that is already checked against a type that Rust states.

use super::origins;
use super::print::Printer;
use super::shape::PartialRecord;
use super::store::{Kind, Store, Type};
use super::unify::{Conflict, Lone, Step};
use super::{Builder, Environment, OUTSIDE, Shape};
use crate::ast::library::MEMBER_ADVICE;
use crate::ast::{Core, Node, NodeId};
use crate::diagnostic::{closest_of_few, excerpt, listing};
use crate::source::Span;

const MAX_TYPE_LENGTH: usize = 160;

/// Why a definition does not have the stated type.
pub struct Misfit {
    pub reason: String,
    pub help: String,
    pub place: Option<Span>,
    /// What to write at `place`.
    pub replacement: Option<String>,
    pub is_missing_field: bool,
}

impl Environment {
    /// `core` is the last that was checked, and defines `name`. That stays as general as it was.
    pub fn misfit(
        &mut self,
        core: &Core,
        name: &str,
        parameters: &[Shape],
        result: &Shape,
    ) -> Option<Misfit> {
        self.misfit_of_type(core, *self.globals.get(name)?, parameters, result)
    }

    pub fn misfit_of_type(
        &mut self,
        core: &Core,
        defined: Type,
        parameters: &[Shape],
        result: &Shape,
    ) -> Option<Misfit> {
        let before = self.store.mark();
        let mut builder = Builder::new(&mut self.store, 0, OUTSIDE).among(&self.listed);
        let stated = builder.called_from_rust(parameters, result);
        let mut records = builder.partial_records.into_iter().rev();
        let conflict = (self.store.unify(stated, defined))
            .and_then(|()| records.try_for_each(|record| close(&mut self.store, record)))
            .err();
        let misfit = conflict.map(|conflict| explain(core, &self.store, defined, conflict));
        self.store.roll_back(before);
        misfit
    }
}

/// Tests the optional fields that a record has turned out to have, and that it has no others.
fn close(
    store: &mut Store,
    PartialRecord { ty, mut required, optional }: PartialRecord,
) -> Result<(), Conflict> {
    let Kind::Record(row) = store.kind(ty) else { return Ok(()) };
    let given = store.entries(row);
    required.extend(
        optional.into_iter().filter(|(name, _)| given.iter().any(|(label, _)| label == name)),
    );
    let row = store.row(required, true);
    let closed = store.add(Kind::Record(row), 0, OUTSIDE);
    store.unify(closed, ty)
}

fn place(core: &Core, origin: u32) -> Option<Span> {
    core.spans.get(origin as usize).copied().filter(|span| !span.is_prelude())
}

/// The first use of a field or a tag from `origin` on. A polymorphic function's type knows no
/// more than that about where its parts come from.
fn mention(core: &Core, name: &str, origin: u32) -> Option<Span> {
    let near = place(core, origin);
    let mentions = core.nodes.iter().zip(0..).filter_map(|(node, id)| match *node {
        Node::Field(label, _) if **core.text(label) == *name => {
            Some(place(core, id)?.last(name.chars().count()))
        }
        Node::Variant(tag, _) if **core.text(tag) == *name => place(core, id),
        _ => {
            core.fields(NodeId(id)).find(|field| **core.text(field.0) == *name).and(place(core, id))
        }
    });
    mentions.min_by_key(|span| (near.is_some_and(|near| span.end <= near.start), span.start))
}

fn explain(core: &Core, store: &Store, defined: Type, conflict: Conflict) -> Misfit {
    let Conflict { expected: stated, found, within, lone } = conflict;
    if let Some(lone) = lone {
        return explain_lone(core, store, conflict, lone);
    }
    let mut printer = Printer::new(store, MAX_TYPE_LENGTH);
    let mut describe = |ty| match store.kind(ty) {
        Kind::Number => "a number".to_owned(),
        Kind::Ordered => "a number or a string".to_owned(),
        _ => format!("`{}`", printer.print(ty)),
    };
    let inside = within.map_or(String::new(), |step| match step {
        Step::Field(name) => format!("in the field `{}` ", excerpt(store.name(name))),
        Step::Tag(name) | Step::PartOfTag(name) => format!("in `:{}` ", excerpt(store.name(name))),
    });
    let (ours, rusts) = (describe(found), describe(stated));
    let reason = match (store.kind(found), store.kind(stated)) {
        (Kind::Opaque(_), Kind::Opaque(_)) => {
            format!("{inside}it has {ours} where Rust has {rusts}")
        }
        (_, Kind::Opaque(_)) => {
            format!("{inside}it uses Rust's {rusts}, which the checker cannot see into")
        }
        (Kind::Opaque(_), _) => {
            format!("{inside}it uses Rust's {ours}, which the checker cannot see into")
        }
        _ => format!("{inside}it has {ours} where Rust has {rusts}"),
    };
    let help = match (store.kind(found), store.kind(stated)) {
        (Kind::Array(_), Kind::Tuple(_)) => "Rust's sequences are lists: convert with `(array l)` and `(array-items a)`".to_owned(),
        (_, Kind::Float) if origins::is_summand(core, store, found) => origins::SUM_ADVICE.to_owned(),
        (_, Kind::Tuple(_)) if origins::is_searched(core, store, found) => MEMBER_ADVICE.to_owned(),
        (Kind::Float, Kind::Int) | (Kind::Int, Kind::Float) => {
            "an integer and a float do not mix: convert with `(float n)` or `(round x)`".to_owned()
        }
        (Kind::Opaque(ours), Kind::Opaque(rusts)) => {
    format!("`{}` and `{}` are different types", store.name(ours), store.name(rusts))
}
(Kind::Opaque(_), _) | (_, Kind::Opaque(_)) => {
            "typed code may only pass such a field on; to use it, give it a standard or a derived type".to_owned()
        }
        _ => format!("its type is `{}`", printer.print(defined)),
    };
    let origin = store.entry(found).origin;
    let field = match within {
        Some(Step::Field(name)) => mention(core, store.name(name), origin),
        _ => None,
    };
    Misfit {
        reason,
        help,
        place: field.or(place(core, origin)),
        replacement: None,
        is_missing_field: false,
    }
}

fn explain_lone(core: &Core, store: &Store, conflict: Conflict, lone: Lone) -> Misfit {
    let lacking = if lone.is_expected { conflict.found } else { conflict.expected };
    let (noun, mark, others) = match store.kind(lacking) {
        Kind::Variant(row) => ("tag", ":", store.entries(row)),
        Kind::Record(row) => ("field", "", store.entries(row)),
        _ => ("part", "", Vec::new()),
    };
    let (name, others) = (store.name(lone.name), others.iter().map(|&(name, _)| name));
    let near = closest_of_few(name, others.clone());
    let owner = if lone.is_expected { "it has" } else { "Rust has" };
    let listed =
        || format!("{owner} the {noun}s {}", listing(others.map(|name| format!("{mark}{name}"))));
    let name = excerpt(name);
    if lone.is_expected {
        let help = near.map_or_else(listed, |near| format!("is `{mark}{near}` misspelt?"));
        let reason = format!("it leaves out the {noun} `{mark}{name}`");
        return Misfit {
            reason,
            help,
            place: place(core, store.entry(lacking).origin),
            replacement: None,
            is_missing_field: false,
        };
    }
    let place = mention(core, store.name(lone.name), store.own_origin(lone.ty));
    let is_name_alone = |place: Span| place == place.last(mark.len() + name.chars().count());
    Misfit {
        reason: format!("the Rust type has no {noun} `{mark}{name}`"),
        help: near.map_or_else(listed, |near| format!("did you mean `{mark}{near}`?")),
        place,
        replacement: near
            .filter(|_| place.is_some_and(is_name_alone))
            .map(|near| format!("{mark}{near}")),
        is_missing_field: matches!(store.kind(lacking), Kind::Record(_)),
    }
}
