//! Failures, warnings and notes on standard error: source snippets, or JSON lines.

use crate::failure::Failure;
use minilisp_core::cli_support::Audience;
use minilisp_syntax::diagnostic::{Diagnostic, for_terminal};
use minilisp_syntax::source::Source;
use minilisp_viewer::report::Messages;
use std::io::Write;

pub fn report(failure: &Failure, as_json: bool) {
    match failure {
        _ if failure.is_closed_pipe() => {}
        Failure::Program(error) => write(&Messages::error(error, Audience::CommandUser), as_json),
        _ => write(&Messages::usage(&failure.to_string()), as_json),
    }
}

pub fn warn(warnings: &[Diagnostic], sources: &[Source], as_json: bool) {
    write(&Messages::warnings(warnings, sources), as_json);
}

/// Something that the user should know, and that is no mistake in a program.
pub fn note(text: &str, as_json: bool) {
    let text = for_terminal(text);
    _ = if as_json {
        writeln!(std::io::stderr(), "{}", serde_json::json!({ "note": true, "message": text }))
    } else {
        writeln!(std::io::stderr(), "note: {text}")
    };
}

fn write(messages: &Messages<'_>, as_json: bool) {
    // It drops the colours unless this is a terminal that wants them.
    let mut stderr = anstream::stderr().lock();
    // There is nowhere left to report a failure to report.
    _ = if as_json {
        messages.json().try_for_each(|line| writeln!(stderr, "{line}"))
    } else {
        let gap = |index| if index == 0 { "" } else { "\n" };
        messages
            .styled()
            .enumerate()
            .try_for_each(|(index, text)| writeln!(stderr, "{}{text}", gap(index)))
    };
}
