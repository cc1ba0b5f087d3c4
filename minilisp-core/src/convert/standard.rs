//! The conversions of pointers, sequences and tuples.

use super::derived::{LEAST_PART_BYTES, Parts};
use super::from_value::{Level, build_apart};
use super::to_value::Conversion;
use super::{Error, FromValue, ToValue, Value};
use crate::error::path::Step;
use crate::native::{self, Context, Origin, View};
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
            fn __is_small(&self) -> bool {
                T::__is_small(self)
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
    ($($sequence:ty $(where const $length:ident)?, viewed as $viewed:ty, from $origin:path { $($view:item)* })*) => {$(
        impl<T: ToValue $(, const $length: usize)?> native::Parts for $viewed {
            #[inline]
            fn part<'a>(&'a self, position: u64, context: &'a Context) -> View<'a> {
                match self.get(position as usize) {
                    Some(item) => item.__view(context),
                    None => View::Absent,
                }
            }

            #[inline]
            fn origin(&self) -> Option<Origin> {
                $origin(self)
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
    [T], viewed as &[T], from Origin::of_slice {
        fn __view<'a>(&'a self, context: &'a Context) -> View<'a> {
            context.keep(self).map_or(View::Unreadable, |kept| View::list(kept, self.len()))
        }

        fn __view_of_reference<'a>(slice: &'a &Self, _: &'a Context) -> View<'a> {
            View::list(slice, slice.len())
        }
    }
    Vec<T>, viewed as Vec<T>, from Origin::of {
        fn __view<'a>(&'a self, _: &'a Context) -> View<'a> {
            View::list(self, self.len())
        }
    }
    VecDeque<T>, viewed as VecDeque<T>, from Origin::of {
        fn __view<'a>(&'a self, _: &'a Context) -> View<'a> {
            View::list(self, self.len())
        }
    }
    [T; N] where const N, viewed as [T; N], from Origin::of {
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
                if $length == 0 { call(&[Value::UNIT]) } else { call(&[$(Conversion::for_run(&self.$index, _masks.of_argument($index))?),*]) }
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
