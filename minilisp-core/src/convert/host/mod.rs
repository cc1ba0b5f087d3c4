//! Rust functions as MiniLisp functions.

use super::to_value::Conversion;
use super::{Error, FromValue, ToValue, Value};
use crate::error::path::Step;
use minilisp_syntax::types::Shape;
use std::marker::PhantomData;

/// The markers of [`super::Embed`].
pub struct AsData;
pub struct AsFunction<Parameters>(PhantomData<Parameters>);

/// What a Rust function may return.
#[diagnostic::on_unimplemented(
    message = "a function that returns `{Self}` cannot be given to MiniLisp",
    note = "return data that is `minilisp::ToValue`, or a `Result` of it whose error converts into `Box<dyn Error + Send + Sync>`"
)]
pub trait Returned {
    type Data: ToValue;

    fn into_result(self) -> Result<Value, Error>;
}

impl<T: ToValue> Returned for T {
    type Data = T;

    #[inline]
    fn into_result(self) -> Result<Value, Error> {
        Conversion::of(&self)
    }
}

impl<T: ToValue, E: Into<Box<dyn std::error::Error + Send + Sync>>> Returned for Result<T, E> {
    type Data = T;

    #[inline]
    fn into_result(self) -> Result<Value, Error> {
        self.map_err(|error| Error::from_host("a Rust function failed", error.into()))?
            .into_result()
    }
}

pub trait Function<Parameters>: 'static {
    const PARAMETERS: usize;

    /// `arguments` are as many as the parameters.
    fn invoke(&self, arguments: &[Value]) -> Result<Value, Error>;
    fn function_shape() -> Shape;
}

macro_rules! functions {
    ($($count:literal: ($($parameter:ident $index:tt)*))*) => {$(
        impl<Fun, R: Returned, $($parameter: FromValue),*> Function<($($parameter,)*)> for Fun
        where
            Fun: Fn($($parameter),*) -> R + 'static,
        {
            const PARAMETERS: usize = $count;

            #[inline]
            fn invoke(&self, arguments: &[Value]) -> Result<Value, Error> {
                self($(argument::<$parameter>(arguments, $index)?),*).into_result()
            }

            fn function_shape() -> Shape {
                Shape::curried([$($parameter::shape()),*], <R::Data as ToValue>::shape())
            }
        }
    )*};
}

impl<Fun: Fn() -> R + 'static, R: Returned> Function<()> for Fun {
    const PARAMETERS: usize = 1;

    #[inline]
    fn invoke(&self, arguments: &[Value]) -> Result<Value, Error> {
        argument::<()>(arguments, 0).and_then(|()| self().into_result())
    }

    fn function_shape() -> Shape {
        Shape::curried([Shape::Tuple(Vec::new())], <R::Data as ToValue>::shape())
    }
}

functions! {
    1: (A 0)
    2: (A 0 B 1)
    3: (A 0 B 1 C 2)
    4: (A 0 B 1 C 2 D 3)
    5: (A 0 B 1 C 2 D 3 E 4)
    6: (A 0 B 1 C 2 D 3 E 4 F 5)
}

#[inline]
fn argument<T: FromValue>(arguments: &[Value], index: usize) -> Result<T, Error> {
    arguments[index].to::<T>().map_err(|error| {
        error.inside(Step::Described(format!("argument {} of a Rust function", index + 1)))
    })
}
