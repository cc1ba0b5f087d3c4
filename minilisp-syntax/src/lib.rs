//! Everything that happens to a MiniLisp program before it runs.
//!
//! **This crate is internal.** Depend on `minilisp`, whose API is stable. Anything here that it
//! does not re-export may change in any release.
//!
//! ```text
//! Rust tokens ─┐
//!              ├─ reader ─ desugar ─ ast ─ [types]      driven by `front`
//! text ────────┘
//! ```

pub mod ast;
pub mod collections;
pub mod desugar;
pub mod diagnostic;
pub mod front;
pub mod language;
pub mod print;
pub mod reader;
pub mod source;
pub mod types;
