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

/// What a field's adapter has made. It does so each time that the field is read.
#[inline]
pub fn view_of_temporary<'a, Field: ?Sized, T: ToValue>(
    field: &Field,
    data: T,
    context: &'a Context,
) -> View<'a> {
    if data.__is_small() {
        return copy_of(data.__view(context), context);
    }
    let before = context.arena_bytes();
    let copy = copy_of(data.__view(context), context);
    let paid =
        context.pay_for_bytes(Detour::Adapt, Origin::of(field), context.arena_bytes() - before);
    View::or_unreadable(paid.map(|()| copy))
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
