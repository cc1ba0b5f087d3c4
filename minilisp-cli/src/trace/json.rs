//! One object a line.

use super::{Ending, Row, Style};
use serde_json::{Value, json};
use std::io::{self, Write};

pub struct Json;

impl Style for Json {
    fn step(&mut self, row: &Row, out: &mut dyn Write) -> io::Result<()> {
        let configuration = &row.configuration;
        let object = |entries: &[(String, String)]| entries.iter().cloned().collect::<Value>();
        let mut line = json!({
            "step": row.number,
            "rule": row.step.rule().to_string(),
            "context": row.step.context().iter().map(ToString::to_string).collect::<Value>(),
            "control": configuration.control,
            "redex": row.control()[1],
            "environment": configuration.environment.as_deref().map(object),
            "line": configuration.span.start.line,
            "column": configuration.span.start.column,
        });
        if let (Some(fields), None) = (line.as_object_mut(), &configuration.environment) {
            fields.shift_remove("environment");
        }
        if configuration.has_more_bindings {
            line["has_more_bindings"] = json!(true);
        }
        if !configuration.store.is_empty() {
            line["store"] = object(&configuration.store);
        }
        if let Some(text) = &row.output {
            line["output"] = json!(text);
        }
        writeln!(out, "{line}")
    }

    fn end(&mut self, ending: &Ending, out: &mut dyn Write) -> io::Result<()> {
        match ending {
            Ending::Value(value) => writeln!(out, "{}", json!({ "value": value })),
            Ending::Error(_) | Ending::Unfinished => Ok(()),
        }
    }
}
