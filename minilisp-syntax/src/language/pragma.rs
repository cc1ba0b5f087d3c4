//! The choices that a program makes before its first form.

use std::fmt;

/// A variant of the language, written `#![...]` at the start of a program.
///
/// ```
/// use minilisp::{Interpreter, Pragma};
///
/// let mut lisp = Interpreter::with_pragmas([Pragma::NormalOrder])?;
/// assert_eq!(lisp.eval("(fst (1, error))")?.to_string(), "1");
/// assert_eq!(Pragma::NormalOrder.to_string(), "#![normal_order]");
/// # Ok::<(), minilisp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pragma {
    /// `#![typed]`: infer types, and refuse a program that is ill typed.
    Typed,
    /// `#![normal_order]`: evaluate arguments when they are first needed.
    NormalOrder,
    /// `#![allow(unbound)]`: keep a name that nothing binds, and fail if it is reached.
    AllowUnbound,
    /// `#![deny(warnings)]`: refuse a program that has one of a fixed set of warnings, which no
    /// release adds to.
    DenyWarnings,
    /// `#![deny(all_warnings)]`: refuse a program that has any warning. A new release may refuse
    /// more.
    DenyAllWarnings,
}

impl fmt::Display for Pragma {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Typed => "#![typed]",
            Self::NormalOrder => "#![normal_order]",
            Self::AllowUnbound => "#![allow(unbound)]",
            Self::DenyWarnings => "#![deny(warnings)]",
            Self::DenyAllWarnings => "#![deny(all_warnings)]",
        })
    }
}

pub const EXCLUSION: &str = "`#![typed]` and `#![allow(unbound)]` exclude each other";
