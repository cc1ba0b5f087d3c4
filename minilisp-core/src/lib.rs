//! The MiniLisp language: reader, desugaring, types, the CE machine and the engine.
//!
//! **This crate is internal.** Depend on `minilisp`, whose API is stable. Anything here that it
//! does not re-export may change in any release.
//!
//! ```text
//! Rust tokens ─┐
//!              ├─ reader ─ desugar ─ ast ─ [types] ─┬─ machine   one named rule a step
//! text ────────┘                                    └─ engine    the same rules, compiled
//! ```

pub mod ast;
pub mod desugar;
pub mod diagnostic;
pub mod encoding;
pub mod expansion;
pub mod front;
pub mod print;
pub mod reader;
pub mod rule;
pub mod source;
pub mod tooling;
pub mod types;

mod api;
mod components;
mod datum;
mod engine;
mod evaluate;
mod hash;
mod lambda;
mod machine;
mod normal_order;
mod pragma;
mod runtime;
mod tasks;
mod unit;

pub use api::{
    Arguments, Embed, Error, ErrorKind, FromValue, Interpreter, Location, Options, Program,
    Reductions, Step, Term, ToValue, Trace, Value, ValueKind,
};
pub use pragma::Pragma;
pub use rule::Rule;
