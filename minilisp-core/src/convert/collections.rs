//! The conversions of `Option`, maps and sets.

use super::from_value::{Level, build_apart};
use super::maps::scanned;
use super::to_value::{Conversion, PAIR_BYTES};
use super::{Error, FromValue, ToValue, Value};
use crate::error::path::Step;
use crate::library::dictionaries::BRANCH_BYTES;
use crate::library::{Context, order};
use crate::native::{self, View};
use crate::reach::Key;
use crate::runtime::budget::Budget;
use crate::runtime::intake;
use minilisp_syntax::types::Shape;
use minilisp_syntax::types::usage::name_key;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, Hash};

const NONE: u64 = name_key("None");
const SOME: u64 = name_key("Some");

impl<T: ToValue> native::Parts for Option<T> {
    #[inline]
    fn part<'a>(&'a self, _: u64, context: &'a native::Context) -> View<'a> {
        match self {
            Some(content) => content.__view(context),
            None => View::Absent,
        }
    }

    fn tag(&self) -> &str {
        if self.is_some() { "Some" } else { "None" }
    }
}

impl<T: ToValue> ToValue for Option<T> {
    fn to_value(&self) -> Value {
        Conversion::infallible(self)
    }

    fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
        conversion.option(self.as_ref(), T::__convert)
    }

    #[inline(always)]
    fn __view<'a>(&'a self, _: &'a native::Context) -> View<'a> {
        let (count, key) = if self.is_some() { (1, SOME) } else { (0, NONE) };
        View::Variant { parts: self, count, key }
    }

    fn shape() -> Shape {
        Shape::Option(T::shape().into())
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        let content = value.inspect(|heap, word| Some(heap.as_option(word)?.map(Value::hold)));
        let content =
            content.ok_or_else(|| Error::mismatch("`:None` or `(:Some value)`", value))?;
        let _level = Level::enter(size_of::<T>())?;
        content.map(|content| content.to()).transpose()
    }

    #[inline(always)]
    fn __build<'a>(view: View<'a>, context: &'a native::Context) -> Option<Self> {
        match view.tag_key()? {
            NONE => Some(None),
            SOME => T::__build(view.part(0, context)?, context).map(Some),
            _ => None,
        }
    }

    fn shape() -> Shape {
        Shape::Option(T::shape().into())
    }
}

fn dictionary<'a, K: ToValue + 'a, V: ToValue + 'a>(
    entries: impl ExactSizeIterator<Item = (&'a K, &'a V)>,
    conversion: &mut Conversion<'a>,
) -> Value {
    if !intake::admits(entries.len().saturating_mul(BRANCH_BYTES)) {
        return Value::UNIT;
    }
    let entries: Vec<_> = entries
        .take_while(|_| !intake::has_stopped())
        .map(|(key, value)| {
            (
                conversion.whole(key),
                conversion.part(Key::ENTRY, |conversion| value.__convert(conversion)),
            )
        })
        .collect();
    Value::dictionary(entries).unwrap_or_else(|error| conversion.fail(error))
}

fn from_dictionary<K: FromValue, V: FromValue, Map: FromIterator<(K, V)>>(
    value: &Value,
) -> Result<Map, Error> {
    let entries = value.entries().ok_or_else(|| Error::mismatch("a dictionary", value))?;
    let _level = Level::enter(entries.len().saturating_mul(16 + size_of::<(K, V)>()))?;
    let convert = |(key, value): &(Value, Value)| {
        let at_key = |error: Error| error.inside(Step::Entry(key.abbreviated(40)));
        Ok((
            key.to::<K>().map_err(|error| error.inside(Step::Described("a key".to_owned())))?,
            value.to::<V>().map_err(at_key)?,
        ))
    };
    entries.iter().map(convert).collect()
}

/// In the order of data, so that a hash set gives the same list every time.
fn sorted<'a, T: ToValue + 'a>(
    items: impl ExactSizeIterator<Item = &'a T>,
    conversion: &mut Conversion<'a>,
) -> Value {
    if !intake::admits(items.len().saturating_mul(PAIR_BYTES)) {
        return Value::UNIT;
    }
    let items = items.take_while(|_| !intake::has_stopped());
    let items: Vec<_> = items.map(|item| conversion.whole(item)).collect();
    Value::make(|heap| {
        let words: Vec<_> = items.iter().map(Value::word).collect();
        let sorted = order::sort_by_key(
            &mut Context { heap, budget: &mut Budget::unhurried() },
            words.clone(),
            |item| item,
        );
        heap.list(sorted.unwrap_or(words).into_iter())
    })
}

macro_rules! collections {
    ($($map:ident $set:ident [$($hasher:ident)?] $($key:path),*;)*) => {$(
        impl<K: ToValue, V: ToValue $(, $hasher)?> ToValue for $map<K, V $(, $hasher)?> {
            fn to_value(&self) -> Value {
                Conversion::infallible(self)
            }

            fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
                dictionary(self.iter(), conversion)
            }

            #[inline]
            fn __view<'a>(&'a self, context: &'a native::Context) -> View<'a> {
                scanned(self, context)
            }

            fn shape() -> Shape {
                Shape::Dict(K::shape().into(), V::shape().into())
            }
        }

        impl<K: FromValue $(+ $key)*, V: FromValue $(, $hasher: BuildHasher + Default)?> FromValue for $map<K, V $(, $hasher)?> {
            fn from_value(value: &Value) -> Result<Self, Error> {
                from_dictionary(value)
            }

            fn __build<'a>(view: View<'a>, context: &'a native::Context) -> Option<Self> {
                let build = |&(key, value)| Some((build_apart(key, context)?, build_apart(value, context)?));
                native::sorted_entries(view, context)?.iter().map(build).collect()
            }

            fn shape() -> Shape {
                Shape::Dict(K::shape().into(), V::shape().into())
            }
        }

        impl<T: ToValue $(, $hasher)?> ToValue for $set<T $(, $hasher)?> {
            fn to_value(&self) -> Value {
                Conversion::infallible(self)
            }

            fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
                sorted(self.iter(), conversion)
            }

            fn __view<'a>(&'a self, context: &'a native::Context) -> View<'a> {
                let mut items = self.iter().map(|item| item.__view(context));
                View::or_unreadable(native::sorted_list(native::Origin::of(self), &mut items, context))
            }

            fn shape() -> Shape {
                Shape::List(T::shape().into())
            }
        }

        impl<T: FromValue $(+ $key)* $(, $hasher: BuildHasher + Default)?> FromValue for $set<T $(, $hasher)?> {
            fn from_value(value: &Value) -> Result<Self, Error> {
                value.to::<Vec<T>>().map(Self::from_iter)
            }

            fn __build<'a>(view: View<'a>, context: &'a native::Context) -> Option<Self> {
                Vec::<T>::__build(view, context).map(Self::from_iter)
            }

            fn shape() -> Shape {
                Shape::List(T::shape().into())
            }
        }
    )*};
}

collections! {
    HashMap HashSet [H] Eq, Hash;
    BTreeMap BTreeSet [] Ord;
}
