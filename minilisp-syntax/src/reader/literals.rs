//! The spelling of floats and strings.

use super::characters::{invisible, invisible_in_name, is_space};
use std::ops::Range;

/// Whether `text` is digits, and then `.digits`, an exponent, both or neither. `is_digit` says
/// what may follow the first digit of each.
pub fn is_decimal(text: &str, is_digit: impl Fn(char) -> bool) -> bool {
    let are_digits =
        |part: &str| part.starts_with(|c: char| c.is_ascii_digit()) && part.chars().all(&is_digit);
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    are_digits(whole)
        && are_digits(fraction)
        && are_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))
}

/// Why a word that starts like a number is none, and what to write.
pub fn malformed_number(text: &str) -> (&'static str, String) {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let sign = &text[..text.len() - digits.len()];
    let is_number =
        |text: &str| text.len() < 40 && is_decimal(text, |c| c.is_ascii_digit() || c == '_');
    let unsuffixed = digits.split_once(['f', 'i', 'u']).filter(|(number, _)| is_number(number));
    let after_dot = digits.rsplit_once('.').filter(|(number, _)| is_number(number));
    match (unsuffixed, after_dot) {
        _ if digits.starts_with('.') && is_number(&format!("0{digits}")) => {
            ("a float needs a digit before its point:", format!("write `{sign}0{digits}`"))
        }
        (_, Some((_, ""))) => {
            ("a float needs a digit after its point:", format!("write `{text}0`"))
        }
        (Some((number, "32" | "64" | "8" | "16" | "128" | "size")), _) => {
            ("a number takes no suffix:", format!("write `{sign}{}`", number.trim_end_matches('_')))
        }
        (_, Some((_, name))) if name.starts_with(char::is_alphabetic) => {
            ("a number has no fields:", "a function goes first, as in `(floor 2.5)`".to_owned())
        }
        _ if digits.chars().all(|c| c.is_ascii_digit() || "._+-*/<>=".contains(c)) => (
            "malformed number",
            "an operator goes first, with spaces between the operands, as in `(+ 1 2)`".to_owned(),
        ),
        _ => (
            "malformed number",
            "a number is written `12`, `2.5` or `1e9`, and a name cannot start with a digit"
                .to_owned(),
        ),
    }
}

/// The length of a string's content, up to its closing quotation mark.
pub fn content_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    text.find(|c| {
        let ends = !is_escaped && c == '"';
        is_escaped = !is_escaped && c == '\\';
        ends
    })
}

/// Applies Rust's escapes, or gives the bytes of the first that is none.
pub fn unescape(content: &str) -> Result<String, Range<usize>> {
    let (mut value, mut rest) = (String::with_capacity(content.len()), content);
    while let Some((plain, after)) = rest.split_once('\\') {
        value += plain;
        let start = content.len() - after.len() - 1;
        let bad = || start..start + 1 + after.chars().next().map_or(0, char::len_utf8);
        if after.starts_with('\n') {
            rest = after.trim_start_matches([' ', '\t', '\n', '\r']);
            continue;
        }
        let (c, length) = escape(after).ok_or_else(bad)?;
        value.push(c);
        rest = &after[length..];
    }
    Ok(value + rest)
}

/// The character that `text` stands for after a backslash, and how many bytes say so.
fn escape(text: &str) -> Option<(char, usize)> {
    let hex = |digits: &str| {
        let is_hex = digits.len() <= 6 && digits.chars().all(|c| c.is_ascii_hexdigit());
        char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| is_hex)?)
    };
    Some(match text.chars().next()? {
        'n' => ('\n', 1),
        'r' => ('\r', 1),
        't' => ('\t', 1),
        '0' => ('\0', 1),
        c @ ('\\' | '"' | '\'') => (c, 1),
        'x' => (hex(text.get(1..3)?).filter(char::is_ascii)?, 3),
        'u' => {
            let (digits, _) = text
                .strip_prefix("u{")?
                .split_once('}')
                .filter(|halves| !halves.0.starts_with('_'))?;
            (hex(&digits.replace('_', ""))?, digits.len() + 3)
        }
        _ => return None,
    })
}

/// Adds `text` as it stands between the quotation marks of a literal that reads back as it.
pub fn write_escaped(text: &str, out: &mut String) {
    for c in text.chars() {
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' | '\0' => out.extend(c.escape_debug()),
            // Editors show the last two as line ends.
            c if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => {
                out.extend(c.escape_unicode())
            }
            c => out.push(c),
        }
    }
}

pub fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    write_escaped(text, &mut literal);
    literal + "\""
}

/// Escapes what a reader of printed values would take for a plain space, or would not see at all.
pub fn reveal_invisible(printed: &str) -> String {
    let mut revealed = String::new();
    for c in printed.chars() {
        if (is_space(c) && !c.is_ascii()) || invisible(c).or(invisible_in_name(c)).is_some() {
            revealed.extend(c.escape_unicode());
        } else {
            revealed.push(c);
        }
    }
    revealed
}
