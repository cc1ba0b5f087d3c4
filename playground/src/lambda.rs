//! Checking and reducing a term of the pure λ-calculus.

use crate::{answer, limits, shortened, source, warned};
use minilisp_core::{Error, Term, cli_support};
use minilisp_viewer::page::Entries;
use minilisp_viewer::rows::Ending;
use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

const SHOWN_REDUCTIONS: usize = 1000;

/// Its warnings are shown when it is checked.
fn read(text: &str) -> Result<Term, Error> {
    cli_support::term(source(text), |_, _| {})
}

fn shown(term: &Term) -> String {
    shortened(term.to_string(), 10_000)
}

#[wasm_bindgen(js_name = checkTerm)]
pub fn check(text: &str) -> String {
    let mut messages = Vec::new();
    let term =
        cli_support::term(source(text), |warnings, sources| messages = warned(warnings, sources));
    answer(term.map(|_| json!({ "messages": messages })))
}

#[wasm_bindgen]
pub fn normalize(text: &str, eta: bool) -> String {
    let normal = read(text).and_then(|term| term.normalize_with(limits()));
    answer(
        normal.map(|term| json!({ "value": shown(&if eta { term.eta_reduce() } else { term }) })),
    )
}

/// The viewer's entries: each term under the reduction that leaves it.
#[wasm_bindgen]
pub fn reduce(text: &str, eta: bool) -> String {
    answer(read(text).map(|mut term| {
        let mut entries = vec![Entries::default().file(&source(text))];
        let mut reductions = term.reductions_with(limits());
        let ending = loop {
            let (rule, next) = match reductions.next() {
                Some(Ok(next)) => ("β", next),
                Some(Err(error)) => break Ending::of(&Err(error)),
                None if eta && term.eta_reduce() != term => ("η", term.eta_reduce()),
                None => break Ending::Value(shown(&term)),
            };
            if entries.len() > SHOWN_REDUCTIONS {
                break Ending::Unfinished;
            }
            entries.push(Entries::reduction(entries.len(), rule, &shown(&term)));
            term = next;
        };
        entries.push(Entries::ending(&ending));
        json!({ "entries": entries })
    }))
}
