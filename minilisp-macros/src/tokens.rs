//! Feeds Rust tokens to the reader.
//!
//! Rust splits `x-1` and `-3` into several tokens, and `Spacing` cannot tell them from `x - 1`
//! and `- 3`. Positions can: tokens that touch are joined again, and the text lexer reads the run.

use crate::files::Files;
use crate::token_tree::{is_punct, starts_with_name, ungrouped};
use crate::written::Written;
use minilisp_syntax::diagnostic::{Diagnostic, excerpt};
use minilisp_syntax::reader::{Bracket, Forms, Reader};
use minilisp_syntax::source::{Position, Source, SourceId, Span};
use proc_macro2::{Delimiter, Group, LineColumn, TokenStream, TokenTree};
use std::cell::RefCell;
use std::iter::Peekable;
use std::rc::Rc;

type Stream = Peekable<proc_macro2::token_stream::IntoIter>;

#[derive(Default)]
pub struct Tokens {
    /// Every token that was read, by its place.
    pub read: Vec<(Span, proc_macro2::Span)>,
    pub splices: Vec<(Group, Span)>,
    pub strings: Vec<syn::LitStr>,
    pub files: Rc<RefCell<Files>>,
    /// The touching tokens that have not gone to the reader yet.
    run: Option<(String, Span)>,
    /// The next token joins the run wherever it stands.
    is_joined: bool,
    /// Where the metavariable of the last forwarded fragment ends.
    fragment_end: Option<Span>,
    written: Option<Written>,
}

impl Tokens {
    /// The place of a token, remembered so that a mistake there can point at it.
    pub fn place(&mut self, reader: &mut Reader, span: proc_macro2::Span) -> Span {
        let place =
            self.written.as_mut().and_then(|written| written.follow(span)).unwrap_or_else(|| {
                self.written = None;
                ask_rustc(reader, span)
            });
        self.read.push((place, span));
        place
    }

    pub fn read_forms(&mut self, reader: &mut Reader, stream: TokenStream) -> Forms {
        self.feed(reader, stream);
        self.finish(reader)
    }

    pub fn finish(&mut self, reader: &mut Reader) -> Forms {
        let origin = self.origin(reader);
        reader.finish(origin)
    }

    /// The user's first token. The call site is in our own `macro_rules!` wrapper, whose path
    /// must not reach the user's binary, so it serves only to refuse an empty input.
    pub fn origin(&mut self, reader: &mut Reader) -> Span {
        match self.read.first() {
            Some(&(place, _)) => place,
            None => self.place(reader, proc_macro2::Span::call_site()),
        }
    }

    pub fn feed(&mut self, reader: &mut Reader, stream: TokenStream) {
        let mut open: Vec<(Stream, _)> = vec![(stream.into_iter().peekable(), None)];
        let mut has_just_opened = false;
        while !reader.is_broken()
            && let Some((stream, closing)) = open.last_mut()
        {
            let is_first = std::mem::take(&mut has_just_opened);
            match stream.next() {
                Some(TokenTree::Group(group)) => {
                    let is_alone = is_first && stream.peek().is_none();
                    let inner = self.group(reader, group, is_alone);
                    has_just_opened = inner.is_some();
                    open.extend(inner);
                }
                Some(leaf) => self.leaf(reader, &leaf, stream),
                None => {
                    if let Some((bracket, span)) = *closing {
                        self.end_run(reader);
                        let place = self.place(reader, span);
                        reader.close(bracket, place);
                    }
                    open.pop();
                }
            }
        }
        self.end_run(reader);
    }

    fn group(
        &mut self,
        reader: &mut Reader,
        group: Group,
        is_alone: bool,
    ) -> Option<(Stream, Option<(Bracket, proc_macro2::Span)>)> {
        let bracket = match group.delimiter() {
            // What `macro_rules!` forwards as `$e:expr`.
            Delimiter::None => {
                // In `-$n` it is the metavariable that touches the sign.
                let place = self.place(reader, group.span());
                self.is_joined = self.touches_run(place);
                self.written = None;
                self.fragment_end = Some(Span::point(place.source, place.end));
                let is_whole = self.forwarded(reader, &group, place, is_alone);
                return (!is_whole).then(|| (group.stream().into_iter().peekable(), None));
            }
            Delimiter::Parenthesis => Bracket::Round,
            Delimiter::Bracket => Bracket::Square,
            Delimiter::Brace => {
                self.end_run(reader);
                let place = self.place(reader, group.span());
                reader.splice(&crate::splice::name(&group), place);
                self.splices.push((group, place));
                return None;
            }
        };
        let is_pragma = self.run.as_ref().is_some_and(|(run, _)| run.ends_with("#!"));
        let group = if is_pragma { self.with_literal_path(reader, group) } else { group };
        self.end_run(reader);
        let place = self.place(reader, group.span_open());
        self.written = self.written.take().or_else(|| Written::inside(&group, place));
        reader.open(bracket, place);
        Some((group.stream().into_iter().peekable(), Some((bracket, group.span_close()))))
    }

    /// Expands the `concat!` or `env!` in the brackets of `#![include(path, ...)]`.
    fn with_literal_path(&mut self, reader: &mut Reader, pragma: Group) -> Group {
        let tokens: Vec<_> = ungrouped(pragma.stream()).collect();
        let [name, TokenTree::Group(arguments)] = &tokens[..] else { return pragma };
        if !starts_with_name(&pragma, "include") {
            return pragma;
        }
        let mut rest = arguments.stream().into_iter().peekable();
        let path = std::iter::from_fn(|| rest.next_if(|token| !is_punct(token, ','))).collect();
        let path = self.files.borrow_mut().path(path);
        let literal = match path {
            Ok(path) => TokenTree::from(path.token()),
            Err(error) => {
                let place = self.place(reader, error.span());
                reader.give_up(Diagnostic::new(place, error.to_string()));
                return pragma;
            }
        };
        let like = |old: &Group, stream| {
            let mut new = Group::new(old.delimiter(), stream);
            new.set_span(old.span());
            new
        };
        let arguments = like(arguments, [literal].into_iter().chain(rest).collect());
        like(&pragma, [name.clone(), arguments.into()].into_iter().collect())
    }

    /// Reads a forwarded fragment that would otherwise fall apart into several items, and says
    /// whether it was one. `is_alone` is that it fills its brackets, as in `($e)`.
    fn forwarded(
        &mut self,
        reader: &mut Reader,
        group: &Group,
        place: Span,
        is_alone: bool,
    ) -> bool {
        let tokens: Vec<_> = group.stream().into_iter().collect();
        let touch = |a: &TokenTree, b: &TokenTree| a.span().end() == b.span().start();
        let is_spaced_operator = |pair: &[TokenTree]| {
            matches!(&pair[0], TokenTree::Punct(punct) if "+-*/<>=".contains(punct.as_char()))
                && !touch(&pair[0], &pair[1])
        };
        match &tokens[..] {
            [sign, TokenTree::Literal(number)] if is_punct(sign, '-') => {
                self.extend_run(reader, &format!("-{number}"), place);
            }
            _ if !is_alone && tokens.windows(2).any(is_spaced_operator) => {
                self.end_run(reader);
                let written = excerpt(&group.stream().to_string());
                let mistake = Diagnostic::new(
                    place,
                    format!("`{written}` is a Rust expression, not one MiniLisp item"),
                );
                reader.invalid(
                    mistake.help(
                        "put the metavariable in braces, as in `{$n}`, to have Rust compute it",
                    ),
                );
            }
            _ => return false,
        }
        true
    }

    fn leaf(&mut self, reader: &mut Reader, token: &TokenTree, rest: &mut Stream) {
        let (place, mut text) = (self.place(reader, token.span()), token.to_string());
        match token {
            TokenTree::Punct(_) if text == ";" => {
                let mistake =
                    Diagnostic::new(place, "`;` does not start a comment among Rust tokens");
                reader.mistakes.push(
                    mistake.help(
                        "write `//`, or give the program as one string: `minilisp!(r\"...\")`",
                    ),
                );
                while rest
                    .next_if(|next| next.span().start().line == token.span().start().line)
                    .is_some()
                {}
                return;
            }
            TokenTree::Punct(_) if text == "'" => {
                text.extend(rest.next().map(|name| name.to_string()))
            }
            // A wider mark stands for a doc comment, or was made by another macro.
            TokenTree::Punct(_) if place.end != place.start.after(' ') => {
                if !(text == "#" && skip_doc_comment(rest)) {
                    let mistake = Diagnostic::new(
                        place,
                        format!(
                            "this `{text}` has no position of its own, so MiniLisp cannot tell what it touches"
                        ),
                    );
                    reader.give_up(mistake.help(
                        "a macro that generates MiniLisp should pass it as one string literal",
                    ));
                }
                return;
            }
            TokenTree::Literal(_) if text.ends_with(['"', '#']) => {
                self.strings.extend(syn::parse2::<syn::LitStr>(token.clone().into()));
            }
            TokenTree::Ident(_) if text.starts_with("r#") => _ = text.drain(.."r#".len()),
            _ => {}
        }
        // In `$e.name` it is the metavariable that the field touches.
        if text == "." && self.fragment_end == Some(Span::point(place.source, place.start)) {
            self.end_run(reader);
            reader.item_end = Some(Span::point(place.source, place.start));
        }
        self.extend_run(reader, &text, place);
    }

    fn extend_run(&mut self, reader: &mut Reader, text: &str, place: Span) {
        let is_joined = std::mem::take(&mut self.is_joined) || self.touches_run(place);
        match &mut self.run {
            Some((run, span)) if is_joined => {
                *run += text;
                span.end = place.end;
            }
            _ => {
                self.end_run(reader);
                self.run = Some((text.to_owned(), place));
            }
        }
    }

    fn touches_run(&self, next: Span) -> bool {
        self.run
            .as_ref()
            .is_some_and(|(_, span)| (span.source, span.end) == (next.source, next.start))
    }

    fn end_run(&mut self, reader: &mut Reader) {
        self.is_joined = false;
        if let Some((run, span)) = self.run.take() {
            reader.word(&run, span);
        }
    }
}

/// Finds the user's tokens again from a place in the program.
pub struct Places<'a>(Vec<&'a (Span, proc_macro2::Span)>);

impl<'a> Places<'a> {
    pub fn new(tokens: &'a Tokens) -> Self {
        let mut read: Vec<_> = tokens.read.iter().collect();
        read.sort_by_key(|(place, _)| (place.source, place.start));
        Self(read)
    }

    /// From the token in which `span` starts to the one in which it ends.
    fn within(&self, span: Span) -> &[&'a (Span, proc_macro2::Span)] {
        let first =
            self.0.partition_point(|(own, _)| (own.source, own.start) <= (span.source, span.start));
        let end =
            self.0.partition_point(|(own, _)| (own.source, own.start) < (span.source, span.end));
        let tokens = &self.0[first.saturating_sub(1)..end.max(first)];
        if tokens.first().is_some_and(|(own, _)| own.source == span.source) { tokens } else { &[] }
    }

    /// The first and the last token at a place. A place in a text has none.
    pub fn ends(&self, span: Span) -> Option<(proc_macro2::Span, proc_macro2::Span)> {
        let tokens = self.within(span);
        Some((tokens.first()?.1, tokens.last()?.1))
    }

    /// The token at a place with which the name of a field or a tag starts.
    pub fn token_of(&self, name: &str, span: Span) -> Option<proc_macro2::Span> {
        let mut tokens = self.within(span).iter().map(|(_, token)| *token);
        let starts_name = |token: &proc_macro2::Span| {
            token.source_text().is_some_and(|text| name.starts_with(text.trim_start_matches("r#")))
        };
        tokens.clone().take(4).find(starts_name).or(tokens.next())
    }
}

fn ask_rustc(reader: &mut Reader, span: proc_macro2::Span) -> Span {
    let file = span.file();
    let known =
        reader.sources.iter().position(|source| source.text.is_none() && *source.name == *file);
    let source = known.map_or_else(
        || reader.add_source(Source::without_text(&file)),
        |index| SourceId(index as u32),
    );
    let position =
        |LineColumn { line, column }| Position { line: line as u32, column: column as u32 + 1 };
    Span { source, start: position(span.start()), end: position(span.end()) }
}

/// A doc comment arrives as `#[doc = "..."]` or `#![doc = "..."]`.
fn skip_doc_comment(rest: &mut Stream) -> bool {
    rest.next_if(|next| is_punct(next, '!'));
    rest.next_if(|next| matches!(next, TokenTree::Group(group) if starts_with_name(group, "doc")))
        .is_some()
}

/// By default rust-analyzer gives every token an empty span at the start of the file.
pub fn lack_positions(stream: &TokenStream) -> bool {
    let is_empty = |token: TokenTree| {
        token.span().start() == token.span().end() && token.span().start().line <= 1
    };
    !stream.is_empty() && stream.clone().into_iter().all(is_empty)
}

#[cfg(test)]
mod tests {
    use super::*;
    use minilisp_syntax::front::{Front, check_text};
    use minilisp_test_support::generate::{Style, program};

    /// Outside a macro, `proc_macro2` lexes as rustc does and gives real positions.
    #[test]
    fn tokens_and_text_give_the_same_core() {
        minilisp_test_support::for_each_tape(500, |tape| {
            let text = format!(
                "#![allow(unbound)]\n{}",
                program(tape, Style { has_effects: true, mistakes: 4, ..Style::default() })
            );
            let mut front = Front::default();
            let forms = Tokens::default().read_forms(&mut front.reader, text.parse().unwrap());
            let (inline, read) = (
                front.program(&forms).unwrap().core,
                check_text(Source::new("", &text), &[]).unwrap().core,
            );
            assert_eq!(
                (inline.nodes, inline.lists, inline.names),
                (read.nodes, read.lists, read.names),
                "{text}"
            );
            assert_eq!(
                (inline.spans, inline.big_literals),
                (read.spans, read.big_literals),
                "{text}"
            );
        });
    }
}
