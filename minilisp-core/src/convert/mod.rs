//! Between Rust's data and functions and MiniLisp's values. Nothing here runs a program.

mod collections;
pub mod constant;
mod data;
pub mod derived;
pub mod embed;
pub mod fields;
mod from_value;
mod handle;
pub mod host;
pub mod maps;
mod outcome;
mod scalars;
#[cfg(feature = "serde")]
mod serde;
pub mod splice;
mod standard;
mod system;
pub mod to_value;
mod value;

pub use embed::{Arguments, Embed, EmbedAsync, EmbedWithContext};
pub use from_value::FromValue;
pub use handle::Handle;
pub use outcome::Outcome;
#[cfg(feature = "serde")]
pub use serde::Serde;
pub use to_value::ToValue;
pub use value::ValueKind;

use crate::error::Error;
use crate::heap::value::Value;
