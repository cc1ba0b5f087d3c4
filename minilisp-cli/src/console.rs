//! Standard input and output, and reading programs.

use crate::arguments::{Program, Settings};
use crate::failure::Failure;
use crate::input::Input;
use minilisp_core::{Options, cli_support};
use minilisp_syntax::front::{Front, relative_loader};
use minilisp_syntax::source::Source;
use minilisp_syntax::source::encoding::{DecodeError, decode};
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

pub fn read_file(path: &Path) -> Result<Source, Failure> {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
    let source = if is_stdin {
        decode(&name, io::stdin())
    } else {
        File::open(path).map_err(DecodeError::Io).and_then(|file| decode(&name, file))
    };
    source.map_err(|cause| Failure::Unreadable { name, cause })
}

/// The front end under the pragmas of the command line, with files to include.
pub fn front(settings: &Settings) -> Front {
    let mut front = Front::with_pragmas(&settings.pragmas());
    front.loader = Some(relative_loader());
    front
}

pub fn read_argument(text: &str) -> Source {
    Source::new("<argument>", text)
}

pub fn read_program(program: &Program) -> Result<Source, Failure> {
    program
        .file
        .as_deref()
        .map_or_else(|| Ok(read_argument(program.text.as_deref().unwrap_or_default())), read_file)
}

/// Prints a result: as it is, or under `key` in a JSON line.
pub fn print(settings: &Settings, key: &str, text: &str) -> io::Result<()> {
    if settings.json {
        writeln!(io::stdout(), "{}", serde_json::json!({ key: text }))
    } else {
        writeln!(io::stdout(), "{text}")
    }
}

/// The limits, with `input` and `output` connected. The time starts now, and covers the run and
/// the printing of its result.
pub fn options(settings: &Settings, input: &Input) -> Options {
    let options = cli_support::timed_from_now(settings.limits()).input_from(input.reader());
    if settings.json {
        options.output_to(JsonOutput(Vec::new()))
    } else {
        options.output_to(io::stdout())
    }
}

/// Turns each line, which is flushed when it is whole, into a JSON line.
struct JsonOutput(Vec<u8>);

impl Write for JsonOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let line = std::mem::take(&mut self.0);
        writeln!(
            io::stdout(),
            "{}",
            serde_json::json!({ "output": String::from_utf8_lossy(line.strip_suffix(b"\n").unwrap_or(&line)) })
        )
    }
}
