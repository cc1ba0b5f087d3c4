//! What Rust can hand to MiniLisp, as a definition or as the arguments of a call.

use super::host::{AfterContext, AsData, AsFunction, AsyncFunction, Function, NoLeadingContext};
use super::splice::{Splice, Spliceable};
use super::to_value::Conversion;
use super::{Error, ToValue, Value};
use crate::heap::functions::HostFunction;
use crate::runtime::with_state;
use minilisp_syntax::types::Shape;
use std::rc::Rc;

/// What Rust can hand to MiniLisp: data that is [`ToValue`], or a function or closure of up to
/// six parameters. Each is a [`FromValue`](crate::FromValue) type `T`, or `&T`, `&[T]` or `&str`. One
/// without parameters is called with `()`, as in `(now ())`.
///
/// A function is curried like any other. It returns owned data, or a `Result` of that: an [`Error`]
/// passes through unchanged, and any other error becomes Host-Err and is kept as its `source()`.
///
/// `Marker` is inferred; it only keeps the two kinds apart. This trait is sealed.
///
/// ```
/// use minilisp::{ErrorKind, Interpreter};
///
/// let mut lisp = Interpreter::new();
/// lisp.define("half", |n: i64| if n % 2 == 0 { Ok(n / 2) } else { Err(format!("{n} is odd")) })?;
/// assert_eq!(lisp.eval("(map half [2, 8])")?.to_string(), "[1, 4]");
/// assert_eq!(lisp.eval("(half 3)").unwrap_err().kind(), ErrorKind::Host);
/// # Ok::<(), minilisp::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be given to MiniLisp",
    note = "it takes data that is `minilisp::ToValue`, and `Fn`s of up to six parameters whose types are written out"
)]
pub trait Embed<Marker>: sealed::Embed<Marker> {}

/// A function for [`ScriptBuilder::define_with_context`](crate::ScriptBuilder::define_with_context): its
/// first parameter is `&mut C` or `&C`, and the rest is as for [`Embed`]. This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a function that takes a context",
    note = "its first parameter is `&mut Context` or `&Context`, up to six more follow, and all their types are written out"
)]
pub trait EmbedWithContext<Marker>: sealed::EmbedWithContext<Marker> {}

/// A function for [`ScriptBuilder::define_async`](crate::ScriptBuilder::define_async): as for [`Embed`], but it
/// returns a future that is `Send + 'static`. This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a function that returns a future",
    note = "write `|key: String| async move {{ ... }}`, with up to six owned parameters whose types are written out"
)]
pub trait EmbedAsync<Marker>: sealed::EmbedAsync<Marker> {}

/// The arguments of [`Value::call`]: a tuple of up to twelve [`ToValue`]s. This trait is sealed.
///
/// ```
/// let subtract = minilisp::minilisp! { - }.eval()?;
/// assert_eq!(subtract.call::<i64>((10, 3u8))?, 7);
/// # Ok::<(), minilisp::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "the arguments of a call are a tuple, such as `(3,)`, not `{Self}`"
)]
pub trait Arguments: sealed::Arguments {}

pub(crate) mod sealed {
    use super::{Error, Shape, Splice, Value};
    use crate::reach::Masks;

    pub trait Embed<Marker> {
        fn embed(self) -> Result<Value, Error>;
        fn __share(self) -> Splice
        where
            Self: Send + Sync;
        fn shape() -> Shape;
    }

    pub trait EmbedWithContext<Marker> {
        fn __share(self) -> Splice
        where
            Self: Send + Sync;
        fn __shape() -> Shape;
    }

    pub trait EmbedAsync<Marker> {
        fn __share_async(self, name: &str) -> Splice;
        fn __async_shape() -> Shape;
    }

    pub trait Arguments {
        const __COUNT: usize;

        fn with_values<T>(
            self,
            masks: &Masks,
            call: impl FnOnce(&[Value]) -> Result<T, Error>,
        ) -> Result<T, Error>;
        fn __shapes() -> Vec<Shape>;
    }
}

impl<T: ToValue> Embed<AsData> for T {}

impl<T: ToValue> sealed::Embed<AsData> for T {
    #[inline]
    fn embed(self) -> Result<Value, Error> {
        let handles_made = || with_state(|state| state.heap.handles_made);
        let (before, value) = (handles_made(), Conversion::of(&self)?);
        if handles_made() != before {
            value.collect_on_drop();
        }
        Ok(value)
    }

    fn __share(self) -> Splice
    where
        Self: Send + Sync,
    {
        self.into_splice()
    }

    fn shape() -> Shape {
        T::shape()
    }
}

impl<P, F: Function<NoLeadingContext, P>> Embed<AsFunction<P>> for F {}

impl<P, F: Function<NoLeadingContext, P>> sealed::Embed<AsFunction<P>> for F {
    fn embed(self) -> Result<Value, Error> {
        let function: HostFunction =
            Rc::new(move |arguments, context| self.invoke(arguments, context));
        let value = Value::of_host(F::PARAMETERS, function);
        if std::mem::needs_drop::<F>() {
            value.collect_on_drop();
        }
        Ok(value)
    }

    fn __share(self) -> Splice
    where
        Self: Send + Sync,
    {
        self.into_splice()
    }

    fn shape() -> Shape {
        F::function_shape()
    }
}

impl<C, const IS_MUTABLE: bool, P, F: Function<AfterContext<C, IS_MUTABLE>, P>>
    EmbedWithContext<(AfterContext<C, IS_MUTABLE>, P)> for F
{
}

impl<C, const IS_MUTABLE: bool, P, F: Function<AfterContext<C, IS_MUTABLE>, P>>
    sealed::EmbedWithContext<(AfterContext<C, IS_MUTABLE>, P)> for F
{
    fn __share(self) -> Splice
    where
        Self: Send + Sync,
    {
        Splice::of_function(self)
    }

    fn __shape() -> Shape {
        F::function_shape()
    }
}

impl<Marker, F: AsyncFunction<Marker>> EmbedAsync<Marker> for F {}

impl<Marker, F: AsyncFunction<Marker>> sealed::EmbedAsync<Marker> for F {
    fn __share_async(self, name: &str) -> Splice {
        Splice::of_async_function(self, name)
    }

    fn __async_shape() -> Shape {
        F::function_shape()
    }
}
