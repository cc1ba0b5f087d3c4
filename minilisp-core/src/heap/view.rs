//! A value as an enum, for all code outside the hot loop that treats each kind in its own way.
//! A `match` on it has no catch-all arm, so that a new kind cannot be forgotten.

use super::handles::AnyHandle;
use super::word::Word;
use super::{Heap, Kind};
use dashu_int::IBig;
use std::sync::Arc;

#[derive(Clone, Copy)]
pub enum View<'a> {
    Boolean(bool),
    SmallInt(i64),
    BigInt(&'a IBig),
    Float(f64),
    Str(&'a str),
    EmptyList,
    /// Of any length, so `()` and a pair too.
    Tuple(&'a [Word]),
    /// Its sorted labels, and their values.
    Record(&'a [Arc<str>], &'a [Word]),
    Variant(&'a str, &'a [Word]),
    Dict,
    Function,
    Reference,
    Array(&'a [Word]),
    Handle(&'a AnyHandle),
    Thunk,
    /// A part of an argument that the function cannot read, and that was therefore not converted.
    Absent,
    /// An evaluator's own data, which no program can get.
    Internal,
}

impl Heap {
    #[inline]
    pub fn view(&self, word: Word) -> View<'_> {
        let Some(header) = self.header(word) else { return self.view_without_header(word) };
        let names = || self.layout(word).map_or(&[][..], |layout| layout.names());
        match header.kind() {
            Kind::Tuple => View::Tuple(self.fields(word)),
            Kind::Record => View::Record(names(), self.fields(word)),
            Kind::Variant => View::Variant(&names()[0], self.fields(word)),
            Kind::BigInt => self.as_big(word).map_or(View::Internal, View::BigInt),
            Kind::Float => self.as_float(word).map_or(View::Internal, View::Float),
            Kind::Str => self.as_str(word).map_or(View::Internal, View::Str),
            Kind::Dict => View::Dict,
            Kind::Host | Kind::Partial | Kind::Library | Kind::Closure | Kind::MachineClosure => {
                View::Function
            }
            Kind::Ref => View::Reference,
            Kind::Handle => self.as_handle(word).map_or(View::Internal, View::Handle),
            Kind::Thunk => View::Thunk,
            Kind::Array => View::Array(self.array_items(word).unwrap_or_default()),
            Kind::Buffer | Kind::Internal | Kind::InternalCode => View::Internal,
        }
    }

    #[inline]
    fn view_without_header(&self, word: Word) -> View<'_> {
        if let Some(small) = word.as_small() {
            View::SmallInt(small)
        } else if let Some(parts) = self.parts(word) {
            View::Tuple(parts)
        } else if let Some(float) = word.as_float() {
            View::Float(float)
        } else {
            match word {
                Word::TRUE | Word::FALSE => View::Boolean(word == Word::TRUE),
                Word::NIL => View::EmptyList,
                Word::EMPTY_DICT => View::Dict,
                Word::ABSENT => View::Absent,
                _ => View::Internal,
            }
        }
    }
}
