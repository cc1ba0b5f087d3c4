use super::Location;
use minilisp_syntax::diagnostic::Diagnostic;
use minilisp_syntax::diagnostic::snippet::Snippets;
use minilisp_syntax::source::Source;
use std::fmt;

/// Something that a script or a term may do, but that is probably a mistake. It displays with its line and the fix.
///
/// ```
/// let builder = minilisp::Script::builder().define("user", || "Ada");
/// let rules = builder.parse("hi.lisp", r#"(define (greet _) (str "hi " (user)))"#)?;
/// let warning = &rules.warnings()[0];
/// assert_eq!(warning.location().column(), 30);
/// assert!(warning.to_string().contains("write `(user ())`"));
/// # Ok::<(), minilisp::Error>(())
/// ```
#[derive(Clone)]
pub struct Warning {
    text: String,
    location: Location,
}

impl Warning {
    pub(super) fn all(warnings: &[Diagnostic], sources: &[Source]) -> Vec<Self> {
        if warnings.is_empty() {
            return Vec::new();
        }
        let snippets = Snippets::new(sources);
        let drawn = |warning: &Diagnostic| Self {
            text: format!("warning: {}", snippets.diagnostic(warning)),
            location: Location::new(&sources[warning.span.source.0 as usize], warning.span),
        };
        warnings.iter().map(drawn).collect()
    }

    /// The place that it is about.
    #[must_use]
    pub fn location(&self) -> Location {
        self.location.clone()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
