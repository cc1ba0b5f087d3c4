//! The conversions of `Option`, maps and sets.

use super::convert::Level;
use super::impls::shapes::{self, HasShape};
use super::{Error, FromValue, ToValue, Value};
use crate::library::{Context, order};
use crate::runtime::budget::Budget;
use minilisp_syntax::types::Shape;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, Hash};

impl<S, T: HasShape<S>> HasShape<shapes::Optional<S>> for Option<T> {}

impl<T: ToValue> ToValue for Option<T> {
    fn to_value(&self) -> Value {
        let content = self.as_ref().map(T::to_value);
        Value::make(|heap| heap.option(content.as_ref().map(Value::word)))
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

    fn shape() -> Shape {
        Shape::Option(T::shape().into())
    }
}

/// A key that holds a function has no place in a dictionary, and `to_value` cannot fail. Such a
/// map becomes the list of its pairs, which every function on dictionaries refuses.
fn dictionary<'a, K: ToValue + 'a, V: ToValue + 'a>(
    entries: impl Iterator<Item = (&'a K, &'a V)>,
) -> Value {
    let entries: Vec<_> = entries.map(|(key, value)| (key.to_value(), value.to_value())).collect();
    Value::dictionary(entries.iter().map(|(key, value)| (key, value)))
        .unwrap_or_else(|_| Value::list(&entries))
}

fn from_dictionary<K: FromValue, V: FromValue, Map: FromIterator<(K, V)>>(
    value: &Value,
) -> Result<Map, Error> {
    let entries = value.entries().ok_or_else(|| Error::mismatch("a dictionary", value))?;
    let _level = Level::enter(entries.len().saturating_mul(16 + size_of::<(K, V)>()))?;
    let convert = |(key, value): &(Value, Value)| {
        let at_key =
            |error: Error| error.inside(format!("the value for `{}`", key.abbreviated(40)));
        Ok((
            key.to::<K>().map_err(|error| error.inside("a key".to_owned()))?,
            value.to::<V>().map_err(at_key)?,
        ))
    };
    entries.iter().map(convert).collect()
}

/// In the order of data, so that a hash set gives the same list every time.
fn sorted<'a, T: ToValue + 'a>(items: impl Iterator<Item = &'a T>) -> Value {
    let items: Vec<_> = items.map(T::to_value).collect();
    Value::make(|heap| {
        let words: Vec<_> = items.iter().map(Value::word).collect();
        let sorted = order::sort_by_key(
            &mut Context { heap, budget: &mut Budget::unhurried() },
            words.clone(),
            |it| it,
        );
        heap.list(sorted.unwrap_or(words).into_iter())
    })
}

macro_rules! collections {
    ($($map:ident $set:ident [$($hasher:ident)?] $($key:path),*;)*) => {$(
        impl<SK, SV, K: HasShape<SK>, V: HasShape<SV> $(, $hasher)?> HasShape<shapes::Dict<SK, SV>> for $map<K, V $(, $hasher)?> {}
        impl<S, T: HasShape<S> $(, $hasher)?> HasShape<shapes::List<S>> for $set<T $(, $hasher)?> {}

        impl<K: ToValue, V: ToValue $(, $hasher)?> ToValue for $map<K, V $(, $hasher)?> {
            fn to_value(&self) -> Value {
                dictionary(self.iter())
            }

            fn shape() -> Shape {
                Shape::Dict(K::shape().into(), V::shape().into())
            }
        }

        impl<K: FromValue $(+ $key)*, V: FromValue $(, $hasher: BuildHasher + Default)?> FromValue for $map<K, V $(, $hasher)?> {
            fn from_value(value: &Value) -> Result<Self, Error> {
                from_dictionary(value)
            }

            fn shape() -> Shape {
                Shape::Dict(K::shape().into(), V::shape().into())
            }
        }

        impl<T: ToValue $(, $hasher)?> ToValue for $set<T $(, $hasher)?> {
            fn to_value(&self) -> Value {
                sorted(self.iter())
            }

            fn shape() -> Shape {
                Shape::List(T::shape().into())
            }
        }

        impl<T: FromValue $(+ $key)* $(, $hasher: BuildHasher + Default)?> FromValue for $set<T $(, $hasher)?> {
            fn from_value(value: &Value) -> Result<Self, Error> {
                value.to::<Vec<T>>().map(Self::from_iter)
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
