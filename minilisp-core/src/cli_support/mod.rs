//! What the command needs from the public types, beyond their promise.

mod errors;
mod repl;
mod runs;

pub use errors::{Report, refused, report};
pub use repl::{Entered, declare, defined_names, enter, inspect, trace};
pub use runs::{
    Configuration, configuration, innermost_context, print, program, term, timed_from_now,
};
