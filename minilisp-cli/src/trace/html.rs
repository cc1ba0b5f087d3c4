//! One self-contained page. The program's text reaches it only as JSON, and is shown only as text.

use super::{Ending, Row, Style};
use minilisp_syntax::source::Source;
use serde_json::{Value, json};
use std::io::{self, Write};

pub struct Html;

fn page() -> (&'static str, &'static str) {
    include_str!("page.html").split_once("DATA").expect("the page has a place for its data")
}

/// Without a `<`, no text can end the script element.
fn embed(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

impl Style for Html {
    fn begin(&self, source: &Source, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "{}[{},",
            page().0,
            embed(&json!({ "name": &*source.name, "text": source.text.as_deref() }))
        )
    }

    fn step(&self, row: &Row, out: &mut dyn Write) -> io::Result<()> {
        let (configuration, span) = (&row.configuration, row.configuration.span);
        let step = json!({
            "rule": row.step.rule().to_string(),
            "context": row.context(),
            "control": row.control(),
            "environment": configuration.environment,
            "hasMore": configuration.has_more_bindings,
            "store": configuration.store,
            "output": row.output,
            "span": [span.start.line, span.start.column, span.end.line, span.end.column],
        });
        writeln!(out, "{},", embed(&step))
    }

    fn end(&self, ending: &Ending, out: &mut dyn Write) -> io::Result<()> {
        let (rule, text) = match ending {
            Ending::Value(value) => ("Value", value),
            Ending::Error(error) => ("Error", error),
        };
        write!(out, "{}]{}", embed(&json!({ "rule": rule, "control": [text, "", ""] })), page().1)
    }
}
