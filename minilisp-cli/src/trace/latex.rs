//! A document that needs only the packages of a basic LaTeX.

use super::{Ending, Row, Style};
use minilisp_syntax::source::Source;
use std::io::{self, Write};

pub struct Latex;

impl Style for Latex {
    fn begin(&mut self, _: &Source, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(include_bytes!("preamble.tex"))
    }

    fn step(&mut self, row: &Row, out: &mut dyn Write) -> io::Result<()> {
        let [before, redex, after] = row.whole().map(|text| escape(&text));
        let (rule, context) = (row.step.rule(), escape(&row.context()));
        writeln!(
            out,
            r"\step{{{}}}{{{before}\redex{{{redex}}}{after}}}{{{rule}}}{{{context}}}",
            row.number
        )?;
        row.output
            .iter()
            .try_for_each(|text| writeln!(out, r"\remark{{output}}{{{}}}", escape(text)))
    }

    fn end(&mut self, ending: &Ending, out: &mut dyn Write) -> io::Result<()> {
        let (label, text) = match ending {
            Ending::Value(value) => ("value", &**value),
            Ending::Error(error) => ("error", &**error),
            Ending::Unfinished => ("and so on", "…"),
        };
        writeln!(out, "\\remark{{{label}}}{{{}}}\n\\end{{document}}", escape(text))
    }
}

#[rustfmt::skip]
const GREEK: [&str; 25] = [
    r"\alpha", r"\beta", r"\gamma", r"\delta", r"\varepsilon", r"\zeta", r"\eta", r"\theta", r"\iota", r"\kappa", r"\lambda", r"\mu", r"\nu",
    r"\xi", "o", r"\pi", r"\rho", r"\varsigma", r"\sigma", r"\tau", r"\upsilon", r"\varphi", r"\chi", r"\psi", r"\omega",
];

fn symbol(c: char) -> Option<&'static str> {
    Some(match c {
        '⟨' => r"\langle",
        '⟩' => r"\rangle",
        '↦' => r"\mapsto",
        '∅' => r"\emptyset",
        'ℓ' => r"\ell",
        '…' => r"\ldots",
        '›' => r"\triangleright",
        'Ω' => r"\Omega",
        'α'..='ω' => GREEK[c as usize - 'α' as usize],
        _ => return None,
    })
}

/// Text as it is written. A letter that the standard fonts lack becomes its code point.
fn escape(text: &str) -> String {
    // TeX has a fixed memory, and no page is served by more.
    const MAX_CHARS: usize = 4000;
    const LONGEST_WORD: usize = 30;
    let (mut escaped, mut word) = (String::new(), 0);
    for c in text.chars().take(MAX_CHARS).chain(text.chars().nth(MAX_CHARS).map(|_| '…')) {
        // TeX drops a space that starts a text or follows another.
        if c == ' ' && word == 0 {
            escaped.push('\\');
        }
        word = if c == ' ' { 0 } else { word + 1 };
        if word > LONGEST_WORD {
            escaped += r"\allowbreak{}";
        }
        match (c, symbol(c)) {
            (_, Some(symbol)) => escaped += &format!("${symbol}$"),
            ('#' | '$' | '%' | '&' | '_' | '{' | '}', _) => escaped.extend(['\\', c]),
            ('\\' | '^' | '~', _) => escaped += &format!(r"\symbol{{{}}}", u32::from(c)),
            // The braces keep two of these from joining into a ligature.
            ('-' | '<' | '>' | ',' | '\'' | '`' | '!' | '?', _) => escaped.extend([c, '{', '}']),
            ('"', _) => escaped += r"\symbol{34}",
            (' '..='~' | 'À'..='ž', _) if !"ĦħĸĿŀŉŦŧ".contains(c) => escaped.push(c),
            _ => escaped += &format!("[U+{:04X}]", u32::from(c)),
        }
    }
    escaped
}
