//! A place in the user's source.

use minilisp_syntax::ast::{Core, NodeId};
use minilisp_syntax::diagnostic::for_terminal;
use minilisp_syntax::source::{Source, Span};
use std::fmt;
use std::sync::Arc;

/// A place in a `.rs` file, a MiniLisp file or a text. It displays as `file:line:column`.
///
/// ```
/// let error = minilisp::Program::parse_named("tax.lisp", "(+ 1\n   (head []))")?.eval().unwrap_err();
/// let place = error.location().unwrap();
/// assert_eq!((place.file(), place.line(), place.column()), ("tax.lisp", 2, 4));
/// # Ok::<(), minilisp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    file: Arc<str>,
    line: u32,
    column: u32,
}

impl Location {
    pub(crate) fn new(source: &Source, span: Span) -> Self {
        Self { file: source.name.clone(), line: span.start.line, column: span.start.column }
    }

    pub(crate) fn of(core: &Core, node: NodeId) -> Self {
        Self::new(core.source_of(node), core.span(node))
    }

    /// The name of the file, or `<text>` for a text that has none.
    #[must_use]
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    #[must_use]
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The column in characters, counted from 1.
    #[must_use]
    pub fn column(&self) -> u32 {
        self.column
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", for_terminal(&self.file), self.line, self.column)
    }
}
