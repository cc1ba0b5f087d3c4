//! What the playground's worker calls. Each answer is JSON.

mod editing;
mod exercise;
mod lambda;
mod output;
mod program;

use minilisp_core::{Error, Options};
use minilisp_syntax::diagnostic::Diagnostic;
use minilisp_syntax::language::builtins::Builtin;
use minilisp_syntax::source::Source;
use minilisp_viewer::report::Messages;
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

/// What a phone can spare.
const MAX_MEMORY: usize = 128 << 20;

fn source(text: &str) -> Source {
    Source::new("program", text)
}

fn limits() -> Options {
    Options::new().max_memory(MAX_MEMORY)
}

/// A browser takes seconds to lay out a line of megabytes.
fn shortened(mut text: String, max_characters: usize) -> String {
    if let Some((end, _)) = text.char_indices().nth(max_characters) {
        let omitted = text[end..].chars().count();
        text.replace_range(end.., &format!("… and {omitted} more characters"));
    }
    text
}

/// Each message as data for the editor, with its text for the page.
fn listed(messages: &Messages<'_>) -> Vec<Value> {
    let with_text = |(mut message, mut text): (Value, String)| {
        if text.contains("raise the limit with `--") {
            text += "\nnote: this page's limits are fixed";
        }
        message["text"] = text.into();
        message
    };
    messages.json().zip(messages.plain()).map(with_text).collect()
}

fn warned(warnings: &[Diagnostic], sources: &[Source]) -> Vec<Value> {
    listed(&Messages::warnings(warnings, sources))
}

fn answer(outcome: Result<Value, Error>) -> String {
    outcome
        .unwrap_or_else(|error| json!({ "messages": listed(&Messages::error(&error)) }))
        .to_string()
}

/// The class of each built-in name, for highlighting.
#[wasm_bindgen]
pub fn vocabulary() -> String {
    let class = |name| match Builtin::named(name) {
        Some(Builtin::Special(_) | Builtin::Raise(_)) => "keyword",
        Some(Builtin::Bool(_) | Builtin::Nil | Builtin::Skip) => "atom",
        _ => "builtin",
    };
    minilisp_syntax::desugar::predefined_names()
        .map(|name| (name, class(name)))
        .collect::<Value>()
        .to_string()
}
