//! Reads a text into items that keep their spelling, with each comment beside the item that it belongs to.

use super::text::{Text, column_after};
use minilisp_syntax::diagnostic::Diagnostics;
use minilisp_syntax::language::builtins::Special;
use minilisp_syntax::reader::lexer::{Lexer, Token};
use minilisp_syntax::reader::other_languages::hides_form;
use minilisp_syntax::reader::{Bracket, as_name};
use minilisp_syntax::source::{Position, SourceId, Span};

#[derive(Default)]
pub struct Item {
    /// The comments on the lines above.
    pub above: Vec<CommentLine>,
    pub follows_blank_line: bool,
    /// Block comments before it on its line, with a space after them.
    pub before: Text,
    pub body: Body,
    /// Its fields, block comments and comma.
    pub after: Text,
    pub has_comma: bool,
    /// The comment that ends its line.
    pub beside: Option<Text>,
    /// That comment is meant as the next step, as in `(f); (g)`. A space would hide this from its warning.
    pub is_touched_by_comment: bool,
    /// The comments that stand exactly under that one, and so continue it.
    pub continued: Vec<Text>,
    pub next: Join,
    /// Nothing stands between its first token and the one before.
    touches_last: bool,
}

pub enum Body {
    Atom(String),
    Group(Bracket, Sequence),
}

/// What may stand between an item and the next.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Join {
    #[default]
    SpaceOrLine,
    Space,
    Nothing,
    /// As `Nothing`, in `l[0]`. A space would hide that mistake from its warning.
    Index,
}

#[derive(Default)]
pub struct Sequence {
    pub items: Vec<Item>,
    /// The comments on the lines after the last item.
    pub below: Vec<CommentLine>,
}

/// The comments on one line, of which the last may run over more.
pub struct CommentLine {
    pub text: Text,
    pub follows_blank_line: bool,
    starts_line: bool,
    /// Where it starts, unless that is with a block comment.
    column: Option<usize>,
}

impl Default for Body {
    fn default() -> Self {
        Self::Atom(String::new())
    }
}

impl Item {
    pub fn atom(&self) -> Option<&str> {
        if let Body::Atom(text) = &self.body { Some(text) } else { None }
    }

    pub fn starts_line(&self) -> bool {
        self.follows_blank_line || !self.above.is_empty()
    }
}

#[derive(Default)]
struct Builder {
    current: Sequence,
    /// Each open group's item so far, with the sequence that it is in.
    open: Vec<(Item, Sequence)>,
    comments: Vec<CommentLine>,
    /// The line ends since the last token or comment.
    breaks: usize,
    /// How many groups were open at the `#!` or the `#` of the pragma or attribute that is being read.
    pragma_depth: Option<usize>,
}

/// `text` has no mistake that the reader would find.
pub fn read(text: &str) -> Sequence {
    let (mut lexer, mut builder) =
        (Lexer::new(text, SourceId(0), Position::START), Builder::default());
    (lexer.allows_attributes, lexer.comments) = (true, Some(Vec::new()));
    let (mut rest, mut at) = (text, Position::START);
    let mut read_to = |end: Position| {
        let mut characters = rest.chars();
        while at < end
            && let Some(character) = characters.next()
        {
            at = at.after(character);
        }
        let taken;
        let before = &text[..text.len() - rest.len()];
        (taken, rest) = rest.split_at(rest.len() - characters.as_str().len());
        (before, taken)
    };
    let mut last_end = Position::START;
    loop {
        let next = lexer.next(&mut Diagnostics::default());
        let comments = lexer
            .comments
            .iter_mut()
            .flat_map(|comments| comments.drain(..))
            .map(|span| (None, span));
        let is_last = next.is_none();
        for (token, Span { start, end, .. }) in
            comments.chain(next.map(|(token, span)| (Some(token), span)))
        {
            builder.breaks = builder.breaks.max((start.line - last_end.line) as usize);
            read_to(start);
            let (before, spelling) = read_to(end);
            match token {
                Some(token) => builder.token(&token, spelling, start == last_end),
                None => builder.comment(before, spelling),
            }
            last_end = end;
        }
        if is_last {
            return builder.end_sequence();
        }
    }
}

impl Builder {
    fn comment(&mut self, before: &str, text: &str) {
        let (text, breaks) = (text.trim_end_matches([' ', '\t']), std::mem::take(&mut self.breaks));
        if let Some(last) = self.current.items.last_mut()
            && before.ends_with([')', ']'])
            && hides_form(text)
        {
            last.is_touched_by_comment = true;
        }
        match self.comments.last_mut() {
            Some(line) if breaks == 0 => line.text.push_spaced(Text::comment(before, text)),
            _ => self.comments.push(CommentLine {
                text: Text::comment(before, text),
                follows_blank_line: breaks > 1,
                starts_line: breaks > 0,
                column: (!text.starts_with("/*")).then(|| column_after(before)),
            }),
        }
    }

    fn token(&mut self, token: &Token<'_>, text: &str, touches_last: bool) {
        match token {
            Token::Open(bracket) => {
                // As in `include("file.lisp")`.
                if let Some(last) = self.current.items.last_mut()
                    && self.pragma_depth.is_some()
                    && last.atom().is_some()
                    && !last.has_comma
                {
                    last.next = Join::Nothing;
                }
                let touches_last = touches_last && self.ends_with_selectable();
                let item = Item {
                    touches_last,
                    ..self.start_item(Body::Group(*bracket, Sequence::default()))
                };
                self.open.push((item, std::mem::take(&mut self.current)));
            }
            Token::Close(bracket) => {
                self.keep_comment_after_item();
                let inside = self.end_sequence();
                let Some((item, outer)) = self.open.pop() else { return };
                self.current = outer;
                if item.touches_last && *bracket == Bracket::Square {
                    self.keep_index(&inside);
                }
                self.current.items.push(Item { body: Body::Group(*bracket, inside), ..item });
                self.pragma_depth.take_if(|depth| *depth == self.open.len());
            }
            Token::Comma => {
                self.keep_comment_after_item();
                if let Some(last) = self.current.items.last_mut() {
                    last.after.push(",");
                    last.has_comma = true;
                }
                // Other comments move behind the comma, and stay on the lines that they had.
                if !self.comments.is_empty() {
                    return;
                }
            }
            Token::Field(_) if touches_last && self.ends_with_selectable() => {
                self.current.items.last_mut().into_iter().for_each(|base| base.after.push(text))
            }
            _ => {
                let next = match token {
                    Token::Label(_) => Join::Space,
                    Token::Dots | Token::PragmaMark | Token::AttributeMark => Join::Nothing,
                    _ => Join::SpaceOrLine,
                };
                if matches!(token, Token::PragmaMark | Token::AttributeMark) {
                    self.pragma_depth.get_or_insert(self.open.len());
                }
                let item = Item { next, ..self.start_item(Body::Atom(text.to_owned())) };
                self.current.items.push(item);
            }
        }
        self.breaks = 0;
    }

    /// Keeps square brackets beside the item that they touch, if the reader takes them for an index.
    fn keep_index(&mut self, inside: &Sequence) {
        let is_one_item = match &inside.items[..] {
            [earlier @ .., last] => {
                !last.has_comma && earlier.iter().all(|item| item.next != Join::SpaceOrLine)
            }
            [] => false,
        };
        let [earlier @ .., last] = &mut self.current.items[..] else { return };
        let may_be_list = match &last.body {
            _ if !last.after.is_empty() => true,
            Body::Atom(text) => as_name(text).is_some_and(|name| Special::named(&name).is_none()),
            Body::Group(Bracket::Round, _) => true,
            Body::Group(Bracket::Square, _) => {
                earlier.last().is_some_and(|list| list.next == Join::Index)
            }
        };
        let is_field = last.atom().is_some_and(|text| text.starts_with('.'));
        if is_one_item && (may_be_list || is_field) {
            last.next = Join::Index;
        }
    }

    /// Whether a field that touches the last token selects from an item.
    fn ends_with_selectable(&self) -> bool {
        let can_select = |item: &Item| !item.has_comma && item.next == Join::SpaceOrLine;
        self.comments.is_empty() && self.current.items.last().is_some_and(can_select)
    }

    /// Before a comma or a closing bracket: a comment with no line end on either side stays where it is.
    fn keep_comment_after_item(&mut self) {
        if let ([CommentLine { text, starts_line: false, .. }], Some(last), 0) =
            (&mut self.comments[..], self.current.items.last_mut(), self.breaks)
            && !last.has_comma
        {
            last.after.push_spaced(std::mem::take(text));
            self.comments.clear();
        }
    }

    /// Gives the comments so far, but for one that ends the line of the last item.
    fn take_comment_lines(&mut self) -> Vec<CommentLine> {
        let mut lines = std::mem::take(&mut self.comments);
        if let (Some(&CommentLine { starts_line: false, column, .. }), Some(last)) =
            (lines.first(), self.current.items.last_mut())
        {
            last.beside = Some(lines.remove(0).text);
            let continues = |line: &&CommentLine| {
                column.is_some() && line.column == column && !line.follows_blank_line
            };
            let count = lines.iter().take_while(continues).count();
            last.continued = lines.drain(..count).map(|line| line.text).collect();
        }
        lines
    }

    fn start_item(&mut self, body: Body) -> Item {
        let inline = self.comments.pop_if(|_| self.breaks == 0);
        let follows_blank_line =
            inline.as_ref().map_or(self.breaks > 1, |line| line.follows_blank_line);
        let mut before = inline.map(|line| line.text).unwrap_or_default();
        if !before.is_empty() {
            before.push(" ");
        }
        let mut item = Item {
            above: self.take_comment_lines(),
            follows_blank_line,
            before,
            body,
            ..Item::default()
        };
        if self.current.items.is_empty() {
            *item
                .above
                .first_mut()
                .map_or(&mut item.follows_blank_line, |line| &mut line.follows_blank_line) = false;
        }
        item
    }

    fn end_sequence(&mut self) -> Sequence {
        let mut below = self.take_comment_lines();
        if let (Some(first), []) = (below.first_mut(), &self.current.items[..]) {
            first.follows_blank_line = false;
        }
        Sequence { below, ..std::mem::take(&mut self.current) }
    }
}
