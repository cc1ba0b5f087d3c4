//! Patterns, and the scope that a form opens with them.

use super::names::EXCUSED;
use super::{Build, Depth, Desugarer, Dialect, Task};
use crate::ast::{Binder, Node, Part};
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::builtins::{Special, is_reserved};
use crate::reader::{Bracket, Symbol, Syntax, SyntaxId};
use crate::source::Span;
use std::collections::HashMap;

/// The tasks that end the scopes which a form has opened, the last to run first.
#[derive(Default)]
pub(super) struct Closing(Vec<Task>);

impl Closing {
    pub fn then(&mut self, build: Build, span: Span) {
        self.0.push(Task::Build(build, span));
    }

    pub fn push(&mut self, task: Task) {
        self.0.push(task);
    }

    /// The newest binding of a name has ended early.
    pub fn forget(&mut self, symbol: Symbol) {
        if let Some(task) =
            self.0.iter_mut().rfind(|task| matches!(task, Task::Unbind(name) if *name == symbol))
        {
            *task = Task::Nothing;
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// As [`Self::bound`], for the scopes that were opened since it had this length.
    pub fn bound_since(&self, length: usize) -> impl Iterator<Item = Symbol> {
        self.0[length..]
            .iter()
            .filter_map(|task| if let Task::Unbind(symbol) = task { Some(*symbol) } else { None })
    }

    /// The names that these scopes bind, outermost first.
    pub fn bound(&self) -> impl Iterator<Item = Symbol> {
        self.bound_since(0)
    }
}

/// The names that one form has bound, and where.
pub(super) type Seen = HashMap<Symbol, Span>;

impl<'a> Desugarer<'a> {
    pub(super) fn close(&mut self, closing: Closing) {
        self.tasks.extend(closing.0.into_iter().rev());
    }

    fn tuple_parts(&self, pattern: SyntaxId) -> Option<&'a [SyntaxId]> {
        match self.tree.get(pattern) {
            Syntax::Group(group) if group.is_tuple() && !self.tree.is_record(group) => {
                Some(self.tree.items(group))
            }
            _ => None,
        }
    }

    /// Whether the user meant this as a pattern, well formed or not.
    pub(super) fn is_pattern(&self, id: SyntaxId) -> bool {
        match self.tree.get(id) {
            Syntax::Group(group) => {
                group.has_commas || group.is_tuple() || self.starts_with_tag(id)
            }
            _ => true,
        }
    }

    /// The binder that receives the whole value of a pattern.
    pub(super) fn binder_for(&mut self, pattern: SyntaxId) -> Binder {
        let (binder, place) = (self.next_binder(), self.tree.span(pattern));
        if self.out.depth != Depth::Verdict && !place.is_prelude() {
            let is_name = matches!(self.tree.get(pattern), Syntax::Name(_))
                && self.tree.word(pattern) != Some("_");
            self.out.details.binder_places.insert(binder, place);
            self.out.details.mentions.extend(is_name.then_some((place, binder)));
        }
        match self.tree.symbol(pattern) {
            Some(symbol) => self.new_binder(self.tree.spelling(symbol).clone()),
            None => self.hidden_binder("v"),
        }
    }

    /// `(lambda ((p, q)) e)` is `(lambda (v) ((lambda (p q) e) (proj 0 v) (proj 1 v)))`.
    pub(super) fn open_parameters(
        &mut self,
        patterns: &[SyntaxId],
        span: Span,
        seen: &mut Seen,
        closing: &mut Closing,
    ) {
        let mut pending: Vec<_> = patterns.iter().rev().copied().collect();
        while let Some(pattern) = pending.pop() {
            let binder = self.binder_for(pattern);
            closing.then(Build::Lambda(binder), span);
            pending.extend(self.open_outermost(pattern, binder, seen, closing).iter().rev());
        }
    }

    /// Binds the names in a pattern whose value `binder` holds.
    pub(super) fn open_pattern(
        &mut self,
        pattern: SyntaxId,
        binder: Binder,
        seen: &mut Seen,
        closing: &mut Closing,
    ) {
        let parts = self.open_outermost(pattern, binder, seen, closing);
        self.open_parameters(parts, self.tree.span(pattern), seen, closing);
    }

    /// Binds a name, or passes the parts of a tuple on; gives the patterns that take them.
    fn open_outermost(
        &mut self,
        pattern: SyntaxId,
        binder: Binder,
        seen: &mut Seen,
        closing: &mut Closing,
    ) -> &'a [SyntaxId] {
        let span = self.tree.span(pattern);
        match self.tuple_parts(pattern) {
            Some(parts) if self.dialect != Dialect::Pure => {
                for index in (0..parts.len() as u32).rev() {
                    closing.then(Build::Apply, span);
                    closing.then(
                        Build::Proj(Part { index, pattern_length: parts.len() as u32 }),
                        span,
                    );
                    closing.then(Build::Leaf(Node::Var(binder)), span);
                }
                parts
            }
            _ => {
                self.open_name(pattern, binder, seen, closing);
                &[]
            }
        }
    }

    pub(super) fn open_name(
        &mut self,
        id: SyntaxId,
        binder: Binder,
        seen: &mut Seen,
        closing: &mut Closing,
    ) {
        let (span, name) = (self.tree.span(id), self.tree.word(id).unwrap_or_default());
        match self.tree.get(id) {
            Syntax::Name(_) if name == "_" => {}
            Syntax::Name(symbol) if !is_reserved(name) => {
                if let Some(&first) = seen.get(&symbol) {
                    let name = excerpt(name);
                    let mistake = Diagnostic::new(span, format!("`{name}` is bound twice"))
                        .related(first, format!("`{name}` is first bound here"));
                    self.mistakes.push(mistake.help("give one of them another name"));
                }
                seen.entry(symbol).or_insert(span);
                self.bind(symbol, binder, closing);
            }
            _ => self.not_a_name(id, closing),
        }
    }

    pub(super) fn bind(&mut self, symbol: Symbol, binder: Binder, closing: &mut Closing) {
        self.tasks.push(Task::Bind(symbol, binder));
        closing.0.push(Task::Unbind(symbol));
    }

    fn not_a_name(&mut self, id: SyntaxId, closing: &mut Closing) {
        let (span, written) = (self.tree.span(id), self.tree.quote(&[id]));
        let not_a_name =
            || Diagnostic::new(span, format!("expected a name to bind, found `{written}`"));
        let mistake = match self.tree.get(id) {
            Syntax::Invalid | Syntax::Spoiled(_) => return,
            Syntax::Group(group) if self.tree.is_record(group) => not_a_name().help(
                "take a record apart with `match`, or bind a name such as `r` and write `r.x`",
            ),
            // A form that binds only names has said so already.
            Syntax::Group(group) if group.is_tuple() && self.dialect != Dialect::Pure => {
                return self.excuse_names(id, closing);
            }
            Syntax::Name(_) => Diagnostic::new(
                span,
                format!("`{written}` is a reserved word, so it cannot be bound"),
            )
            .help(format!("choose another name, such as `my-{written}`")),
            Syntax::Operator(_) => Diagnostic::new(
                span,
                format!("the operator `{written}` is reserved, so it cannot be bound"),
            )
            .help("choose a name that starts with a letter"),
            _ if self.dialect == Dialect::Pure => {
                not_a_name().help("the pure λ-calculus has no patterns")
            }
            _ if self.starts_with_tag(id) => not_a_name()
                .help("take a variant apart with `match`: `(match value [(:Some n) result] ...)`"),
            Syntax::Group(group) if group.bracket == Bracket::Square => not_a_name()
                .help("there are no list patterns, but a list is a pair: `(first, rest)`"),
            Syntax::Group(_) => {
                not_a_name().help("the parts of a tuple pattern are separated by commas: `(a, b)`")
            }
            _ => not_a_name().help(
                "a parameter or a binding is a name, `_`, or a tuple pattern such as `(a, b)`",
            ),
        };
        self.mistakes.push(mistake);
        self.excuse_names(id, closing);
    }

    pub(super) fn starts_with_tag(&self, id: SyntaxId) -> bool {
        let head = self.tree.spaced_items(id).and_then(|items| items.first());
        matches!(self.tree.get(*head.unwrap_or(&id)), Syntax::Tag(_))
    }

    /// Puts the names in a malformed pattern in scope, so that their uses draw no more errors.
    pub(super) fn excuse_names(&mut self, id: SyntaxId, closing: &mut Closing) {
        for symbol in self.names_in(id) {
            self.bind(symbol, EXCUSED, closing);
        }
    }

    pub(super) fn names_in(&self, id: SyntaxId) -> Vec<Symbol> {
        let (mut names, mut pending) = (Vec::new(), vec![id]);
        while let Some(id) = pending.pop() {
            match self.tree.get(id) {
                Syntax::Group(group) => pending.extend(self.tree.items(group)),
                Syntax::Entry(_, value) => pending.push(value),
                // Of the reserved words, only a primitive's name can be meant as a variable.
                Syntax::Name(symbol)
                    if Special::named(self.tree.spelling(symbol)).is_none_or(Special::is_later) =>
                {
                    names.push(symbol)
                }
                _ => {}
            }
        }
        names
    }
}
