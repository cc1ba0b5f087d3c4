//! Making a value, looking into it, and printing it.

use super::to_value::{Conversion, admits_another, error_as_value};
use super::{Embed, Error, FromValue, ToValue};
use crate::heap::value::Value;
use crate::heap::view::View;
use crate::heap::word::Word;
use crate::runtime::budget::Budget;
use crate::runtime::intake;
use crate::runtime::print::{abbreviate_to, print_within};
use dashu_int::IBig;
use std::fmt;

/// What a [`Value`] is.
///
/// ```
/// use minilisp::{Value, ValueKind};
///
/// assert_eq!(Value::new(7).kind(), ValueKind::Integer);
/// assert_eq!(Value::new([7]).kind(), ValueKind::Tuple);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueKind {
    /// An integer of any size.
    Integer,
    /// `#t` or `#f`.
    Boolean,
    /// `[]`.
    EmptyList,
    /// A tuple of any length. A list with items is a pair, so it is one too.
    Tuple,
    /// A MiniLisp or Rust function.
    Function,
    /// What `ref` makes.
    Reference,
    /// An `f64`.
    Float,
    /// A string.
    String,
    /// Labelled fields, as in `(x: 1, y: 2)`.
    Record,
    /// A tag and its parts, as in `(:Some 1)`.
    Variant,
    /// What `dict` makes.
    Dictionary,
    /// A [`Handle`](crate::Handle).
    Handle,
    /// What `array` and `make-array` make.
    Array,
}

impl Value {
    /// Makes a value of Rust data, or of a Rust function of up to six parameters.
    ///
    /// ```
    /// use minilisp::{Value, minilisp};
    ///
    /// let twice = minilisp! { (lambda (f x) (f (f x))) }.eval()?;
    /// assert_eq!(twice.call::<i64>((Value::new(|n: i64| n * 10), 4))?, 400);
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    #[must_use]
    pub fn new<Marker>(data_or_function: impl Embed<Marker>) -> Self {
        data_or_function.embed().unwrap_or_else(|error| error_as_value(&error))
    }

    /// Makes a list.
    ///
    /// ```
    /// assert_eq!(minilisp::Value::list(1..4).to_string(), "[1, 2, 3]");
    /// ```
    #[must_use]
    pub fn list(items: impl IntoIterator<Item: ToValue>) -> Self {
        match converted(items) {
            Ok(items) => Self::make(|heap| heap.list(items.iter().map(Self::word))),
            Err(error) => error_as_value(&error),
        }
    }

    /// Makes a tuple of any length.
    ///
    /// ```
    /// assert_eq!(minilisp::Value::tuple(1..4).to_string(), "(1, 2, 3)");
    /// ```
    #[must_use]
    pub fn tuple(parts: impl IntoIterator<Item: ToValue>) -> Self {
        match converted(parts) {
            Ok(parts) => Self::from_parts(&parts),
            Err(error) => error_as_value(&error),
        }
    }

    /// What the value is.
    #[must_use]
    pub fn kind(&self) -> ValueKind {
        self.inspect(|heap, word| match heap.view(word) {
            View::Boolean(_) => ValueKind::Boolean,
            View::SmallInt(_) | View::BigInt(_) => ValueKind::Integer,
            View::Float(_) => ValueKind::Float,
            View::Str(_) => ValueKind::String,
            View::EmptyList => ValueKind::EmptyList,
            View::Tuple(_) => ValueKind::Tuple,
            View::Record(..) => ValueKind::Record,
            View::Variant(..) => ValueKind::Variant,
            View::Dict => ValueKind::Dictionary,
            View::Reference => ValueKind::Reference,
            View::Array(_) => ValueKind::Array,
            View::Handle(_) => ValueKind::Handle,
            // Rust holds a thunk only as a script's definition, which it forces and calls.
            View::Function | View::Thunk | View::Internal | View::Absent => ValueKind::Function,
        })
    }

    /// The parts of a tuple. Those of a list with items are its head and its tail.
    #[must_use]
    pub fn parts(&self) -> Option<Vec<Self>> {
        self.inspect(|heap, word| Some(heap.parts(word)?.iter().copied().map(Self::hold).collect()))
    }

    /// The items of a list: `[]`, or a chain of pairs that ends in it. Also those of an array, as they
    /// are now.
    #[must_use]
    pub fn items(&self) -> Option<Vec<Self>> {
        self.inspect(|heap, mut rest| {
            if let Some(items) = heap.array_items(rest) {
                return Some(items.iter().copied().map(Self::hold).collect());
            }
            let mut items = Vec::new();
            while let Some((item, next)) = heap.unpair(rest) {
                items.push(Self::hold(item));
                rest = next;
            }
            (rest == Word::NIL).then_some(items)
        })
    }

    /// Converts the value to Rust.
    ///
    /// # Errors
    /// Host-Err, saying what was expected, what was found and where, if the value does not
    /// fit. Limit if the result would pass the memory limit.
    #[inline]
    pub fn to<T: FromValue>(&self) -> Result<T, Error> {
        T::from_value(self)
    }

    pub(crate) fn integer(integer: IBig) -> Self {
        Self::make(|heap| heap.integer(integer))
    }

    pub(crate) fn from_parts(parts: &[Self]) -> Self {
        Self::make(|heap| match parts {
            [first, second] => heap.pair(first.word(), second.word()),
            _ => heap.tuple(&parts.iter().map(Self::word).collect::<Vec<_>>()),
        })
    }

    pub(crate) fn abbreviated(&self, length: usize) -> String {
        self.inspect(|heap, word| abbreviate_to(heap, word, length))
    }
}

pub(super) fn converted(items: impl IntoIterator<Item: ToValue>) -> Result<Vec<Value>, Error> {
    let convert = |(index, item)| {
        if !admits_another(index) {
            intake::check()?;
        }
        Conversion::of(&item)
    };
    items.into_iter().enumerate().map(convert).collect()
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.inspect(|heap, word| print_within(heap, word, &mut Budget::unhurried())) {
            Ok(text) => pad(f, &text),
            Err(_) => fmt::Debug::fmt(self, f),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, &self.abbreviated(400))
    }
}

/// A precision would cut digits off a number, so it is ignored.
fn pad(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    if f.precision().is_some() { f.write_str(text) } else { f.pad(text) }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.inspect(|heap, word| crate::library::order::are_equal(heap, word, other.word()))
    }
}

impl Eq for Value {}
