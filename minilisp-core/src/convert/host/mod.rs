//! Rust functions as MiniLisp functions.
//!
//! The bounds are in an order that gives good errors. A function's parameters `P` and result `R` are
//! bounded *before* the `Signature` that finds them, so rustc accepts any function at first, and then
//! blames the parameter or the result that does not fit instead of the whole function.

pub mod parameters;
pub mod results;

use super::{Error, ToValue, Value};
use crate::heap::functions::{HostContext, HostFuture, NoContext};
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::types::{Shape, without_paths};
use parameters::{Parameter, argument};
use results::{Awaitable, Returned};
use std::any::{Any, type_name};
use std::marker::PhantomData;

/// The markers of [`super::Embed`].
pub struct AsData;
pub struct AsFunction<Marker>(PhantomData<Marker>);

/// The marker of a function whose first parameter is the context: `&mut C` if `IS_MUTABLE`, or else `&C`.
pub struct AfterContext<C, const IS_MUTABLE: bool>(PhantomData<fn(C)>);
pub struct NoLeadingContext;

/// A function whose parameters and result convert. `Lead` says whether it takes a context first.
pub trait Function<Lead, Marker>: 'static {
    const PARAMETERS: usize;

    /// `arguments` are as many as the parameters.
    fn invoke(&self, arguments: &[Value], context: &mut dyn HostContext) -> Result<Value, Error>;
    fn function_shape() -> Shape;
}

/// Finds the types of a function, and asks nothing of them.
pub trait Signature<Lead, P, R> {}

/// The parameters of `Fun`, as a tuple. `Ways` has the way in which each is taken.
pub trait Parameters<Lead, Ways, Fun, R> {
    const COUNT: usize;

    fn pass(function: &Fun, arguments: &[Value], context: &mut dyn HostContext)
    -> Result<R, Error>;
    fn shapes() -> Vec<Shape>;
}

impl<Lead, Ways, How, P: Parameters<Lead, Ways, Fun, R>, R: Returned<How>, Fun>
    Function<Lead, (P, Ways, R, How)> for Fun
where
    Fun: Signature<Lead, P, R> + 'static,
{
    const PARAMETERS: usize = P::COUNT;

    #[inline]
    fn invoke(&self, arguments: &[Value], context: &mut dyn HostContext) -> Result<Value, Error> {
        P::pass(self, arguments, context)?.into_result()
    }

    fn function_shape() -> Shape {
        Shape::curried(P::shapes(), <R::Data as ToValue>::shape())
    }
}

/// As [`Function`], for one that returns a future.
pub trait AsyncFunction<Marker>: Send + Sync + 'static {
    const PARAMETERS: usize;

    fn start(&self, arguments: &[Value]) -> Result<HostFuture, Error>;
    fn function_shape() -> Shape;
}

impl<Ways, How, P: Parameters<NoLeadingContext, Ways, Fun, R>, Output: Returned<How>, R, Fun>
    AsyncFunction<(P, Ways, R, Output, How)> for Fun
where
    R: Awaitable<Output>,
    Fun: Signature<NoLeadingContext, P, R> + Send + Sync + 'static,
{
    const PARAMETERS: usize = P::COUNT;

    fn start(&self, arguments: &[Value]) -> Result<HostFuture, Error> {
        Ok(P::pass(self, arguments, &mut NoContext)?.then(Output::into_result))
    }

    fn function_shape() -> Shape {
        Shape::curried(P::shapes(), <Output::Data as ToValue>::shape())
    }
}

macro_rules! function {
    ([$($own:ident)?] $lead:ty, [$($first:tt)*], $context:ident [$($passed:tt)*], ($($parameter:ident $way:ident $index:tt)*)) => {
        impl<$($own,)? Fun: Fn($($first)* $($parameter),*) -> R, R, $($parameter),*> Signature<$lead, ($($parameter,)*), R> for Fun {}

        impl<$($own: 'static,)? $($way, $parameter: Parameter<$way>,)* Fun, R> Parameters<$lead, ($($way,)*), Fun, R> for ($($parameter,)*)
        where
            Fun: for<'a> Fn($($first)* $($parameter::Passed<'a>),*) -> R,
        {
            // Every function takes an argument, so one without parameters takes `()`.
            const COUNT: usize = match <[usize]>::len(&[$($index),*]) { 0 => 1, count => count };

            #[inline]
            fn pass(function: &Fun, arguments: &[Value], $context: &mut dyn HostContext) -> Result<R, Error> {
                if <[usize]>::is_empty(&[$($index),*]) {
                    argument::<()>(arguments, 0)?;
                }
                Ok(function($($passed)* $($parameter::pass(argument(arguments, $index)?, &mut None)),*))
            }

            fn shapes() -> Vec<Shape> {
                let shapes = vec![$(<$parameter::Owned as super::FromValue>::shape()),*];
                if Vec::<Shape>::is_empty(&shapes) { vec![Shape::Tuple(Vec::new())] } else { shapes }
            }
        }
    };
}

macro_rules! functions {
    ($($parameters:tt)*) => {$(
        function!([] NoLeadingContext, [], _context [], $parameters);
        function!([C] AfterContext<C, true>, [&mut C,], context [lent::<C>(context)?,], $parameters);
        function!([C] AfterContext<C, false>, [&C,], context [lent::<C>(context)?,], $parameters);
    )*};
}

functions! {
    ()
    (A WayA 0)
    (A WayA 0 B WayB 1)
    (A WayA 0 B WayB 1 D WayD 2)
    (A WayA 0 B WayB 1 D WayD 2 E WayE 3)
    (A WayA 0 B WayB 1 D WayD 2 E WayE 3 F WayF 4)
    (A WayA 0 B WayB 1 D WayD 2 E WayE 3 F WayF 4 G WayG 5)
}

#[inline]
fn lent<C: 'static>(context: &mut dyn HostContext) -> Result<&mut C, Error> {
    let given = (*context).type_name();
    let context: &mut dyn Any = context;
    context.downcast_mut().ok_or_else(|| wrong_context(type_name::<C>(), given))
}

#[cold]
fn wrong_context(wanted: &str, given: Option<&str>) -> Error {
    let short = without_paths(wanted);
    let (message, help) = match given {
        None => (
            format!("a Rust function needs a context of type `{short}`, and this call has none"),
            "call the script with `script.with_context(&mut context).call(...)`. There is no context while it loads, nor in a function that Rust calls back",
        ),
        Some(given) => {
            let (wanted, given) = match without_paths(given) {
                alike if alike == short => (wanted.to_owned(), given.to_owned()),
                other => (short, other),
            };
            (
                format!(
                    "a Rust function needs a context of type `{wanted}`, and this call has one of type `{given}`"
                ),
                "a call has one context; to lend several things, put them in one struct",
            )
        }
    };
    Error::of_rule(Rule::HostErr, message).with_help(Some(help))
}
