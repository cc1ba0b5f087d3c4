//! The REPL: reads entries from a terminal or a pipe, and hands them to a [`Session`].

mod editor;
mod examples;
mod session;

use crate::arguments::Settings;
use crate::failure::{Failure, Status};
use crate::report::report;
use editor::Assistant;
use minilisp_core::encoding::{DecodeError, decode};
use minilisp_core::reader::outline::Outline;
use minilisp_core::source::MAX_SOURCE_BYTES;
use rustyline::error::ReadlineError;
use session::{Flow, Mode, Session};
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering;

pub fn run(settings: &Settings) -> Result<Status, Failure> {
    if io::stdin().is_terminal() {
        interactive(Session::new(settings, Mode::Terminal)?)
    } else {
        piped(Session::new(settings, Mode::Pipe)?)
    }
}

/// Ends with the status of the first entry that failed.
fn piped(mut session: Session<'_>) -> Result<Status, Failure> {
    while let Some(entry) =
        read_entry().map_err(|cause| Failure::Unreadable { name: "<stdin>".to_owned(), cause })?
    {
        if session.enter(&entry) == Flow::Exit {
            break;
        }
    }
    Ok(session.status)
}

/// Lines until the brackets close. Nothing is read ahead, so `input` gets what follows.
fn read_entry() -> Result<Option<String>, DecodeError> {
    let (mut entry, mut outline) = (String::new(), Outline::default());
    loop {
        let mut bytes = Vec::new();
        let room = (MAX_SOURCE_BYTES + 1).saturating_sub(entry.len());
        if io::stdin()
            .lock()
            .take(room as u64)
            .read_until(b'\n', &mut bytes)
            .map_err(DecodeError::Io)?
            == 0
        {
            return Ok(Some(entry).filter(|entry| !entry.is_empty()));
        }
        let line = decode("", &bytes[..])?.text.unwrap_or_default();
        entry += &line;
        outline.extend(&line);
        if entry.len() > MAX_SOURCE_BYTES {
            return Err(DecodeError::TooLarge);
        }
        if is_whole(&entry, &outline) {
            return Ok(Some(entry));
        }
    }
}

/// A file's name may have any brackets in it.
fn is_whole(entry: &str, outline: &Outline) -> bool {
    entry.starts_with(":load") || !outline.needs_more()
}

fn interactive(mut session: Session<'_>) -> Result<Status, Failure> {
    let unusable =
        |error: &dyn std::error::Error| Failure::Usage(format!("cannot use the terminal: {error}"));
    let config = rustyline::Config::builder()
        .auto_add_history(true)
        .completion_type(rustyline::CompletionType::List)
        .build();
    let mut editor =
        rustyline::Editor::<Assistant, _>::with_config(config).map_err(|error| unusable(&error))?;
    let stop = session.stop.clone();
    ctrlc::set_handler(move || stop.store(true, Ordering::Relaxed))
        .map_err(|error| unusable(&error))?;
    // History is a convenience: the REPL works without its file.
    let history = history_file();
    _ = history.as_ref().map(|file| editor.load_history(file));

    writeln!(
        io::stdout(),
        "MiniLisp {}. Type :help for help, and (exit) or Ctrl-D to leave.",
        env!("CARGO_PKG_VERSION")
    )?;
    loop {
        editor.set_helper(Some(Assistant::new(session.names())));
        match editor.readline("MiniLisp> ") {
            Ok(entry) => {
                _ = history.as_ref().map(|file| editor.append_history(file));
                if session.enter(&entry) == Flow::Exit {
                    break;
                }
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                report(&Failure::Usage("that line is not UTF-8".to_owned()), false);
            }
            Err(error) => return Err(unusable(&error)),
        }
    }
    Ok(Status::Success)
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("MINILISP_HISTORY").map(PathBuf::from);
    chosen.or_else(|| Some(std::env::home_dir()?.join(".minilisp_history")))
}
