//! The one style in which MiniLisp is written.
//!
//! It changes only the white space between tokens, so the program stays the same. The layout depends on the
//! tokens, the comments, which of those continue another, and the blank lines. It keeps them all, so a second
//! run changes nothing.

mod items;
mod layout;
mod style;
mod text;

use minilisp_syntax::diagnostic::Refusal;
use minilisp_syntax::reader::Reader;
use minilisp_syntax::source::Source;

/// `text` is as it was saved. The result has the line end that comes first in it.
pub fn format(name: &str, text: &str) -> Result<String, Refusal> {
    let (source, mut reader) = (Source::new(name, text), Reader::default());
    reader.attributes = Some(Vec::new());
    reader.read_text(source.clone());
    if !reader.mistakes.is_empty() {
        return Err(reader.mistakes.into_refusal(reader.sources));
    }
    let code = source.code();
    let interpreter_line = code.split_inclusive('\n').next().filter(|line| line.starts_with("#!/"));
    let (first, rest) = code.split_at(interpreter_line.map_or(0, str::len));
    let body = layout::file(&items::read(rest));
    let has_gap = !first.is_empty()
        && !body.is_empty()
        && rest.split('\n').next().is_some_and(|line| line.trim().is_empty());
    let mark = if text.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let formatted = format!("{mark}{first}{}{body}", if has_gap { "\n" } else { "" });
    Ok(formatted.replace('\n', line_end(text)))
}

fn line_end(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}
