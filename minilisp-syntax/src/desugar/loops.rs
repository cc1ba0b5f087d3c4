//! `for`, the named `let` and `pipe`.

use super::bindings::Bound;
use super::names::Meaning;
use super::patterns::{Closing, Seen};
use super::prelude::PRELUDE;
use super::{Build, Desugarer};
use crate::ast::Node;
use crate::ast::loops::{FOR_EACH, FOR_RANGE, RANGE, RANGE_CHECK, REPLACEMENTS};
use crate::diagnostic::Diagnostic;
use crate::language::builtins::{Builtin, Operands, Special};
use crate::reader::SyntaxId;
use crate::source::Span;

impl Desugarer<'_> {
    /// `(for (p l) a b)` is `(for-each (lambda (p) (begin a b)) l)`.
    pub(super) fn for_loop(&mut self, parts: &[SyntaxId], span: Span) {
        let binding = parts.first().and_then(|&binding| self.tree.spaced_items(binding));
        let (Some(&[pattern, list]), [_, steps @ .., last]) = (binding, parts) else {
            let place = parts
                .first()
                .filter(|_| parts.len() > 1)
                .map_or(span, |&first| self.tree.span(first));
            let mistake = Diagnostic::new(
                place,
                "`for` takes one name and its list in brackets, and then at least one step",
            );
            self.malformed(
                parts,
                mistake.help(format!(
                    "write {}; to count, the list is `(range 0 n)`",
                    Special::For.usage()
                )),
            );
            return self.stand_in(span);
        };
        let is_binding = |item| self.tree.spaced_items(item).is_some_and(|items| items.len() == 2);
        if is_binding(pattern) && is_binding(list) {
            let mistake = Diagnostic::new(self.tree.span(parts[0]), "`for` goes over one list");
            self.malformed(
                parts,
                mistake.help("put one `for` inside another, or go over `(zip a b)` to take two lists together"),
            );
            return self.stand_in(span);
        }
        if self.is_lazy() {
            return self.stand_in(span);
        }
        let (for_each, mut closing) =
            (self.prelude_function(PRELUDE.get(FOR_EACH)), Closing::default());
        self.leaf(for_each, span);
        self.open_parameters(&[pattern], span, &mut Seen::new(), &mut closing);
        self.sequence(steps, span, |desugarer| desugarer.each(&[*last]));
        self.close(closing);
        self.then(Build::Apply, span);
        self.fold(&[list], Build::Apply, span);
    }

    /// `(let go ((p a) (q b)) e)` is `((letrec (go (lambda (p q) e)) go) a b)`.
    pub(super) fn named_let(&mut self, name: SyntaxId, parts: &[SyntaxId], span: Span) {
        let Some(bindings) = self.bindings(Special::Let, parts, span) else {
            return self.stand_in(span);
        };
        if bindings.is_empty() {
            let mistake = Diagnostic::new(
                self.tree.span(parts[0]),
                "a named `let` needs at least one binding",
            );
            return self.refuse(
                mistake
                    .help("write `(let go ((n 0)) body)`; a function has at least one parameter"),
            );
        }
        let (function, mut closing) = (self.binder_for(name), Closing::default());
        closing.then(Build::Letrec(function, 1), span);
        self.open_name(name, function, &mut Seen::new(), &mut closing);
        let parameters: Vec<_> = bindings.iter().map(|binding| binding.pattern).collect();
        self.function(&parameters, &parts[1..], span);
        self.leaf(Node::Var(function), self.tree.span(name));
        self.close(closing);
        for binding in bindings {
            match binding.value {
                Bound::Expression(value) => self.each(&[value]),
                Bound::Function { .. } | Bound::Missing => self.stand_in(binding.span),
            }
            self.then(Build::Apply, span);
        }
    }

    /// `(pipe x f g)` is `(pipe (let (v x) (f v)) g)`.
    pub(super) fn pipe(&mut self, value: SyntaxId, stages: &[SyntaxId], span: Span) {
        self.each(&[value]);
        for &stage in stages {
            let (passed, place) = (self.hidden_binder("v"), self.tree.span(stage));
            match self.uncurried_primitive(stage) {
                Some(mistake) => self.refuse(mistake),
                None => self.each(&[stage]),
            }
            self.leaf(Node::Var(passed), place);
            self.then(Build::Apply, place);
            self.then(Build::Let(passed, 1), span);
        }
    }

    /// `(* 2)` looks like a partial call, but is the number 2.
    fn uncurried_primitive(&self, stage: SyntaxId) -> Option<Diagnostic> {
        let &[head, operand] = self.tree.spaced_items(stage)? else { return None };
        let Meaning::Builtin(Builtin::Primitive(primitive)) = self.meaning(self.tree.symbol(head)?)
        else {
            return None;
        };
        if matches!(primitive.operands(), Operands::Exactly(1)) {
            return None;
        }
        let (name, operand) = (self.tree.quote(&[head]), self.tree.quote(&[operand]));
        let message = format!(
            "`({name} {operand})` is no function: a primitive is not curried at the head of a form"
        );
        Some(
            Diagnostic::new(self.tree.span(stage), message)
                .help(format!("write `(lambda (x) ({name} x {operand}))`")),
        )
    }

    /// Adds what the engine may run in place of a prelude function that has just been added.
    pub(super) fn use_loops_for(&mut self, function: &str) {
        for (_, replacement) in REPLACEMENTS.iter().filter(|(replaced, _)| *replaced == function) {
            self.prelude_function(PRELUDE.get(replacement));
        }
        if [FOR_EACH, RANGE].iter().all(|name| self.prelude_used.contains(&PRELUDE.get(name))) {
            self.prelude_function(PRELUDE.get(RANGE_CHECK));
            self.prelude_function(PRELUDE.get(FOR_RANGE));
        }
    }
}
