//! The conversions of the standard types.

use super::derived::{LEAST_PART_BYTES, Parts};
use super::from_value::{Level, build_apart};
use super::to_value::Conversion;
use super::{Error, FromValue, ToValue, Value};
use crate::error::path::Step;
use crate::heap::word::Word;
use crate::native::{self, Context, View};
use crate::primitives::numbers::Number;
use crate::reach::{Key, Masks};
use crate::runtime::with_state;
use minilisp_syntax::diagnostic::count;
use minilisp_syntax::types::Shape;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

impl ToValue for Value {
    #[inline]
    fn to_value(&self) -> Value {
        self.clone()
    }

    fn shape() -> Shape {
        Shape::Unconverted
    }
}

impl FromValue for Value {
    #[inline]
    fn from_value(value: &Value) -> Result<Self, Error> {
        Ok(value.clone())
    }

    fn shape() -> Shape {
        Shape::Unconverted
    }
}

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
            fn __is_scalar() -> bool {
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

scalar!(
    String,
    Str,
    |this| this.as_str().to_value(),
    |value| with_state(|state| {
        let text = state.heap.as_str(value.word())?;
        Some(Level::charge(&mut state.budget, text.len()).map(|()| text.to_owned()))
    })
    .unwrap_or_else(|| Err(Error::mismatch("a string", value))),
    |this, _| Some(View::Str(Self::as_str(this))),
    |view: View<'_>, context: &Context| {
        let text = view.string()?;
        context.charge(text.len()).map(|()| text.to_owned())
    }
);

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

impl ToValue for str {
    #[inline]
    fn to_value(&self) -> Value {
        Value::make(|heap| heap.string(self))
    }

    #[inline]
    fn __convert<'a>(&'a self, _: &mut Conversion<'a>) -> Value {
        self.to_value()
    }

    #[inline(always)]
    fn __view<'a>(&'a self, _: &'a Context) -> View<'a> {
        View::Str(self)
    }

    fn shape() -> Shape {
        Shape::Str
    }
}

impl<T: ToOwned<Owned: FromValue> + ?Sized> FromValue for Cow<'_, T> {
    fn from_value(value: &Value) -> Result<Self, Error> {
        value.to().map(Self::Owned)
    }

    #[inline]
    fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
        build_apart(view, context).map(Self::Owned)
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

macro_rules! pointers {
    ($($pointer:ty $(where $bound:path)? => $view:path),*) => {$(
        impl<T: ToValue $(+ $bound)? + ?Sized> ToValue for $pointer {
            #[inline]
            fn to_value(&self) -> Value {
                (**self).to_value()
            }

            #[inline]
            fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
                (**self).__convert(conversion)
            }

            #[inline(always)]
            fn __view<'a>(&'a self, context: &'a Context) -> View<'a> {
                $view(self, context)
            }

            #[inline]
            fn __is_scalar() -> bool {
                T::__is_scalar()
            }

            fn shape() -> Shape {
                T::shape()
            }
        }
    )*};
}

pointers!(
    &T => T::__view_of_reference,
    &mut T => T::__view,
    Box<T> => T::__view,
    Rc<T> => T::__view,
    Arc<T> => T::__view,
    Cow<'_, T> where ToOwned => T::__view
);

/// Types that are made `From` another.
macro_rules! made_from {
    ($([$($item:ident)?] $type:ty = $source:ty;)*) => {$(
        impl<$($item: FromValue)?> FromValue for $type {
            fn from_value(value: &Value) -> Result<Self, Error> {
                value.to::<$source>().map(Self::from)
            }

            #[inline]
            fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
                build_apart::<$source>(view, context).map(Self::from)
            }

            fn shape() -> Shape {
                <$source as FromValue>::shape()
            }
        }
    )*};
}

made_from! {
    [T] Box<T> = T;
    [T] Rc<T> = T;
    [T] Arc<T> = T;
    [] Box<str> = String;
    [] Rc<str> = String;
    [] Arc<str> = String;
    [] Box<std::path::Path> = std::path::PathBuf;
    [T] Box<[T]> = Vec<T>;
    [T] Rc<[T]> = Vec<T>;
    [T] Arc<[T]> = Vec<T>;
    [T] VecDeque<T> = Vec<T>;
}

macro_rules! sequences {
    ($($sequence:ty $(where const $length:ident)?, viewed as $viewed:ty { $($view:item)* })*) => {$(
        impl<T: ToValue $(, const $length: usize)?> native::Parts for $viewed {
            #[inline]
            fn part<'a>(&'a self, position: u64, context: &'a Context) -> View<'a> {
                match self.get(position as usize) {
                    Some(item) => item.__view(context),
                    None => View::Absent,
                }
            }
        }
        impl<T: ToValue $(, const $length: usize)?> ToValue for $sequence {
            fn to_value(&self) -> Value {
                Conversion::infallible(self)
            }

            fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
                conversion.list(self.iter(), T::__convert)
            }

            $(#[inline(always)] $view)*

            fn shape() -> Shape {
                Shape::List(Box::new(T::shape()))
            }
        }
    )*};
}

sequences! {
    [T], viewed as &[T] {
        fn __view<'a>(&'a self, context: &'a Context) -> View<'a> {
            context.keep(self).map_or(View::Unreadable, |kept| View::list(kept, self.len()))
        }

        fn __view_of_reference<'a>(slice: &'a &Self, _: &'a Context) -> View<'a> {
            View::list(slice, slice.len())
        }
    }
    Vec<T>, viewed as Vec<T> {
        fn __view<'a>(&'a self, _: &'a Context) -> View<'a> {
            View::list(self, self.len())
        }
    }
    VecDeque<T>, viewed as VecDeque<T> {
        fn __view<'a>(&'a self, _: &'a Context) -> View<'a> {
            View::list(self, self.len())
        }
    }
    [T; N] where const N, viewed as [T; N] {
        fn __view<'a>(&'a self, _: &'a Context) -> View<'a> {
            View::list(self, N)
        }
    }
}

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
            converted.push(item.to::<T>().map_err(|error| error.inside(Step::Item(index)))?);
        }
        Ok(converted)
    }

    #[inline]
    fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
        let (length, mut items) = (view.length()? as usize, view.items()?);
        context.check_stack()?;
        context.charge(length.checked_mul(size_of::<T>().max(1))?)?;
        let mut built = Self::with_capacity(length);
        while let Some(item) = items.next(context) {
            built.push(T::__build(item, context)?);
        }
        Some(built)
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

    fn __build<'a>(view: View<'a>, context: &'a Context) -> Option<Self> {
        Vec::__build(view, context)?.try_into().ok()
    }

    fn shape() -> Shape {
        <Vec<T> as FromValue>::shape()
    }
}

macro_rules! tuples {
    ($($length:literal: ($($part:ident $index:tt)*))*) => {$(
        impl<$($part: ToValue),*> ToValue for ($($part,)*) {
            #[inline]
            fn to_value(&self) -> Value {
                Conversion::infallible(self)
            }

            #[inline]
            fn __convert<'a>(&'a self, conversion: &mut Conversion<'a>) -> Value {
                conversion.tuple(move |_conversion| [$(_conversion.part(Key::part($index), |conversion| self.$index.__convert(conversion))),*])
            }

            #[inline(always)]
            fn __view<'a>(&'a self, _: &'a Context) -> View<'a> {
                View::Tuple { parts: self, count: $length }
            }

            fn shape() -> Shape {
                Shape::Tuple(vec![$($part::shape()),*])
            }
        }

        impl<$($part: ToValue),*> native::Parts for ($($part,)*) {
            #[inline]
            fn part<'a>(&'a self, position: u64, _context: &'a Context) -> View<'a> {
                match position {
                    $($index => self.$index.__view(_context),)*
                    _ => View::Absent,
                }
            }
        }

        impl<$($part: FromValue),*> FromValue for ($($part,)*) {
            #[inline(always)]
            fn __build<'a>(_view: View<'a>, _context: &'a Context) -> Option<Self> {
                Some(($($part::__build(_view.part($index, _context)?, _context)?,)*))
            }
            fn from_value(value: &Value) -> Result<Self, Error> {
                let _parts = Parts::<$length>::of_tuple(value)?;
                Ok(($(_parts.get::<$part>($index)?,)*))
            }

            fn shape() -> Shape {
                Shape::Tuple(vec![$($part::shape()),*])
            }
        }

        impl<$($part: ToValue),*> super::Arguments for ($($part,)*) {}

        impl<$($part: ToValue),*> super::embed::sealed::Arguments for ($($part,)*) {
            const __COUNT: usize = if $length == 0 { 1 } else { $length };

            #[inline]
            fn with_values<T>(self, _masks: &Masks, call: impl FnOnce(&[Value]) -> Result<T, Error>) -> Result<T, Error> {
                if $length == 0 { call(&[Value::UNIT]) } else { call(&[$(Conversion::masked(&self.$index, _masks.of_argument($index))?),*]) }
            }

            fn __shapes() -> Vec<Shape> {
                if $length == 0 { vec![Shape::Tuple(Vec::new())] } else { vec![$($part::shape()),*] }
            }
        }
    )*};
}

tuples! {
    0: ()
    1: (A 0)
    2: (A 0 B 1)
    3: (A 0 B 1 C 2)
    4: (A 0 B 1 C 2 D 3)
    5: (A 0 B 1 C 2 D 3 E 4)
    6: (A 0 B 1 C 2 D 3 E 4 F 5)
    7: (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
    8: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
    9: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8)
    10: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9)
    11: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10)
    12: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11)
}
