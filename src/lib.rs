//! MiniLisp is a small Lisp to embed in Rust. [`minilisp!`] reads a program at compile time and
//! reports its mistakes as compiler errors. The [`Program`] then runs on a fast engine, or step
//! by step on the CE machine that defines the language.
//!
//! ```
//! use minilisp::minilisp;
//!
//! let program = minilisp! {
//!     (define (factorial n) (if0 n 1 (* n (factorial (- n 1)))))
//!     (factorial 20)
//! };
//! assert_eq!(program.eval_as::<u64>()?, 2_432_902_008_176_640_000);
//!
//! for step in program.trace().take(3) {
//!     println!("{:<10} {step}", step.rule());
//! }
//! # Ok::<(), minilisp::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | write a program inline, or in a file | [`minilisp!`], [`include_minilisp!`] |
//! | write a Rust function in MiniLisp | [`minilisp_fn!`] |
//! | test MiniLisp under `cargo test` | [`minilisp_tests!`] |
//! | load scripts at run time | [`Program::parse`], [`Interpreter`], [`Options`] |
//! | pass data and functions | [`Value`], [`ToValue`], [`FromValue`], [`Embed`] |
//! | watch the semantics | [`Program::trace`], [`Step`], [`Rule`] |
//! | normalise λ-terms | [`Term`] |
//!
//! The features `num-bigint-0_4` and `num-bigint-0_5` add conversions for `BigInt` from those
//! versions of `num-bigint`.

#![warn(missing_docs, missing_debug_implementations)]

mod macros;

#[doc(inline)]
pub use minilisp_core::{
    Arguments, Embed, Error, ErrorKind, FromValue, Interpreter, Location, Options, Pragma, Program,
    Reductions, Rule, Step, Term, ToValue, Trace, Value, ValueKind,
};

/// What generated code needs. It is not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use minilisp_core::macro_support::*;
    pub use minilisp_macros::{include_minilisp, minilisp, minilisp_fn, minilisp_tests};
}

/// Makes the examples in the manual doctests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/embedding.md")]
    struct Embedding;
    #[doc = include_str!("../docs/lambda.md")]
    struct Lambda;
    #[doc = include_str!("../docs/machine.md")]
    struct Machine;
    #[doc = include_str!("../docs/testing.md")]
    struct Testing;
    #[doc = include_str!("../docs/types.md")]
    struct Types;
}
