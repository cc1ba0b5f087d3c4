//! The part of a web page that steps through a derivation, and the entries that it reads.

use crate::rows::{Ending, Row};
use minilisp_syntax::source::Source;
use serde_json::{Value, json};
use std::sync::Arc;

pub const STYLE: &str = include_str!("../web/viewer.css");
pub const MARKUP: &str = include_str!("../web/viewer.html");
/// A module that exports `createViewer`.
pub const SCRIPT: &str = include_str!("../web/viewer.js");

/// The entries of a run are its program's file, its steps and its ending.
#[derive(Default)]
pub struct Entries {
    /// Those that the page has, in its order.
    file_names: Vec<Arc<str>>,
}

impl Entries {
    pub fn file(&mut self, source: &Source) -> Value {
        self.file_names.push(source.name.clone());
        json!({ "name": &*source.name, "text": source.text.as_deref() })
    }

    /// The step, after its file if that is new.
    pub fn step(&mut self, row: &Row) -> impl Iterator<Item = Value> + use<> {
        let (configuration, span) = (&row.configuration, row.configuration.span);
        let known = self.file_names.iter().position(|name| *name == configuration.source.name);
        let file = known.is_none().then(|| self.file(&configuration.source));
        let step = json!({
            "number": row.number,
            "file": known.unwrap_or(self.file_names.len() - 1),
            "rule": row.step.rule().to_string(),
            "context": row.context(),
            "control": row.control(),
            "environment": configuration.environment,
            "hasMore": configuration.has_more_bindings,
            "store": configuration.store,
            "output": row.output,
            "span": [span.start.line, span.start.column, span.end.line, span.end.column],
        });
        file.into_iter().chain([step])
    }

    /// A step of the λ-calculus, which has no environment and no place in the source.
    pub fn reduction(number: usize, rule: &str, term: &str) -> Value {
        json!({ "number": number, "rule": rule, "control": [term, "", ""] })
    }

    pub fn ending(ending: &Ending) -> Value {
        let (rule, text) = match ending {
            Ending::Value(value) => ("Value", &**value),
            Ending::Error(error) => ("Error", &**error),
            Ending::Unfinished => {
                ("And so on", "… The run goes on, past the steps that are shown.")
            }
        };
        json!({ "rule": rule, "control": [text, "", ""] })
    }
}
