//! Characters to tokens. Rust tokens come through here too, as runs of touching characters,
//! so that both spell a token in the same way.

use super::characters::{self, continues_name, is_delimiter, is_operator, is_space, starts_name};
use super::syntax::Bracket;
use crate::diagnostic::{Diagnostic, Diagnostics, excerpt};
use crate::source::{Position, SourceId, Span};

pub enum Token<'a> {
    Open(Bracket),
    Close(Bracket),
    Comma,
    /// Digits, with an optional sign and underscores.
    Integer(&'a str),
    Bool(bool),
    Name(&'a str),
    Operator {
        spelling: &'a str,
        touched: Option<&'a str>,
    },
    String(&'a str),
    PragmaMark,
    /// A reported mistake that spoils the next item too, such as a quotation mark.
    InvalidPrefix,
    /// A reported mistake.
    Invalid,
    /// A reported mistake that hides the rest of the text.
    UnclosedComment,
    /// A reported mistake whose `[` makes the brackets meaningless.
    ColourCode,
}

pub struct Lexer<'a> {
    rest: &'a str,
    source: SourceId,
    at: Position,
    token_start: Position,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, source: SourceId, at: Position) -> Self {
        Self { rest: text, source, at, token_start: at }
    }

    pub fn skip_line(&mut self) {
        let length = self.rest.find('\n').unwrap_or(self.rest.len());
        self.advance(length);
    }

    pub fn next(&mut self, mistakes: &mut Diagnostics) -> Option<(Token<'a>, Span)> {
        loop {
            self.take_while(is_space);
            self.token_start = self.at;
            let first = self.rest.chars().next()?;
            if first == ';' || self.rest.starts_with("//") {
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
                    return Some((Token::UnclosedComment, opening));
                }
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

    fn inside_word(&self, first: char) -> bool {
        self.rest[first.len_utf8()..].starts_with(|c| !is_delimiter(c))
    }

    fn token(&mut self, first: char) -> Lexed<'a> {
        let after_first = &self.rest[first.len_utf8()..];
        if let Some(token) = mark(first) {
            self.advance(1);
            return Ok(token);
        }
        match first {
            '0'..='9' => self.number(),
            '-' if after_first.starts_with(|c: char| c.is_ascii_digit()) => self.number(),
            '.' if after_first.starts_with(|c: char| c.is_ascii_digit()) => self.number(),
            '\u{1b}' if after_first.starts_with('[') => self.colour_code(),
            '#' => self.hash(),
            '"' | '“' | '”' => self.string(first),
            '\'' | '`' | '‘' | '’' => self.quotation(first),
            '{' => self.splice_in_text(),
            _ if starts_name(first) => {
                let name = self.take_while(continues_name);
                self.end_of_word(Token::Name(if name == "λ" { "lambda" } else { name }))
            }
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
        Err((Box::new(mistake), Token::ColourCode))
    }

    fn number(&mut self) -> Lexed<'a> {
        let text = self.take_while(|c| continues_name(c) || c == '.');
        let digits = text.strip_prefix('-').unwrap_or(text);
        let made_of = |extra: &str| digits.chars().all(|c| c.is_ascii_digit() || extra.contains(c));
        let (problem, help) = if made_of("_") {
            return self.end_of_word(Token::Integer(text));
        } else if digits.contains('.') || (made_of("_e") && !digits.ends_with('e')) {
            (
                "MiniLisp has only integers, so it cannot read",
                "scale the value to a whole number, such as cents",
            )
        } else if made_of("_+-*/<>=") {
            (
                "malformed number",
                "an operator goes first, with spaces between the operands, as in `(+ 1 2)`",
            )
        } else {
            (
                "malformed number",
                "an integer is decimal digits, and a name cannot start with a digit",
            )
        };
        invalid(Diagnostic::new(self.span(), format!("{problem} `{}`", excerpt(text))).help(help))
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
                    "!" => "negation is `(not a)`",
                    "->" => "a clause is `[guard result]` or `[guard => result]`",
                    "<-" if self.rest.starts_with(is_space) => {
                        "assignment is `(:= reference value)`"
                    }
                    _ if unknown.ends_with('-') => "put a space between an operator and a sign",
                    _ => "the operators are `+ - * / = != < <= > >= :=`",
                };
                let message = format!("unknown operator `{}`", excerpt(unknown));
                return invalid(Diagnostic::new(self.span(), message).help(help));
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
            return Ok(Token::PragmaMark);
        }
        let word = self.take_while(|c| continues_name(c) || c == '\\');
        let help = match word {
            "t" | "f" => return self.end_of_word(Token::Bool(word == "t")),
            "true" | "T" => "write `#t`",
            "false" | "F" => "write `#f`",
            "lang" => {
                self.skip_line();
                "delete this line: a MiniLisp program has no `#lang`"
            }
            "" if self.rest.starts_with(['[', '(']) => {
                let mistake = Diagnostic::new(self.span(), "unexpected `#`")
                    .help("a pragma is written `#![typed]`, and a list `[1, 2]`");
                return Err((Box::new(mistake), Token::InvalidPrefix));
            }
            _ => "`#` starts only a boolean, or a pragma such as `#![typed]`",
        };
        let message = format!("the booleans are `#t` and `#f`, not `#{}`", excerpt(word));
        invalid(Diagnostic::new(self.span(), message).help(help))
    }

    fn string(&mut self, quote: char) -> Lexed<'a> {
        self.advance(quote.len_utf8());
        let mut escaped = false;
        let length = self.rest.find(|c| {
            let ends = c == '\n' || (!escaped && matches!(c, '"' | '”'));
            escaped = !escaped && c == '\\';
            ends
        });
        let content = self.advance(length.unwrap_or(self.rest.len()));
        let closing = self.rest.chars().next().filter(|&c| c != '\n');
        self.advance(closing.map_or(0, char::len_utf8));
        if quote == '"' && closing == Some('"') {
            return Ok(Token::String(content));
        }
        let message =
            format!("MiniLisp has no strings, but {} starts one", characters::describe(quote));
        invalid(Diagnostic::new(self.span(), message).help(super::DATA_HELP))
    }

    fn quotation(&mut self, quote: char) -> Lexed<'a> {
        self.advance(quote.len_utf8());
        let message =
            format!("MiniLisp has no quotation, so {} means nothing", characters::describe(quote));
        let mistake = Diagnostic::new(self.span(), message)
            .help("a list is written `[1, 2]`, and the empty list `[]`");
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
        invalid(
            mistake
                .help("text groups with `( )`, and gets Rust values through `Interpreter::define`"),
        )
    }

    /// A stray character spoils the whole word, so that its halves are not reported as names.
    fn end_of_word(&mut self, token: Token<'a>) -> Lexed<'a> {
        match self.rest.chars().next() {
            _ if self.rest.starts_with("\u{1b}[") => Ok(token),
            Some(c) if !is_delimiter(c) && !is_operator(c) && c != '#' && stand_in(c).is_none() => {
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
