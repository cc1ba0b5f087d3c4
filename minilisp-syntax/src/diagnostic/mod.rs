//! Mistakes as data. The macros turn them into compiler errors, the command into snippets.

pub mod snippet;
mod spelling;

pub use spelling::{closest, closest_of_few};

use crate::source::{Lines, Position, Source, SourceId, Span};

/// A refusal lists this many mistakes and counts the rest.
const MAX_LISTED: usize = 100;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub message: String,
    pub span: Span,
    /// The second place, such as the first binding of a duplicate.
    pub related: Option<Label>,
    pub help: Option<String>,
    pub fix: Option<Box<Fix>>,
}

/// An edit that does what a diagnostic's help says.
#[derive(Clone, Debug)]
pub struct Fix {
    pub span: Span,
    pub replacement: String,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { message: message.into(), span, related: None, help: None, fix: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Offers a fix, if there is a replacement for `span`.
    pub fn or_replace(self, span: Span, replacement: Option<impl Into<String>>) -> Self {
        Self {
            fix: replacement.map(|text| Box::new(Fix { span, replacement: text.into() })),
            ..self
        }
    }

    /// As [`Self::or_replace`], for its own span.
    pub fn or_write(self, replacement: Option<impl Into<String>>) -> Self {
        let span = self.span;
        self.or_replace(span, replacement)
    }

    pub fn related(self, span: Span, message: impl Into<String>) -> Self {
        Self { related: Some(Label { span, message: message.into() }), ..self }
    }
}

/// The mistakes found so far.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    listed: Vec<Diagnostic>,
    omitted: usize,
    /// The regions, in order, about which nothing more is to be said.
    muted: Vec<Span>,
}

impl Diagnostics {
    /// `regions` are sorted, and come after those that are muted already.
    pub fn mute(&mut self, regions: &[Span]) {
        self.muted.extend(regions);
    }

    /// Takes back the mistakes in sorted `regions`, except for the first so many of all.
    pub fn forget_within(&mut self, regions: &[Span], kept: usize) {
        let mut later = self.listed.split_off(kept.min(self.listed.len()));
        later.retain(|mistake| !mistake.span.starts_in(regions));
        self.listed.append(&mut later);
    }

    /// As [`Self::push_with`], for a mistake that is certain even in a muted region.
    pub fn push_certain(&mut self, explain: impl FnOnce() -> Diagnostic) {
        if self.listed.len() < MAX_LISTED {
            self.listed.push(explain());
        } else {
            self.omitted += 1;
        }
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.push_with(|| diagnostic);
    }

    /// Skips the work of explaining a mistake that will only be counted.
    pub fn push_with(&mut self, explain: impl FnOnce() -> Diagnostic) {
        let before = self.listed.len();
        self.push_certain(explain);
        if let Some(Diagnostic { span, related, .. }) = self.listed.get(before)
            && (span.starts_in(&self.muted)
                || related.as_ref().is_some_and(|other| other.span.starts_in(&self.muted)))
        {
            self.listed.pop();
        }
    }

    /// As [`Self::push_with`], but one mistake for one place: sugar can repeat an expression.
    pub fn push_once(&mut self, explain: impl FnOnce() -> Diagnostic) {
        let before = self.listed.len();
        self.push_with(explain);
        if let (earlier, [new]) = self.listed.split_at(before)
            && earlier.iter().any(|mistake| mistake.span == new.span)
        {
            self.listed.pop();
        }
    }

    pub fn listed_mut(&mut self) -> &mut [Diagnostic] {
        &mut self.listed
    }

    /// `None` if some were only counted.
    pub fn all(&self) -> Option<&[Diagnostic]> {
        (self.omitted == 0).then_some(&self.listed)
    }

    pub fn is_empty(&self) -> bool {
        self.listed.is_empty()
    }

    pub fn into_refusal(mut self, sources: Vec<Source>) -> Refusal {
        self.listed.sort_by_key(|diagnostic| diagnostic.span);
        for (index, source) in (0..).zip(&sources).filter(|numbered| numbered.1.is_encoding_guessed)
        {
            let lines = Lines::new(source.code());
            let is_misread = |diagnostic: &&mut Diagnostic| {
                diagnostic.span.source.0 == index
                    && looks_multibyte(lines.line(diagnostic.span.start.line))
            };
            if let Some(first) = self.listed.iter_mut().find(is_misread) {
                first.help = Some(MISREAD.to_owned());
            }
        }
        Refusal { diagnostics: self.listed, omitted: self.omitted, sources }
    }
}

const MISREAD: &str = "the file is not UTF-8, so it was read as Windows-1252, but it looks like \
    another encoding, such as GBK, Big5, Shift JIS or Windows-1251; save it as UTF-8";

/// Western text has few accented letters side by side.
fn looks_multibyte(line: &str) -> bool {
    line.chars()
        .zip(line.chars().skip(1))
        .any(|(a, b)| !(a.is_ascii() || b.is_ascii() || (a.is_lowercase() && b.is_lowercase())))
}

/// The mistakes for which a program does not run, in source order. An analysis may have none.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub diagnostics: Vec<Diagnostic>,
    pub omitted: usize,
    pub sources: Vec<Source>,
}

impl Refusal {
    pub fn of(diagnostic: Diagnostic, sources: Vec<Source>) -> Self {
        Self { diagnostics: vec![diagnostic], omitted: 0, sources }
    }

    /// For a mistake of the host's, which is in no text.
    pub fn without_place(message: &str, help: &str) -> Self {
        let nowhere = Span::point(SourceId(0), Position::START);
        Self::of(Diagnostic::new(nowhere, message).help(help), Vec::new())
    }

    /// If not, its spans mean nothing.
    pub fn has_places(&self) -> bool {
        !self.sources.is_empty()
    }

    pub fn source_of(&self, span: Span) -> &Source {
        &self.sources[span.source.0 as usize]
    }

    /// The closing line that counts the mistakes which are not listed.
    pub fn omitted_note(&self) -> Option<String> {
        (self.omitted > 0).then(|| format!("and {}", count(self.omitted, "more mistake")))
    }
}

/// `1 operand`, `2 operands`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `` `a`, `b`, `c` ``, cut short if there are many.
pub fn listing(names: impl ExactSizeIterator<Item: AsRef<str>>) -> String {
    const MAX_NAMES: usize = 12;
    let more =
        names.len().checked_sub(MAX_NAMES + 1).map(|others| format!(" and {} more", others + 1));
    let shown: Vec<_> =
        names.take(MAX_NAMES).map(|name| format!("`{}`", excerpt(name.as_ref()))).collect();
    shown.join(", ") + &more.unwrap_or_default()
}

/// Cuts program text to a length that suits a message.
pub fn excerpt(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    for_terminal(&cut_after(text, MAX_CHARS))
}

/// With `…` in place of what is cut.
pub fn cut_after(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Makes each character [`printable`].
pub fn for_terminal(text: &str) -> String {
    text.chars().map(printable).collect()
}

/// Replaces a character that a terminal would obey instead of showing.
pub fn printable(c: char) -> char {
    match c {
        '\t' | '\n' | '\u{85}' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    }
}
