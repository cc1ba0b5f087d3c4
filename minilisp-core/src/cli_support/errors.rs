//! An error as data, for the command to draw.

use crate::error::limit::{Audience, Limit};
use crate::error::{Detail, Error};
use minilisp_syntax::diagnostic::Refusal;
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::source::{Source, Span};

/// An error, taken apart.
pub enum Report<'a> {
    Refused(&'a Refusal),
    Run {
        rule: Rule,
        message: String,
        /// It passed a limit that a flag can raise.
        limit: Option<Limit>,
        place: Option<&'a (Source, Span)>,
        callers: &'a super::Callers,
    },
}

pub fn report(error: &Error) -> Report<'_> {
    match &*error.0 {
        Detail::Refused(refusal, _) => Report::Refused(refusal),
        Detail::Run { rule, limit, place, callers, .. } => Report::Run {
            callers,
            rule: *rule,
            message: error.0.message(),
            limit: *limit,
            place: place.as_ref(),
        },
    }
}

pub fn refused(refusal: Refusal) -> Error {
    Error::refused(refusal)
}

pub fn help(error: &Error, audience: Audience) -> Option<String> {
    error.0.help(audience)
}

/// As the error displays, but with advice that this audience can follow.
pub fn describe(error: &Error, audience: Audience) -> String {
    error.describe(audience)
}
