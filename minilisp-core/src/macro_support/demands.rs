//! The tests that a macro puts a Rust type to, in code that rustc checks and nothing calls.
//!
//! `docs/checking-rust-types.md` explains them and their type parameters. rustc quotes these
//! functions in its notes, so no macro writes them.

use super::coverage::HasMembers;
use super::shapes::{Any, Bool, Dict, Float, HasShape, Int, List, Of, Optional, Payload, Str};
use minilisp_syntax::types::usage::name_key;

/// Stands for a value in code that is only type-checked.
pub fn given<T>() -> T {
    unreachable!("the code that tests a Rust type is never called")
}

/// The type's name means what the type checker took it to mean.
pub const fn confirm<T: HasShape<S, Way> + ?Sized, S, Way>() {}

pub fn shape<Way, T: HasShape<S, Way> + ?Sized, S>(_: &Of<T>) -> Of<S> {
    given()
}

/// `__shape_if_known` finds this method first, and [`Unknown`]'s if the bound fails.
pub trait Known<S> {
    fn __shape_if_known(&self) -> Of<S> {
        given()
    }
}

impl<S, Way, T: HasShape<S, Way> + ?Sized> Known<S> for (Of<T>, Way) {}

pub trait Unknown {
    fn __shape_if_known(&self) -> Of<Any> {
        given()
    }
}

impl<T> Unknown for &T {}

/// A shape, and the Rust type that has it.
pub type Subject<S, Found> = (Of<S>, Of<Found>);

/// Looks through a newtype or a tuple struct that contains itself.
#[diagnostic::on_unimplemented(message = "MiniLisp cannot check a tuple as long as `{Self}`")]
pub trait Unfolds<Inside, Way> {}

pub fn subject<Way, T: HasShape<S, Way> + ?Sized, S: Unfolds<Inside, Way>, Inside>(
    _: &Of<T>,
) -> Subject<Inside, T> {
    given()
}

pub fn going<Way, T: ?Sized>(_: &Of<T>) -> (Of<T>, Way) {
    given()
}

/// As [`subject`], for a value that the program only passes on. `__carried` finds this method first,
/// and [`CarriedUnseen`]'s if the type has no shape: then it is the same only as itself.
pub trait Carried<Subject> {
    fn __carried(&self) -> Subject {
        given()
    }
}

impl<Way, T: HasShape<S, Way> + ?Sized, S: Unfolds<Inside, Way>, Inside>
    Carried<(Subject<Inside, T>, Of<S>)> for (Of<T>, Way)
{
}

pub trait CarriedUnseen<T: ?Sized> {
    fn __carried(&self) -> (Subject<Of<T>, T>, ()) {
        given()
    }
}

impl<Way, T: ?Sized> CarriedUnseen<T> for &(Of<T>, Way) {}

pub fn int<Shape: IsInt<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn float<Shape: IsFloat<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn boolean<Shape: IsBool<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn string<Shape: IsStr<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn summand<Shape: IsSummand<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn searched<Shape: IsSearched<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn number<Shape: IsNumber<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn ordered<Shape: IsOrdered<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn function<Shape: IsFunction<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn array<Shape: IsArray<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn reference<Shape: IsReference<Found>, Found: ?Sized>(_: &Subject<Shape, Found>) {}
pub fn same<A: Same<B, T, U>, B, T: ?Sized, U: ?Sized>(_: &(Subject<A, T>, Subject<B, U>)) {}
pub fn covers<Members: IsCoveredBy<Names>, Names>(_: &(&Members, Names)) {}

pub fn fields<Way, Otherwise, Shape: IsRecord<View, Way, Otherwise, Found>, View, Found: ?Sized>(
    _: &Subject<Shape, Found>,
) -> View {
    given()
}

pub fn tags<Way, Otherwise, Shape: IsVariant<View, Way, Otherwise, Found>, View, Found: ?Sized>(
    _: &Subject<Shape, Found>,
) -> View {
    given()
}

pub fn entry<Way, Otherwise, Shape: IsDict<View, Way, Otherwise, Found>, View, Found: ?Sized>(
    _: &Subject<Shape, Found>,
) -> View {
    given()
}

pub fn parts<Way, Otherwise, Shape: IsTuple<View, Way, Otherwise, Found>, View, Found: ?Sized>(
    _: &Subject<Shape, Found>,
) -> View {
    given()
}

macro_rules! scalar_tests {
    ($($name:ident: [$($shape:ty),*] $message:literal $($note:literal)?;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = "this is `{Found}` in Rust" $(, note = $note)?)]
        pub trait $name<Found: ?Sized> {}

        $(#[diagnostic::do_not_recommend] impl<Found: ?Sized> $name<Found> for $shape {})*
    )*};
}

scalar_tests! {
    IsInt: [Int, Any] "mismatched types: expected an integer, found `{Found}`"
        "an integer is neither a float nor a string: convert with `float`, `round` or `str`, and write a float as `1.0`";
    IsFloat: [Float, Any] "mismatched types: expected a float, found `{Found}`"
        "integers and floats do not mix: convert with `(float n)` or `(round x)`";
    IsBool: [Bool, Any] "mismatched types: expected a boolean, found `{Found}`";
    IsStr: [Str, Any] "mismatched types: expected a string, found `{Found}`";
    IsSummand: [Int, Any] "mismatched types: expected an integer, found `{Found}`"
        "`sum` adds integers; for floats use `sum-floats`";
    IsSearched: [Str, Any] "mismatched types: expected a string, found `{Found}`"
        "`contains?` looks in a string; to look in a list, write `(member? x l)`";
    IsNumber: [Int, Float, Any] "mismatched types: expected a number, found `{Found}`";
    IsOrdered: [Int, Float, Str, Any] "mismatched types: expected a number or a string, found `{Found}`"
        "compare other data with `equal?` or `compare`";
    IsFunction: [Any] "mismatched types: expected a function, found `{Found}`";
    IsArray: [Any] "mismatched types: expected an array, found `{Found}`"
        "Rust's sequences are lists: convert with `(array l)` and `(array-items a)`";
    IsReference: [Any] "mismatched types: expected a reference, found `{Found}`";
}

/// Tests that also give what is inside a shape.
macro_rules! views {
    ($($name:ident: $message:literal $([$($generics:tt)*] $shape:ty => $view:ty)?;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = "this is `{Found}` in Rust")]
        pub trait $name<View, Way, Otherwise, Found: ?Sized> {}

        #[diagnostic::do_not_recommend]
        impl<Way, Otherwise, Found: ?Sized> $name<Otherwise, Way, Otherwise, Found> for Any {}

        $(#[diagnostic::do_not_recommend]
        impl<Way, Otherwise, Found: ?Sized, $($generics)*> $name<$view, Way, Otherwise, Found> for $shape {})?
    )*};
}

views! {
    IsRecord: "mismatched types: expected a record, found `{Found}`"
        [F, T: HasPayload<F, Way, N>, const N: usize] Payload<T, N> => F;
    IsVariant: "mismatched types: expected a variant, found `{Found}`"
        [S] Optional<S> => TagsOfOption<S>;
    IsDict: "mismatched types: expected a dictionary, found `{Found}`"
        [K, V] Dict<K, V> => (Of<K>, Of<V>);
    IsTuple: "mismatched types: expected a tuple or a list, found `{Found}`"
        [S] List<S> => (Of<S>, Of<List<S>>);
}

#[diagnostic::do_not_recommend]
impl<Way, Otherwise, Found: ?Sized, T, E> IsVariant<TagsOfResult<T, E>, Way, Otherwise, Found>
    for Result<T, E>
{
}

macro_rules! unfolded {
    ($([$($generics:tt)*] $shape:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<Way, $($generics)*> Unfolds<Self, Way> for $shape {}
    )*};
}

unfolded!([] Int, [] Bool, [] Float, [] Str, [] Any, [T] crate::Handle<T>, [S] List<S>, [S] Optional<S>, [T, E] Result<T, E>, [K, V] Dict<K, V>, [T, const N: usize] Payload<T, N>);

macro_rules! tuples {
    (@one $($part:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<Way, Otherwise, Found: ?Sized, $($part),*> IsTuple<($(Of<$part>,)*), Way, Otherwise, Found> for ($($part,)*) {}
        unfolded!([$($part),*] ($($part,)*));
    };
    () => { tuples!(@one); };
    ($first:ident $($rest:ident)*) => {
        tuples!(@one $first $($rest)*);
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L M N O P Q R S T U V W X);

#[diagnostic::on_unimplemented(
    message = "mismatched types: expected `{Expected}`, found `{Found}`",
    label = "this is `{Found}` in Rust",
    note = "convert a number with `(float n)` or `(round x)`; two structs or enums differ even if they look alike"
)]
pub trait Same<Other, Expected: ?Sized, Found: ?Sized> {}

#[diagnostic::do_not_recommend]
impl<S, Expected: ?Sized, Found: ?Sized> Same<S, Expected, Found> for S {}

/// Derived for each variant with named fields.
pub trait HasPayload<Fields, Way, const VARIANT: usize> {}

/// Derived for a hidden struct: `Names` has each of its fields or tags.
pub trait IsCoveredBy<Names> {}

#[diagnostic::on_unimplemented(
    message = "this record lacks the field `{Field}`",
    label = "give it that field, or mark the field `#[minilisp(skip)]`"
)]
pub trait GivesField<const KEY: u64, Field> {}

#[diagnostic::on_unimplemented(
    message = "the `match` has no clause for the variant `{Tag}`",
    label = "add a clause for it, or end the `match` with `[_ result]`"
)]
pub trait HandlesTag<const KEY: u64, Tag> {}

pub trait Erase {
    type Unit;
}

impl<T> Erase for T {
    type Unit = ();
}

/// `()`, unless a member's name is already reported. Then rustc is silent about what is missing.
pub fn unless_misspelt<T: Erase>(_members: T) -> T::Unit {
    given()
}

/// What a derive would write for `Option` and `Result`. The tags are in the order of their names.
macro_rules! standard_enums {
    ($($hidden:ident<$($shape:ident),*> in $module:ident { $($tag:ident: $parts:ty),* })*) => {$(
        #[expect(non_snake_case, reason = "the fields are named as the tags are")]
        pub struct $hidden<$($shape),*> { $(pub $tag: $parts,)* }

        impl<$($shape),*> HasMembers for $hidden<$($shape),*> {
            const MEMBERS: &'static [(u64, &'static str)] = &[$((name_key(stringify!($tag)), stringify!($tag))),*];
        }

        pub mod $module { $(pub struct $tag;)* }

        impl<$($shape,)* Names> IsCoveredBy<Names> for $hidden<$($shape),*>
        where
            $(Names: HandlesTag<{ name_key(stringify!($tag)) }, $module::$tag>,)*
        {
        }
    )*};
}

standard_enums! {
    TagsOfOption<S> in option { None: (), Some: (Of<S>,) }
    TagsOfResult<T, E> in result { Err: (Of<E>,), Ok: (Of<T>,) }
}
