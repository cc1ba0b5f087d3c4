//! The ways in which a Rust function can take an argument.

use crate::convert::FromValue;
use crate::error::Error;
use crate::error::path::Step;
use crate::heap::value::Value;
use std::borrow::Borrow;

/// The ways. They keep the two implementations of [`Parameter`] apart.
pub struct Owned;
pub struct Borrowed;

#[diagnostic::on_unimplemented(
    message = "a function with a parameter of type `{Self}` cannot be given to MiniLisp",
    label = "`{Self}` is not `FromValue`, nor a shared reference to a type that is",
    note = "a parameter is a `T: minilisp::FromValue`, or `&T`, `&[T]` or `&str`",
    note = "derive `minilisp::FromValue` for a type of your own, or pass it as a `minilisp::Handle<T>`",
    note = "to change the host's state through `&mut`, use `ScriptBuilder::define_with_context`"
)]
pub trait Parameter<Way> {
    type Owned: FromValue;
    type Passed<'a>;

    /// `room` keeps what the function only borrows.
    fn pass(argument: Self::Owned, room: &mut Option<Self::Owned>) -> Self::Passed<'_>;
}

#[diagnostic::do_not_recommend]
impl<T: FromValue> Parameter<Owned> for T {
    type Owned = T;
    type Passed<'a> = T;

    #[inline]
    fn pass(argument: T, _: &mut Option<T>) -> T {
        argument
    }
}

#[diagnostic::do_not_recommend]
impl<T: Lent + ?Sized> Parameter<Borrowed> for &T {
    type Owned = T::Owner;
    type Passed<'a> = &'a T;

    #[inline]
    fn pass(argument: T::Owner, room: &mut Option<T::Owner>) -> &T {
        T::Owner::borrow(room.insert(argument))
    }
}

/// What a function can take by reference.
pub trait Lent: 'static {
    type Owner: FromValue + Borrow<Self>;
}

impl<T: FromValue + 'static> Lent for T {
    type Owner = T;
}

impl<T: FromValue + 'static> Lent for [T] {
    type Owner = Vec<T>;
}

impl Lent for std::path::Path {
    type Owner = std::path::PathBuf;
}

impl Lent for str {
    type Owner = String;
}

#[inline]
pub fn argument<T: FromValue>(arguments: &[Value], index: usize) -> Result<T, Error> {
    arguments[index].to::<T>().map_err(|error| {
        error.inside(Step::Described(format!("argument {} of a Rust function", index + 1)))
    })
}
