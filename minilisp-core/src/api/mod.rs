//! The public types that run programs. Whatever is `pub` on them is a promise, so what only our
//! other crates need is a free function in [`crate::cli_support`] or [`crate::macro_support`].

mod call;
pub(crate) mod evaluate;
mod files;
pub(crate) mod image;
mod includes;
pub(crate) mod interpreter;
mod options;
pub(crate) mod program;
mod script;
mod term;
pub mod testing;
mod trace;
mod warning;

pub use interpreter::Interpreter;
pub use options::Options;
pub use program::Program;
pub use script::{
    Instance, InstanceWithContext, Interface, Script, ScriptBuilder, ScriptWithContext,
};
pub use term::{Reductions, Term};
pub use trace::{Step, Trace};
pub use warning::Warning;

use crate::convert::{
    Arguments, Embed, EmbedAsync, EmbedWithContext, FromValue, ToValue, ValueKind,
};
use crate::error::{Error, Location};
use crate::heap::value::Value;

/// What errors call a text that was given no name.
const UNNAMED: &str = "<text>";
