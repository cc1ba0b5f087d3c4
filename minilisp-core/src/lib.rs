//! Everything that happens while a MiniLisp program runs.
//!
//! **This crate is internal.** Depend on `minilisp`, whose API is stable. Anything here that it
//! does not re-export may change in any release.
//!
//! The modules are listed from the bottom floor up, and each imports only from those before it.

mod error;
mod local;
mod reach;

mod heap;

mod settings;

mod code;

mod runtime;

mod primitives;

mod library;

mod native;

mod convert;
mod engine;
mod lambda;
mod machine;

mod display;
mod isolate;

mod api;

pub mod cli_support;
pub mod macro_support;
pub mod test_support;

pub use api::{
    Instance, InstanceWithContext, Interface, Interpreter, Options, Program, Reductions, Script,
    ScriptBuilder, ScriptWithContext, Step, Term, Trace, Warning,
};
#[cfg(feature = "serde")]
pub use convert::Serde;
pub use convert::{
    Arguments, Embed, EmbedAsync, EmbedWithContext, FromValue, Handle, Outcome, ToValue, ValueKind,
};
pub use error::{Error, ErrorKind, Location};
pub use heap::value::Value;
pub use minilisp_syntax::language::pragma::Pragma;
pub use minilisp_syntax::language::rule::Rule;
