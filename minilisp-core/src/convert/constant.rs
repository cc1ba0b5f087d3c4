//! Between a value and what native code reads: for splices, and for calls of Rust functions.

use super::Value;
use crate::heap::Heap;
use crate::heap::view::View as HeapView;
use crate::heap::word::Word;
use crate::native::{Context, Map, Parts, View, compare, labels, sorted_entries};
use minilisp_syntax::types::usage::name_key;
use std::sync::Arc;

const MAX_DEPTH: usize = 64;

/// A copy of a value that any thread can read.
pub enum Constant {
    Unreadable,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Box<str>),
    List(Vec<Constant>),
    Tuple(Vec<Constant>),
    Record(Vec<(Arc<str>, u64, Constant)>),
    Variant(Box<str>, u64, Vec<Constant>),
    /// In the order of the keys.
    Dict(Vec<(Constant, Constant)>),
}

impl Constant {
    /// Takes its size from `room`. What does not fit is unreadable.
    #[inline]
    pub fn of(value: &Value, room: &mut usize) -> Self {
        value.inspect(|heap, word| Self::copy(heap, word, 0, room))
    }

    fn copy(heap: &Heap, word: Word, depth: usize, room: &mut usize) -> Self {
        *room = room.saturating_sub(size_of::<Self>() + heap.as_str(word).map_or(0, str::len));
        if *room == 0 || depth == MAX_DEPTH {
            return Self::Unreadable;
        }
        let mut copy = |part| Self::copy(heap, part, depth + 1, room);
        let is_list = || {
            std::iter::successors(Some(word), |&rest| Some(heap.unpair(rest)?.1)).last()
                == Some(Word::NIL)
        };
        match heap.view(word) {
            HeapView::Boolean(truth) => Self::Bool(truth),
            HeapView::SmallInt(integer) => Self::Int(integer),
            HeapView::BigInt(integer) => i64::try_from(integer).map_or(Self::Unreadable, Self::Int),
            HeapView::Float(float) => Self::Float(float),
            HeapView::Str(text) => Self::Str(text.into()),
            HeapView::EmptyList => Self::List(Vec::new()),
            HeapView::Tuple(_) if is_list() => Self::List(heap.items(word).map(copy).collect()),
            HeapView::Tuple(parts) => Self::Tuple(parts.iter().copied().map(copy).collect()),
            HeapView::Record(labels, values) => {
                let field =
                    |(label, &value): (&Arc<str>, _)| (label.clone(), name_key(label), copy(value));
                Self::Record(labels.iter().zip(values).map(field).collect())
            }
            HeapView::Variant(tag, parts) => {
                Self::Variant(tag.into(), name_key(tag), parts.iter().copied().map(copy).collect())
            }
            HeapView::Dict => Self::Dict(
                heap.entries(word)
                    .into_iter()
                    .map(|(key, value)| (copy(key), copy(value)))
                    .collect(),
            ),
            HeapView::Function
            | HeapView::Reference
            | HeapView::Array(_)
            | HeapView::Handle(_)
            | HeapView::Thunk
            | HeapView::Absent
            | HeapView::Internal => Self::Unreadable,
        }
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        match self {
            Self::Unreadable => View::Unreadable,
            Self::Bool(truth) => View::Bool(*truth),
            Self::Int(integer) => View::Int(*integer),
            Self::Float(float) => View::Float(*float),
            Self::Str(text) => View::Str(text),
            Self::List(items) => View::list(self, items.len()),
            Self::Tuple(parts) => View::Tuple { parts: self, count: parts.len() as u32 },
            Self::Record(_) => View::Record(self),
            Self::Variant(_, key, parts) => {
                View::Variant { parts: self, count: parts.len() as u32, key: *key }
            }
            Self::Dict(_) => View::Dict(self),
        }
    }

    fn entries(&self) -> &[(Self, Self)] {
        if let Self::Dict(entries) = self { entries } else { &[] }
    }
}

impl Parts for Constant {
    #[inline]
    fn part<'a>(&'a self, key: u64, _: &'a Context) -> View<'a> {
        let part = match self {
            Self::List(parts) | Self::Tuple(parts) | Self::Variant(.., parts) => {
                parts.get(key as usize)
            }
            Self::Record(fields) => {
                fields.iter().find(|field| field.1 == key).map(|field| &field.2)
            }
            _ => None,
        };
        part.map_or(View::Absent, Self::view)
    }

    fn tag(&self) -> &str {
        if let Self::Variant(tag, ..) = self { tag } else { "" }
    }

    fn label(&self, number: usize) -> Option<&str> {
        if let Self::Record(fields) = self { Some(&fields.get(number)?.0) } else { None }
    }
}

impl Map for Constant {
    fn get<'a>(&'a self, wanted: View<'_>, context: &'a Context) -> View<'a> {
        let mut entries = self.entries();
        while let (before, [(key, value), after @ ..]) = entries.split_at(entries.len() / 2) {
            entries = match compare(wanted, key.view(), context) {
                None => return View::Unreadable,
                Some(ordering) if ordering.is_eq() => return value.view(),
                Some(ordering) if ordering.is_lt() => before,
                Some(_) => after,
            };
        }
        View::Absent
    }

    fn for_each<'a>(&'a self, _: &'a Context, visit: &mut dyn FnMut(View<'a>, View<'a>)) {
        self.entries().iter().for_each(|(key, value)| visit(key.view(), value.view()));
    }

    fn length(&self) -> usize {
        self.entries().len()
    }

    fn is_indexed(&self) -> bool {
        true
    }

    fn entry_at<'a>(&'a self, index: usize, _: &'a Context) -> Option<(View<'a>, View<'a>)> {
        self.entries().get(index).map(|(key, value)| (key.view(), value.view()))
    }
}

/// The argument for a Rust function.
pub fn value_of(view: View<'_>, context: &Context) -> Option<Value> {
    context.check_stack()?;
    let parts = |parts: &dyn Parts, positions: std::ops::Range<u32>| {
        context.charge(positions.len() * size_of::<Word>())?;
        positions
            .map(|at| value_of(parts.part(at.into(), context), context))
            .collect::<Option<Vec<_>>>()
    };
    match view {
        View::Unreadable | View::Absent => None,
        View::Bool(truth) => Some(Value::new(truth)),
        View::Int(integer) => Some(super::ToValue::to_value(&integer)),
        View::Float(float) => Some(super::ToValue::to_value(&float)),
        View::Str(text) => context.charge(text.len()).map(|()| super::ToValue::to_value(text)),
        View::List { items, from, to } => parts(items, from..to).map(Value::list),
        View::Tuple { parts: tuple, count } => parts(tuple, 0..count).map(Value::tuple),
        View::Variant { parts: variant, count, .. } => {
            Value::variant(variant.tag(), parts(variant, 0..count)?).ok()
        }
        View::Record(record) => {
            context.charge(size_of::<Word>())?;
            let field = |(label, key)| Some((label, value_of(record.part(key, context), context)?));
            Value::record(labels(record).map(field).collect::<Option<Vec<_>>>()?).ok()
        }
        View::Dict(_) => {
            let entry = |&(key, value)| Some((value_of(key, context)?, value_of(value, context)?));
            Value::dictionary(
                sorted_entries(view, context)?.iter().map(entry).collect::<Option<Vec<_>>>()?,
            )
            .ok()
        }
    }
}
