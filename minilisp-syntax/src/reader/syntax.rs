//! The syntax tree: brackets and atoms, before any of them has a meaning.

use crate::ast::BigLiteral;
use crate::diagnostic::excerpt;
use crate::source::Span;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxId(u32);

/// A name, an operator or a string, interned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
}

impl Bracket {
    pub fn open(self) -> char {
        if self == Self::Round { '(' } else { '[' }
    }

    pub fn close(self) -> char {
        if self == Self::Round { ')' } else { ']' }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub bracket: Bracket,
    pub has_commas: bool,
    start: u32,
    length: u32,
}

impl Group {
    /// `()`, `(a,)` or `(a, b)`.
    pub fn is_tuple(self) -> bool {
        self.bracket == Bracket::Round && (self.has_commas || self.length == 0)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Syntax {
    Int(i64),
    /// An index into [`Tree::big_literals`].
    BigInt(u32),
    Bool(bool),
    Name(Symbol),
    Operator(Symbol),
    Float(f64),
    String(Symbol),
    Tag(Symbol),
    /// `base.name`.
    Select(SyntaxId, Symbol),
    /// The base of a field that stands alone, and is therefore a function.
    Hole,
    /// A part of a record: a `Label` or `Dots`, and the expression after it.
    Entry(SyntaxId, SyntaxId),
    Label(Symbol),
    Dots,
    /// The splices are numbered from left to right.
    Splice(u32),
    Group(Group),
    /// `#!` and the group after it.
    Pragma(SyntaxId),
    /// A mistake that is already reported. Nothing more is said about it.
    Invalid,
    /// As `Invalid`, for a group whose commas are misplaced, with its first item.
    Spoiled(SyntaxId),
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<(Syntax, Span)>,
    items: Vec<SyntaxId>,
    spellings: Vec<Arc<str>>,
    symbols: HashMap<Arc<str>, Symbol>,
    pub big_literals: Vec<BigLiteral>,
    /// How each splice is written, braces included.
    pub splices: Vec<Arc<str>>,
    /// The top-level forms whose brackets do not balance, in order.
    damaged: Vec<Span>,
    /// How often each name stands in those.
    names_in_damaged: HashMap<Symbol, usize>,
}

impl Tree {
    pub fn is_damaged(&self, span: Span) -> bool {
        span.starts_in(&self.damaged)
    }

    /// The form with unbalanced brackets in which `span` starts.
    pub fn damaged_form_around(&self, span: Span) -> Option<Span> {
        span.region_among(&self.damaged)
    }

    /// Whether a damaged form may have been meant to bind the name that is used at `span`.
    pub fn may_be_bound_in_damaged(&self, name: Symbol, span: Span) -> bool {
        self.names_in_damaged
            .get(&name)
            .is_some_and(|&times| times > usize::from(self.is_damaged(span)))
    }

    /// `forms` are sorted, and of the source that was read last.
    pub(super) fn note_damage(&mut self, forms: &[Span]) {
        for &(syntax, span) in &self.nodes {
            if let (Syntax::Name(name), true) = (syntax, span.starts_in(forms)) {
                *self.names_in_damaged.entry(name).or_default() += 1;
            }
        }
        self.damaged.extend(forms);
    }

    /// Every item that was read, in no order.
    pub fn all(&self) -> impl Iterator<Item = (Syntax, Span)> {
        self.nodes.iter().copied()
    }

    pub fn get(&self, id: SyntaxId) -> Syntax {
        self.nodes[id.0 as usize].0
    }

    pub fn span(&self, id: SyntaxId) -> Span {
        self.nodes[id.0 as usize].1
    }

    /// The span of several items, which must be at least one.
    pub fn span_of_all(&self, items: &[SyntaxId]) -> Span {
        self.span(items[0]).to(self.span(items[items.len() - 1]))
    }

    pub fn items(&self, group: Group) -> &[SyntaxId] {
        &self.items[group.start as usize..][..group.length as usize]
    }

    /// The items of a group without commas, in either kind of bracket.
    pub fn spaced_items(&self, id: SyntaxId) -> Option<&[SyntaxId]> {
        match self.get(id) {
            Syntax::Group(group) if !group.has_commas => Some(self.items(group)),
            _ => None,
        }
    }

    /// The name at the head of `(name item*)`, and the items after it.
    pub fn form(&self, id: SyntaxId) -> Option<(&str, &[SyntaxId])> {
        let Syntax::Group(Group { bracket: Bracket::Round, .. }) = self.get(id) else {
            return None;
        };
        let (&head, rest) = self.spaced_items(id)?.split_first()?;
        Some((self.word(head)?, rest))
    }

    /// As [`Self::form`], and a name by itself is a form without items.
    pub fn form_or_word(&self, id: SyntaxId) -> Option<(&str, &[SyntaxId])> {
        self.form(id).or_else(|| Some((self.word(id)?, &[])))
    }

    pub fn symbol(&self, id: SyntaxId) -> Option<Symbol> {
        match self.get(id) {
            Syntax::Name(symbol) | Syntax::Operator(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// The spelling of a name or an operator.
    pub fn word(&self, id: SyntaxId) -> Option<&str> {
        self.symbol(id).map(|symbol| &**self.spelling(symbol))
    }

    /// Whether this is a group with a label or `..` in it.
    pub fn is_record(&self, group: Group) -> bool {
        group.has_commas
            && self.items(group).iter().any(|&item| matches!(self.get(item), Syntax::Entry(..)))
    }

    pub fn is_invalid(&self, id: SyntaxId) -> bool {
        matches!(self.get(id), Syntax::Invalid | Syntax::Spoiled(_))
    }

    pub fn spelling(&self, symbol: Symbol) -> &Arc<str> {
        &self.spellings[symbol.0 as usize]
    }

    pub fn find_symbol(&self, spelling: &str) -> Option<Symbol> {
        self.symbols.get(spelling).copied()
    }

    pub fn symbols(&self) -> impl ExactSizeIterator<Item = (Symbol, &Arc<str>)> {
        self.spellings.iter().enumerate().map(|(index, text)| (Symbol(index as u32), text))
    }

    /// Items as a message quotes them: short, and with inner groups elided.
    pub fn quote(&self, items: &[SyntaxId]) -> String {
        let quote_one =
            |&id| match self.get(id) {
                Syntax::Int(n) => n.to_string(),
                Syntax::Bool(b) => if b { "#t" } else { "#f" }.to_owned(),
                Syntax::Name(symbol) | Syntax::Operator(symbol) => excerpt(self.spelling(symbol)),
                Syntax::Float(x) => format!("{x:?}"),
                Syntax::String(symbol) => format!("{:?}", excerpt(self.spelling(symbol))),
                Syntax::Tag(symbol) => format!(":{}", excerpt(self.spelling(symbol))),
                Syntax::Label(symbol) => format!("{}:", excerpt(self.spelling(symbol))),
                Syntax::Select(base, symbol) => {
                    let base = self
                        .word(base)
                        .unwrap_or(if matches!(self.get(base), Syntax::Hole) { "" } else { "…" });
                    format!("{}.{}", excerpt(base), excerpt(self.spelling(symbol)))
                }
                Syntax::Splice(index) => excerpt(&self.splices[index as usize]),
                Syntax::Group(Group { bracket, length, .. }) => {
                    format!(
                        "{}{}{}",
                        bracket.open(),
                        if length == 0 { "" } else { "…" },
                        bracket.close()
                    )
                }
                _ => "…".to_owned(),
            };
        excerpt(&items.iter().take(40).map(quote_one).collect::<Vec<_>>().join(" "))
    }

    /// The form that some loose items were meant to be: `(f x)` for `f x`, and `(+ a 1)` for `a + 1`.
    pub fn quote_as_call(&self, items: &[SyntaxId]) -> String {
        match *items {
            [left, operator, right] if self.is_infix(items) => {
                format!("({})", self.quote(&[operator, left, right]))
            }
            _ => format!("({})", self.quote(items)),
        }
    }

    /// Whether the items are an operator between its two operands. `foldl + 0` is not.
    pub fn is_infix(&self, items: &[SyntaxId]) -> bool {
        let is_operator = |item| matches!(self.get(item), Syntax::Operator(_));
        matches!(*items, [left, operator, _] if is_operator(operator)
            && !is_operator(left)
            && !matches!(self.word(left), Some("foldl" | "foldr" | "map")))
    }

    pub(super) fn push(&mut self, syntax: Syntax, span: Span) -> SyntaxId {
        self.nodes.push((syntax, span));
        SyntaxId(self.nodes.len() as u32 - 1)
    }

    pub(super) fn group(
        &mut self,
        bracket: Bracket,
        has_commas: bool,
        items: &[SyntaxId],
    ) -> Syntax {
        let (start, length) = (self.items.len() as u32, items.len() as u32);
        self.items.extend_from_slice(items);
        Syntax::Group(Group { bracket, has_commas, start, length })
    }

    pub(super) fn intern(&mut self, spelling: &str) -> Symbol {
        self.find_symbol(spelling).unwrap_or_else(|| {
            let (symbol, spelling) =
                (Symbol(self.spellings.len() as u32), Arc::<str>::from(spelling));
            self.spellings.push(spelling.clone());
            self.symbols.insert(spelling, symbol);
            symbol
        })
    }
}
