//! Characters to tokens. Rust tokens come through here too, as runs of touching characters,
//! so that both spell a token in the same way.

use super::characters::{self, continues_name, is_delimiter, is_operator, is_space, starts_name};
use super::syntax::Bracket;
use super::{literals, other_languages};
use crate::diagnostic::{Diagnostic, Diagnostics, excerpt};
use crate::source::{Position, SourceId, Span};
use std::borrow::Cow;

pub enum Token<'a> {
    Open(Bracket),
    Close(Bracket),
    Comma,
    /// Digits, with an optional sign and underscores.
    Integer(&'a str),
    Float(f64),
    Bool(bool),
    Name(&'a str),
    /// `:name`, `name:` and `.name`.
    Tag(&'a str),
    Label(&'a str),
    Field(&'a str),
    /// The `..` before the base of a record.
    Dots,
    Operator {
        spelling: &'a str,
        touched: Option<&'a str>,
    },
    String(Cow<'a, str>),
    PragmaMark,
    AttributeMark,
    /// A reported mistake that spoils the next item too, such as a quotation mark.
    InvalidPrefix,
    /// A reported mistake.
    Invalid,
    /// A reported comment or string that hides the rest of the text.
    Unclosed,
    /// A reported mistake after which the text means nothing, such as a colour code with its `[`.
    Gibberish,
}

pub struct Lexer<'a> {
    rest: &'a str,
    source: SourceId,
    at: Position,
    token_start: Position,
    /// Between `#!` and `]`, where a string is a path and a backslash is only that.
    is_in_pragma: bool,
    pub allows_attributes: bool,
    /// Where the last item ends, if the reader has said so.
    pub(super) item_end: Option<Position>,
    bracket_end: Option<Position>,
    /// The comments that touch a closing bracket, and look like the next step.
    pub(super) hidden_forms: Vec<Span>,
    /// The place of each comment so far, if that is wanted.
    pub comments: Option<Vec<Span>>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, source: SourceId, at: Position) -> Self {
        Self {
            rest: text,
            source,
            at,
            token_start: at,
            is_in_pragma: false,
            allows_attributes: false,
            item_end: None,
            bracket_end: None,
            hidden_forms: Vec::new(),
            comments: None,
        }
    }

    pub fn skip_line(&mut self) -> &'a str {
        let length = self.rest.find('\n').unwrap_or(self.rest.len());
        self.advance(length)
    }

    pub fn next(&mut self, mistakes: &mut Diagnostics) -> Option<(Token<'a>, Span)> {
        loop {
            let space = self.take_while(is_space);
            self.token_start = self.at;
            let first = self.rest.chars().next()?;
            if first == ';' || self.rest.starts_with("//") {
                let comment = self.skip_line();
                self.note_comment();
                if self.bracket_end == Some(self.token_start)
                    && other_languages::hides_form(comment)
                {
                    self.hidden_forms.push(self.span());
                }
            } else if let Some(mark) = other_languages::hash_comment(self.rest)
                && (space.contains('\n') || self.at.column == 1)
            {
                self.advance(mark.len());
                let message = format!("a comment starts with `;`, not `{}`", excerpt(mark));
                mistakes.push(self.respelt(message, "write `;`"));
                self.skip_line();
            } else if self.rest.starts_with("/*") {
                if !self.skip_block_comment() {
                    let start = self.token_start;
                    let opening =
                        Span { end: Position { column: start.column + 2, ..start }, ..self.span() };
                    mistakes.push(
                        Diagnostic::new(opening, "unclosed comment")
                            .help("end it with `*/`; comments nest"),
                    );
                    return Some((Token::Unclosed, opening));
                }
                self.note_comment();
            } else if characters::invisible(first).is_some() && !self.inside_word(first) {
                self.advance(first.len_utf8());
                mistakes.push(characters::unexpected(first, self.span()));
            } else {
                let token = self.token(first).unwrap_or_else(|(mistake, stand_in)| {
                    mistakes.push(*mistake);
                    stand_in
                });
                return Some((token, self.span()));
            }
        }
    }

    fn note_comment(&mut self) {
        let span = self.span();
        if let Some(comments) = &mut self.comments {
            comments.push(span);
        }
    }

    fn inside_word(&self, first: char) -> bool {
        self.rest[first.len_utf8()..].starts_with(|c| !is_delimiter(c))
    }

    fn token(&mut self, first: char) -> Lexed<'a> {
        let after_first = &self.rest[first.len_utf8()..];
        if let Some(length) = other_languages::textbook_lambda(self.rest) {
            self.advance(length);
            let mistake = Diagnostic::new(self.span(), "a function is not written with a dot");
            return Err((Box::new(mistake.help(other_languages::LAMBDA_HELP)), Token::Gibberish));
        }
        if let Some(token) = mark(first) {
            self.is_in_pragma &= first != ']';
            self.advance(1);
            self.bracket_end = matches!(token, Token::Close(_)).then_some(self.at);
            return Ok(token);
        }
        match first {
            '0'..='9' => self.number(),
            '-' if after_first.starts_with(|c: char| c.is_ascii_digit()) => self.number(),
            '-' if after_first
                .strip_prefix('.')
                .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) =>
            {
                self.number()
            }
            '.' if after_first.starts_with(|c: char| c.is_ascii_digit()) => {
                if self.item_end == Some(self.at) {
                    self.numbered_field("tuple")
                } else {
                    self.number()
                }
            }
            '.' if after_first.starts_with('.') => {
                self.advance(2);
                Ok(Token::Dots)
            }
            '.' if after_first.starts_with(starts_name) => self.marked_name(Token::Field),
            ':' if after_first.starts_with(starts_name) => self.marked_name(Token::Tag),
            ':' if after_first.starts_with(':') => self.path(),
            '\u{1b}' if after_first.starts_with('[') => self.colour_code(),
            '#' => self.hash(),
            '"' => self.string(),
            'r' if after_first.trim_start_matches('#').starts_with('"') => self.raw_string(),
            '“' | '”' => self.typeset_string(first),
            '\'' | '`' | '‘' | '’' => self.quotation(first),
            '{' => self.splice_in_text(),
            _ if starts_name(first) => self.name(),
            _ if is_operator(first) => self.operator(),
            _ => self.unexpected(first),
        }
    }

    fn colour_code(&mut self) -> Lexed<'a> {
        self.advance(2);
        let mistake = Diagnostic::new(
            self.span(),
            "the text has terminal colour codes in it (U+001B and `[`)",
        )
        .help("it was copied from a program's coloured output; save it again without colour");
        Err((Box::new(mistake), Token::Gibberish))
    }

    fn name(&mut self) -> Lexed<'a> {
        let name = self.take_while(continues_name);
        if self.rest.starts_with("::") {
            return self.path();
        }
        if self.rest.starts_with(':') && !self.rest.starts_with(":=") {
            self.advance(1);
            return self.not_underscore(name, Token::Label(name));
        }
        if let Some(mistake) = self.before_string(name) {
            return mistake;
        }
        if self
            .rest
            .strip_prefix('.')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        {
            return self.numbered_field(&excerpt(name));
        }
        self.end_of_word(Token::Name(if name == "λ" { "lambda" } else { name }))
    }

    /// The `.0` after something that the help calls `tuple`.
    fn numbered_field(&mut self, tuple: &str) -> Lexed<'a> {
        let field = self.take_while(|c| !is_delimiter(c));
        let index =
            excerpt(field[1..].split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default());
        let mistake = Diagnostic::new(self.span(), "the parts of a tuple are not fields");
        invalid(mistake.help(format!("write `(proj {index} {tuple})`")))
    }

    /// A tag or a field.
    fn marked_name(&mut self, token: fn(&'a str) -> Token<'a>) -> Lexed<'a> {
        self.advance(1);
        let name = self.take_while(continues_name);
        if self.rest.starts_with("::") {
            return self.path();
        }
        let token = self.before_string("").unwrap_or_else(|| self.end_of_word(token(name)))?;
        self.not_underscore(name, token)
    }

    fn not_underscore(&self, name: &str, token: Token<'a>) -> Lexed<'a> {
        if name != "_" {
            return Ok(token);
        }
        let mistake =
            Diagnostic::new(self.span(), "`_` cannot name a tag or a field").help("choose a name");
        Err((Box::new(mistake), token))
    }

    fn path(&mut self) -> Lexed<'a> {
        let path = self.take_while(|c| continues_name(c) || c == ':');
        let last = path.rsplit(':').next().filter(|name| !name.is_empty()).unwrap_or("Dot");
        let help = format!("a variant is written by its tag alone: `:{}`", excerpt(last));
        let tag = path.ends_with(last).then(|| format!(":{last}"));
        invalid(
            Diagnostic::new(self.span(), "MiniLisp has no paths with `::`")
                .help(help)
                .or_write(tag),
        )
    }

    fn number(&mut self) -> Lexed<'a> {
        let text = self.take_while(|c| continues_name(c) || c == '.');
        let (digits, is_digit) =
            (text.strip_prefix('-').unwrap_or(text), |c: char| c.is_ascii_digit() || c == '_');
        if digits.chars().all(is_digit) {
            return self.end_of_word(Token::Integer(text));
        }
        let value = text
            .replace('_', "")
            .parse::<f64>()
            .ok()
            .filter(|_| literals::is_decimal(digits, is_digit));
        let (problem, help) = match value {
            Some(value) if value.is_finite() => return self.end_of_word(Token::Float(value)),
            Some(_) => (
                "too large for a float:",
                "the largest is about 1.8e308; an integer has no such bound".to_owned(),
            ),
            None => literals::malformed_number(text),
        };
        invalid(self.respelt(format!("{problem} `{}`", excerpt(text)), &help))
    }

    fn operator(&mut self) -> Lexed<'a> {
        let spelling = match self.take_while(is_operator) {
            known
            @ ("+" | "-" | "*" | "/" | "=" | "!=" | "<" | "<=" | ">" | ">=" | ":=" | "=>") => known,
            "≤" => "<=",
            "≥" => ">=",
            "≠" => "!=",
            unknown => {
                let help = match unknown {
                    "==" | "===" => "equality is `=`",
                    "<>" | "/=" | "!==" | "=/=" => "inequality is `!=`",
                    "=<" => "write `<=`",
                    "**" => "the power is `(expt a b)`",
                    ":" => "a tag is `:Name` and a label is `name:`, with no space",
                    "!" => "to print a value, write `(output a)`; negation is `(not a)`",
                    "->" => {
                        "to pass a value through functions, write `(pipe value f g)`; a clause is `[guard result]` or `[guard => result]`"
                    }
                    "->>" => "to pass a value through functions, write `(pipe value f g)`",
                    "<-" if self.rest.starts_with(is_space) => {
                        "assignment is `(:= reference value)`"
                    }
                    _ if unknown.ends_with('-') => "put a space between an operator and a sign",
                    _ => "the operators are `+ - * / = != < <= > >= :=`",
                };
                return invalid(
                    self.respelt(format!("unknown operator `{}`", excerpt(unknown)), help),
                );
            }
        };
        let touches = self.rest.starts_with(|c: char| starts_name(c) || c.is_ascii_digit());
        let touched = touches.then(|| &self.rest[..self.length_while(continues_name)]);
        Ok(Token::Operator { spelling, touched })
    }

    fn hash(&mut self) -> Lexed<'a> {
        self.advance(1);
        if self.rest.starts_with('!') {
            self.advance(1);
            self.is_in_pragma = true;
            return Ok(Token::PragmaMark);
        }
        if let Some(((message, help), length)) = other_languages::racket(self.rest) {
            // `#;` hides the form after it.
            let stand_in =
                if self.rest.starts_with(';') { Token::InvalidPrefix } else { Token::Invalid };
            self.advance(length);
            return Err((Box::new(Diagnostic::new(self.span(), message).help(help)), stand_in));
        }
        let word = self.take_while(continues_name);
        let help = match word {
            "t" | "f" => return self.end_of_word(Token::Bool(word == "t")),
            "true" | "T" => "write `#t`",
            "false" | "F" => "write `#f`",
            "" if self.allows_attributes && self.rest.starts_with('[') => {
                return Ok(Token::AttributeMark);
            }
            "" if self.rest.starts_with(['[', '(']) => {
                let mistake = Diagnostic::new(self.span(), "unexpected `#`")
                    .help("a pragma is written `#![typed]`, and a list `[1, 2]`");
                return Err((Box::new(mistake), Token::InvalidPrefix));
            }
            _ => "`#` starts only a boolean, or a pragma such as `#![typed]`",
        };
        let message = format!("the booleans are `#t` and `#f`, not `#{}`", excerpt(word));
        invalid(self.respelt(message, help))
    }

    /// A mistake in this token. A `help` that names one token, and nothing else, is also its fix.
    fn respelt(&self, message: String, help: &str) -> Diagnostic {
        let token = match help.split('`').collect::<Vec<_>>()[..] {
            [_, token, ""] if !token.contains(' ') => Some(token),
            _ => None,
        };
        Diagnostic::new(self.span(), message).help(help).or_write(token)
    }

    fn string(&mut self) -> Lexed<'a> {
        self.advance(1);
        let (start, Some(length)) = (self.at, literals::content_length(self.rest)) else {
            return self.unclosed_string("\"");
        };
        let content = self.advance(length);
        self.advance(1);
        if self.is_in_pragma {
            return Ok(Token::String(content.into()));
        }
        match literals::unescape(content) {
            Ok(value) => self.after_string(value.into()),
            Err(bytes) => {
                let [start, end] = [bytes.start, bytes.end]
                    .map(|at| content[..at].chars().fold(start, Position::after));
                let message =
                    format!("malformed escape `{}` in a string", excerpt(&content[bytes]));
                let help = r#"the escapes are `\n \r \t \0 \\ \" \x41 \u{e9}`; in a raw string, `r"a\b"`, a backslash is itself"#;
                invalid(Diagnostic::new(Span { start, end, ..self.span() }, message).help(help))
            }
        }
    }

    fn raw_string(&mut self) -> Lexed<'a> {
        self.advance(1);
        let closing = format!("\"{}", self.take_while(|c| c == '#'));
        self.advance(1);
        let Some(length) = self.rest.find(&closing) else { return self.unclosed_string(&closing) };
        let content = self.advance(length);
        self.advance(closing.len());
        self.after_string(content.into())
    }

    fn unclosed_string(&mut self, closing: &str) -> Lexed<'a> {
        let mistake = Diagnostic::new(self.span(), "unclosed string")
            .help(format!("end it with `{}`", excerpt(closing)));
        self.advance(self.rest.len());
        Err((Box::new(mistake), Token::Unclosed))
    }

    fn after_string(&mut self, value: Cow<'a, str>) -> Lexed<'a> {
        if !self.rest.strip_prefix(':').unwrap_or(self.rest).starts_with(starts_name) {
            return Ok(Token::String(value));
        }
        self.take_while(|c| continues_name(c) || c == ':');
        invalid(touches_string(self.span()))
    }

    /// The mistake, if a string touches the word that was just read.
    fn before_string(&mut self, word: &str) -> Option<Lexed<'a>> {
        let hashes = self.rest.len() - self.rest.trim_start_matches('#').len();
        if !self.rest[hashes..].starts_with('"') {
            return None;
        }
        let is_raw = matches!(word, "br" | "cr");
        let (after, closing) = (&self.rest[hashes + 1..], format!("\"{}", &self.rest[..hashes]));
        let length = if is_raw { after.find(&closing) } else { literals::content_length(after) };
        self.advance(
            hashes + 1 + length.map_or(0, |length| length + if is_raw { closing.len() } else { 1 }),
        );
        Some(invalid(if is_raw || matches!(word, "b" | "c") {
            Diagnostic::new(self.span(), "MiniLisp has no byte strings or C strings")
                .help("remove the letter before the string")
        } else {
            touches_string(self.span())
        }))
    }

    fn typeset_string(&mut self, quote: char) -> Lexed<'a> {
        self.advance(quote.len_utf8());
        let end = self.rest.char_indices().find(|(_, c)| matches!(c, '\n' | '"' | '”' | '“'));
        self.advance(end.map_or(self.rest.len(), |(at, c)| at + c.len_utf8()));
        let message = format!("a string starts with `\"`, not {}", characters::describe(quote));
        invalid(Diagnostic::new(self.span(), message).help("type `\"` at both ends"))
    }

    fn quotation(&mut self, quote: char) -> Lexed<'a> {
        let is_plain =
            |text: &&str| text.chars().count() == 1 || !text.contains(['(', ')', '[', ']', '\n']);
        let quoted = self.rest.strip_prefix('\'').and_then(|rest| Some(rest.split_once('\'')?.0));
        if let Some(text) =
            quoted.filter(is_plain).filter(|text| text.len() == 1 || !text.ends_with(' '))
        {
            self.advance(text.len() + 2);
            let mistake = Diagnostic::new(
                self.span(),
                "MiniLisp has no characters, and a string takes double quotes",
            );
            let string = (!text.contains(['"', '\\'])).then(|| format!("\"{text}\""));
            return invalid(
                mistake.help(format!("write `\"{}\"`", excerpt(text))).or_write(string),
            );
        }
        self.advance(quote.len_utf8());
        let message =
            format!("MiniLisp has no quotation, so {} means nothing", characters::describe(quote));
        let mistake = Diagnostic::new(self.span(), message)
            .help("a list is written `[1, 2]`, the empty list `[]`, and a tag `:name`");
        let quotes_next = self.rest.starts_with(|c| !is_delimiter(c) || c == '(' || c == '[');
        Err((Box::new(mistake), if quotes_next { Token::InvalidPrefix } else { Token::Invalid }))
    }

    fn splice_in_text(&mut self) -> Lexed<'a> {
        let mut depth = 0;
        let end = self.rest.find(|c| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            depth == 0 || c == '\n'
        });
        self.advance(end.filter(|&end| self.rest[end..].starts_with('}')).map_or(1, |end| end + 1));
        let mistake =
            Diagnostic::new(self.span(), "Rust splices exist only inline, in `minilisp! { ... }`");
        invalid(mistake.help(
            "text groups with `( )`, and knows a host's values by the names that the host defines",
        ))
    }

    /// A stray character spoils the whole word, so that its halves are not reported as names.
    fn end_of_word(&mut self, token: Token<'a>) -> Lexed<'a> {
        match self.rest.chars().next() {
            _ if self.rest.starts_with("\u{1b}[") => Ok(token),
            Some(c)
                if !is_delimiter(c)
                    && !is_operator(c)
                    && !matches!(c, '#' | '.' | '"')
                    && stand_in(c).is_none() =>
            {
                self.unexpected(c)
            }
            _ => Ok(token),
        }
    }

    fn unexpected(&mut self, c: char) -> Lexed<'a> {
        let start = self.at;
        self.advance(c.len_utf8());
        let mistake = characters::unexpected(c, Span { start, ..self.span() });
        let token = stand_in(c).unwrap_or_else(|| {
            self.take_while(|c| !is_delimiter(c));
            Token::Invalid
        });
        Err((Box::new(mistake), token))
    }

    /// Whether the comment was closed.
    fn skip_block_comment(&mut self) -> bool {
        let (bytes, mut length, mut depth) = (self.rest.as_bytes(), 2, 1);
        while depth > 0 && length < bytes.len() {
            (length, depth) = match bytes[length..] {
                [b'/', b'*', ..] => (length + 2, depth + 1),
                [b'*', b'/', ..] => (length + 2, depth - 1),
                _ => (length + 1, depth),
            };
        }
        self.advance(length);
        depth == 0
    }

    /// Comments start anywhere, so they end a word too.
    fn length_while(&self, keep: impl Fn(char) -> bool) -> usize {
        let ends = |&(at, c): &(usize, char)| {
            !keep(c) || (c == '/' && self.rest[at + 1..].starts_with(['/', '*']))
        };
        self.rest.char_indices().find(ends).map_or(self.rest.len(), |(at, _)| at)
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.length_while(keep))
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.at = taken.chars().fold(self.at, Position::after);
        self.rest = rest;
        taken
    }

    fn span(&self) -> Span {
        Span { source: self.source, start: self.token_start, end: self.at }
    }
}

/// A token, or a mistake and the token that stands in for it.
type Lexed<'a> = Result<Token<'a>, (Box<Diagnostic>, Token<'a>)>;

fn invalid<'a>(mistake: Diagnostic) -> Lexed<'a> {
    Err((Box::new(mistake), Token::Invalid))
}

fn touches_string(span: Span) -> Diagnostic {
    Diagnostic::new(span, "a name touches this string").help("put a space between them")
}

fn mark<'a>(c: char) -> Option<Token<'a>> {
    Some(match c {
        '(' => Token::Open(Bracket::Round),
        ')' => Token::Close(Bracket::Round),
        '[' => Token::Open(Bracket::Square),
        ']' => Token::Close(Bracket::Square),
        ',' => Token::Comma,
        _ => return None,
    })
}

/// The mark that a lookalike was meant to be, so that the brackets still balance.
fn stand_in<'a>(c: char) -> Option<Token<'a>> {
    characters::lookalike(c).and_then(|(_, meant)| mark(meant))
}
