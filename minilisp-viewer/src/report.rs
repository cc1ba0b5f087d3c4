//! Errors and warnings, as source snippets or as JSON.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use minilisp_core::cli_support::{self, Audience, Callers, Report};
use minilisp_core::{Error, ErrorKind, Rule};
use minilisp_syntax::diagnostic::snippet::Snippets;
use minilisp_syntax::diagnostic::{Diagnostic, Label, for_terminal};
use minilisp_syntax::source::{Lines, Source, SourceId, Span};
use serde_json::json;

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Usage,
    Error(ErrorKind),
    Warning,
}

#[derive(Default)]
struct Message<'a> {
    kind: Kind,
    rule: Option<Rule>,
    text: String,
    place: Option<Span>,
    related: Option<&'a Label>,
    callers: Option<&'a Callers>,
    help: Option<String>,
}

impl<'a> Message<'a> {
    fn plain(text: &str) -> Self {
        Self { text: for_terminal(text), ..Self::default() }
    }

    fn of(kind: Kind, diagnostic: &'a Diagnostic) -> Self {
        Self {
            kind,
            text: diagnostic.message.clone(),
            place: Some(diagnostic.span),
            related: diagnostic.related.as_ref(),
            help: diagnostic.help.clone(),
            ..Self::default()
        }
    }
}

/// What there is to say about one program or one run.
pub struct Messages<'a> {
    messages: Vec<Message<'a>>,
    files: Files<'a>,
}

impl<'a> Messages<'a> {
    fn new(messages: impl IntoIterator<Item = Message<'a>>, sources: &'a [Source]) -> Self {
        let lines = sources.iter().map(|source| source.text.as_deref().map(Lines::new)).collect();
        Self { messages: messages.into_iter().collect(), files: Files { sources, lines } }
    }

    /// A failure that is not the program's.
    pub fn usage(text: &str) -> Self {
        Self::new([Message::plain(text)], &[])
    }

    pub fn warnings(warnings: &'a [Diagnostic], sources: &'a [Source]) -> Self {
        let sources = if warnings.is_empty() { &[] } else { sources };
        Self::new(warnings.iter().map(|warning| Message::of(Kind::Warning, warning)), sources)
    }

    pub fn error(error: &'a Error, audience: Audience) -> Self {
        let kind = Kind::Error(error.kind());
        match cli_support::report(error) {
            Report::Run { rule, message, place, callers, .. } => {
                let help = cli_support::help(error, audience);
                let sources = place.map_or(&[][..], |(source, _)| std::slice::from_ref(source));
                let place = place.map(|(_, span)| Span { source: SourceId(0), ..*span });
                let (rule, callers) = (Some(rule), Some(callers));
                Self::new(
                    [Message { kind, rule, text: message, place, related: None, callers, help }],
                    sources,
                )
            }
            Report::Refused(refusal) => {
                let listed = refusal.diagnostics.iter().map(move |diagnostic| Message {
                    place: refusal.has_places().then_some(diagnostic.span),
                    ..Message::of(kind, diagnostic)
                });
                let omitted =
                    refusal.omitted_note().map(|note| Message { kind, ..Message::plain(&note) });
                Self::new(listed.chain(omitted), &refusal.sources)
            }
        }
    }

    pub fn json(&self) -> impl Iterator<Item = serde_json::Value> {
        self.messages.iter().map(|message| self.files.json(message))
    }

    /// In the library's own layout, which spares a web page the renderer and its tables.
    pub fn plain(&self) -> impl Iterator<Item = String> {
        self.messages.iter().map(|message| self.files.plain_text(message))
    }

    /// With a terminal's colours.
    pub fn styled(&self) -> impl Iterator<Item = String> {
        self.messages.iter().map(|message| self.files.text(message))
    }
}

/// The sources that the spans of some messages refer to.
struct Files<'a> {
    sources: &'a [Source],
    lines: Vec<Option<Lines<'a>>>,
}

impl<'a> Files<'a> {
    fn source(&self, span: Span) -> &'a Source {
        &self.sources[span.source.0 as usize]
    }

    fn json(&self, message: &Message<'_>) -> serde_json::Value {
        let span = message.place;
        let related = |label: &Label| json!({ "message": label.message, "line": label.span.start.line, "column": label.span.start.column, "file": &*self.source(label.span).name });
        let (key, kind) = match message.kind {
            Kind::Usage => ("error", json!("Usage")),
            Kind::Error(kind) => ("error", json!(format!("{kind:?}"))),
            Kind::Warning => ("warning", json!(true)),
        };
        let mut line = json!({
            key: kind,
            "rule": message.rule.map(|rule| rule.to_string()),
            "message": message.text,
            "file": span.map(|span| &*self.source(span).name),
            "line": span.map(|span| span.start.line),
            "column": span.map(|span| span.start.column),
            "end_line": span.map(|span| span.end.line),
            "end_column": span.map(|span| span.end.column),
            "related": message.related.map(related),
            "help": message.help,
        });
        if let Some(callers) = message.callers.filter(|callers| !callers.listed.is_empty()) {
            let listed = callers.listed.iter().map(|caller| {
                let at = &caller.location;
                json!({ "function": caller.function, "file": at.file(), "line": at.line(), "column": at.column(), "times": caller.times })
            });
            line["callers"] = listed.collect();
        }
        line
    }

    fn text(&self, message: &Message<'_>) -> String {
        let level = if message.kind == Kind::Warning { Level::WARNING } else { Level::ERROR };
        let title = level.primary_title(&message.text);
        let mut group = Group::with_title(
            message.rule.into_iter().fold(title, |title, rule| title.id(rule.to_string())),
        );
        let callers: Vec<_> = message.callers.into_iter().flat_map(Callers::lines).collect();
        if let Some(span) = message.place {
            let Some(snippets) = self.snippets(span, message.related) else {
                return self.plain_text(message);
            };
            group = group.elements(snippets);
        }
        let notes = (!callers.is_empty()).then(|| Level::NOTE.message(callers.join("\n")));
        let help = message.help.as_ref().map(|help| Level::HELP.message(help));
        Renderer::styled().render(&[group.elements(notes).elements(help)])
    }

    /// One snippet, or two if the related place is in another file.
    fn snippets(
        &self,
        span: Span,
        related: Option<&'a Label>,
    ) -> Option<Vec<Snippet<'a, Annotation<'a>>>> {
        let primary = (span, None);
        match related.map(|label| (label.span, Some(&*label.message))) {
            None => Some(vec![self.snippet(&[primary])?]),
            Some(other) if other.0.source == span.source => {
                Some(vec![self.snippet(&[primary, other])?])
            }
            Some(other) => Some(vec![self.snippet(&[primary])?, self.snippet(&[other])?]),
        }
    }

    /// Marks places in one file; the one without a label is the primary. `None` where the lines
    /// are too long to lay out in reasonable time.
    fn snippet(&self, marks: &[(Span, Option<&'a str>)]) -> Option<Snippet<'a, Annotation<'a>>> {
        const MAX_BYTES: usize = 20_000;
        let whole = marks.iter().map(|mark| mark.0).reduce(|a, b| a.min(b).to(a.max(b)))?;
        let (source, lines) = (self.source(whole), self.lines[whole.source.0 as usize].as_ref()?);
        let bytes = lines.range(whole.start.line, whole.end.line);
        let text = &source.text.as_deref()?[bytes.clone()];
        // The renderer shows other control characters as pictures, but passes these on.
        if text.len() > MAX_BYTES || text.contains(|c| ('\u{80}'..='\u{9f}').contains(&c)) {
            return None;
        }
        let annotations = marks.iter().map(|&(span, label)| {
            let range =
                lines.offset(span.start) - bytes.start..lines.offset(span.end) - bytes.start;
            match label {
                None => AnnotationKind::Primary.span(range),
                Some(label) => AnnotationKind::Context.span(range).label(label),
            }
        });
        let name = for_terminal(&source.name);
        Some(
            Snippet::source(text)
                .path(name)
                .line_start(whole.start.line as usize)
                .annotations(annotations),
        )
    }

    fn plain_text(&self, message: &Message<'_>) -> String {
        let level = if message.kind == Kind::Warning { "warning" } else { "error" };
        let rule = message.rule.map(|rule| format!("[{rule}]")).unwrap_or_default();
        let text = match message.place {
            Some(span) => Snippets::new(self.sources).diagnostic(&Diagnostic {
                fix: None,
                message: message.text.clone(),
                span,
                related: message.related.cloned(),
                help: None,
            }),
            None => message.text.clone(),
        };
        let callers = message.callers.into_iter().flat_map(Callers::lines);
        let notes: String = callers.map(|line| "\nnote: ".to_owned() + &line).collect();
        let help = message.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        format!("{level}{rule}: {text}{notes}{help}")
    }
}
