//! What to say about text that is written in some other notation.

use super::characters::{continues_name, is_space};

/// A message and its help.
pub type Advice = (String, String);

pub const LAMBDA_HELP: &str = "a function is written `(lambda (x) body)`, and a call `(f x)`: `λx. λy. x y` is `(lambda (x y) (x y))`";

/// A file that a word processor or DrRacket has saved in a format of its own.
pub fn document_format(text: &str) -> Option<Advice> {
    let start: String = text.chars().take(100).collect();
    let (what, help) = if start.starts_with("{\\rtf") {
        (
            "an RTF document",
            "save it as plain text; in TextEdit, choose Format, then Make Plain Text",
        )
    } else if start.starts_with("%PDF-") {
        ("a PDF document", "use the plain text file that it was made from")
    } else if start.starts_with("#reader(lib\"read.ss\"\"wxme\")") {
        (
            "DrRacket's own format",
            "in DrRacket, choose File, Save Other, then Save Definitions As Text",
        )
    } else {
        return None;
    };
    Some((format!("this is {what}, not the text of a program"), help.to_owned()))
}

/// What Racket means by `#` and then `rest`, and how many bytes of `rest` belong to that.
pub fn racket(rest: &str) -> Option<(Advice, usize)> {
    let line = rest.find('\n').unwrap_or(rest.len());
    let word = rest.split(|c| !continues_name(c)).next().unwrap_or_default();
    let (what, help, length) = match rest.chars().next()? {
        _ if word == "lang" => {
            ("`#lang`", "delete this line: MiniLisp is another language, and has no `#lang`", line)
        }
        _ if word == "reader" => ("`#reader`", "delete this line, which DrRacket has added", line),
        '|' => (
            "the comment `#| ... |#`",
            "write `/* ... */`, or start each line with `;`",
            rest[1..].find("|#").map_or(rest.len(), |end| end + 3),
        ),
        ';' => ("the comment `#;`", "put the form between `/*` and `*/`", 1),
        '\\' => {
            let name = rest[1..].split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
            let first = rest[1..].chars().next().map_or(0, char::len_utf8);
            (
                "a character with `#\\`",
                "MiniLisp has only strings: write `\"a\"`",
                1 + name.len().max(first),
            )
        }
        _ => return None,
    };
    Some(((format!("{what} is Racket, not MiniLisp"), help.to_owned()), length))
}

/// Whether a name is probably `λ` and a parameter, with no brackets between them.
pub fn is_lambda_and_name(name: &str) -> bool {
    name.strip_prefix('λ').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}

/// The length of `λx.` or `\x y.` at the start of `text`. The dot of a field does not count.
pub fn textbook_lambda(text: &str) -> Option<usize> {
    let parameters = text.strip_prefix(['λ', '\\'])?;
    let is_in_parameters = |c: char| c == ' ' || c.is_alphanumeric();
    let length: usize =
        parameters.chars().take(40).take_while(|&c| is_in_parameters(c)).map(char::len_utf8).sum();
    let body = parameters[length..].strip_prefix('.')?;
    let is_no_field = text.starts_with('\\') || body.starts_with(|c| is_space(c) || c == '(');
    (length > 0 && is_no_field).then(|| text.len() - body.len())
}

/// Whether a comment, were it to touch a closing bracket, would look like `;` and the next step.
pub fn hides_form(comment: &str) -> bool {
    let step =
        comment.strip_prefix(';').and_then(|rest| rest.split(';').next()).unwrap_or("").trim();
    step.starts_with('(') && step.ends_with([')', ']'])
}

/// The marks that start a line of comment in Python, if `line` starts so.
pub fn hash_comment(line: &str) -> Option<&str> {
    let words = line.strip_prefix('#')?.trim_start_matches('#');
    words.starts_with(' ').then(|| &line[..line.len() - words.len()])
}
