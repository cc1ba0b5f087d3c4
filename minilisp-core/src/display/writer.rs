//! The parts of an expression that are not evaluated yet, as text.

use crate::code::unit::Unit;
use minilisp_syntax::ast::{Core, Node, NodeId};
use minilisp_syntax::diagnostic::{excerpt, printable};
use minilisp_syntax::print::notation::{Piece, pieces};
use minilisp_syntax::print::surface::call_form;
use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    /// A form as it was written until its step comes, and a named function as `⟨name⟩`.
    AsWritten,
    /// The core, with large parts abbreviated.
    Core,
    Full,
}

const MAX_FIELDS: usize = 8;

#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub unit: &'a Unit,
    pub notation: Notation,
}

fn text(text: &str) -> Piece<'_> {
    Piece::Text(Cow::Borrowed(text))
}

impl<'a> Writer<'a> {
    pub fn name(self, name: &str) -> String {
        if self.notation == Notation::Full { name.to_owned() } else { excerpt(name) }
    }

    /// Writes a piece, and says whether to go on. Past `end`, a form shrinks to `…`. Each level of
    /// recursion writes a bracket, so `end` bounds the depth too.
    pub fn write(self, piece: Piece<'a>, end: usize, out: &mut String) -> bool {
        let core = &self.unit.core;
        match piece {
            _ if self.notation == Notation::Full => self.write_whole(piece, out),
            Piece::Text(text) => {
                let short = excerpt(&text);
                *out += &short;
                out.extend((short.starts_with('"') && short.ends_with('…')).then_some('"'));
            }
            Piece::Space => out.push(' '),
            Piece::Name(binder) => *out += &excerpt(core.name(binder)),
            Piece::Child(_) | Piece::Case(_) if out.len() >= end => {
                out.push('…');
                return false;
            }
            Piece::Child(id) | Piece::Case(id) => self.write_form(id, end, out),
        }
        true
    }

    fn write_whole(self, piece: Piece<'a>, out: &mut String) {
        let (core, mut pending) = (&self.unit.core, vec![piece]);
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => *out += &text,
                Piece::Space => out.push(' '),
                Piece::Name(binder) => *out += core.name(binder),
                Piece::Child(id) | Piece::Case(id) => {
                    pending.extend(pieces(core, id).into_iter().rev())
                }
            }
        }
    }

    fn write_form(self, mut id: NodeId, end: usize, out: &mut String) {
        let (core, is_sugared) = (&self.unit.core, self.notation == Notation::AsWritten);
        let written = is_sugared.then(|| self.unit.surface().as_written(core, id)).flatten();
        if let Some(written) =
            written.filter(|text| text.len() <= (end - out.len()).saturating_add(40))
        {
            return out.extend(written.chars().map(printable));
        }
        // A chain of fields has no brackets, so only this bounds its depth.
        let mut fields = Vec::new();
        while let Node::Field(name, record) = core.node(id) {
            fields.push(name);
            id = record;
        }
        let sugared = is_sugared
            .then(|| {
                self.binding(id).or_else(|| self.definitions(id)).or_else(|| self.call_or_cond(id))
            })
            .flatten();
        let (inner, closing) = split_closing(sugared.unwrap_or_else(|| pieces(core, id)));
        if !inner.into_iter().all(|piece| self.write(piece, end, out)) && !self.is_definition(id) {
            close_bindings(core, id, out);
        }
        *out += &closing;
        for (count, name) in fields.into_iter().rev().take(MAX_FIELDS + 1).enumerate() {
            *out += &if count < MAX_FIELDS {
                format!(".{}", excerpt(core.text(name)))
            } else {
                "…".to_owned()
            };
        }
    }

    fn is_definition(self, id: NodeId) -> bool {
        let source = || self.unit.surface().text(&self.unit.core, self.unit.core.span(id));
        self.notation == Notation::AsWritten
            && source().is_some_and(|source| source.starts_with("(define"))
    }

    /// A `let` of one name, a step of a `begin`, or a `define` of a value. Its first child is the value.
    pub fn binding(self, id: NodeId) -> Option<Vec<Piece<'a>>> {
        let core = &self.unit.core;
        let Node::Apply(function, value) = core.node(id) else { return None };
        let (Node::Lambda(name, body), true) =
            (core.node(function), core.span(function) == core.span(id))
        else {
            return None;
        };
        let (name, value, body) = (core.name(name), Piece::Child(value), Piece::Child(body));
        Some(match name {
            _ if self.is_definition(id) => {
                vec![text("(define "), text(name), Piece::Space, value, text(") "), body, text("")]
            }
            "_" => vec![text("(begin "), value, Piece::Space, body, text(")")],
            _ => vec![text("(let ("), text(name), Piece::Space, value, text(") "), body, text(")")],
        })
    }

    /// The functions of a `letrec` that was written as definitions, by their names alone.
    pub fn definitions(self, id: NodeId) -> Option<Vec<Piece<'a>>> {
        let core = &self.unit.core;
        let (Node::Letrec(first, values, body), true) = (core.node(id), self.is_definition(id))
        else {
            return None;
        };
        let names = first
            .onwards()
            .take(values.1 as usize)
            .flat_map(|name| [text("(define "), Piece::Name(name), text(" …) ")]);
        Some(names.take(24).chain([Piece::Child(body), text("")]).collect())
    }

    fn call_or_cond(self, id: NodeId) -> Option<Vec<Piece<'a>>> {
        let core = &self.unit.core;
        let is_clause = |id| {
            self.unit
                .surface()
                .text(core, core.span(id))
                .is_some_and(|source| source.starts_with('['))
        };
        let (mut pieces, mut rest) = (Vec::new(), id);
        if let Node::Apply(..) = core.node(id) {
            let (head, count) = call_form(core, id);
            for _ in 0..count {
                let Node::Apply(function, argument) = core.node(rest) else { return None };
                pieces.extend([Piece::Child(argument), Piece::Space]);
                rest = function;
            }
            return Some(
                [text("("), Piece::Child(head)]
                    .into_iter()
                    .chain(pieces.into_iter().rev())
                    .chain([text(")")])
                    .collect(),
            );
        }
        while let (Node::If(guard, then, otherwise), true) = (core.node(rest), is_clause(rest)) {
            pieces.extend([
                text(" ["),
                Piece::Child(guard),
                Piece::Space,
                Piece::Child(then),
                text("]"),
            ]);
            rest = otherwise;
        }
        (rest != id).then(|| {
            [text("(cond")]
                .into_iter()
                .chain(pieces)
                .chain([text(" [else "), Piece::Child(rest), text("])")])
                .collect()
        })
    }
}

/// Parts a form's closing bracket from the rest, so that it survives an abbreviation.
pub fn split_closing(mut pieces: Vec<Piece<'_>>) -> (Vec<Piece<'_>>, String) {
    let is_form = pieces.len() > 1;
    match pieces.pop_if(|last| is_form && matches!(last, Piece::Text(_))) {
        Some(Piece::Text(closing)) => (pieces, closing.into_owned()),
        _ => (pieces, String::new()),
    }
}

/// A `letrec` that is cut short inside its bindings has their parentheses still open.
pub fn close_bindings(core: &Core, id: NodeId, out: &mut String) {
    if matches!(core.node(id), Node::Letrec(..)) && !out.ends_with(")) …") {
        *out += "))";
    }
}
