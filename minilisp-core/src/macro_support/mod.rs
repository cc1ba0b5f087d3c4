//! What the code that the macros generate refers to.

pub mod coverage;
pub mod demands;
mod exports;
mod gate;
pub mod native_prelude;
mod rust_calls;
pub mod shapes;
mod suite;

pub use crate::api::image::{Image, Tables};
pub use crate::api::testing::Expected;
pub use crate::convert::derived::{PackedField, Parts, newtype, skipped_variant, variant_index};
pub use crate::convert::fields::{
    Argument, Field, PlainArgument, PlainField, Refused, argument, by_way_of, made,
};
pub use crate::convert::splice::{LazySplice, Splice, claims};
pub use crate::convert::to_value::Conversion;
pub use crate::heap::layouts::StaticLayout;
pub use crate::reach::{Key, Masks};
pub use exports::call_export;
pub use minilisp_syntax::ast::library::Function;
pub use minilisp_syntax::ast::{
    Binary, Binder, Labels, Node, NodeId, NodeList, Order, Part, Raise, Text, Unary,
};
pub use minilisp_syntax::types::Shape;
pub use native_prelude as native;
#[cfg(feature = "serde")]
pub use serde::{Serialize, de::DeserializeOwned};
pub use suite::{Suite, Test};

use crate::Program;
use crate::api::program::Code;

/// For a derived `shape`, in code that may have no prelude.
pub fn vector<T, const N: usize>(items: [T; N]) -> Vec<T> {
    items.into()
}

pub fn text_of<T: std::fmt::Display + ?Sized>(field: &T) -> String {
    field.to_string()
}

/// The type of a field that a record may lack.
pub fn defaulted(field: Shape) -> Shape {
    Shape::Defaulted(Box::new(field))
}

/// The type of an enum that has a skipped variant.
pub fn fallible(shape: Shape) -> Shape {
    Shape::Fallible(Box::new(shape))
}

pub const fn program(image: &'static Image) -> Program {
    Program { code: Code::Static(image), splices: None }
}

pub fn program_with<const N: usize>(image: &'static Image, splices: [Splice; N]) -> Program {
    Program { code: Code::Static(image), splices: Some(std::sync::Arc::new(splices)) }
}

/// Stands in for a program that is refused, or that an editor cannot expand. The expansion
/// holds an error beside it, so it never runs.
pub const fn stand_in() -> Program {
    static EMPTY: Image = Image::new(Tables::EMPTY);
    program(&EMPTY)
}
