//! `lambda`, `let`, `let*`, `letrec` and `newvar`.

use super::advice::{Declaration, Reach};
use super::patterns::{Closing, Seen};
use super::prelude::PRELUDE;
use super::{Build, Desugarer, Dialect, Sugar, Task, is_definition};
use crate::ast::Unary;
use crate::diagnostic::Diagnostic;
use crate::language::builtins::Special;
use crate::reader::{Syntax, SyntaxId};
use crate::source::Span;

#[derive(Clone, Copy)]
pub(super) struct Binding<'a> {
    pub pattern: SyntaxId,
    pub value: Bound<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Bound<'a> {
    Expression(SyntaxId),
    /// From `(define (f parameter ...) body)`.
    Function {
        parameters: &'a [SyntaxId],
        body: &'a [SyntaxId],
    },
    /// The binding is malformed, and reported.
    Missing,
}

impl<'a> Desugarer<'a> {
    pub(super) fn lambda(&mut self, parts: &[SyntaxId], span: Span) {
        let usage = format!("write {}", Special::Lambda.usage());
        let Some((&list, body)) = parts.split_first() else {
            // This is no slip, since a `letrec` would take it for a function.
            let mistake = Diagnostic::new(span, "`lambda` takes parameters and a body");
            self.mistakes.push(mistake.help(usage));
            return self.stand_in(span);
        };
        let list_span = self.tree.span(list);
        let mistake = match (self.tree.spaced_items(list), self.tree.get(list)) {
            (Some([]), _) => {
                no_parameters(list_span).help("write `(lambda (_) body)`, and call it as `(f ())`")
            }
            (Some(parameters), _) => return self.function(parameters, body, span),
            (None, Syntax::Group(_)) => {
                Diagnostic::new(list_span, "parameters are separated by spaces, not commas").help(
                    "write `(lambda (a b) body)`, or `(lambda ((a, b)) body)` to take one tuple",
                )
            }
            (None, _) => Diagnostic::new(list_span, "the parameters of `lambda` go in parentheses")
                .help(usage),
        };
        self.malformed(&[list], mistake);
        self.stand_in(span);
    }

    pub(super) fn function(&mut self, parameters: &[SyntaxId], body: &[SyntaxId], span: Span) {
        let mut closing = Closing::default();
        if parameters.is_empty() {
            closing.then(Build::Lambda(self.new_binder("_".into())), span);
        }
        self.open_parameters(parameters, span, &mut Seen::new(), &mut closing);
        self.body("function", body, span);
        self.close(closing);
    }

    fn body(&mut self, owner: &str, body: &[SyntaxId], span: Span) {
        let tree = self.tree;
        let definitions = body.iter().take_while(|&&form| is_definition(tree, form)).count();
        if definitions == 0 || self.dialect == Dialect::Pure {
            return self.plain_body(owner, body, span);
        }
        let mistake = match body[definitions..] {
            [_] => {
                // Planned later, since the definitions have bodies too and nothing may recurse.
                self.bodies.push(body.to_vec());
                return self.tasks.push(Task::Body(self.bodies.len() - 1));
            }
            [] => Diagnostic::new(
                tree.span(body[definitions - 1]),
                format!("this {owner} has no expression after its definitions"),
            )
            .help("end it with its result, or check the parentheses"),
            ref rest => return self.plain_body(owner, rest, span),
        };
        self.malformed(body, mistake);
        self.stand_in(span);
    }

    fn plain_body(&mut self, owner: &str, body: &[SyntaxId], span: Span) {
        let tree = self.tree;
        let mistake = match *body {
            [_] => return self.each(body),
            [] => Diagnostic::new(span, format!("this {owner} has no body"))
                .help("put its result before the closing parenthesis"),
            [first, ..] if is_definition(tree, first) => return self.each(&[first]),
            [_, second, ..] if is_definition(tree, second) => Diagnostic::new(
                tree.span(second),
                format!("a definition comes after the expression of this {owner}"),
            )
            .help("definitions go first, and the one expression last; or check the parentheses"),
            [first, second, ..] => {
                let help = if tree.word(first) == Some("in") {
                    "there is no `in`: the body comes right after the bindings".to_owned()
                } else if tree.symbol(first).is_some() || tree.is_infix(body) {
                    format!("a call needs parentheses: `{}`", tree.quote_as_call(body))
                } else {
                    "check the parentheses, or run several steps in turn with `(begin a b)`"
                        .to_owned()
                };
                Diagnostic::new(tree.span(second), format!("this {owner} has more than one body"))
                    .help(help)
            }
        };
        self.malformed(body, mistake);
        self.stand_in(span);
    }

    pub(super) fn binding_form(&mut self, special: Special, parts: &[SyntaxId], span: Span) {
        let Some(bindings) = self.bindings(special, parts, span) else {
            return self.stand_in(span);
        };
        let mut closing = Closing::default();
        match special {
            Special::LetStar => {
                for binding in &bindings {
                    self.declare(binding, span, Reach::Sequential);
                    self.open_let(&[*binding], None, span, &mut closing);
                }
            }
            Special::Letrec => self.letrec(&bindings, span, &mut closing),
            _ => {
                bindings.iter().for_each(|binding| self.declare(binding, span, Reach::Parallel));
                let wrap = (special == Special::Newvar).then_some(Unary::Ref);
                if wrap.is_some() {
                    self.require_names(special, &bindings);
                }
                self.open_let(&bindings, wrap, span, &mut closing);
            }
        }
        let owner = format!("`{}`", special.spelling());
        if special == Special::Newvar {
            self.plain_body(&owner, &parts[1..], span)
        } else {
            self.body(&owner, &parts[1..], span)
        }
        self.close(closing);
    }

    pub(super) fn bindings(
        &mut self,
        special: Special,
        parts: &[SyntaxId],
        span: Span,
    ) -> Option<Vec<Binding<'a>>> {
        let (tree, name) = (self.tree, special.spelling());
        let list = parts.first().copied();
        let Some((list, items)) = list.and_then(|list| Some((list, tree.spaced_items(list)?)))
        else {
            let is_named_let = parts.len() > 2
                && tree.symbol(parts[0]).is_some()
                && tree.spaced_items(parts[1]).is_some();
            let help = if is_named_let {
                "only `let` can have a name, as in `(let go ((n 0)) body)`".to_owned()
            } else {
                format!("write {}", special.usage())
            };
            let mistake = Diagnostic::new(
                list.map_or(span, |list| tree.span(list)),
                format!("`{name}` takes its bindings in parentheses, without commas"),
            );
            self.malformed(parts, mistake.help(help));
            return None;
        };
        let is_single = items.first().is_some_and(|&first| self.is_pattern(first));
        let written = if is_single { &[list] } else { items };
        let bindings: Vec<_> = written.iter().map(|&binding| self.binding(binding)).collect();
        // What a malformed binding was meant to bind is a guess, unless it is a lone name.
        bindings.into_iter().collect()
    }

    fn binding(&mut self, id: SyntaxId) -> Option<Binding<'a>> {
        let (span, items) = (self.tree.span(id), self.tree.spaced_items(id).unwrap_or_default());
        if let [pattern, value] = *items {
            return Some(Binding { pattern, value: Bound::Expression(value), span });
        }
        let help = match *items {
            [_, equals, _] if self.tree.word(equals) == Some("=") => {
                "write `(name value)`, without `=`"
            }
            [_, _, _, ..] => {
                "write `(name value)`, with parentheses around a call; several bindings are `((a 1) (b 2))`"
            }
            _ => "write `(name value)`",
        };
        self.malformed(
            &[items, &[id]].concat(),
            Diagnostic::new(span, "a binding is a name and a value").help(help),
        );
        match *items {
            [pattern] => Some(Binding { pattern, value: Bound::Missing, span }),
            _ => None,
        }
    }

    pub(super) fn declare(&mut self, binding: &Binding<'_>, form: Span, reach: Reach) {
        self.declarations.push(Declaration {
            pattern: binding.pattern,
            binding: binding.span,
            form,
            reach,
        });
    }

    fn require_names(&mut self, special: Special, bindings: &[Binding<'_>]) {
        for &Binding { pattern, .. } in bindings {
            let is_tuple =
                matches!(self.tree.get(pattern), Syntax::Group(group) if group.is_tuple());
            if is_tuple || self.tree.word(pattern) == Some("_") {
                let mistake = Diagnostic::new(
                    self.tree.span(pattern),
                    format!("`{}` binds names only", special.spelling()),
                );
                self.mistakes.push(
                    mistake.help("bind a name here, and match it against the pattern with `let`"),
                );
            }
        }
    }

    pub(super) fn bound_value(&mut self, binding: &Binding<'_>) {
        match binding.value {
            Bound::Expression(value) => self.each(&[value]),
            Bound::Function { parameters, body } => self.function(parameters, body, binding.span),
            Bound::Missing => self.stand_in(binding.span),
        }
    }

    /// Whether the value is a written `lambda`.
    pub(super) fn is_function(&self, binding: &Binding<'_>) -> bool {
        match binding.value {
            Bound::Expression(value) => matches!(self.tree.form(value), Some(("lambda", _))),
            Bound::Function { .. } | Bound::Missing => true,
        }
    }

    /// All the values, each under `wrap`, then the patterns in order.
    pub(super) fn open_let(
        &mut self,
        bindings: &[Binding<'_>],
        wrap: Option<Unary>,
        span: Span,
        closing: &mut Closing,
    ) {
        let (first, mut seen) = (self.next_binder(), Seen::new());
        for binding in bindings {
            self.binder_for(binding.pattern);
        }
        for binding in bindings {
            let is_own = wrap.is_none() && self.is_function(binding);
            let own_names = if is_own { self.later_builtins(binding.pattern) } else { Vec::new() };
            self.tasks.extend(own_names.iter().copied().map(Task::Withhold));
            self.bound_value(binding);
            self.tasks.extend(own_names.into_iter().map(Task::Restore));
            if let Some(op) = wrap {
                self.then(Build::Unary(op), binding.span);
            }
        }
        closing.then(Build::Let(first, bindings.len()), span);
        for (binding, binder) in bindings.iter().zip(first.onwards()) {
            self.open_pattern(binding.pattern, binder, &mut seen, closing);
        }
    }

    fn letrec(&mut self, bindings: &[Binding<'_>], span: Span, closing: &mut Closing) {
        self.require_names(Special::Letrec, bindings);
        let not_functions: Vec<_> = bindings
            .iter()
            .filter(|binding| !self.is_lazy() && !self.is_function(binding))
            .collect();
        match (bindings, not_functions.first()) {
            ([], _) => return,
            ([binding], Some(_)) => return self.open_fixed_point(binding, span, closing),
            (_, Some(binding)) => {
                let mistake = Diagnostic::new(
                    binding.span,
                    "the bindings of one `letrec` must all be functions, when there are several",
                );
                self.mistakes.push(mistake.help(
                    "write each value as a `lambda`, and bind the others with a `let` outside",
                ));
            }
            (_, None) => {}
        }
        self.open_letrec(bindings, span, closing);
    }

    pub(super) fn open_letrec(
        &mut self,
        bindings: &[Binding<'_>],
        span: Span,
        closing: &mut Closing,
    ) {
        let (first, mut seen) = (self.next_binder(), Seen::new());
        for binding in bindings {
            self.binder_for(binding.pattern);
        }
        closing.then(Build::Letrec(first, bindings.len()), span);
        for (binding, binder) in bindings.iter().zip(first.onwards()) {
            self.open_name(binding.pattern, binder, &mut seen, closing);
        }
        bindings.iter().for_each(|binding| self.bound_value(binding));
    }

    /// `(letrec (f a) e)` is `(let (f (Z (lambda (f) a))) e)`.
    fn open_fixed_point(&mut self, binding: &Binding<'_>, span: Span, closing: &mut Closing) {
        let (outer, inner) = (self.binder_for(binding.pattern), self.binder_for(binding.pattern));
        let z = self.prelude_function(PRELUDE.get("Z"));
        let mut around_value = Closing::default();
        self.leaf(z, binding.span);
        self.open_name(binding.pattern, inner, &mut Seen::new(), &mut around_value);
        self.bound_value(binding);
        closing.then(Build::Let(outer, 1), span);
        let names: Vec<_> = around_value.bound().collect();
        self.close(around_value);
        self.then(Build::Lambda(inner), binding.span);
        self.tasks.push(Task::Mark(Sugar::RecursiveValue));
        self.then(Build::Apply, binding.span);
        names.into_iter().for_each(|symbol| self.bind(symbol, outer, closing));
    }
}

pub(super) fn no_parameters(span: Span) -> Diagnostic {
    Diagnostic::new(span, "a function needs at least one parameter")
}
