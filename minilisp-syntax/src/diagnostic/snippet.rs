//! Diagnostics as plain text, for where no compiler or terminal draws them: the `Display` of
//! an error, and compile errors about a string literal or a file.

use crate::diagnostic::{Diagnostic, Refusal, for_terminal, printable};
use crate::source::{Lines, Source, Span};

/// How much of a long line is shown on each side of the place.
const MARGIN: usize = 60;

pub struct Snippets<'a> {
    sources: &'a [Source],
    lines: Vec<Option<Lines<'a>>>,
}

impl<'a> Snippets<'a> {
    pub fn new(sources: &'a [Source]) -> Self {
        let lines = sources.iter().map(|source| source.text.as_deref().map(Lines::new));
        Self { sources, lines: lines.collect() }
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> String {
        let mut text = diagnostic.message.clone();
        if !self.sources.is_empty() {
            text += &format!("\n{}", self.place(diagnostic.span));
        }
        if let Some(related) = &diagnostic.related {
            text += &format!("\nnote: {}\n{}", related.message, self.place(related.span));
        }
        if let Some(help) = &diagnostic.help {
            text += &format!("\nhelp: {help}");
        }
        text
    }

    /// The file, line and column of a span, then its line with the span underlined.
    pub fn place(&self, span: Span) -> String {
        let index = span.source.0 as usize;
        let name = for_terminal(&self.sources[index].name);
        let heading = format!(" --> {name}:{}:{}", span.start.line, span.start.column);
        let Some(lines) = &self.lines[index] else { return heading };

        let start = span.start.column as usize - 1;
        let skipped = start.saturating_sub(MARGIN);
        let line = lines.line(span.start.line).chars().skip(skipped);
        let shown: String = line.take(2 * MARGIN).map(printable).collect();
        let indent = start - skipped;
        let mut width = shown.chars().count().saturating_sub(indent);
        if span.end.line == span.start.line {
            width = width.min((span.end.column - span.start.column) as usize);
        }
        let number = span.start.line.to_string();
        let (gutter, carets) = (" ".repeat(number.len()), "^".repeat(width.max(1)));
        format!("{heading}\n{number} | {shown}\n{gutter} | {:indent$}{carets}", "")
    }
}

pub fn refusal(refusal: &Refusal) -> String {
    let snippets = Snippets::new(&refusal.sources);
    let listed = refusal.diagnostics.iter().map(|diagnostic| snippets.diagnostic(diagnostic));
    listed.chain(refusal.omitted_note()).collect::<Vec<_>>().join("\n\n")
}
