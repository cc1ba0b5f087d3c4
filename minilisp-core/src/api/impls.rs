//! The conversions of the standard types.

use super::convert::Level;
use super::{Error, FromValue, ToValue, Value};
use crate::heap::word::Word;
use crate::primitives::numbers::Number;
use crate::runtime::with_state;
use minilisp_syntax::diagnostic::count;
use minilisp_syntax::types::Shape;
use std::borrow::Cow;

/// What a part costs a conversion at least, so that one of `()`s ends too.
const LEAST_PART_BYTES: usize = 16;

/// The shapes as types, so that rustc can check what a macro read from a type's name.
pub mod shapes {
    pub struct Int;
    pub struct Bool;
    pub struct Float;
    pub struct Str;
    pub struct List<Item>(Item);
    pub struct Optional<Content>(Content);
    pub struct Dict<Key, Value>(Key, Value);

    /// Gives tuples of shapes for tuples.
    #[diagnostic::on_unimplemented(
        message = "`{Self}` is not a type that MiniLisp's type checker knows by this name"
    )]
    pub trait HasShape<Shape> {}
}

use shapes::HasShape;

impl ToValue for Value {
    #[inline]
    fn to_value(&self) -> Value {
        self.clone()
    }
}

impl FromValue for Value {
    #[inline]
    fn from_value(value: &Value) -> Result<Self, Error> {
        Ok(value.clone())
    }
}

macro_rules! scalar {
    ($type:ty, $shape:ident, |$this:ident| $to:expr, |$value:ident| $from:expr) => {
        impl HasShape<shapes::$shape> for $type {}

        impl ToValue for $type {
            #[inline]
            fn to_value(&self) -> Value {
                let $this = self;
                $to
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

            fn shape() -> Shape {
                Shape::$shape
            }
        }
    };
}

scalar!(bool, Bool, |this| Value::hold(Word::boolean(*this)), |value| value
    .word()
    .as_bool()
    .ok_or_else(|| Error::mismatch("a boolean", value)));

scalar!(
    f64,
    Float,
    |this| Word::float(*this).map_or_else(|| Value::make(|heap| heap.float(*this)), Value::hold),
    |value| {
        let other = || value.inspect(|heap, word| Number::of(heap, word).map(|it| it.to_float()));
        value.word().as_float().or_else(other).ok_or_else(|| Error::mismatch("a number", value))
    }
);

scalar!(f32, Float, |this| f64::from(*this).to_value(), |value| {
    let wide = value.to::<f64>()?;
    let overflows = wide.is_finite() && (wide as f32).is_infinite();
    if overflows {
        Err(Error::mismatch("a number that fits `f32`", value))
    } else {
        Ok(wide as f32)
    }
});

scalar!(String, Str, |this| this.as_str().to_value(), |value| with_state(|state| {
    let text = state.heap.as_str(value.word())?;
    Some(Level::charge(&mut state.budget, text.len()).map(|()| text.to_owned()))
})
.unwrap_or_else(|| Err(Error::mismatch("a string", value))));

scalar!(char, Str, |this| this.encode_utf8(&mut [0; 4]).to_value(), |value| value
    .inspect(|heap, word| heap.as_str(word)?.parse().ok())
    .ok_or_else(|| Error::mismatch("a string of one character", value)));

impl HasShape<shapes::Str> for str {}

impl ToValue for str {
    #[inline]
    fn to_value(&self) -> Value {
        Value::make(|heap| heap.string(self))
    }

    fn shape() -> Shape {
        Shape::Str
    }
}

impl<S, T: HasShape<S> + ToOwned + ?Sized> HasShape<S> for Cow<'_, T> {}

impl<T: ToValue + ToOwned + ?Sized> ToValue for Cow<'_, T> {
    fn to_value(&self) -> Value {
        (**self).to_value()
    }

    fn shape() -> Shape {
        T::shape()
    }
}

impl<T: ToOwned<Owned: FromValue> + ?Sized> FromValue for Cow<'_, T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        value.to().map(Self::Owned)
    }

    fn shape() -> Shape {
        T::Owned::shape()
    }
}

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
            }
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
            }
        );
    )*};
}

num_bigint!("num-bigint-0_4" num_bigint_0_4 "num-bigint-0_5" num_bigint_0_5);

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<S, T: HasShape<S> + ?Sized> HasShape<S> for $pointer {}

        impl<T: ToValue + ?Sized> ToValue for $pointer {
            #[inline]
            fn to_value(&self) -> Value {
                (**self).to_value()
            }

            fn shape() -> Shape {
                T::shape()
            }
        }
    )*};
}

pointers!(&T, &mut T, Box<T>, std::rc::Rc<T>, std::sync::Arc<T>);

impl<T: FromValue> FromValue for Box<T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        value.to().map(Self::new)
    }

    fn shape() -> Shape {
        T::shape()
    }
}

macro_rules! sequences {
    ($($sequence:ty $(where const $length:ident)?),*) => {$(
        impl<S, T: HasShape<S> $(, const $length: usize)?> HasShape<shapes::List<S>> for $sequence {}

        impl<T: ToValue $(, const $length: usize)?> ToValue for $sequence {
            fn to_value(&self) -> Value {
                Value::list(self)
            }

            fn shape() -> Shape {
                Shape::List(Box::new(T::shape()))
            }
        }
    )*};
}

sequences!([T], Vec<T>, [T; N] where const N);

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        let items = value.items().ok_or_else(|| Error::mismatch("a list", value))?;
        let _level =
            Level::enter(items.len().saturating_mul(size_of::<T>().max(LEAST_PART_BYTES)))?;
        let mut converted = Self::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            if index % 1024 == 1023 {
                with_state(|state| state.budget.check_interrupts())?;
            }
            converted.push(item.to::<T>().map_err(|error| error.inside(format!("item {index}")))?);
        }
        Ok(converted)
    }

    fn shape() -> Shape {
        Shape::List(Box::new(T::shape()))
    }
}

impl<T: FromValue, const N: usize> FromValue for [T; N] {
    fn from_value(value: &Value) -> Result<Self, Error> {
        value
            .to::<Vec<T>>()?
            .try_into()
            .map_err(|_| Error::mismatch(&format!("a list of {}", count(N, "item")), value))
    }

    fn shape() -> Shape {
        <Vec<T> as FromValue>::shape()
    }
}

fn exact_parts<const N: usize>(value: &Value) -> Result<([Value; N], Level), Error> {
    let parts = value.inspect(|heap, word| {
        Some(<[Word; N]>::try_from(heap.parts(word)?).ok()?.map(Value::hold))
    });
    let parts =
        parts.ok_or_else(|| Error::mismatch(&format!("a tuple of {}", count(N, "part")), value))?;
    Ok((parts, Level::enter(N * LEAST_PART_BYTES)?))
}

macro_rules! tuples {
    ($($length:literal: ($($part:ident $shape:ident $index:tt)*))*) => {$(
        impl<$($shape, $part: HasShape<$shape>),*> HasShape<($($shape,)*)> for ($($part,)*) {}

        impl<$($part: ToValue),*> ToValue for ($($part,)*) {
            #[inline]
            fn to_value(&self) -> Value {
                if $length == 0 { Value::UNIT } else { Value::from_parts(&[$(self.$index.to_value()),*]) }
            }

            fn shape() -> Shape {
                Shape::Tuple(vec![$($part::shape()),*])
            }
        }

        impl<$($part: FromValue),*> FromValue for ($($part,)*) {
            fn from_value(value: &Value) -> Result<Self, Error> {
                let (_parts, _level) = exact_parts::<$length>(value)?;
                Ok(($(_parts[$index].to::<$part>().map_err(|error| error.inside(format!("part {}", $index)))?,)*))
            }

            fn shape() -> Shape {
                Shape::Tuple(vec![$($part::shape()),*])
            }
        }

        impl<$($part: ToValue),*> super::Arguments for ($($part,)*) {}

        impl<$($part: ToValue),*> super::host::sealed::Arguments for ($($part,)*) {
            #[inline]
            fn with_values<T>(self, call: impl FnOnce(&[Value]) -> T) -> T {
                if $length == 0 { call(&[Value::UNIT]) } else { call(&[$(self.$index.to_value()),*]) }
            }
        }
    )*};
}

tuples! {
    0: ()
    1: (A SA 0)
    2: (A SA 0 B SB 1)
    3: (A SA 0 B SB 1 C SC 2)
    4: (A SA 0 B SB 1 C SC 2 D SD 3)
    5: (A SA 0 B SB 1 C SC 2 D SD 3 E SE 4)
    6: (A SA 0 B SB 1 C SC 2 D SD 3 E SE 4 F SF 5)
    7: (A SA 0 B SB 1 C SC 2 D SD 3 E SE 4 F SF 5 G SG 6)
    8: (A SA 0 B SB 1 C SC 2 D SD 3 E SE 4 F SF 5 G SG 6 H SH 7)
    9: (A SA 0 B SB 1 C SC 2 D SD 3 E SE 4 F SF 5 G SG 6 H SH 7 I SI 8)
    10: (A SA 0 B SB 1 C SC 2 D SD 3 E SE 4 F SF 5 G SG 6 H SH 7 I SI 8 J SJ 9)
    11: (A SA 0 B SB 1 C SC 2 D SD 3 E SE 4 F SF 5 G SG 6 H SH 7 I SI 8 J SJ 9 K SK 10)
    12: (A SA 0 B SB 1 C SC 2 D SD 3 E SE 4 F SF 5 G SG 6 H SH 7 I SI 8 J SJ 9 K SK 10 L SL 11)
}
