//! The conversions of times, paths, addresses and `NonZero`.

use super::to_value::Conversion;
use super::{Error, FromValue, ToValue, Value};
use crate::native::{Context, View, copy_of};
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::types::Shape;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const NANOSECONDS: u128 = 1_000_000_000;

/// A type that converts as `$plain` does. `$from` gives `None` for a value that is not `$expected`.
macro_rules! by_way_of {
    ($type:ty as $plain:ty, $expected:expr, $to:expr, $from:expr) => {
        impl ToValue for $type {
            fn to_value(&self) -> Value {
                let to: fn(&Self) -> $plain = $to;
                to(self).to_value()
            }

            #[inline]
            fn __view<'a>(&'a self, context: &'a Context) -> View<'a> {
                let to: fn(&Self) -> $plain = $to;
                copy_of(to(self).__view(context), context)
            }

            fn shape() -> Shape {
                <$plain as ToValue>::shape()
            }
        }

        impl FromValue for $type {
            fn from_value(value: &Value) -> Result<Self, Error> {
                let from: fn($plain) -> Option<Self> = $from;
                match value.to().map(from) {
                    Ok(Some(made)) => Ok(made),
                    Err(error) if error.rule() == Some(Rule::Limit) => Err(error),
                    _ => Err(Error::mismatch($expected, value)),
                }
            }

            #[inline]
            fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
                let from: fn($plain) -> Option<Self> = $from;
                from(FromValue::__build(view, context)?)
            }

            fn shape() -> Shape {
                <$plain as FromValue>::shape()
            }
        }
    };
}

fn duration(nanoseconds: u128) -> Option<Duration> {
    let seconds = u64::try_from(nanoseconds / NANOSECONDS).ok()?;
    Some(Duration::new(seconds, (nanoseconds % NANOSECONDS) as u32))
}

by_way_of!(Duration as u128, "a duration, in nanoseconds from 0 up", Duration::as_nanos, duration);

// A duration has at most 94 bits of nanoseconds, so the casts lose nothing.
by_way_of!(
    SystemTime as i128,
    "a time that the system can hold, in nanoseconds since 1970",
    |time| match time.duration_since(Self::UNIX_EPOCH) {
        Ok(after) => after.as_nanos() as i128,
        Err(before) => -(before.duration().as_nanos() as i128),
    },
    |nanoseconds| {
        let distance = duration(nanoseconds.unsigned_abs())?;
        if nanoseconds < 0 {
            Self::UNIX_EPOCH.checked_sub(distance)
        } else {
            Self::UNIX_EPOCH.checked_add(distance)
        }
    }
);

macro_rules! addresses {
    ($($type:ty: $expected:literal,)*) => {$(
        by_way_of!($type as String, $expected, Self::to_string, |text| text.parse().ok());
    )*};
}

addresses! {
    IpAddr: "an IP address, as a string",
    Ipv4Addr: "an IPv4 address, as a string",
    Ipv6Addr: "an IPv6 address, as a string",
    SocketAddr: "an IP address and a port, as a string",
    SocketAddrV4: "an IPv4 address and a port, as a string",
    SocketAddrV6: "an IPv6 address and a port, as a string",
}

macro_rules! non_zero {
    ($($integer:ty)*) => {$(
        by_way_of!(
            NonZero<$integer> as $integer,
            concat!("an integer other than 0 that fits `", stringify!($integer), "`"),
            |number| number.get(),
            Self::new
        );
    )*};
}

non_zero!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl ToValue for Path {
    fn to_value(&self) -> Value {
        Conversion::infallible(self)
    }

    fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
        match self.to_str() {
            Some(text) => text.to_value(),
            None => conversion.fail(Error::of_rule(
                Rule::HostErr,
                format!("the path {self:?} is not Unicode, so no string holds it"),
            )),
        }
    }

    fn shape() -> Shape {
        Shape::Fallible(Shape::Str.into())
    }
}

impl ToValue for PathBuf {
    fn to_value(&self) -> Value {
        self.as_path().to_value()
    }

    fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
        self.as_path().__convert(conversion)
    }

    fn shape() -> Shape {
        Path::shape()
    }
}

impl FromValue for PathBuf {
    fn from_value(value: &Value) -> Result<Self, Error> {
        value.to::<String>().map(Self::from)
    }

    fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
        String::__build(view, context).map(Self::from)
    }

    fn shape() -> Shape {
        Shape::Str
    }
}
