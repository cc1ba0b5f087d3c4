//! The types that the `minilisp` crate makes public. Whatever is `pub` on them is a promise, so
//! what only our other crates need is a free function in [`crate::tooling`] or [`crate::expansion`].

mod convert;
mod error;
pub(crate) mod host;
pub(crate) mod impls;
pub(crate) mod interpreter;
pub(crate) mod io;
mod options;
pub(crate) mod program;
mod term;
mod trace;
mod value;

pub use convert::{FromValue, ToValue};
pub(crate) use error::Detail;
pub use error::{Error, ErrorKind, Location};
pub use host::{Arguments, Embed};
pub use interpreter::Interpreter;
pub use options::Options;
pub use program::Program;
pub use term::{Reductions, Term};
pub use trace::{Step, Trace};
pub use value::{Value, ValueKind};

/// What errors call a text that was given no name.
const UNNAMED: &str = "<text>";
