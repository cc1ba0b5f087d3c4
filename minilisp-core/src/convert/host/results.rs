//! What a Rust function may return. As in the parent module, each bound comes before the one that
//! finds its type, so that rustc names the real cause of a misfit.

use crate::convert::ToValue;
use crate::convert::to_value::Conversion;
use crate::error::Error;
use crate::heap::functions::HostFuture;
use crate::heap::value::Value;
use crate::reach::Mask;
use std::marker::PhantomData;

type BoxedError = Box<dyn std::error::Error + Send + Sync>;

/// The markers of [`Returned`].
pub struct Plain;
pub struct Fallible<T, E>(PhantomData<(T, E)>);
pub struct Awaited<Output>(PhantomData<Output>);

#[diagnostic::on_unimplemented(
    message = "a function that returns `{Self}` cannot be given to MiniLisp",
    label = "`{Self}` is not `ToValue`",
    note = "return owned data that is `minilisp::ToValue`, or a `Result` of it",
    note = "derive `minilisp::ToValue` for a type of your own, or return it in a `minilisp::Handle`"
)]
pub trait Returned<How> {
    type Data: ToValue;

    fn into_result(self) -> Result<Value, Error>;
}

impl<T: ToValue> Returned<Plain> for T {
    type Data = T;

    #[inline]
    fn into_result(self) -> Result<Value, Error> {
        Conversion::for_run(&self, Mask::default())
    }
}

impl<T: ToValue, E: HostError, R: IsResult<T, E>> Returned<Fallible<T, E>> for R {
    type Data = T;

    #[inline]
    fn into_result(self) -> Result<Value, Error> {
        match self.result() {
            Ok(data) => Conversion::for_run(&data, Mask::default()),
            Err(error) => Err(Error::from_host("a Rust function failed", error.boxed())),
        }
    }
}

impl<Output: NeverAwaited, R: IsFuture<Output>> Returned<Awaited<Output>> for R {
    type Data = ();

    fn into_result(self) -> Result<Value, Error> {
        unreachable!("nothing is `NeverAwaited`")
    }
}

/// These have parameters, because rustc would work an associated type out too early.
pub trait IsFuture<Output> {}

impl<F: Future> IsFuture<F::Output> for F {}

#[diagnostic::on_unimplemented(
    message = "`define_async` needs a function that returns a future, and this returns `{Self}`",
    note = "write `|key: String| async move {{ ... }}`; a function that does not wait goes to `define`"
)]
pub trait Awaitable<Output> {
    fn then(self, convert: fn(Output) -> Result<Value, Error>) -> HostFuture;
}

impl<F: Future<Output: 'static> + Send + 'static> Awaitable<F::Output> for F {
    fn then(self, convert: fn(F::Output) -> Result<Value, Error>) -> HostFuture {
        Box::pin(async move { convert(self.await) })
    }
}

pub trait IsResult<T, E> {
    fn result(self) -> Result<T, E>;
}

impl<T, E> IsResult<T, E> for Result<T, E> {
    #[inline]
    fn result(self) -> Self {
        self
    }
}

#[diagnostic::on_unimplemented(
    message = "a function that fails with `{Self}` cannot be given to MiniLisp",
    label = "its error does not convert into `Box<dyn Error + Send + Sync>`",
    note = "a `minilisp::Error` keeps the error as its source and may cross threads, so the error must be `Send + Sync + 'static`",
    note = "use `Box<dyn Error + Send + Sync>`, a `String` or an error type; to give the script `(:Err e)` instead, return `minilisp::Outcome(result)`"
)]
pub trait HostError {
    fn boxed(self) -> BoxedError;
}

#[diagnostic::do_not_recommend]
impl<E: Into<BoxedError>> HostError for E {
    fn boxed(self) -> BoxedError {
        self.into()
    }
}

/// It has no implementation: it is there for its message.
#[diagnostic::on_unimplemented(
    message = "an async function cannot be given to MiniLisp here",
    label = "this returns a future, which a call does not await",
    note = "give it to `ScriptBuilder::define_async`, and call the script with `call_async`"
)]
pub trait NeverAwaited {}
