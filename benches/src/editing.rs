//! From an edit to its diagnostics, in the language server.

use crate::{Outcome, median, timed};
use minilisp_editor::project::Project;
use minilisp_lsp::Server;
use serde_json::json;

const URI: &str = "file:///rules.mlisp";

/// Each rule has five lines, and uses the one before it.
fn rules(lines: usize) -> String {
    let rule = |number| {
        format!(
            "; Rule {number}.
(define (rule-{number} order)
  (match order.discount
    [(:Percent p) (* (rule-{} order) (- 1.0 (/ p 100.0)))]
    [_ (sum-floats (map (lambda (line) (* (float line.quantity) line.price)) order.lines))]))\n",
            number - 1
        )
    };
    format!("(define (rule-0 order) 1.0)\n{}", (1..=lines / 5).map(rule).collect::<String>())
}

pub fn run() -> Outcome<()> {
    let mut server = Server::new(Project::default());
    server.receive(json!({ "id": 0, "method": "initialize", "params": {} }));
    let document = json!({ "uri": URI, "languageId": "minilisp", "version": 0, "text": "" });
    server.receive(
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
    );
    println!("{:<30}{:>14}{:>14}{:>8}", "milliseconds", "2,000 lines", "20,000 lines", "ratio");
    let mut version = 0;
    for (name, pragma, edit) in [
        ("untyped, a misspelt name", "", "(define (new order) (rule-1 ordr))\n"),
        ("typed, a type error", "#![typed]", "(define (new order) (not 1))\n"),
        ("typed, an open bracket", "#![typed]", "(define (new order) (rule-1\n"),
    ] {
        let mut milliseconds = |lines| {
            let text = format!("{pragma}{}", rules(lines))
                .replace("; Rule 200.", &format!("{edit}; Rule 200."));
            let mut edit_once = || {
                version += 1;
                let params = json!({ "textDocument": { "uri": URI, "version": version }, "contentChanges": [{ "text": text }] });
                server.receive(json!({ "method": "textDocument/didChange", "params": params }));
                let count =
                    server.diagnostics()[0]["params"]["diagnostics"].as_array().map(Vec::len);
                if count == Some(1) {
                    Ok(())
                } else {
                    Err(format!("{name}: {count:?} diagnostics").into())
                }
            };
            Outcome::Ok(
                1e3 * median((0..9).map(|_| Ok(timed(&mut edit_once)?.1)).collect::<Outcome<_>>()?),
            )
        };
        let (short, long) = (milliseconds(2_000)?, milliseconds(20_000)?);
        println!("{name:<30}{short:>14.1}{long:>14.1}{:>8.1}", long / short);
    }
    Ok(())
}
