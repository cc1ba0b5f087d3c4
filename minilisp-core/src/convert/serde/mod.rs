mod deserialize;
mod failure;
mod forms;
mod readings;
mod serialize;

use super::to_value::Conversion;
use super::{Error, FromValue, ToValue, Value};
use deserialize::Deserializer;
use failure::Position;
use readings::Readings;
use serde::Serialize;
use serde::de::DeserializeOwned;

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
/// the type does not have is ignored, unless it looks like a missing one misspelt. A struct with a
/// field whose name is no MiniLisp name, such as `$ref`, is a dictionary with strings for keys. Such
/// a variant is its name as a string, or a dictionary from that to what it holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serde<T>(pub T);

impl<T: Serialize> ToValue for Serde<T> {
    fn to_value(&self) -> Value {
        Conversion::infallible(self)
    }

    fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
        serialize::to_value(&self.0, conversion.mask)
            .unwrap_or_else(|failure| conversion.fail(failure.0.error))
    }
}

impl<T: DeserializeOwned> FromValue for Serde<T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        let attempt = |readings: &Readings| {
            T::deserialize(Deserializer::new(value, Position::default(), readings))
        };
        Readings::settle(&attempt).map(Self).map_err(|failure| failure.0.error)
    }
}
