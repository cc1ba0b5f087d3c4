//! The fields of a derived type that do not simply convert as their own type does.

use super::to_value::Conversion;
use super::{Error, FromValue, Outcome, ToValue, Value, outcome};
use minilisp_syntax::diagnostic::printable;
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::types::{Shape, without_paths};
use std::fmt::Display;
use std::marker::PhantomData;

/// Converts a field of type `T`. rustc prefers an inherent function to a trait's, so a `Result`, which
/// is not `ToValue`, finds its own under any alias. Every other type finds [`PlainField`]'s.
pub struct Field<T: ?Sized>(PhantomData<T>);

/// One function gives both, so that rustc reports a field without a conversion once.
pub struct Converter<T: ?Sized> {
    pub convert: for<'a> fn(&'a T, &mut Conversion<'a>) -> Value,
    pub shape: fn() -> Shape,
}

pub trait PlainField<T: ?Sized> {
    #[inline(always)]
    fn converter() -> Converter<T>
    where
        T: ToValue,
    {
        Converter { convert: T::__convert, shape: T::shape }
    }
}

impl<T: ?Sized> PlainField<T> for Field<T> {}

macro_rules! results {
    ($($field:ty as $seen:ty = $convert:expr;)*) => {$(
        impl<T: ToValue, E: ToValue> Field<$field> {
            pub fn converter() -> Converter<$field> {
                Converter { convert: $convert, shape: <$seen as ToValue>::shape }
            }
        }
    )*};
}

results! {
    Result<T, E> as Outcome<T, E> = outcome::convert;
    Option<Result<T, E>> as Option<Outcome<T, E>> = |result, conversion| conversion.option(result.as_ref(), outcome::convert);
    Vec<Result<T, E>> as Vec<Outcome<T, E>> = |results, conversion| conversion.list(results.iter(), outcome::convert);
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
