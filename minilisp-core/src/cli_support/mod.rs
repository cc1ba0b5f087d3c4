//! What the command needs from the public types, beyond their promise.

mod errors;
mod repl;
mod runs;

pub use crate::api::testing;
pub use crate::error::callers::Callers;
pub use crate::error::limit::Audience;
pub use errors::{Report, describe, help, refused, report};
pub use repl::{Content, Entered, declare, defined_names, enter, inspect, trace};
pub use runs::{
    Configuration, Notation, View, configuration, innermost_context, is_in_prelude, print, program,
    term, timed_from_now,
};
