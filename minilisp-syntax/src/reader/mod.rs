//! The reader, where text and Rust tokens meet: tokens in, a syntax tree out.

pub mod characters;
mod indentation;
mod indexing;
mod lenient;
pub mod lexer;
pub mod literals;
pub mod other_languages;
pub mod outline;
mod records;
mod recovery;
mod semicolons;
mod syntax;

pub use syntax::{Bracket, Group, Symbol, Syntax, SyntaxId, Tree};

use crate::ast::BigLiteral;
use crate::diagnostic::{Diagnostic, Diagnostics, excerpt};
use crate::source::{MAX_SOURCE_BYTES, Position, Source, SourceId, Span};
use lexer::{Lexer, Token};
use unicode_normalization::UnicodeNormalization;

pub const MAX_NESTING: usize = 1000;
const MOST_HIDDEN_FORMS: usize = 100;

/// The top-level forms of one source.
pub struct Forms {
    pub items: Vec<SyntaxId>,
    /// Where to point when there is nothing to point at.
    pub origin: Span,
}

/// Builds one syntax tree from any number of sources.
#[derive(Default)]
pub struct Reader {
    pub tree: Tree,
    pub sources: Vec<Source>,
    pub mistakes: Diagnostics,
    /// The finished items of the top level and of every open group, outermost first.
    items: Vec<SyntaxId>,
    open: Vec<OpenGroup>,
    prefix: Option<(Prefix, Span)>,
    /// Where the last item ends, while no bracket or comma has come after it. A field that starts
    /// there selects from that item.
    pub item_end: Option<Span>,
    /// Reading has stopped at a mistake, so the tree says little about what was meant.
    broken: bool,
    /// A comma or a label between the forms does not stop it.
    is_lenient: bool,
    misfits: recovery::Misfits,
    /// So many of the open groups have lost their closing brackets, and no later one is theirs.
    abandoned: usize,
    /// The place of each comment, if a tool has asked for all that can be known. Then the forms
    /// are given even if reading has stopped.
    pub comments: Option<Vec<Span>>,
    indentation: indentation::Indentation,
    indexings: Vec<indexing::Indexing>,
    hidden_forms: Vec<Span>,
    /// The brackets of each `#[...]` between the top-level forms. `None` refuses them.
    pub attributes: Option<Vec<SyntaxId>>,
}

struct OpenGroup {
    bracket: Bracket,
    span: Span,
    /// The column at which its line starts.
    line_depth: u32,
    first_item: usize,
    /// The first item after the last comma.
    segment: Option<usize>,
    prefix: Option<(Prefix, Span)>,
    spoiled: bool,
    /// The item that it touches, as an index would.
    indexed: Option<SyntaxId>,
}

/// A token that changes the item after it.
#[derive(Clone, Copy)]
enum Prefix {
    Pragma,
    Attribute,
    Invalid,
}

impl Reader {
    pub fn add_source(&mut self, source: Source) -> SourceId {
        self.sources.push(source);
        SourceId(self.sources.len() as u32 - 1)
    }

    /// Reads a whole text.
    pub fn read_text(&mut self, source: Source) -> Forms {
        let id = self.add_source(source.clone());
        self.read_as(source.code(), Span::point(id, source.part.1))
    }

    pub fn read_as(&mut self, text: &str, origin: Span) -> Forms {
        if self.admit(text, origin) {
            self.drain(self.lexer(text, origin));
        }
        self.finish(origin)
    }

    /// Whether a text can be a program at all. If not, that is reported.
    fn admit(&mut self, text: &str, origin: Span) -> bool {
        let mistake = if text.len() > MAX_SOURCE_BYTES {
            let message = format!("the source is larger than {} MiB", MAX_SOURCE_BYTES >> 20);
            Diagnostic::new(origin, message)
                .help("pass large data in from Rust, or through `input`")
        } else if let Some((message, help)) = other_languages::document_format(text) {
            Diagnostic::new(origin, message).help(help)
        } else {
            return true;
        };
        self.give_up(mistake);
        false
    }

    fn lexer<'t>(&self, text: &'t str, origin: Span) -> Lexer<'t> {
        let mut lexer = Lexer::new(text, origin.source, origin.start);
        lexer.allows_attributes = self.attributes.is_some();
        if text.starts_with("#!/") {
            lexer.skip_line();
        }
        lexer
    }

    /// Reads a run of Rust tokens that touch one another, and start at `span`.
    pub fn word(&mut self, text: &str, span: Span) {
        self.drain(Lexer::new(text, span.source, span.start));
    }

    pub fn splice(&mut self, written: &str, span: Span) {
        self.tree.splices.push(written.into());
        self.atom(Syntax::Splice(self.tree.splices.len() as u32 - 1), span);
    }

    fn named(&mut self, syntax: fn(Symbol) -> Syntax, name: &str, span: Span) {
        let symbol = self.tree.intern(&normalize_name(name));
        self.atom(syntax(symbol), span);
    }

    /// Reports a token that can be no part of a program.
    pub fn invalid(&mut self, mistake: Diagnostic) {
        self.atom(Syntax::Invalid, mistake.span);
        self.mistakes.push(mistake);
    }

    /// Reports a mistake after which nothing else can be trusted.
    pub fn give_up(&mut self, mistake: Diagnostic) {
        if !self.broken {
            // After a bracket that does not fit, that is the likelier cause.
            self.mistakes.push(self.misfits.take_first().unwrap_or(mistake));
        }
        self.broken = true;
    }

    pub fn is_broken(&self) -> bool {
        self.broken
    }

    pub fn open(&mut self, bracket: Bracket, span: Span) {
        if self.open.len() == MAX_NESTING {
            let mistake =
                Diagnostic::new(span, format!("brackets are nested more than {MAX_NESTING} deep"));
            return self.give_up(mistake.help("name the inner parts with `define` or `let*`"));
        }
        let indexed = self.indexed_item(bracket, span);
        self.note_start(span);
        self.item_end = None;
        let (first_item, prefix) = (self.items.len(), self.prefix.take());
        self.open.push(OpenGroup {
            bracket,
            span,
            line_depth: self.indentation.depth(),
            first_item,
            segment: None,
            prefix,
            spoiled: false,
            indexed,
        });
    }

    pub fn close(&mut self, bracket: Bracket, span: Span) {
        self.end_prefix();
        let is_own = self.open.len() > self.abandoned;
        let Some(mut group) = self.open.pop_if(|group| is_own && group.bracket == bracket) else {
            return self.close_misfit(bracket, span);
        };
        self.note_indexing(&group, span);
        if !self.labelled_segment(&mut group) && group.segment.is_some() {
            self.check_segment(&mut group, "after");
        }
        let syntax = if group.spoiled {
            Syntax::Spoiled(self.items[group.first_item])
        } else {
            self.tree.group(bracket, group.segment.is_some(), &self.items[group.first_item..])
        };
        self.items.truncate(group.first_item);
        self.prefix = group.prefix;
        self.atom(syntax, group.span.to(span));
        self.item_end = Some(Span::point(span.source, span.end));
    }

    /// Ends a source, and gives its top-level forms: none, if reading has stopped.
    pub fn finish(&mut self, origin: Span) -> Forms {
        self.end_prefix();
        let top_level = self.open.first().map_or(self.items.len(), |group| group.first_item);
        if let Some(&label) = self.items[..top_level].iter().find(|&&item| self.is_label(item)) {
            self.between_forms(self.stray_label(label));
        }
        self.recover(origin);
        (self.indentation, self.item_end) = (indentation::Indentation::default(), None);
        let mut items = std::mem::take(&mut self.items);
        if self.broken && self.comments.is_none() {
            items.clear();
        }
        Forms { items, origin }
    }

    fn drain(&mut self, mut lexer: Lexer<'_>) {
        lexer.comments = self.comments.take();
        while !self.broken {
            lexer.item_end = self.item_end.map(|end| end.start);
            let Some((token, span)) = lexer.next(&mut self.mistakes) else { break };
            match token {
                Token::Open(bracket) => self.open(bracket, span),
                Token::Close(bracket) => self.close(bracket, span),
                Token::Comma => self.comma(span),
                Token::Integer(text) => self.integer(text, span),
                Token::Bool(value) => self.atom(Syntax::Bool(value), span),
                Token::Float(value) => self.atom(Syntax::Float(value), span),
                Token::Name(name) => {
                    self.named(Syntax::Name, name, span);
                    if self.is_lenient && name == "define" {
                        self.abandon_groups_around_definition();
                    }
                }
                Token::Tag(name) => self.named(Syntax::Tag, name, span),
                Token::Label(name) => self.named(Syntax::Label, name, span),
                Token::Field(name) => self.field(name, span),
                Token::Dots => self.atom(Syntax::Dots, span),
                Token::Operator { spelling, touched } => self.operator(spelling, touched, span),
                Token::String(value) => {
                    let symbol = self.tree.intern(&value);
                    self.atom(Syntax::String(symbol), span);
                }
                Token::PragmaMark => self.start_prefix(Prefix::Pragma, span),
                Token::AttributeMark => self.start_prefix(Prefix::Attribute, span),
                Token::InvalidPrefix => self.start_prefix(Prefix::Invalid, span),
                Token::Invalid => self.atom(Syntax::Invalid, span),
                Token::Unclosed | Token::Gibberish => self.broken = true,
            }
        }
        self.comments = lexer.comments;
        self.hidden_forms.extend(lexer.hidden_forms.into_iter().take(MOST_HIDDEN_FORMS));
    }

    fn integer(&mut self, text: &str, span: Span) {
        let negative = text.starts_with('-');
        let digits = text.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0');
        let syntax = if digits.clone().count() <= BigLiteral::GROUP_DIGITS {
            let size = digits.fold(0, |n, digit| n * 10 + i64::from(digit - b'0'));
            Syntax::Int(if negative { -size } else { size })
        } else {
            self.tree
                .big_literals
                .push(BigLiteral::from_digits(negative, &digits.collect::<Vec<_>>()));
            Syntax::BigInt(self.tree.big_literals.len() as u32 - 1)
        };
        self.atom(syntax, span);
    }

    fn operator(&mut self, spelling: &str, touched: Option<&str>, span: Span) {
        let at_head = |group: &OpenGroup| {
            group.bracket == Bracket::Round && group.first_item == self.items.len()
        };
        if let Some(next) = touched.map(excerpt)
            && !self.open.last().is_some_and(at_head)
        {
            let help = match spelling {
                "-" => format!("to negate it, write `(- {next})`"),
                "+" if next.starts_with(|c: char| c.is_ascii_digit()) => {
                    format!("write `{next}`, without a sign")
                }
                _ => format!("put a space between `{spelling}` and `{next}`"),
            };
            self.mistakes.push(
                Diagnostic::new(span, format!("the operator `{spelling}` touches `{next}`"))
                    .help(help),
            );
            return self.start_prefix(Prefix::Invalid, span);
        }
        let symbol = self.tree.intern(spelling);
        self.atom(Syntax::Operator(symbol), span);
    }

    fn comma(&mut self, span: Span) {
        self.end_prefix();
        let Some(mut group) = self.open.pop() else {
            let mistake = Diagnostic::new(span, "a comma outside brackets");
            return self
                .between_forms(mistake.help("a tuple is written `(a, b)`, and a list `[a, b]`"));
        };
        if group.segment.unwrap_or(group.first_item) == self.items.len() {
            let mistake = Diagnostic::new(span, "missing item before this comma");
            self.mistakes.push(mistake.help("put an expression here, or delete the comma"));
        }
        if !self.labelled_segment(&mut group) {
            self.check_segment(&mut group, "before");
        }
        self.item_end = None;
        group.segment = Some(self.items.len());
        self.open.push(group);
    }

    fn check_segment(&mut self, group: &mut OpenGroup, side: &str) {
        let items = &self.items[group.segment.unwrap_or(group.first_item)..];
        // A pragma has `only(a, b)` in it.
        if items.len() < 2
            || matches!(self.open.last(), Some(OpenGroup { prefix: Some((Prefix::Pragma, _)), .. }))
        {
            return;
        }
        group.spoiled = true;
        if !items.iter().any(|&item| self.tree.is_invalid(item)) {
            let mistake = Diagnostic::new(
                self.tree.span_of_all(items),
                format!("more than one expression {side} a comma"),
            );
            let call = self.tree.quote_as_call(items);
            self.mistakes.push(mistake.help(format!(
                "a call inside a tuple or a list needs its own parentheses, `{call}`; operands and parameters take no commas"
            )));
        }
    }

    fn start_prefix(&mut self, prefix: Prefix, span: Span) {
        if matches!(self.prefix, Some((Prefix::Pragma, _))) {
            self.end_prefix();
        }
        self.prefix = Some((prefix, span));
    }

    /// Ends a prefix that nothing follows.
    fn end_prefix(&mut self) {
        if let Some((_, span)) = self.prefix {
            self.atom(Syntax::Invalid, span);
        }
    }

    fn atom(&mut self, syntax: Syntax, span: Span) {
        self.note_start(span);
        let mut id = self.tree.push(syntax, span);
        if let Some((prefix, start)) = self.prefix.take() {
            let syntax = match (prefix, syntax) {
                (Prefix::Pragma, Syntax::Group(Group { bracket: Bracket::Square, .. })) => {
                    Syntax::Pragma(id)
                }
                (Prefix::Pragma, _) => {
                    self.mistakes.push(
                        Diagnostic::new(start, "expected `[` after `#!`")
                            .help("a pragma is written `#![typed]`"),
                    );
                    Syntax::Invalid
                }
                (Prefix::Attribute, _) if self.open.is_empty() => {
                    return self.attributes.iter_mut().for_each(|all| all.push(id));
                }
                (Prefix::Attribute, _) => {
                    self.mistakes.push(Diagnostic::new(start, "an attribute goes before a test"));
                    Syntax::Invalid
                }
                (Prefix::Invalid, _) => Syntax::Invalid,
            };
            id = self.tree.push(syntax, start.to(span));
        }
        self.items.push(id);
        self.item_end = Some(Span::point(span.source, span.end));
    }
}

/// Names are compared in NFC.
fn normalize_name(name: &str) -> std::borrow::Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// The name that `text` is, if it is exactly one name.
pub fn as_name(text: &str) -> Option<std::borrow::Cow<'_, str>> {
    let mut lexer = Lexer::new(text, SourceId(0), Position::START);
    match lexer.next(&mut Diagnostics::default())? {
        (Token::Name(name), _) if name == text => Some(normalize_name(name)),
        _ => None,
    }
}

/// The name that `text` is, if a tag or a field can have it.
pub fn as_label(text: &str) -> Option<std::borrow::Cow<'_, str>> {
    if text == "λ" { Some(text.into()) } else { as_name(text).filter(|name| name != "_") }
}
