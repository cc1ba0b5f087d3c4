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
//! | use your own structs and enums | [`macro@ToValue`], [`macro@FromValue`] |
//! | load scripts at run time | [`Script`], [`Interpreter`], [`Program::parse`], [`Options`] |
//! | await inside a script, or keep its state | [`Script::call_async`], [`Instance`] |
//! | pass data and functions | [`Value`], [`trait@ToValue`], [`trait@FromValue`], [`Embed`] |
//! | give a script your services and state | [`Handle`], [`Script::with_context`], [`Outcome`] |
//! | watch the semantics | [`Program::trace`], [`Step`], [`Rule`] |
//! | normalise λ-terms | [`Term`] |
//!
//! The feature `serde` adds `Serde<T>`, for types from other crates. The features `num-bigint-0_4`
//! and `num-bigint-0_5` add conversions for `BigInt` from those versions of `num-bigint`.

#![warn(missing_docs, missing_debug_implementations)]

mod macros;

#[doc(inline)]
pub use minilisp_core::{
    Arguments, Embed, EmbedAsync, EmbedWithContext, Error, ErrorKind, FromValue, Handle, Instance,
    InstanceWithContext, Interface, Interpreter, Location, Options, Outcome, Pragma, Program,
    Reductions, Rule, Script, ScriptBuilder, ScriptWithContext, Step, Term, ToValue, Trace, Value,
    ValueKind, Warning,
};

#[cfg(feature = "serde")]
#[doc(inline)]
pub use minilisp_core::Serde;

/// Derives [`trait@ToValue`] for a struct or an enum, and makes its type known to the checker.
///
/// ```
/// use minilisp::{FromValue, ToValue};
///
/// #[derive(Debug, PartialEq, ToValue, FromValue)]
/// enum Discount {
///     None,
///     Percent(f64),
///     Coupon {
///         #[minilisp(rename = "code")]
///         text: String,
///         #[minilisp(skip)]
///         times_used: u32,
///     },
/// }
///
/// let coupon = Discount::Coupon { text: "X".into(), times_used: 0 };
/// assert_eq!(coupon.to_value().to_string(), r#"(:Coupon (code: "X"))"#);
/// assert_eq!(coupon.to_value().to::<Discount>()?, coupon);
/// # Ok::<(), minilisp::Error>(())
/// ```
///
/// | Rust | MiniLisp |
/// | --- | --- |
/// | `struct S { a: A, b: B }` | `(a: a, b: b)` |
/// | `struct S(A)`, `struct S(A, B)`, `struct S` | `a`, `(a, b)`, `()` |
/// | the variants `V`, `V(A, B)`, `V { a: A }` | `:V`, `(:V a b)`, `(:V (a: a))` |
///
/// | `#[minilisp(...)]` | On | Meaning |
/// | --- | --- | --- |
/// | `rename = "in-stock"` | a named field, a variant | its name in MiniLisp |
/// | `rename_all = "kebab-case"` | a struct, an enum, a variant | the spelling of its fields or variants, by serde's names |
/// | `string` | a field | a string, by `Display` and `FromStr` |
/// | `as = "u32"` | a field | that type, by `Into` of a clone and `TryFrom` |
/// | `as = "i64", with = "cents"` | a field | that type, by `cents::to(&field)` and `cents::from(i64) -> Result<_, impl Display>` |
/// | `serde` | a field | as `Serde` converts it; this needs the feature `serde` |
/// | `opaque` | a field | a [`Handle`] to a clone |
/// | `default` | a named field | a record may lack it, and it is then `Default::default()` |
/// | `skip` | a field | it is left out, and comes back as `Default::default()` |
/// | `skip` | a variant | it has no value: passing it to MiniLisp is Host-Err |
/// | `bound = "T: Trait"`, or `bound(to = "...", from = "...")` | the type, a variant, a field | replaces the bounds that the derive would put on its type parameters |
/// | `crate = "lisp"` | the type | the path of this crate, if it is not `minilisp` |
pub use minilisp_macros::ToValue;

/// Derives [`trait@FromValue`], with the mapping and the attributes of [`macro@ToValue`].
///
/// A record has just the struct's fields, less any that are `default`. A failure names the way to the wrong part.
///
/// ```
/// #[derive(Debug, minilisp::FromValue)]
/// struct Line { price: f64 }
///
/// let error = minilisp::minilisp! { [(price: 1.5), (price: "free")] }.eval_as::<Vec<Line>>().unwrap_err();
/// assert!(error.to_string().contains(r#"expected a number, found `"free"`, in `[1].price`"#));
/// ```
pub use minilisp_macros::FromValue;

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
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/questions.md")]
    struct Questions;
    #[doc = include_str!("../docs/embedding.md")]
    struct Embedding;
    #[doc = include_str!("../docs/lambda.md")]
    struct Lambda;
    #[doc = include_str!("../docs/machine.md")]
    struct Machine;
    #[doc = include_str!("../docs/testing.md")]
    struct Testing;
    #[doc = include_str!("../docs/scripts.md")]
    struct Scripts;
    #[doc = include_str!("../docs/your-types.md")]
    struct YourTypes;
    #[doc = include_str!("../docs/host.md")]
    struct Host;
    #[doc = include_str!("../docs/editors.md")]
    struct Editors;
    #[doc = include_str!("../docs/types.md")]
    struct Types;
    #[doc = include_str!("../docs/native.md")]
    struct Native;
}
