//! Why a conversion through serde failed.

use crate::error::Error;
use crate::error::path::Step;
use minilisp_syntax::language::rule::Rule;
use serde::de::{Expected, Unexpected};
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};

/// The way to a value, without the numbers of list items. Values there have one Rust type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Position(u64);

impl Position {
    pub fn then(self, step: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        (self, step).hash(&mut hasher);
        Self(hasher.finish())
    }
}

/// A value that serde has buffered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Doubt {
    /// `:None` or `(:Some x)`: an `Option`, or else a variant.
    Optional,
    /// `()`: a unit, or else a struct whose fields are all left out.
    Unit,
    /// `:Tag`: a unit variant, or else one whose fields are all left out.
    BareTag,
}

/// Keeps serde's traits off the public error type.
#[derive(Debug)]
pub struct Failure(pub Box<FailureDetail>);

/// An error, and what `Readings` needs to find out whether a value was only misread.
#[derive(Debug)]
pub struct FailureDetail {
    pub error: Error,
    pub cause: Cause,
    /// The buffered values with two readings in the innermost part that failed.
    pub suspects: Option<Vec<(Doubt, Position)>>,
    /// The lists of two items around the failure that were read as pairs, innermost first.
    pub pairs: Vec<Position>,
    /// How many parts the attempt had started.
    pub progress: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// Serde wanted something other than this kind of value.
    Unwanted(Doubt),
    DuplicateField,
    /// A field that seemed to be missing is only another name of one that is there.
    Alias(Position),
    Other,
}

impl Failure {
    pub fn because(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    pub fn inside(mut self, step: Step) -> Self {
        self.0.error = self.0.error.inside(step);
        self
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let (cause, pairs) = (Cause::Other, Vec::new());
        Self(Box::new(FailureDetail { error, cause, suspects: None, pairs, progress: 0 }))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.error.fmt(f)
    }
}

impl std::error::Error for Failure {}

impl serde::ser::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Error::of_rule(Rule::HostErr, message.to_string()).into()
    }
}

impl serde::de::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        serde::ser::Error::custom(message)
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let cause = match found {
            Unexpected::Option => Cause::Unwanted(Doubt::Optional),
            Unexpected::Unit => Cause::Unwanted(Doubt::Unit),
            _ => Cause::Other,
        };
        let message = format_args!("invalid type: {found}, expected {expected}");
        <Self as serde::de::Error>::custom(message).because(cause)
    }

    fn duplicate_field(label: &'static str) -> Self {
        let message = format_args!("duplicate field `{label}`");
        <Self as serde::de::Error>::custom(message).because(Cause::DuplicateField)
    }
}
