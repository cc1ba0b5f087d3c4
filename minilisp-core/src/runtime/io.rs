//! Where `input` comes from and where `output` goes.

use super::print::abbreviate;
use crate::error::Error;
use crate::heap::integers;
use crate::heap::value::Value;
use crate::heap::word::Word;
use crate::runtime::budget::integer_too_large;
use crate::runtime::{State, with_state};
use dashu_int::IBig;
use minilisp_syntax::diagnostic::excerpt;
use minilisp_syntax::language::rule::Rule;
use std::cell::Cell;
use std::fmt;
use std::io::{BufRead, ErrorKind};

/// To the output of the run in progress.
pub fn write_output(text: &str) -> Result<(), Error> {
    match with_state(|state| state.budget.output.clone()) {
        Some(output) => output.open("output")?.write(text),
        None => print_line(text),
    }
}

/// From the input of the run in progress.
pub fn read_input() -> Result<Option<Value>, Error> {
    let (input, max_bits) =
        with_state(|state| (state.budget.input.clone(), state.budget.max_integer_bits));
    input.map_or(Ok(None), |input| input.open("input")?.read(max_bits))
}

/// The default output. Only the `print!` macros are captured by `cargo test`, but they panic if
/// they cannot write. So the writing is done by a `Display` that keeps the failure to itself.
pub fn print_line(text: &str) -> Result<(), Error> {
    struct Line<'a>(&'a str, Cell<Option<std::io::Error>>);

    impl fmt::Display for Line<'_> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            if writeln!(f, "{}", self.0).is_err() {
                self.1.set(Some(std::io::Error::last_os_error()));
            }
            Ok(())
        }
    }

    let line = Line(text, Cell::new(None));
    print!("{line}");
    line.1.take().map_or(Ok(()), |error| Err(cannot_write(error)))
}

pub fn cannot_write(error: std::io::Error) -> Error {
    Error::from_host("cannot write the output", error.into())
}

/// The next integer between white space. It reads no further than that, so it suits a terminal.
pub fn read_integer(reader: &mut impl BufRead, max_bits: u64) -> Result<Option<Value>, Error> {
    const QUOTED_LENGTH: usize = 256;
    let (mut word, mut digits, mut is_number) = (Vec::new(), 0, true);
    loop {
        let byte = match reader.fill_buf() {
            Ok(buffer) => buffer.first().copied(),
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                with_state(|state| state.budget.check_interrupts())?;
                continue;
            }
            Err(error) => return Err(Error::from_host("cannot read the input", error.into())),
        };
        let Some(byte) = byte else { break };
        reader.consume(1);
        if byte.is_ascii_whitespace() {
            if !word.is_empty() {
                break;
            }
            with_state(|state| state.budget.check_interrupts())?;
            continue;
        }
        word.push(byte);
        digits += usize::from(byte.is_ascii_digit() && (digits > 0 || byte != b'0'));
        is_number &= byte.is_ascii_digit() || word.len() == 1 || byte == b'_';
        if word == "\u{feff}".as_bytes() {
            (word, is_number) = (Vec::new(), true);
        } else if integers::least_bits(digits) > max_bits
            || (word.len() - digits) as u64 > max_bits.max(1 << 20)
        {
            return Err(integer_too_large(max_bits));
        } else if !is_number && word.len() > QUOTED_LENGTH {
            break;
        }
    }
    if word.is_empty() {
        return Ok(None);
    }
    let text = String::from_utf8_lossy(&word);
    let starts_well = text.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit());
    match text.parse::<IBig>() {
        Ok(integer) if starts_well => Ok(Some(Value::make(|heap| heap.integer(integer)))),
        _ => Err(Error::of_rule(
            Rule::HostErr,
            format!("expected an integer as input, found `{}`", excerpt(&text)),
        )),
    }
}

/// The second half of `(input reference)`, once the next input is known.
pub fn store_input(state: &mut State, reference: Word, next: Option<Word>) -> Result<(), Error> {
    let next = next.ok_or_else(|| Error::of_rule(Rule::InputEnd, "there is no more input"))?;
    let Some(integer) = state.heap.as_integer(next) else {
        return Err(Error::of_rule(
            Rule::HostErr,
            format!("expected an integer as input, found `{}`", abbreviate(&state.heap, next)),
        ));
    };
    state.budget.check_integer(integers::bits(&integer))?;
    state.heap.store(reference, next);
    Ok(())
}
