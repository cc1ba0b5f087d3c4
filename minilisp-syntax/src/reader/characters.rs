//! Which characters make which tokens, and what to say about those that make none.

use crate::diagnostic::Diagnostic;
use crate::source::Span;

pub fn is_space(c: char) -> bool {
    // Rust counts the two direction marks as white space.
    c.is_whitespace() || matches!(c, '\u{200e}' | '\u{200f}')
}

pub fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub fn continues_name(c: char) -> bool {
    matches!(c, '-' | '?' | '!' | '*' | '+' | '/' | '<' | '>' | '=')
        || (unicode_ident::is_xid_continue(c) && invisible(c).is_none())
}

/// Whether a character is a letter, or a mark that goes on the one before it.
pub fn continues_word(c: char) -> bool {
    c.is_alphabetic() || unicode_normalization::char::is_combining_mark(c)
}

pub fn is_operator(c: char) -> bool {
    matches!(c, '+' | '-' | '*' | '/' | '=' | '!' | '<' | '>' | ':' | '≤' | '≥' | '≠')
}

pub fn is_delimiter(c: char) -> bool {
    is_space(c) || matches!(c, '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';')
}

/// The Unicode name of a character that takes no room.
pub fn invisible(c: char) -> Option<&'static str> {
    Some(match c {
        '\u{ad}' => "SOFT HYPHEN",
        '\u{200b}' => "ZERO WIDTH SPACE",
        '\u{200c}' => "ZERO WIDTH NON-JOINER",
        '\u{200d}' => "ZERO WIDTH JOINER",
        '\u{2060}' => "WORD JOINER",
        '\u{2061}'..='\u{2064}' => "an invisible operator",
        '\u{feff}' => "ZERO WIDTH NO-BREAK SPACE",
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => "a text-direction control",
        _ => return None,
    })
}

/// The Unicode name of a character that shows as nothing, yet may be part of a name.
pub fn invisible_in_name(c: char) -> Option<&'static str> {
    Some(match c {
        '\u{34f}' => "COMBINING GRAPHEME JOINER",
        '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}' => "HANGUL FILLER",
        '\u{17b4}' | '\u{17b5}' => "KHMER VOWEL INHERENT",
        '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}' => {
            "VARIATION SELECTOR"
        }
        _ => return None,
    })
}

/// What typesetting makes of a character: its Unicode name, and the character that was meant.
pub fn lookalike(c: char) -> Option<(&'static str, char)> {
    Some(match c {
        '−' => ("MINUS SIGN", '-'),
        '‐' => ("HYPHEN", '-'),
        '‑' => ("NON-BREAKING HYPHEN", '-'),
        '–' => ("EN DASH", '-'),
        '—' => ("EM DASH", '-'),
        '∗' => ("ASTERISK OPERATOR", '*'),
        '×' => ("MULTIPLICATION SIGN", '*'),
        '÷' => ("DIVISION SIGN", '/'),
        '∕' => ("DIVISION SLASH", '/'),
        '⁄' => ("FRACTION SLASH", '/'),
        '（' => ("FULLWIDTH LEFT PARENTHESIS", '('),
        '）' => ("FULLWIDTH RIGHT PARENTHESIS", ')'),
        '，' => ("FULLWIDTH COMMA", ','),
        _ => return None,
    })
}

/// `U+2212 MINUS SIGN`, with the character itself where it can be seen.
pub fn describe(c: char) -> String {
    let code = format!("U+{:04X}", u32::from(c));
    let quotation = match c {
        '‘' => Some("LEFT SINGLE QUOTATION MARK"),
        '’' => Some("RIGHT SINGLE QUOTATION MARK"),
        '“' => Some("LEFT DOUBLE QUOTATION MARK"),
        '”' => Some("RIGHT DOUBLE QUOTATION MARK"),
        _ => None,
    };
    if let Some(name) = invisible(c).or(invisible_in_name(c)) {
        format!("{code} ({name})")
    } else if let Some(name) = quotation.or(lookalike(c).map(|(name, _)| name)) {
        format!("`{c}` ({code} {name})")
    } else if c.is_control() {
        format!("{code} (a control character)")
    } else if c.is_ascii() {
        format!("`{c}`")
    } else {
        format!("`{c}` ({code})")
    }
}

pub fn unexpected(c: char, span: Span) -> Diagnostic {
    let is_invisible = invisible(c).or(invisible_in_name(c)).is_some() || c.is_control();
    let replacement = if is_invisible {
        Some(String::new())
    } else {
        lookalike(c).map(|(_, meant)| meant.to_string())
    };
    let help = match c {
        '%' => "the remainder is `(mod a b)`".to_owned(),
        '^' => "the power is `(expt a b)`".to_owned(),
        '&' => "write `(and a b)`, or `(andalso a b)` to stop at the first `#f`".to_owned(),
        '|' => "write `(or a b)`, or `(orelse a b)` to stop at the first `#t`; for `|>`, write `(pipe value f g)`".to_owned(),
        '.' => "a pair is written `(a, b)`, and a field `p.x`, with no space".to_owned(),
        '\\' => "a function is written `(lambda (x) body)`".to_owned(),
        _ if is_invisible => {
            "delete this invisible character".to_owned()
        }
        _ => match lookalike(c) {
            Some((_, meant)) => format!("type `{meant}` instead"),
            None => "a name is made of letters, digits and `_ - ? ! * + / < > =`".to_owned(),
        },
    };
    Diagnostic::new(span, format!("unexpected character {}", describe(c)))
        .help(help)
        .or_write(replacement)
}
