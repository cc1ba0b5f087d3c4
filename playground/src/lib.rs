//! What the playground's worker calls. Each answer is JSON.

mod editing;
mod exercise;
mod lambda;
mod output;
mod program;

use minilisp_core::cli_support::{self, Audience};
use minilisp_core::{Error, Options};
use minilisp_editor::setting::Setting;
use minilisp_syntax::diagnostic::{Diagnostic, Refusal};
use minilisp_syntax::front::{Analysis, Front, Loader};
use minilisp_syntax::language::builtins::Builtin;
use minilisp_syntax::source::Source;
use minilisp_viewer::report::Messages;
use serde_json::{Value, json};
use std::rc::Rc;
use wasm_bindgen::prelude::wasm_bindgen;

/// What a phone can spare.
const MAX_MEMORY: usize = 128 << 20;

/// What messages call the text of each editor.
const PROGRAM: &str = "program";
const TESTS: &str = "tests";

fn source(text: &str) -> Source {
    Source::new(PROGRAM, text)
}

fn no_files() -> Loader {
    Box::new(|_, _| Err("this page has no files to include".to_owned()))
}

fn new_front() -> Front {
    let mut front = Front::default();
    front.loader = Some(no_files());
    front
}

fn setting() -> Setting {
    Setting { new_loader: Some(Rc::new(no_files)), ..Setting::default() }
}

/// For the text of one of the editors.
fn setting_of(file: &str) -> Setting {
    Setting { expects_tests: file == TESTS, ..setting() }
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
    let with_text = |(mut message, text): (Value, String)| {
        message["text"] = text.into();
        message
    };
    messages.json().zip(messages.plain()).map(with_text).collect()
}

fn warned(warnings: &[Diagnostic], sources: &[Source]) -> Vec<Value> {
    listed(&Messages::warnings(warnings, sources))
}

fn failed(error: &Error) -> Vec<Value> {
    listed(&Messages::error(error, Audience::PageVisitor))
}

/// The mistakes, or else the warnings.
fn analysed(Analysis { mistakes, warnings, core, .. }: Analysis) -> Vec<Value> {
    if mistakes.is_empty() {
        return warned(&warnings, &core.sources);
    }
    failed(&cli_support::refused(Refusal {
        diagnostics: mistakes,
        omitted: 0,
        sources: core.sources,
    }))
}

fn answer(outcome: Result<Value, Error>) -> String {
    outcome.unwrap_or_else(|error| json!({ "messages": failed(&error) })).to_string()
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
