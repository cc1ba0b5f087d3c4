//! What the line editor knows of MiniLisp: names, and brackets.

use minilisp_syntax::reader::outline::{Outline, continues_name};
use minilisp_syntax::source::Lines;
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::highlight::{CmdKind, Highlighter};
use std::borrow::Cow;
use std::cell::Cell;

pub struct Assistant {
    names: Vec<String>,
    /// The line is entered, so no bracket stays marked.
    is_final: Cell<bool>,
}

impl Assistant {
    pub fn new(mut names: Vec<String>) -> Self {
        names.sort();
        names.dedup();
        Self { names, is_final: Cell::new(false) }
    }
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        if line[..cursor].starts_with(":load ") {
            let (start, paths) = FilenameCompleter::new().complete_path(line, cursor)?;
            return Ok((start, paths.into_iter().map(|path| path.replacement).collect()));
        }
        let start = line[..cursor].trim_end_matches(|c| continues_name(c) || c == ':').len();
        Ok((
            start,
            self.names
                .iter()
                .filter(|name| name.starts_with(&line[start..cursor]))
                .cloned()
                .collect(),
        ))
    }
}

impl rustyline::validate::Validator for Assistant {}

impl Highlighter for Assistant {
    /// Marks the partner of the bracket before or under the cursor, in reverse video, which
    /// needs no colour.
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        let (lines, outline) = (Lines::new(line), Outline::of(line));
        let pairs =
            || outline.pairs.iter().map(|&(open, close)| (lines.offset(open), lines.offset(close)));
        let partner_of = |at: usize| {
            pairs().find_map(|(open, close)| {
                (at == close).then_some(open).or((at == open).then_some(close))
            })
        };
        let partner = cursor.checked_sub(1).and_then(partner_of).or_else(|| partner_of(cursor));
        match partner.filter(|&at| !self.is_final.get() && line.is_char_boundary(at + 1)) {
            Some(at) => {
                format!("{}\x1b[7m{}\x1b[0m{}", &line[..at], &line[at..=at], &line[at + 1..]).into()
            }
            None => line.into(),
        }
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        // A long entry is being pasted, and redrawing it for each character would be slow.
        const LONGEST_MARKED: usize = 2000;
        self.is_final.set(kind == CmdKind::ForcedRefresh || line.len() > LONGEST_MARKED);
        line.len() <= LONGEST_MARKED && line.contains([')', ']'])
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::Helper for Assistant {}
