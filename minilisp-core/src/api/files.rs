//! Reads a program's file at run time.

use crate::error::{Detail, Error};
use minilisp_syntax::diagnostic::{Diagnostic, Refusal};
use minilisp_syntax::source::encoding::{DecodeError, decode};
use minilisp_syntax::source::{Position, Source, SourceId, Span};
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

pub fn read(path: &Path) -> Result<Source, Error> {
    let name = path.display().to_string();
    let source = File::open(path).map_err(DecodeError::Io).and_then(|file| decode(&name, file));
    source.map_err(|problem| {
        let start = Span::point(SourceId(0), Position::START);
        let mistake = Diagnostic::new(start, format!("cannot read `{name}`: {problem}"));
        let cause =
            if let DecodeError::Io(cause) = problem { Some(Arc::new(cause) as _) } else { None };
        Error(Box::new(Detail::Refused(
            Refusal::of(mistake, vec![Source::without_text(&name)]),
            cause,
        )))
    })
}
