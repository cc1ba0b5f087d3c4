//! The types that the `minilisp` crate makes public. Whatever is `pub` on them is a promise, so
//! what only our other crates need is a free function in [`crate::cli_support`] or
//! [`crate::macro_support`].

mod collections;
pub(crate) mod conversion;
mod convert;
mod data;
pub(crate) mod derived;
pub(crate) mod evaluate;
mod files;
pub(crate) mod host;
pub(crate) mod image;
mod impls;
pub(crate) mod interpreter;
mod options;
pub(crate) mod program;
mod script;
#[cfg(feature = "serde")]
mod serde;
pub(crate) mod splice;
mod term;
pub mod testing;
mod trace;
mod value;

pub use convert::{FromValue, ToValue};
pub use host::{Arguments, Embed};
pub use interpreter::Interpreter;
pub use options::Options;
pub use program::Program;
pub use script::{Script, ScriptBuilder};
#[cfg(feature = "serde")]
pub use serde::Serde;
pub use term::{Reductions, Term};
pub use trace::{Step, Trace};
pub use value::ValueKind;

use crate::error::{Error, Location};
use crate::heap::value::Value;

/// What errors call a text that was given no name.
const UNNAMED: &str = "<text>";
