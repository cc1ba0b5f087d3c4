//! The fields of a derived type that do not simply convert as their own type does.

use super::maps::PlainKey;
use super::to_value::Conversion;
use super::{Error, FromValue, Outcome, ToValue, Value, outcome};
use crate::native::{self, Context, Detour, Origin, View};
use crate::reach::Mask;
use minilisp_syntax::diagnostic::printable;
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::types::{Shape, without_paths};
use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::hash::BuildHasher;
use std::marker::PhantomData;
use std::sync::Arc;

/// Converts a field of type `T`. rustc prefers an inherent function to a trait's, so a `Result`, which
/// is not `ToValue`, finds its own under any alias, and so does a map that native code can look a key
/// up in. Every other type finds [`PlainField`]'s. No full path can name that choice, so the function has a name
/// that no trait of the user's has.
pub struct Field<T: ?Sized>(PhantomData<T>);

/// One function gives all three, so that rustc reports a field without a conversion once.
pub struct Converter<T: ?Sized> {
    pub convert: for<'a> fn(&'a T, &mut Conversion<'a>) -> Value,
    pub view: for<'a> fn(&'a T, &'a Context) -> View<'a>,
    pub shape: fn() -> Shape,
}

pub trait PlainField<T: ?Sized> {
    #[inline(always)]
    fn __converter() -> Converter<T>
    where
        T: ToValue,
    {
        Converter { convert: T::__convert, view: T::__view, shape: T::shape }
    }
}

impl<T: ?Sized> PlainField<T> for Field<T> {}

macro_rules! results {
    ($($field:ty as $seen:ty = $convert:expr, $view:expr;)*) => {$(
        impl<T: ToValue, E: ToValue> Field<$field> {
            #[inline(always)]
            pub fn __converter() -> Converter<$field> {
                Converter { convert: $convert, view: $view, shape: <$seen as ToValue>::shape }
            }
        }
    )*};
}

results! {
    Result<T, E> as Outcome<T, E> = outcome::convert, outcome::view;
    Option<Result<T, E>> as Option<Outcome<T, E>> =
        |result, conversion| conversion.option(result.as_ref(), outcome::convert),
        |result, context| native::option_of(result.as_ref().map(|result| outcome::view(result, context)), context);
    Vec<Result<T, E>> as Vec<Outcome<T, E>> =
        |results, conversion| conversion.list(results.iter(), outcome::convert),
        |results, context| view_of_results(results, context);
}

fn view_of_results<'a, T: ToValue, E: ToValue>(
    results: &'a [Result<T, E>],
    context: &'a Context,
) -> View<'a> {
    let copy =
        || native::list_of(results.iter().map(|result| outcome::view(result, context)), context);
    View::or_unreadable(context.detour(
        Detour::CopyList,
        Origin::of_slice(results),
        results.len(),
        copy,
    ))
}

/// An argument of a function in `minilisp_fn!`. Only [`argument`] has a bound, so that rustc reports a
/// type without a conversion once. As with [`Field`], a map finds a `__view` of its own.
pub struct Argument<'a, T> {
    data: &'a T,
    converter: Converter<T>,
    convert: for<'m> fn(&'m T, Mask<'m>) -> Result<Value, Error>,
}

impl<T> Argument<'_, T> {
    #[inline]
    pub fn shape(&self) -> fn() -> Shape {
        self.converter.shape
    }

    /// # Errors
    /// Host-Err if a part that `mask` reads has no value.
    #[inline]
    pub fn convert(&self, mask: Mask<'_>) -> Result<Value, Error> {
        (self.convert)(self.data, mask)
    }
}

#[inline]
pub fn argument<T: ToValue>(data: &T) -> Argument<'_, T> {
    Argument {
        data,
        converter: <Field<T> as PlainField<T>>::__converter(),
        convert: |data, mask| Conversion::for_run(data, mask),
    }
}

pub trait PlainArgument {
    fn __view<'a>(&'a self, context: &'a Context) -> View<'a>;
}

impl<T> PlainArgument for Argument<'_, T> {
    #[inline]
    fn __view<'a>(&'a self, context: &'a Context) -> View<'a> {
        (self.converter.view)(self.data, context)
    }
}

macro_rules! maps {
    ($([$($generics:tt)*] $field:ty => $map:ty;)*) => {$(
        impl<$($generics)* K: PlainKey, V: ToValue> Field<$field> {
            #[inline(always)]
            pub fn __converter() -> Converter<$field> {
                Converter {
                    convert: ToValue::__convert,
                    view: |field, _| View::Dict(std::convert::identity::<&$map>(field)),
                    shape: <$map as ToValue>::shape,
                }
            }
        }

        impl<$($generics)* K: PlainKey, V: ToValue> Argument<'_, $field> {
            #[inline]
            pub fn __view<'a>(&'a self, context: &'a Context) -> View<'a> {
                (Field::<$field>::__converter().view)(self.data, context)
            }
        }
    )*};
}

maps! {
    [H: BuildHasher,] HashMap<K, V, H> => HashMap<K, V, H>;
    [H: BuildHasher,] Arc<HashMap<K, V, H>> => HashMap<K, V, H>;
    ['m, H: BuildHasher,] &'m HashMap<K, V, H> => HashMap<K, V, H>;
    ['m, H: BuildHasher,] &'m Arc<HashMap<K, V, H>> => HashMap<K, V, H>;
    [] BTreeMap<K, V> => BTreeMap<K, V>;
    [] Arc<BTreeMap<K, V>> => BTreeMap<K, V>;
    ['m,] &'m BTreeMap<K, V> => BTreeMap<K, V>;
    ['m,] &'m Arc<BTreeMap<K, V>> => BTreeMap<K, V>;
}

/// Converts a field by way of the type `Seen`.
///
/// # Errors
/// Host-Err if the value is no `Seen`, or if `make` refuses it.
pub fn by_way_of<Seen: FromValue, T>(
    value: &Value,
    make: impl FnOnce(Seen) -> Result<T, Refused>,
) -> Result<T, Error> {
    make(value.to()?).map_err(|Refused { wanted, reason }| {
        let (wanted, found) = (without_paths(wanted), value.abbreviated(80));
        // The reason may quote what the program wrote.
        let reason: String = reason.chars().take(200).map(printable).collect();
        Error::of_rule(
            Rule::HostErr,
            format!("expected a valid `{wanted}`, found `{found}`: {reason}"),
        )
    })
}

/// Why a field's own conversion did not take a value.
pub struct Refused {
    wanted: &'static str,
    reason: String,
}

/// # Errors
/// That of `made`.
pub fn made<T, Reason: Display>(made: Result<T, Reason>) -> Result<T, Refused> {
    made.map_err(|reason| Refused {
        wanted: std::any::type_name::<T>(),
        reason: reason.to_string(),
    })
}
