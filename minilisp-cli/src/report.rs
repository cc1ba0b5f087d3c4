//! Failures on standard error: source snippets, or JSON lines.

use crate::failure::Failure;
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use minilisp_core::cli_support::{self, Report};
use minilisp_core::{ErrorKind, Rule};
use minilisp_syntax::diagnostic::snippet::Snippets;
use minilisp_syntax::diagnostic::{Diagnostic, Label, printable};
use minilisp_syntax::source::{Lines, Source, Span};
use serde_json::json;
use std::io::Write;

#[derive(Default)]
struct Message<'a> {
    kind: Option<ErrorKind>,
    rule: Option<Rule>,
    text: String,
    place: Option<(&'a Source, Span)>,
    /// In the same source.
    related: Option<&'a Label>,
    help: Option<&'a str>,
}

pub fn report(failure: &Failure, as_json: bool) {
    if failure.is_closed_pipe() {
        return;
    }
    // It drops the colours unless this is a terminal that wants them.
    let mut stderr = anstream::stderr().lock();
    let (messages, mut lines) = (messages(failure), None);
    for (index, message) in messages.iter().enumerate() {
        let text = if as_json {
            to_json(message).to_string()
        } else {
            let source = message.place.and_then(|(source, _)| source.text.as_deref());
            let gap = if index == 0 { "" } else { "\n" };
            format!(
                "{gap}{}",
                to_snippet(
                    message,
                    source.map(|text| &*lines.get_or_insert_with(|| Lines::new(text)))
                )
            )
        };
        // There is nowhere left to report a failure to report.
        _ = writeln!(stderr, "{text}");
    }
}

fn messages(failure: &Failure) -> Vec<Message<'_>> {
    let plain = |text: String| Message {
        text: text.chars().map(printable).collect(),
        ..Message::default()
    };
    let error = match failure {
        Failure::Program(error) => error,
        Failure::Unreadable { name, cause } => {
            return vec![plain(format!("cannot read `{name}`: {cause}"))];
        }
        Failure::Usage(text) => return vec![plain(text.clone())],
        Failure::Io(error) => return vec![plain(format!("cannot write the output: {error}"))],
    };
    let kind = Some(error.kind());
    match cli_support::report(error) {
        Report::Run { rule, message, help, place } => {
            vec![Message {
                kind,
                rule: Some(rule),
                text: message,
                place: place.map(|(source, span)| (source, *span)),
                related: None,
                help,
            }]
        }
        Report::Refused(refusal) => {
            let listed = refusal.diagnostics.iter().map(|it| Message {
                kind,
                rule: None,
                text: it.message.clone(),
                place: Some((refusal.source_of(it.span), it.span)),
                related: it.related.as_ref(),
                help: it.help.as_deref(),
            });
            listed
                .chain(refusal.omitted_note().map(|note| Message { kind, ..plain(note) }))
                .collect()
        }
    }
}

fn to_json(message: &Message<'_>) -> serde_json::Value {
    let (source, span) = message.place.unzip();
    let related = |it: &Label| json!({ "message": it.message, "line": it.span.start.line, "column": it.span.start.column });
    json!({
        "error": message.kind.map_or("Usage".to_owned(), |kind| format!("{kind:?}")),
        "rule": message.rule.map(|rule| rule.to_string()),
        "message": message.text,
        "file": source.map(|it| &*it.name),
        "line": span.map(|it| it.start.line),
        "column": span.map(|it| it.start.column),
        "end_line": span.map(|it| it.end.line),
        "end_column": span.map(|it| it.end.column),
        "related": message.related.map(related),
        "help": message.help,
    })
}

fn to_snippet(message: &Message<'_>, lines: Option<&Lines<'_>>) -> String {
    let title = Level::ERROR.primary_title(&message.text);
    let mut group = Group::with_title(
        message.rule.into_iter().fold(title, |title, rule| title.id(rule.to_string())),
    );
    if let (Some((source, span)), Some(lines)) = (message.place, lines) {
        let Some(snippet) = snippet(source, lines, span, message.related) else {
            return plain_snippet(message, source, span);
        };
        group = group.element(snippet);
    }
    Renderer::styled().render(&[group.elements(message.help.map(|help| Level::HELP.message(help)))])
}

/// `None` where the lines are too long to lay out in reasonable time.
fn snippet<'a>(
    source: &'a Source,
    lines: &Lines<'_>,
    span: Span,
    related: Option<&'a Label>,
) -> Option<Snippet<'a, Annotation<'a>>> {
    const MAX_BYTES: usize = 20_000;
    let whole = related.map_or(span, |it| span.min(it.span).to(span.max(it.span)));
    let bytes = lines.range(whole.start.line, whole.end.line);
    if bytes.len() > MAX_BYTES {
        return None;
    }
    let range =
        |span: Span| lines.offset(span.start) - bytes.start..lines.offset(span.end) - bytes.start;
    let text = &source.text.as_deref()?[bytes.clone()];
    // The renderer shows other control characters as pictures, but passes these on.
    if text.contains(|c| ('\u{80}'..='\u{9f}').contains(&c)) {
        return None;
    }
    let name: String = source.name.chars().map(printable).collect();
    let snippet = Snippet::source(text)
        .path(name)
        .line_start(whole.start.line as usize)
        .annotation(AnnotationKind::Primary.span(range(span)));
    Some(snippet.annotations(
        related.map(|it| AnnotationKind::Context.span(range(it.span)).label(&it.message)),
    ))
}

fn plain_snippet(message: &Message<'_>, source: &Source, span: Span) -> String {
    let (snippets, rule) =
        (Snippets::new(std::slice::from_ref(source)), message.rule.map(|rule| format!("[{rule}]")));
    let mistake = Diagnostic {
        message: message.text.clone(),
        span,
        related: message.related.cloned(),
        help: message.help.map(str::to_owned),
    };
    format!("error{}: {}", rule.unwrap_or_default(), snippets.diagnostic(&mistake))
}
