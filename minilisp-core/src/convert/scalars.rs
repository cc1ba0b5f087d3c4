//! The conversions of booleans, numbers and strings.

use super::from_value::Level;
use super::to_value::Conversion;
use super::{Error, FromValue, ToValue, Value};
use crate::heap::word::Word;
use crate::native::{Context, View};
use crate::primitives::numbers::Number;
use crate::runtime::{intake, with_state};
use minilisp_syntax::types::Shape;

/// Up to this many bytes, a string is not worth counting.
const SHORT_STRING: usize = 256;

macro_rules! scalar {
    ($type:ty, $shape:ident, |$this:ident| $to:expr, |$value:ident| $from:expr, $view:expr, $build:expr) => {
        impl ToValue for $type {
            #[inline]
            fn to_value(&self) -> Value {
                let $this = self;
                $to
            }

            #[inline]
            fn __convert<'a>(&'a self, _: &mut Conversion<'a>) -> Value {
                self.to_value()
            }

            #[inline(always)]
            fn __view<'a>(&'a self, context: &'a Context) -> View<'a> {
                View::or_unreadable($view(self, context))
            }

            #[inline]
            fn __is_small(&self) -> bool {
                true
            }

            fn shape() -> Shape {
                Shape::$shape
            }
        }

        impl FromValue for $type {
            #[inline]
            fn from_value($value: &Value) -> Result<Self, Error> {
                $from
            }

            #[inline(always)]
            fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
                $build(view, context)
            }

            fn shape() -> Shape {
                Shape::$shape
            }
        }
    };
}

scalar!(
    bool,
    Bool,
    |this| Value::hold(Word::boolean(*this)),
    |value| value.word().as_bool().ok_or_else(|| Error::mismatch("a boolean", value)),
    |this: &Self, _| Some(View::Bool(*this)),
    |view: View<'_>, _| view.boolean()
);

scalar!(
    f64,
    Float,
    |this| Word::float(*this).map_or_else(|| Value::make(|heap| heap.float(*this)), Value::hold),
    |value| {
        let other = || {
            let number =
                value.inspect(|heap, word| Number::of(heap, word).map(|number| number.to_float()));
            // An infinite float is its own word, so this one was an integer.
            match number.ok_or_else(|| Error::mismatch("a number", value))? {
                float if float.is_infinite() => {
                    Err(Error::mismatch("a number that fits a float", value))
                }
                float => Ok(float),
            }
        };
        value.word().as_float().map_or_else(other, Ok)
    },
    |this: &Self, _| Some(View::Float(*this)),
    |view: View<'_>, _| view.float()
);

scalar!(
    f32,
    Float,
    |this| f64::from(*this).to_value(),
    |value| {
        let narrow = value.inspect(|heap, word| match Number::of(heap, word)? {
            // By way of `f64` it would be rounded twice.
            Number::Integer(integer) => Some((integer.to_f32().value(), true)),
            Number::Float(wide) => Some((wide as f32, wide.is_finite())),
        });
        match narrow {
            None => Err(Error::mismatch("a number", value)),
            Some((float, was_finite)) if was_finite && float.is_infinite() => {
                Err(Error::mismatch("a number that fits `f32`", value))
            }
            Some((float, _)) => Ok(float),
        }
    },
    |this: &Self, _| Some(View::Float((*this).into())),
    |view: View<'_>, _| view.float().map(|wide| wide as f32).filter(|narrow| !narrow.is_infinite())
);

macro_rules! strings {
    ($($type:ty),*) => {$(
        impl ToValue for $type {
            #[inline]
            fn to_value(&self) -> Value {
                string(self)
            }

            #[inline]
            fn __convert<'a>(&'a self, _: &mut Conversion<'a>) -> Value {
                self.to_value()
            }

            #[inline(always)]
            fn __view<'a>(&'a self, _: &'a Context) -> View<'a> {
                View::Str(self)
            }

            #[inline]
            fn __is_small(&self) -> bool {
                self.len() <= SHORT_STRING
            }

            fn shape() -> Shape {
                Shape::Str
            }
        }
    )*};
}

strings!(String, str);

#[inline]
fn string(text: &str) -> Value {
    let admitted = if intake::admits(text.len()) { text } else { "" };
    Value::make(|heap| heap.string(admitted))
}

impl FromValue for String {
    #[inline]
    fn from_value(value: &Value) -> Result<Self, Error> {
        with_state(|state| {
            let text = state.heap.as_str(value.word())?;
            Some(Level::charge(&mut state.budget, text.len()).map(|()| text.to_owned()))
        })
        .unwrap_or_else(|| Err(Error::mismatch("a string", value)))
    }

    #[inline(always)]
    fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
        let text = view.string()?;
        context.charge(text.len()).map(|()| text.to_owned())
    }

    fn shape() -> Shape {
        Shape::Str
    }
}

scalar!(
    char,
    Str,
    |this| this.encode_utf8(&mut [0; 4]).to_value(),
    |value| value
        .inspect(|heap, word| heap.as_str(word)?.parse().ok())
        .ok_or_else(|| Error::mismatch("a string of one character", value)),
    |this: &Self, context| Context::keep_str(context, this.encode_utf8(&mut [0; 4])).map(View::Str),
    |view: View<'_>, _| view.string()?.parse().ok()
);

macro_rules! integers {
    ($($type:ty)*) => {$(
        scalar!(
            $type,
            Int,
            |this| i64::try_from(*this).ok().and_then(Word::small).map_or_else(|| Value::integer((*this).into()), Value::hold),
            |value| {
                let fitting = match value.word().as_small() {
                    Some(small) => Self::try_from(small).ok(),
                    None => value.inspect(|heap, word| Self::try_from(heap.as_big(word)?).ok()),
                };
                fitting.ok_or_else(|| Error::mismatch(concat!("an integer that fits `", stringify!($type), "`"), value))
            },
            |this: &Self, _| i64::try_from(*this).ok().map(View::Int),
            |view: View<'_>, _| Self::try_from(view.int()?).ok()
        );
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! num_bigint {
    ($($feature:literal $package:ident)*) => {$(
        #[cfg(feature = $feature)]
        scalar!(
            $package::BigInt,
            Int,
            |this| Value::integer(dashu_int::IBig::from_le_bytes(&this.to_signed_bytes_le())),
            |value| {
                let bytes = value.inspect(|heap, word| Some(heap.as_integer(word)?.to_le_bytes()));
                let bytes = bytes.ok_or_else(|| Error::mismatch("an integer", value))?;
                Level::enter(bytes.len()).map(|_| Self::from_signed_bytes_le(&bytes))
            },
            |this: &Self, _| i64::try_from(this).ok().map(View::Int),
            |view: View<'_>, _| view.int().map(Self::from)
        );
    )*};
}

num_bigint!("num-bigint-0_4" num_bigint_0_4 "num-bigint-0_5" num_bigint_0_5);
