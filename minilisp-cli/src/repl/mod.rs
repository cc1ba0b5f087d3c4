//! The REPL: reads entries from a terminal or a pipe, and hands them to a [`Session`].

mod editor;
mod entry;
mod examples;
mod session;

use crate::arguments::Settings;
use crate::failure::{Failure, Status};
use crate::input::Input;
use crate::report::report;
use editor::Assistant;
use entry::PendingInput;
use rustyline::error::ReadlineError;
use session::{Flow, Mode, Session};
use std::cell::RefCell;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

type Editor = rustyline::Editor<Assistant, rustyline::history::FileHistory>;

const PROMPT: &str = "MiniLisp> ";
const CONTINUATION_PROMPT: &str = "     ...> ";

pub fn run(settings: &Settings) -> Result<Status, Failure> {
    if io::stdin().is_terminal() { interactive(settings) } else { piped(settings) }
}

/// Ends with the status of the first entry that failed.
fn piped(settings: &Settings) -> Result<Status, Failure> {
    let input = Input::standard();
    let mut session = Session::new(settings, Mode::Pipe, input.clone(), Arc::default())?;
    loop {
        let mut entry = PendingInput::default();
        while read_line(&mut entry, &input)? && !entry.is_whole() {}
        if entry.text.is_empty() || session.enter(&entry.text) == Flow::Exit {
            return Ok(session.status);
        }
    }
}

fn read_line(entry: &mut PendingInput, input: &Input) -> Result<bool, Failure> {
    entry
        .read_line(input.reader())
        .map_err(|cause| Failure::Unreadable { name: "<stdin>".to_owned(), cause })
}

fn unusable(error: impl std::error::Error) -> Failure {
    Failure::Usage(format!("cannot use the terminal: {error}"))
}

/// What the editor gives goes into the input, so that a paste runs as piped text does.
fn interactive(settings: &Settings) -> Result<Status, Failure> {
    let config =
        rustyline::Config::builder().completion_type(rustyline::CompletionType::List).build();
    let editor = Rc::new(RefCell::new(Editor::with_config(config).map_err(unusable)?));
    let stop = Arc::<AtomicBool>::default();
    let input = program_input(editor.clone(), stop.clone());
    let mut session = Session::new(settings, Mode::Terminal, input.clone(), stop.clone())?;
    let interrupt = stop.clone();
    ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed)).map_err(unusable)?;
    // History is a convenience: the REPL works without its file.
    let history = history_file();
    _ = history.as_ref().map(|file| editor.borrow_mut().load_history(file));

    let version = env!("CARGO_PKG_VERSION");
    writeln!(io::stdout(), "MiniLisp {version}. Type help for help, and exit or Ctrl-D to leave.")?;
    loop {
        editor.borrow_mut().set_helper(Some(Assistant::new(session.names())));
        let Some(entry) = edit_entry(&mut editor.borrow_mut(), &input)? else { break };
        if !entry.trim().is_empty() {
            _ = editor.borrow_mut().add_history_entry(entry.trim_end());
            _ = history.as_ref().map(|file| editor.borrow_mut().append_history(file));
        }
        if session.enter(&entry) == Flow::Exit {
            break;
        }
        if stop.load(Ordering::Relaxed) {
            input.clear();
        }
    }
    Ok(Status::Success)
}

/// `None` when the user leaves.
fn edit_entry(editor: &mut Editor, input: &Input) -> Result<Option<String>, Failure> {
    let mut entry = PendingInput::default();
    while entry.text.is_empty() || !entry.is_whole() {
        if input.is_empty() {
            match editor.readline(if entry.text.is_empty() { PROMPT } else { CONTINUATION_PROMPT })
            {
                Ok(lines) => input.push((lines + "\n").as_bytes()),
                Err(ReadlineError::Eof) => {
                    return Ok(Some(entry.text).filter(|text| !text.is_empty()));
                }
                Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    report(&Failure::Usage("that line is not UTF-8".to_owned()), false);
                    continue;
                }
                Err(error) => return Err(unusable(error)),
            }
        }
        if let Err(failure) = read_line(&mut entry, input) {
            report(&failure, false);
            input.clear();
            return Ok(Some(String::new()));
        }
    }
    Ok(Some(entry.text))
}

/// A program's `input` goes through the editor too, which has what was typed ahead and sees Ctrl-C.
fn program_input(editor: Rc<RefCell<Editor>>, stop: Arc<AtomicBool>) -> Input {
    Input::new(move || match editor.borrow_mut().readline("") {
        Ok(line) => Ok((line + "\n").into_bytes()),
        Err(ReadlineError::Eof) => Ok(Vec::new()),
        Err(ReadlineError::Interrupted) => {
            stop.store(true, Ordering::Relaxed);
            Err(io::ErrorKind::Interrupted.into())
        }
        Err(error) => Err(io::Error::other(error)),
    })
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("MINILISP_HISTORY").map(PathBuf::from);
    chosen.or_else(|| Some(std::env::home_dir()?.join(".minilisp_history")))
}
