//! How a program is refused, or ends without a value.

pub(crate) mod callers;
pub(crate) mod limit;
mod location;
pub(crate) mod path;
mod redacted;

pub use location::Location;

use limit::{Audience, Limit};
use minilisp_syntax::ast::{Core, NodeId};
use minilisp_syntax::diagnostic::Refusal;
use minilisp_syntax::diagnostic::snippet;
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::source::{Source, Span};
use std::fmt;
use std::sync::Arc;

/// Why a program was refused, or how its run ended without a value.
///
/// It displays as the rule, the offending values, the place and the pending calls; `Debug` says the same, so
/// `unwrap()` prints something readable.
///
/// ```
/// use minilisp::{ErrorKind, Rule, minilisp};
///
/// let error = minilisp! { (/ 1 0) }.eval().unwrap_err();
/// assert_eq!((error.kind(), error.rule()), (ErrorKind::Error, Some(Rule::DivZero)));
/// assert!(error.to_string().starts_with("Div-Zero: division by zero, in `(/ 1 0)` at "));
/// ```
#[derive(Clone)]
pub struct Error(pub(crate) Box<Detail>);

#[derive(Clone)]
pub(crate) enum Detail {
    /// With the reason why a file could not be read.
    Refused(Refusal, Option<Arc<dyn std::error::Error + Send + Sync>>),
    Run {
        rule: Rule,
        message: String,
        /// For a conversion, the way to the part that did not fit, from the inside out.
        path: Vec<path::Step>,
        /// The primitive with its operands, as in `(+ 1 #t)`.
        operation: Option<String>,
        /// For a limit: so many pending calls from one place make the recursion the likely cause.
        runaway_from: Option<usize>,
        /// The limit that was passed. The way to raise it follows the help.
        limit: Option<Limit>,
        callers: callers::Callers,
        help: Option<String>,
        place: Option<(Source, Span)>,
        source: Option<Arc<dyn std::error::Error + Send + Sync>>,
    },
}

/// The class of an [`Error`].
///
/// ```
/// use minilisp::{ErrorKind, Program};
///
/// assert_eq!(Program::parse("(+ 1").unwrap_err().kind(), ErrorKind::Refused);
/// assert_eq!(Program::parse("(+ 1 #t)")?.eval().unwrap_err().kind(), ErrorKind::TypeError);
/// # Ok::<(), minilisp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program did not run: it could not be read, has an unbound name or is ill typed.
    Refused,
    /// A value of the wrong kind was used. `#![typed]` rules this out, except for
    /// arguments that Rust passes with [`Value::call`](crate::Value::call).
    TypeError,
    /// Div-Zero, Expt-Neg, Sqrt-Neg, Empty-List, Input-End, Match-Miss, Not-Finite, Incomparable,
    /// Out-Of-Range, or the program raised `error`.
    Error,
    /// Nothing caught a `fail`.
    Fail,
    /// A Rust function failed, or a value could not be converted.
    Host,
    /// The run passed a limit of its [`Options`](crate::Options), or was stopped.
    Limit,
}

impl Error {
    /// The class of the error.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.rule().map_or(ErrorKind::Refused, ErrorKind::of)
    }

    /// The error rule that ended the run. A refusal has none.
    #[must_use]
    pub fn rule(&self) -> Option<Rule> {
        match *self.0 {
            Detail::Refused(..) => None,
            Detail::Run { rule, .. } => Some(rule),
        }
    }

    /// The expression that failed, or the first mistake of a refusal. An error inside the
    /// prelude points at a call that led there. A conversion outside any program has no place, and
    /// nor has a mistake in what the host defines.
    #[must_use]
    pub fn location(&self) -> Option<Location> {
        match &*self.0 {
            Detail::Refused(refusal, _) => refusal
                .diagnostics
                .first()
                .filter(|_| refusal.has_places())
                .map(|mistake| Location::new(refusal.source_of(mistake.span), mistake.span)),
            Detail::Run { place, .. } => {
                place.as_ref().map(|(source, span)| Location::new(source, *span))
            }
        }
    }

    /// The calls that were pending, innermost first. A place is listed once however often it
    /// recurs, and at most sixteen are. A tail call is not pending: it has taken its caller's place.
    ///
    /// ```
    /// let text = "(define (second l) (head (tail l)))\n(+ (second [1, 2])\n   (second [3]))";
    /// let error = minilisp::Program::parse(text)?.eval().unwrap_err();
    /// assert_eq!(error.callers()[0].line(), 3);
    /// assert!(error.to_string().contains("in `second`, called at <text>:3:4"));
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    #[must_use]
    pub fn callers(&self) -> Vec<Location> {
        match &*self.0 {
            Detail::Run { callers, .. } => {
                callers.listed.iter().map(|caller| caller.location.clone()).collect()
            }
            Detail::Refused(..) => Vec::new(),
        }
    }

    #[cold]
    pub(crate) fn in_operation(mut self, shown: String) -> Self {
        if let Detail::Run { operation, .. } = &mut *self.0 {
            *operation = Some(shown);
        }
        self
    }

    #[cold]
    pub(crate) fn may_be_runaway_from(mut self, calls: usize) -> Self {
        if let Detail::Run { runaway_from, .. } = &mut *self.0 {
            *runaway_from = Some(calls);
        }
        self
    }

    #[cold]
    pub(crate) fn of_rule(rule: Rule, message: impl Into<String>) -> Self {
        Self(Box::new(Detail::Run {
            rule,
            message: message.into(),
            path: Vec::new(),
            operation: None,
            runaway_from: None,
            limit: None,
            callers: callers::Callers::default(),
            help: None,
            place: None,
            source: None,
        }))
    }

    #[cold]
    pub(crate) fn limit(message: impl Into<String>, advice: impl Into<String>) -> Self {
        Self::of_rule(Rule::Limit, message).with_help(Some(advice))
    }

    /// The run has passed a limit, which stood at `amount`.
    #[cold]
    pub(crate) fn past(passed: Limit, amount: &str) -> Self {
        let doubt =
            "the program may not end: does every loop and recursion stop? If it only needs longer,";
        let mut error = Self::of_rule(Rule::Limit, format!("the run passed its limit of {amount}"))
            .with_help(passed.ends_endless_loops().then_some(doubt));
        if let Detail::Run { limit, .. } = &mut *error.0 {
            *limit = Some(passed);
        }
        error
    }

    /// All that there is to say, as `Display` does for a Rust programmer.
    pub(crate) fn describe(&self, audience: Audience) -> String {
        let Detail::Run { rule, callers, .. } = &*self.0 else { return self.0.message() };
        let mut text = format!("{rule}: {}", self.0.message());
        text.extend(self.location().map(|location| format!(" at {location}")));
        text.extend(callers.lines().map(|line| format!("\n  {line}")));
        text.extend(self.0.help(audience).map(|help| format!("\nhelp: {help}")));
        text
    }

    #[cold]
    pub(crate) fn with_help(mut self, advice: Option<impl Into<String>>) -> Self {
        if let Detail::Run { help, .. } = &mut *self.0 {
            *help = advice.map(Into::into);
        }
        self
    }

    /// An error from Rust code. One of our own passes through unchanged.
    #[cold]
    pub(crate) fn from_host(
        context: &str,
        cause: Box<dyn std::error::Error + Send + Sync>,
    ) -> Self {
        cause.downcast::<Self>().map_or_else(
            |cause| {
                let mut error = Self::of_rule(Rule::HostErr, format!("{context}: {cause}"));
                if let Detail::Run { source, .. } = &mut *error.0 {
                    *source = Some(cause.into());
                }
                error
            },
            |ours| *ours,
        )
    }

    pub(crate) fn refused(refusal: Refusal) -> Self {
        Self(Box::new(Detail::Refused(refusal, None)))
    }

    /// Gives the error a place, unless it has one.
    #[cold]
    pub(crate) fn or_at(self, core: &Core, node: NodeId) -> Self {
        self.or_within(core, core.span(node))
    }

    #[cold]
    pub(crate) fn or_within(mut self, core: &Core, span: Span) -> Self {
        if let Detail::Run { place: place @ None, .. } = &mut *self.0 {
            *place = Some((core.sources[span.source.0 as usize].clone(), span));
        }
        self
    }

    /// For a conversion, the way to the part that did not fit.
    #[cfg(feature = "serde")]
    pub(crate) fn path(&self) -> &[path::Step] {
        match &*self.0 {
            Detail::Run { path, .. } => path,
            Detail::Refused(..) => &[],
        }
    }

    /// Notes that a conversion failed inside this part of a larger value.
    #[cold]
    pub(crate) fn inside(mut self, part: path::Step) -> Self {
        if let Detail::Run { rule: Rule::HostErr, path, place: None, .. } = &mut *self.0 {
            path.push(part);
        }
        self
    }
}

impl Detail {
    pub(crate) fn help(&self, audience: Audience) -> Option<String> {
        let Self::Run { help, limit, .. } = self else { return None };
        match (help, limit.map(|limit| limit.how_to_raise(audience))) {
            (Some(help), Some(remedy)) => Some(format!("{help} {remedy}")),
            (help, remedy) => help.clone().or(remedy),
        }
    }

    /// What went wrong, without the rule or the place.
    pub(crate) fn message(&self) -> String {
        match self {
            Self::Refused(refusal, _) => snippet::refusal(refusal),
            Self::Run { message, operation: Some(operation), .. } => {
                format!("{message}, in `{operation}`")
            }
            Self::Run { message, path, .. } if path.is_empty() => message.clone(),
            Self::Run { message, path, .. } => format!("{message}, in {}", path::Path(path)),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(Audience::RustProgrammer))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

// An error never changes, so no panic can leave it half updated.
impl std::panic::UnwindSafe for Error {}
impl std::panic::RefUnwindSafe for Error {}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &*self.0 {
            Detail::Run { source: Some(source), .. } | Detail::Refused(_, Some(source)) => {
                Some(&**source)
            }
            _ => None,
        }
    }
}

impl ErrorKind {
    /// The class of an error rule.
    fn of(rule: Rule) -> Self {
        match rule {
            Rule::DivZero
            | Rule::ExptNeg
            | Rule::SqrtNeg
            | Rule::EmptyList
            | Rule::InputEnd
            | Rule::MatchMiss
            | Rule::NotFinite
            | Rule::Incomparable
            | Rule::OutOfRange
            | Rule::Error => Self::Error,
            Rule::Fail => Self::Fail,
            Rule::HostErr => Self::Host,
            Rule::Limit => Self::Limit,
            _ => Self::TypeError,
        }
    }
}
