//! Turns the bytes of a file, as people save them, into a [`Source`].

use crate::source::{MAX_SOURCE_BYTES, Source};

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

/// How a text was saved.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
    Windows1252,
}

impl Encoding {
    /// For a text whose characters all came from a file in this encoding.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16LittleEndian => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16BigEndian => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Self::Windows1252 => {
                let special = |c| (0x80..0xa0).find(|&byte| windows_1252(byte) == c);
                text.chars()
                    .map(|c| if c.is_ascii() { c as u8 } else { special(c).unwrap_or(c as u8) })
                    .collect()
            }
        }
    }
}

/// Reads UTF-8, UTF-16 or Windows-1252, and stops early on input that never ends.
pub fn decode(name: &str, input: impl Read) -> Result<Source, DecodeError> {
    let (text, encoding) = read_as_saved(input)?;
    Ok(Source {
        is_encoding_guessed: encoding == Encoding::Windows1252,
        ..Source::new(name, &text)
    })
}

/// The text with its own line ends, and its byte-order mark if it has one.
pub fn read_as_saved(input: impl Read) -> Result<(String, Encoding), DecodeError> {
    let mut bytes = Vec::new();
    input.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(DecodeError::Io)?;
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (text, encoding) = text_of(bytes)?;
    if looks_binary(&text) { Err(DecodeError::Binary) } else { Ok((text, encoding)) }
}

/// Whether input that starts with these bytes is UTF-16.
pub fn is_utf16(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 1..=255, ..] | [1..=255, 0, ..])
}

fn text_of(bytes: Vec<u8>) -> Result<(String, Encoding), DecodeError> {
    let marked_utf16 = |encoding| utf16(&bytes, encoding).ok_or(DecodeError::Broken("UTF-16"));
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(DecodeError::Utf32),
        [0xff, 0xfe, ..] => marked_utf16(Encoding::Utf16LittleEndian),
        [0xfe, 0xff, ..] => marked_utf16(Encoding::Utf16BigEndian),
        [0xef, 0xbb, 0xbf, ..] => Ok((
            String::from_utf8(bytes).map_err(|_| DecodeError::Broken("UTF-8"))?,
            Encoding::Utf8,
        )),
        _ if bytes.contains(&0) => unmarked_utf16(&bytes).ok_or(DecodeError::Binary),
        _ => Ok(match String::from_utf8(bytes) {
            Ok(text) => (text, Encoding::Utf8),
            Err(other) => (
                other.as_bytes().iter().map(|&byte| windows_1252(byte)).collect(),
                Encoding::Windows1252,
            ),
        }),
    }
}

/// A program is largely ASCII, so in UTF-16 many bytes on one side are zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<(String, Encoding)> {
    let zeros = |side| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) * 8 < bytes.len() {
        return None;
    }
    utf16(bytes, if odd > even { Encoding::Utf16LittleEndian } else { Encoding::Utf16BigEndian })
}

fn utf16(bytes: &[u8], encoding: Encoding) -> Option<(String, Encoding)> {
    let (units, []) = bytes.as_chunks::<2>() else { return None };
    let unit =
        if encoding == Encoding::Utf16BigEndian { u16::from_be_bytes } else { u16::from_le_bytes };
    let text = char::decode_utf16(units.iter().map(|&pair| unit(pair))).collect::<Result<_, _>>();
    Some((text.ok()?, encoding))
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
