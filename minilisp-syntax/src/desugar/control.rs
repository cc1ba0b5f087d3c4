//! The special forms: which is which, and those that bind no name of the user's.

use super::{Build, Desugarer, Dialect};
use crate::ast::{Binary, Node, Part};
use crate::diagnostic::{Diagnostic, count};
use crate::language::builtins::Special;
use crate::reader::{Bracket, Group, Syntax, SyntaxId};
use crate::source::Span;

enum Guard {
    Test(SyntaxId),
    Else(SyntaxId),
}

impl Desugarer<'_> {
    pub(super) fn special(&mut self, special: Special, parts: &[SyntaxId], span: Span) {
        match (special, parts) {
            (Special::Lambda, _) => self.lambda(parts, span),
            (Special::Let, &[name, bindings, _, ..])
                if self.dialect != Dialect::Pure
                    && self.tree.symbol(name).is_some()
                    && self.tree.spaced_items(bindings).is_some() =>
            {
                self.named_let(name, &parts[1..], span)
            }
            (Special::Let | Special::LetStar | Special::Letrec | Special::Newvar, _) => {
                self.binding_form(special, parts, span)
            }
            (Special::Define, _) => {
                let mistake = Diagnostic::new(
                    span,
                    "`define` is allowed only at the start of a program, a function or a `let`",
                );
                self.refuse(mistake.help("inside an expression, bind a name with `let`, or with `letrec` if it is recursive"));
            }
            (Special::Else | Special::Arrow, _) => self.outside_cond(special, span),
            (Special::Cond, _) => self.cond(parts, span),
            (Special::Match, _) => self.matching(parts, span),
            (Special::List, _) => self.list(parts, span),
            (Special::If, [_, _, _]) => {
                self.each(parts);
                self.then(Build::If, span);
            }
            (Special::If0, &[number, then, otherwise]) => {
                self.each(&[number]);
                self.leaf(Node::Int(0), span);
                self.then(Build::Binary(Binary::Eq), span);
                self.each(&[then, otherwise]);
                self.then(Build::If, span);
            }
            (Special::Catchin, [_, _]) => {
                self.each(parts);
                self.then(Build::Catch, span);
            }
            (Special::Proj, &[index, tuple]) => self.proj(index, tuple, span),
            (Special::Rec, &[function]) => self.rec(function, span),
            (Special::Begin, [steps @ .., result]) => {
                self.sequence(steps, span, |desugarer| desugarer.each(&[*result]))
            }
            (Special::While, [guard, steps @ ..]) if !steps.is_empty() => {
                self.while_loop(*guard, steps, span)
            }
            (Special::When | Special::Unless, [guard, steps @ ..]) if !steps.is_empty() => {
                self.one_armed(special, *guard, steps, span)
            }
            (Special::For, _) => self.for_loop(parts, span),
            (Special::Pipe, [value, stages @ ..]) => self.pipe(*value, stages, span),
            (Special::Pipe, _) => {
                self.wrong_count(special, "a value and any functions", 1, parts, span)
            }
            (Special::If, _) => {
                self.wrong_count(special, "a guard and two branches", 3, parts, span)
            }
            (Special::If0, _) => {
                self.wrong_count(special, "a number and two branches", 3, parts, span)
            }
            (Special::Catchin, _) => {
                self.wrong_count(special, "a body and a handler", 2, parts, span)
            }
            (Special::Proj, _) => self.wrong_count(special, "an index and a tuple", 2, parts, span),
            (Special::Rec, _) => self.wrong_count(special, "one function", 1, parts, span),
            (Special::Begin, _) => {
                self.wrong_count(special, "at least one expression", 1, parts, span)
            }
            (Special::While | Special::When | Special::Unless, _) => {
                self.wrong_count(special, "a guard and at least one step", 2, parts, span)
            }
        }
    }

    fn wrong_count(
        &mut self,
        special: Special,
        takes: &str,
        wanted: usize,
        parts: &[SyntaxId],
        span: Span,
    ) {
        let place = parts.get(wanted..).map_or(span, |extra| self.tree.span_of_all(extra));
        let (name, given) = (special.spelling(), count(parts.len(), "operand"));
        let mistake = Diagnostic::new(place, format!("`{name}` takes {takes}, but has {given}"));
        self.malformed(parts, mistake.help(format!("write {}", special.usage())));
        // `then` and `else` are what other languages put between the branches.
        if !parts.iter().any(|&part| matches!(self.tree.word(part), Some("then" | "else"))) {
            self.inspect(parts);
        }
        self.stand_in(span);
    }

    pub(super) fn outside_cond(&mut self, special: Special, span: Span) {
        let mistake = Diagnostic::new(
            span,
            format!("`{}` belongs in a clause of `cond`", special.spelling()),
        );
        self.refuse(
            mistake.help(format!("write {}; \"greater or equal\" is `>=`", special.usage())),
        );
    }

    fn proj(&mut self, index: SyntaxId, tuple: SyntaxId, span: Span) {
        // No tuple has 2^32 parts, so every larger index means the same.
        let index = match self.tree.get(index) {
            Syntax::Int(n @ 0..) => u32::try_from(n).unwrap_or(u32::MAX),
            Syntax::BigInt(literal) if !self.tree.big_literals[literal as usize].negative => {
                u32::MAX
            }
            _ => {
                let mistake = Diagnostic::new(
                    self.tree.span(index),
                    "the index of `proj` must be a literal integer, 0 or more",
                );
                self.malformed(
                    &[index],
                    mistake
                        .help("write `(proj 0 tuple)`; to choose an item at run time, use a list"),
                );
                self.inspect(&[tuple]);
                return self.stand_in(span);
            }
        };
        self.each(&[tuple]);
        self.then(Build::Proj(Part { index, pattern_length: 0 }), span);
    }

    /// `(rec f)` is `(letrec (v (f v)) v)`.
    fn rec(&mut self, function: SyntaxId, span: Span) {
        if !self.is_lazy() {
            self.inspect(&[function]);
            let mistake = Diagnostic::new(span, "`rec` needs normal order");
            return self.refuse(
                mistake.help("use `letrec`, or start the program with `#![normal_order]`"),
            );
        }
        let fixed_point = self.hidden_binder("v");
        self.each(&[function]);
        self.leaf(Node::Var(fixed_point), span);
        self.then(Build::Apply, span);
        self.leaf(Node::Var(fixed_point), span);
        self.then(Build::Letrec(fixed_point, 1), span);
    }

    /// `(begin a b)` is `(let (_ a) b)`.
    pub(super) fn sequence(
        &mut self,
        steps: &[SyntaxId],
        span: Span,
        result: impl FnOnce(&mut Self),
    ) {
        let binders: Vec<_> = steps.iter().map(|_| self.new_binder("_".into())).collect();
        self.each(steps);
        result(self);
        binders.iter().rev().for_each(|&binder| self.then(Build::Let(binder, 1), span));
    }

    /// `(when g a b)` is `(if g (begin a b ()) ())`, and `unless` has the branches the other way round.
    fn one_armed(&mut self, special: Special, guard: SyntaxId, steps: &[SyntaxId], span: Span) {
        self.each(&[guard]);
        for runs_steps in [special == Special::When, special == Special::Unless] {
            let steps = if runs_steps { steps } else { &[] };
            self.sequence(steps, span, |desugarer| desugarer.then(Build::Tuple(0), span));
        }
        self.then(Build::If, span);
    }

    /// `(while g a b)` is `(letrec (v (lambda (_) (if g (begin a b (v ())) ()))) (v ()))`.
    fn while_loop(&mut self, guard: SyntaxId, steps: &[SyntaxId], span: Span) {
        let (again, parameter) = (self.hidden_binder("loop"), self.new_binder("_".into()));
        let turn = |desugarer: &mut Self| {
            desugarer.leaf(Node::Var(again), span);
            desugarer.then(Build::Tuple(0), span);
            desugarer.then(Build::Apply, span);
        };
        self.each(&[guard]);
        self.sequence(steps, span, turn);
        self.then(Build::Tuple(0), span);
        self.then(Build::If, span);
        self.then(Build::Lambda(parameter), span);
        turn(self);
        self.then(Build::Letrec(again, 1), span);
    }

    /// `(cond [g a] [else b])` is `(if g a b)`.
    fn cond(&mut self, clauses: &[SyntaxId], span: Span) {
        let mut tests = Vec::new();
        let mut needs_else = true;
        let mut has_result = false;
        for (index, &clause) in clauses.iter().enumerate() {
            let next = clauses.get(index + 1);
            match (self.clause(clause, next.is_none()), next) {
                (Some((Guard::Test(guard), result)), _) => {
                    self.each(&[guard, result]);
                    tests.push(self.tree.span(clause));
                }
                (Some((Guard::Else(_), result)), None) => {
                    self.each(&[result]);
                    has_result = true;
                }
                (Some((Guard::Else(word), result)), Some(&next)) => {
                    let mistake =
                        Diagnostic::new(self.tree.span(word), "`else` is not the last clause")
                            .related(self.tree.span(next), "this clause can never be reached");
                    self.mistakes.push(mistake.help("move the `else` clause to the end"));
                    self.inspect(&[result]);
                    needs_else = false;
                }
                (None, _) => needs_else = false,
            }
        }
        if !has_result {
            if needs_else {
                let mistake = Diagnostic::new(span, "this `cond` has no `else` clause");
                self.mistakes.push(mistake.help(
                    "end it with `[else result]`, or with `[else error]` if that cannot happen",
                ));
            }
            self.stand_in(span);
        }
        tests.into_iter().rev().for_each(|clause| self.then(Build::If, clause));
    }

    fn clause(&mut self, clause: SyntaxId, is_last: bool) -> Option<(Guard, SyntaxId)> {
        let tree = self.tree;
        let items = tree.spaced_items(clause).unwrap_or_default();
        let is_clause = |id| {
            matches!(tree.get(id), Syntax::Group(Group { bracket: Bracket::Square, .. }))
                && tree.spaced_items(id).is_some_and(|items| items.len() > 1)
        };
        let shape = match *items {
            [first, ..] if is_clause(first) => Err(
                "the clauses follow `cond` with no brackets around them all: `(cond [guard result] [else result])`",
            ),
            [guard, arrow, result] if tree.word(arrow) == Some("=>") => Ok((guard, result)),
            [guard, result]
                if ![guard, result].map(|form| tree.word(form)).contains(&Some("=>")) =>
            {
                Ok((guard, result))
            }
            _ => Err("write `[guard result]`, with parentheses around each call and no comma"),
        };
        let report = |help: &&str| {
            let mistake =
                Diagnostic::new(tree.span(clause), "a clause of `cond` is a guard and a result");
            self.malformed(&[items, &[clause]].concat(), mistake.help(*help));
        };
        let (guard, result) = shape.inspect_err(report).ok()?;
        let is_else = tree.word(guard) == Some("else")
            || (is_last && matches!(tree.get(guard), Syntax::Bool(true)));
        Some((if is_else { Guard::Else(guard) } else { Guard::Test(guard) }, result))
    }
}
