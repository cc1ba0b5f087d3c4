//! Checking, running and tracing a program.

use crate::output::PageOutput;
use crate::{analysed, answer, limits, new_front, setting, shortened, source, warned};
use minilisp_core::cli_support::{self, Notation, View};
use minilisp_core::{Error, Options, Pragma};
use minilisp_syntax::desugar::is_definition;
use minilisp_syntax::front::{Checked, check_text, warnings};
use minilisp_syntax::reader::{Reader, Syntax};
use minilisp_viewer::page::Entries;
use minilisp_viewer::rows::{Ending, Rows, SHOWN_STEPS, Selection};
use serde_json::{Value, json};
use std::io::Cursor;
use wasm_bindgen::prelude::wasm_bindgen;

const MAX_VALUE: usize = 100_000;

fn accept(text: &str) -> Result<Checked, Error> {
    new_front().text(source(text)).map_err(cli_support::refused)
}

fn messages(checked: &Checked) -> Vec<Value> {
    warned(&warnings(checked, |_| None), &checked.core.sources)
}

fn options(input: String) -> Options {
    limits().input_from(Cursor::new(input))
}

/// The mistakes or the warnings, and the type if the program has one, with or without the pragma.
/// `ending` says what there is to run.
#[wasm_bindgen]
pub fn check(text: &str, has_tests: bool) -> String {
    if setting().is_tests(&source(text)) {
        let analysis = setting().analyze(&source(text));
        return json!({ "messages": analysed(analysis), "ending": "tests" }).to_string();
    }
    // A submission needs no expression.
    if has_tests && !has_expression(text) {
        let analysis = setting().analyze(&source(text));
        return json!({ "messages": analysed(analysis), "ending": "definitions" }).to_string();
    }
    answer(accept(text).map(|checked| {
        let infer = || check_text(source(text), &[Pragma::Typed]).ok()?.inferred_type;
        let inferred_type = checked.inferred_type.clone().or_else(infer);
        json!({ "isAccepted": true, "type": inferred_type, "messages": messages(&checked) })
    }))
}

fn has_expression(text: &str) -> bool {
    let mut reader = Reader::default();
    let forms = reader.read_leniently(source(text));
    let tree = &reader.tree;
    forms
        .items
        .iter()
        .any(|&form| !is_definition(tree, form) && !matches!(tree.get(form), Syntax::Pragma(_)))
}

#[wasm_bindgen]
pub fn run(text: &str, input: String) -> String {
    answer(accept(text).and_then(|checked| {
        let (messages, options) = (messages(&checked), options(input).output_to(PageOutput::new()));
        let value = cli_support::program(checked).eval_with(options.clone())?;
        let value = shortened(cli_support::print(&value, options)?, MAX_VALUE);
        Ok(json!({ "value": value, "messages": messages }))
    }))
}

/// The viewer's entries for the first steps of a run.
#[wasm_bindgen]
pub fn trace(text: &str, input: String, skips_prelude: bool, is_full: bool) -> String {
    answer(accept(text).and_then(|checked| {
        let notation = if is_full { Notation::Core } else { Notation::AsWritten };
        let view = View { notation, shows_environments: true };
        let selection =
            Selection { steps: 1..=SHOWN_STEPS, last_taken: SHOWN_STEPS, skips_prelude, view };
        let program = cli_support::program(checked);
        let mut rows =
            Rows::new(selection, options(input), |options| Ok(program.trace_with(options)))?;

        let mut page = Entries::default();
        let mut entries = vec![page.file(&source(text))];
        entries.extend(rows.by_ref().flat_map(|row| page.step(&row)));
        let ending = match rows.finish() {
            Some(outcome) => Ending::of(&outcome.map(|value| shortened(value, MAX_VALUE))),
            None => Ending::Unfinished,
        };
        entries.push(Entries::ending(&ending));
        Ok(json!({ "entries": entries }))
    }))
}
