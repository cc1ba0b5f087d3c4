//! All that the Rust of a `minilisp_fn!` names. Its module imports this and nothing else, so it works
//! without a prelude and whatever the user's names are.

pub use super::gate::{Gate, has_loaded};
pub use super::rust_calls::{RustCalls, RustFunction};
pub use crate::native::*;
pub use minilisp_syntax::ast::Binary;
pub use std::cell::Cell;
pub use std::clone::Clone;
pub use std::marker::Copy;
pub use std::option::Option::{self, None, Some};
pub use std::primitive::{bool, f64, i64, str, u32, u64, usize};

use crate::convert::fields::Refused;
use crate::{FromValue, ToValue};

/// What a field's adapter has made.
#[inline]
pub fn view_of_temporary<T: ToValue>(data: T, context: &Context) -> View<'_> {
    copy_of(data.__view(context), context)
}

#[inline]
pub fn unless_refused<T>(made: Result<T, Refused>) -> Option<T> {
    made.ok()
}

#[inline]
pub fn load_splice<'a, T: Load<'a>>(
    splice: &'a super::LazySplice,
    context: &'a Context,
) -> Option<T> {
    T::load(splice.view()?, context)
}

/// The Rust result of a function.
#[inline]
pub fn build<T: FromValue>(result: &impl Data, context: &Context) -> Option<T> {
    T::__build(result.view(context), context)
}
