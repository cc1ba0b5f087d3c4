mod deserialize;
mod serialize;

use super::conversion::Conversion;
use super::{Error, FromValue, ToValue, Value};
use minilisp_syntax::language::rule::Rule;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt;

/// Converts any type that serde knows, with the same mapping as the derives. It needs the
/// feature `serde`.
///
/// ```
/// use minilisp::{Serde, minilisp};
/// use std::time::Duration;
///
/// let wait = Serde(Duration::from_secs(3));
/// let doubled = minilisp! { (let (d {wait}) (secs: (* 2 d.secs), ..d)) };
/// assert_eq!(doubled.eval_as::<Serde<Duration>>()?.0, Duration::from_secs(6));
/// # Ok::<(), minilisp::Error>(())
/// ```
///
/// The type checker cannot see into it, so typed code refuses it where its type must be known.
/// As is usual with serde, an array is a tuple, a set keeps its own order, and a field that
/// the type does not have is ignored, unless it looks like a missing one misspelt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serde<T>(pub T);

impl<T: Serialize> ToValue for Serde<T> {
    fn to_value(&self) -> Value {
        Conversion::infallible(self)
    }

    fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
        serialize::to_value(&self.0).unwrap_or_else(|Failure(error)| conversion.fail(error))
    }
}

impl<T: DeserializeOwned> FromValue for Serde<T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        T::deserialize(deserialize::Deserializer(value)).map(Self).map_err(|Failure(error)| error)
    }
}

/// Keeps serde's traits off the public error type.
#[derive(Debug)]
pub struct Failure(Error);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Failure {}

impl serde::ser::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(Error::of_rule(Rule::HostErr, message.to_string()))
    }
}

impl serde::de::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        serde::ser::Error::custom(message)
    }
}
