//! From a value to Rust data.

use super::{Error, Value};
use crate::native::{Context, View, stack};
use crate::runtime::budget::Budget;
use crate::runtime::with_state;
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::types::Shape;

/// Rust data that can be made from a MiniLisp value. Nothing is ever truncated.
///
/// It is implemented for numbers, `bool`, strings, tuples, vectors, arrays, sets, maps, `Option`,
/// boxes and [`Value`]. An integer converts to a float, but a float never to an integer.
///
/// ```
/// use minilisp::{Error, FromValue, Value, minilisp};
///
/// #[derive(Debug, PartialEq)]
/// struct Percent(u8);
///
/// impl FromValue for Percent {
///     fn from_value(value: &Value) -> Result<Self, Error> {
///         let number = value.to::<u8>().ok().filter(|&number| number <= 100);
///         number.map(Percent).ok_or_else(|| Error::mismatch("a percentage", value))
///     }
/// }
///
/// assert_eq!(minilisp! { [15] }.eval_as::<Vec<Percent>>()?, [Percent(15)]);
/// let error = minilisp! { [15, 150] }.eval_as::<Vec<Percent>>().unwrap_err();
/// assert!(error.to_string().contains("expected a percentage, found `150`, in item 1"));
/// # Ok::<(), Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be made from a MiniLisp value",
    note = "use an owned type made of numbers, `bool`, `String`, tuples, `Vec`, maps, `Option` and `minilisp::Value`, or add `#[derive(minilisp::FromValue)]` to a type of your own",
    note = "for another crate's type, mark the field `#[minilisp(string)]`, `as = \"...\"`, `serde` or `opaque`"
)]
pub trait FromValue: Sized {
    /// Converts the value.
    ///
    /// # Errors
    /// Usually [`Error::mismatch`], or the error of an inner conversion.
    fn from_value(value: &Value) -> Result<Self, Error>;

    /// Makes it from a result of native code. `None` leaves the call to the engine.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    fn __build<'a>(_: View<'a>, _: &'a Context) -> Option<Self> {
        None
    }

    #[doc(hidden)]
    #[must_use]
    fn shape() -> Shape {
        Shape::Opaque(std::any::type_name::<Self>())
    }
}

/// Builds a part that has memory of its own. A type can contain itself only through such a part.
#[inline]
pub(super) fn build_apart<'a, T: FromValue>(view: View<'a>, context: &'a Context) -> Option<T> {
    context.check_stack()?;
    context.charge(size_of::<T>().max(1))?;
    T::__build(view, context)
}

/// How deep tuples and lists may nest in one conversion. Only a recursive Rust type gets there.
const MAX_DEPTH: usize = 256;

/// So many levels fit on any stack.
const SHALLOW: usize = 8;

/// One level of a conversion to Rust. Rust data shares nothing, so a small value can unfold to
/// any size; the levels count it against the memory limit.
pub(super) struct Level;

impl Level {
    pub fn enter(bytes: usize) -> Result<Self, Error> {
        with_state(|state| Self::enter_under(&mut state.budget, bytes))
    }

    fn enter_under(budget: &mut Budget, bytes: usize) -> Result<Self, Error> {
        let depth = budget.conversion.0;
        if depth == MAX_DEPTH {
            let message =
                format!("the value is nested more than {MAX_DEPTH} deep, too deep to convert");
            return Err(Error::limit(
                message,
                "this limit guards Rust's stack and is fixed; walk the value with `Value::parts`",
            ));
        }
        if depth >= SHALLOW && stack::is_nearly_full() {
            return Err(Error::limit(
                format!(
                    "the value is nested more than {depth} deep, too deep to convert on this thread"
                ),
                "give the thread a larger stack, or walk the value with `Value::parts`",
            ));
        }
        Self::charge(budget, bytes)?;
        budget.conversion.0 += 1;
        Ok(Self)
    }

    /// Counts data that has no parts.
    #[inline]
    pub fn charge(budget: &mut Budget, bytes: usize) -> Result<(), Error> {
        let (depth, left) = budget.conversion;
        let left = if depth == 0 { budget.max_memory } else { left };
        budget.conversion.1 = left.checked_sub(bytes).ok_or_else(|| budget.out_of_memory())?;
        budget.work(bytes / 8)
    }
}

impl Drop for Level {
    fn drop(&mut self) {
        with_state(|state| state.budget.conversion.0 -= 1);
    }
}

impl Error {
    /// The Host-Err for a value that is not what a [`FromValue`](crate::FromValue) wants.
    ///
    /// ```
    /// use minilisp::{Error, Value};
    ///
    /// let error = Error::mismatch("a month from 1 to 12", &Value::new(13));
    /// assert_eq!(error.to_string(), "Host-Err: expected a month from 1 to 12, found `13`");
    /// ```
    #[must_use]
    #[cold]
    pub fn mismatch(expected: &str, found: &Value) -> Self {
        Self::of_rule(
            Rule::HostErr,
            format!("expected {expected}, found `{}`", found.abbreviated(80)),
        )
    }
}
