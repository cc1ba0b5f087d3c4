//! Type errors about fields and tags. They name the one that differs, and not the whole type.

use super::checker::Checker;
use super::expectation::{Expectation, Reason};
use super::store::{Kind, Row, Type};
use super::unify::{Conflict, Lone, Step};
use crate::ast::{Node, NodeId};
use crate::diagnostic::{Diagnostic, closest_of_few, count, excerpt, listing};
use crate::source::{Position, Span};

impl Checker<'_> {
    /// `None` if the conflict is not about which fields, tags or parts of a tag there are.
    pub(super) fn data_mismatch(
        &self,
        id: NodeId,
        expectation: Expectation,
        conflict: Conflict,
    ) -> Option<Diagnostic> {
        if let Some(Step::Tag(tag)) = conflict.within {
            let [there, here] =
                [conflict.expected, conflict.found].map(|ty| self.store.parts_of(ty).len());
            let message = format!(
                "`:{}` has {} here, but {there} elsewhere",
                excerpt(self.store.name(tag)),
                count(here, "part")
            );
            let mistake = Diagnostic::new(self.core.span(id), message)
                .help("a tag has the same parts wherever one value can go");
            return Some(self.with_note(
                mistake,
                self.origin(conflict.expected),
                format!("it has {} here", count(there, "part")),
            ));
        }
        let lone = conflict.lone?;
        let lacking = if lone.is_expected { conflict.found } else { conflict.expected };
        match self.store.kind(lacking) {
            Kind::Record(row) => Some(self.missing_field(id, expectation, lone, lacking, row)),
            Kind::Variant(row) => Some(self.missing_tag(id, expectation, lone, lacking, row)),
            _ => None,
        }
    }

    fn missing_field(
        &self,
        id: NodeId,
        expectation: Expectation,
        lone: Lone,
        lacking: Type,
        row: Row,
    ) -> Diagnostic {
        let (name, here) = (self.store.name(lone.name), self.core.span(id));
        let (shown, written) = (excerpt(name), self.place_of_name(lone.ty));
        let near = self.near_name(name, row);
        let help = near.map_or_else(
            || format!("the fields are {}", self.names(row, "")),
            |near| format!("did you mean `{near}`?"),
        );
        match expectation.reason {
            Reason::Branch(_) | Reason::Handler(_) | Reason::Clause(_) => {
                let which = if lone.is_expected { "this branch" } else { "the first branch" };
                let mistake = Diagnostic::new(
                    here,
                    format!("the branches have different types: {which} has no field `{shown}`"),
                );
                self.with_note(mistake, written, format!("the other has `{shown}` here"))
                    .help("give both the same fields")
            }
            Reason::Operand(form)
                if matches!(self.core.node(form), Node::Field(..) | Node::Update(..)) =>
            {
                Diagnostic::new(
                    written.unwrap_or(here),
                    format!("this record has no field `{shown}`"),
                )
                .help(help)
                .or_replace(written.unwrap_or(here), near.filter(|_| spells(written, name)))
            }
            _ if lone.is_expected => {
                let mistake = Diagnostic::new(here, format!("this record has no field `{shown}`"));
                let help = near
                    .map_or(help, |near| format!("it has `{near}`; is one of the two misspelt?"));
                self.with_note(mistake, written, format!("`{shown}` is needed because of this"))
                    .help(help)
            }
            _ => {
                let place = written.filter(|&place| here.contains(place)).unwrap_or(here);
                let mistake = Diagnostic::new(
                    place,
                    format!("the record that is expected here has no field `{shown}`"),
                );
                self.with_note(
                    mistake,
                    self.origin(lacking),
                    "its fields come from here".to_owned(),
                )
                .help(help)
                .or_replace(
                    place,
                    near.filter(|_| written == Some(place)).map(|near| format!("{near}:")),
                )
            }
        }
    }

    fn missing_tag(
        &self,
        id: NodeId,
        expectation: Expectation,
        lone: Lone,
        lacking: Type,
        row: Row,
    ) -> Diagnostic {
        let (name, here) = (self.store.name(lone.name), self.core.span(id));
        let (shown, written) = (excerpt(name), self.place_of_name(lone.ty));
        let meant = self.near_name(name, row).map(|near| format!(":{near}"));
        let near = meant.as_ref().map(|meant| format!("did you mean `{meant}`?"));
        let fixed = |mistake: Diagnostic| match written {
            Some(variant) => mistake.or_replace(tag_in(variant, name), meant.clone()),
            None => mistake,
        };
        let others = || format!("the tags are {}", self.names(row, ":"));
        let is_from_case = self.is_case(self.store.entry(lacking).origin);
        if lone.is_expected {
            let place =
                written.filter(|_| matches!(expectation.reason, Reason::Matched)).unwrap_or(here);
            let mistake = Diagnostic::new(place, format!("the value has no tag `:{shown}`"));
            return self
                .with_note(fixed(mistake), written, format!("`:{shown}` comes from here"))
                .help(near.unwrap_or_else(others));
        }
        if !is_from_case {
            let mistake = Diagnostic::new(
                here,
                format!("the tag `:{shown}` is not one of those expected here"),
            );
            return fixed(mistake).help(near.unwrap_or_else(others));
        }
        let parts = " _".repeat(self.store.parts_of(lone.ty).len().min(20));
        let case =
            if parts.is_empty() { format!(":{shown}") } else { format!("(:{shown}{parts})") };
        let add = format!("add `[{case} result]`, or end the `match` with `[_ result]`");
        let mistake = Diagnostic::new(here, format!("the `match` has no clause for `:{shown}`"));
        let cases = self.origin(lacking).filter(|_| !matches!(expectation.reason, Reason::Matched));
        let help = near.map_or(add.clone(), |near| format!("{near} If not, {add}"));
        self.with_note(mistake, cases, "its cases start here".to_owned()).help(help)
    }

    /// Whether a node is part of a case.
    fn is_case(&self, node: u32) -> bool {
        let later = self.core.nodes.iter().skip(node as usize);
        let mut cases = later.filter_map(|candidate| match *candidate {
            Node::Clause(case, _) | Node::Guarded(case, ..) => Some(case),
            _ => None,
        });
        cases.any(|case| self.core.subtree(case).any(|id| id.0 == node))
    }

    fn near_name(&self, name: &str, row: Row) -> Option<&str> {
        closest_of_few(name, self.store.entries(row).into_iter().map(|(name, _)| name))
    }

    fn names(&self, row: Row, mark: &str) -> String {
        listing(self.store.entries(row).into_iter().map(|(name, _)| format!("{mark}{name}")))
    }

    fn with_note(&self, mistake: Diagnostic, place: Option<Span>, note: String) -> Diagnostic {
        match place.filter(|&place| place != mistake.span) {
            Some(place) => mistake.related(place, note),
            None => mistake,
        }
    }

    /// Whether a type has just the tags `:None` and `:Some`, or one of them.
    pub(super) fn is_optional(&self, ty: Type) -> bool {
        let Kind::Variant(row) = self.store.kind(ty) else { return false };
        self.store
            .known(row.known)
            .keys()
            .all(|&tag| matches!(self.store.name(tag), "None" | "Some"))
    }
}

/// Whether a place is as long as a name, and so has no `:` of a label in it.
fn spells(place: Option<Span>, name: &str) -> bool {
    place.is_some_and(|place| place == place.last(name.chars().count()))
}

/// Where the tag is in `:Tag` or `(:Tag part ...)`.
fn tag_in(variant: Span, tag: &str) -> Span {
    let length = 1 + tag.chars().count();
    if variant == variant.last(length) {
        return variant;
    }
    let start = variant.start.after('(');
    Span { start, end: Position { column: start.column + length as u32, ..start }, ..variant }
}
