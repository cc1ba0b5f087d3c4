//! One self-contained page. The program's text reaches it only as JSON, and is shown only as text.

use super::{Ending, Row, Style};
use minilisp_syntax::source::Source;
use serde_json::{Value, json};
use std::io::{self, Write};

#[derive(Default)]
pub struct Html {
    /// Those that the page has, in its order.
    sources: Vec<Source>,
}

fn page() -> (&'static str, &'static str) {
    include_str!("page.html").split_once("DATA").expect("the page has a place for its data")
}

/// Without a `<`, no text can end the script element.
fn embed(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

fn file(source: &Source) -> Value {
    json!({ "name": &*source.name, "text": source.text.as_deref() })
}

impl Style for Html {
    fn begin(&mut self, source: &Source, out: &mut dyn Write) -> io::Result<()> {
        self.sources.push(source.clone());
        writeln!(out, "{}[{},", page().0, embed(&file(source)))
    }

    fn step(&mut self, row: &Row, out: &mut dyn Write) -> io::Result<()> {
        let (configuration, span) = (&row.configuration, row.configuration.span);
        let source = &configuration.source;
        let known = self.sources.iter().position(|it| it.name == source.name);
        if known.is_none() {
            self.sources.push(source.clone());
            writeln!(out, "{},", embed(&file(source)))?;
        }
        let step = json!({
        "number": row.number,
        "file": known.unwrap_or(self.sources.len() - 1),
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

    fn end(&mut self, ending: &Ending, out: &mut dyn Write) -> io::Result<()> {
        let (rule, text) = match ending {
            Ending::Value(value) => ("Value", &**value),
            Ending::Error(error) => ("Error", &**error),
            Ending::Unfinished => ("And so on", "…"),
        };
        write!(out, "{}]{}", embed(&json!({ "rule": rule, "control": [text, "", ""] })), page().1)
    }
}
