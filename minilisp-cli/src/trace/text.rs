//! Each configuration on a line, with the place of the step marked under it.

use super::{Ending, Row, Style};
use minilisp_syntax::diagnostic::for_terminal;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

pub struct Text;

impl Style for Text {
    fn step(&mut self, row: &Row, out: &mut dyn Write) -> io::Result<()> {
        let ([before, redex, after], context) = (row.whole(), row.context());
        let heading = format!("{:>5}  {:<11}  ", row.number, row.step.rule());
        writeln!(out, "{heading}{before}{redex}{after}")?;
        let (margin, marks) = (heading.len(), "^".repeat(redex.width()));
        let context = if context.is_empty() { context } else { format!(" {context}") };
        writeln!(out, "{}{marks}{context}", " ".repeat(margin + before.width()))?;
        row.output
            .iter()
            .try_for_each(|text| writeln!(out, "{:margin$}output: {}", "", for_terminal(text)))
    }

    fn end(&mut self, ending: &Ending, out: &mut dyn Write) -> io::Result<()> {
        match ending {
            Ending::Value(value) => writeln!(out, "{value}"),
            Ending::Unfinished => writeln!(out, "…"),
            // It goes to standard error, with its snippet.
            Ending::Error(_) => Ok(()),
        }
    }
}
