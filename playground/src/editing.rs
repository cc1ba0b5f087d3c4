//! Completions, hovers and formatting. Lines and columns count characters, from 1.

use crate::{answer, setting_of, source};
use minilisp_core::cli_support;
use minilisp_editor::completion::{self, Completion};
use minilisp_syntax::source::Position;
use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
pub fn complete(file: &str, text: &str, line: u32, column: u32) -> String {
    let found = completion::complete(&setting_of(file), &source(text), Position { line, column });
    let option =
        |Completion { name, ty, help, .. }| json!({ "label": name, "detail": ty, "info": help });
    json!({ "column": found.start.column, "endColumn": found.end.column, "options": found.all.into_iter().map(option).collect::<Vec<_>>() }).to_string()
}

#[wasm_bindgen]
pub fn hover(file: &str, text: &str, line: u32, column: u32) -> String {
    let found = minilisp_editor::hover::hover(
        &setting_of(file).analyze(&source(text)),
        Position { line, column },
    );
    json!(found.map(|hover| json!({ "code": hover.code, "help": hover.help }))).to_string()
}

#[wasm_bindgen]
pub fn format(text: &str) -> String {
    let formatted = minilisp_editor::format::format("program", text);
    answer(formatted.map(|text| json!({ "text": text })).map_err(cli_support::refused))
}
