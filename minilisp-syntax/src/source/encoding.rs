//! Turns the bytes of a file, as people save them, into a [`Source`].

use crate::source::{MAX_SOURCE_BYTES, Source};
use std::borrow::Cow;
use std::fmt;
use std::io::{self, Read};

/// Why bytes are not a program's text.
#[derive(Debug)]
pub enum DecodeError {
    Io(io::Error),
    TooLarge,
    Binary,
    Utf32,
    Broken(&'static str),
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::TooLarge => write!(f, "it is larger than {} MiB", MAX_SOURCE_BYTES >> 20),
            Self::Binary => f.write_str("it is a binary file, not text"),
            Self::Utf32 => f.write_str("it is UTF-32; save it as UTF-8"),
            Self::Broken(encoding) => {
                write!(f, "it starts as {encoding} but is not valid {encoding}; save it as UTF-8")
            }
        }
    }
}

/// Reads UTF-8, UTF-16 or Windows-1252, and stops early on input that never ends.
pub fn decode(name: &str, input: impl Read) -> Result<Source, DecodeError> {
    let mut bytes = Vec::new();
    input.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(DecodeError::Io)?;
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let text = text_of(&bytes)?;
    if looks_binary(&text) {
        return Err(DecodeError::Binary);
    }
    let is_encoding_guessed = !bytes.contains(&0) && str::from_utf8(&bytes).is_err();
    Ok(Source { is_encoding_guessed, ..Source::new(name, &text) })
}

/// Whether input that starts with these bytes is UTF-16.
pub fn is_utf16(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 1..=255, ..] | [1..=255, 0, ..])
}

fn text_of(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let marked_utf16 = |rest, unit| utf16(rest, unit).ok_or(DecodeError::Broken("UTF-16"));
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(DecodeError::Utf32),
        [0xff, 0xfe, rest @ ..] => marked_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => marked_utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => {
            str::from_utf8(rest).map(Cow::Borrowed).map_err(|_| DecodeError::Broken("UTF-8"))
        }
        _ if bytes.contains(&0) => unmarked_utf16(bytes).ok_or(DecodeError::Binary),
        _ => Ok(match str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => bytes.iter().map(|&byte| windows_1252(byte)).collect(),
        }),
    }
}

/// A program is largely ASCII, so in UTF-16 many bytes on one side are zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let zeros = |side| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) * 8 < bytes.len() {
        return None;
    }
    utf16(bytes, if odd > even { u16::from_le_bytes } else { u16::from_be_bytes })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<Cow<'_, str>> {
    let (units, []) = bytes.as_chunks::<2>() else { return None };
    char::decode_utf16(units.iter().map(|&pair| unit(pair))).collect::<Result<_, _>>().ok()
}

fn windows_1252(byte: u8) -> char {
    const UNLIKE_LATIN_1: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let special = byte.checked_sub(0x80).and_then(|at| UNLIKE_LATIN_1.chars().nth(at.into()));
    special.unwrap_or(char::from(byte))
}

/// A stray control character is left to the reader, which names it and its place.
fn looks_binary(text: &str) -> bool {
    let controls =
        text.chars().filter(|c| c.is_control() && !c.is_whitespace() && *c != '\u{1b}').count();
    text.contains('\0') || controls > 4 + text.len() / 20
}
