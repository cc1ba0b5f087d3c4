//! An error without the data that it is about.
//!
//! Nothing is cut out of the message. Only what can hold no data is printed, so a new message cannot
//! leak.

use super::path::{Path, Step};
use super::{Detail, Error, Location};
use minilisp_syntax::language::rule::{Rule, meaning};
use std::fmt;

impl Error {
    /// Displays the rule, the place and the callers, but no value and no message that the program or a
    /// Rust function has made. Use it for logs that must not hold customers' data.
    ///
    /// ```
    /// let rules = minilisp::Script::builder().parse("rules.lisp", "(define (next card) (+ card 1))")?;
    /// let error = rules.call::<i64>("next", ("4111 1111",)).unwrap_err();
    /// assert!(error.to_string().contains("4111"));
    /// assert_eq!(
    ///     error.without_values().to_string(),
    ///     "Arith-Err: an operand of arithmetic is not a number at rules.lisp:1:21"
    /// );
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// A refusal is about the program's text. It shows each mistake and its place, without the line.
    #[must_use]
    pub fn without_values(&self) -> impl fmt::Display + fmt::Debug + Send + Sync + use<> {
        Redacted(self.clone())
    }
}

struct Redacted(Error);

impl fmt::Display for Redacted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0.0 {
            Detail::Refused(refusal, _) => {
                let lines = refusal.diagnostics.iter().map(|mistake| {
                    if !refusal.has_places() {
                        return format!("error: {}", mistake.message);
                    }
                    let place = Location::new(refusal.source_of(mistake.span), mistake.span);
                    format!("error: {} at {place}", mistake.message)
                });
                f.write_str(&lines.collect::<Vec<_>>().join("\n"))
            }
            Detail::Run { rule, message, path, callers, .. } => {
                // A limit's message has only the limit in it.
                let what = if *rule == Rule::Limit { message } else { meaning(*rule) };
                write!(f, "{rule}: {what}")?;
                if !path.is_empty() {
                    let steps: Vec<_> = path.iter().map(without_key).collect();
                    write!(f, ", in {}", Path(&steps))?;
                }
                if let Some(place) = self.0.location() {
                    write!(f, " at {place}")?;
                }
                callers.lines().try_for_each(|line| write!(f, "\n  {line}"))
            }
        }
    }
}

impl fmt::Debug for Redacted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn without_key(step: &Step) -> Step {
    match step {
        Step::Entry(_) => Step::Entry("…".to_owned()),
        Step::Item(_) | Step::Part(_) | Step::Name(_) | Step::Described(_) => step.clone(),
    }
}
