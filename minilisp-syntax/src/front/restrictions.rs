//! What `#![forbid(...)]` takes from a submission.

use super::Front;
use super::written_pragma::{Written, parse};
use crate::ast::recursion::components;
use crate::ast::{Binder, Node, NodeId, is_made_up};
use crate::desugar::{Desugared, Sugar, predefined_names};
use crate::diagnostic::{Diagnostic, closest, excerpt};
use crate::language::builtins::Special;
use crate::language::pragma::Pragma;
use crate::reader::{Symbol, Syntax, SyntaxId, Tree};
use crate::source::Span;
use std::collections::HashSet;

const RECURSION: &str = "recursion";

#[derive(Default)]
pub(super) struct Restrictions {
    /// Functions, operators and special forms.
    pub names: Vec<Symbol>,
    pragmas: Vec<Pragma>,
    forbids_recursion: bool,
}

impl Front {
    pub(super) fn read_restrictions(
        &mut self,
        written: &[(Written, Span)],
        takes_submission: bool,
    ) {
        for (pragma, span) in written {
            let Written::Forbid(items) = pragma else { continue };
            if !takes_submission {
                let message = "`#![forbid]` takes names from submissions, and there are none";
                let mistake = Diagnostic::new(*span, message);
                self.reader.mistakes.push(mistake.help("add `#![submission(name, ...)]`"));
            }
            let mut rest = &items[..];
            while let [item, after @ ..] = rest {
                if let Some((pragma, length)) = pragma_at_start(&self.reader.tree, rest) {
                    self.restrictions.pragmas.push(pragma);
                    rest = &rest[length..];
                } else {
                    self.forbid_word(*item);
                    rest = after;
                }
            }
        }
    }

    fn forbid_word(&mut self, item: SyntaxId) {
        let tree = &self.reader.tree;
        let word = tree.word(item).unwrap_or_default();
        match tree.symbol(item) {
            _ if word == RECURSION => self.restrictions.forbids_recursion = true,
            Some(symbol) if forbiddable_names().any(|known| known == word) => {
                self.restrictions.names.push(symbol)
            }
            _ => {
                let near = closest(word, forbiddable_names().chain([RECURSION, "normal_order"]));
                let help = match near {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "it takes the built-in functions, operators and special forms, `recursion`, and a pragma such as `normal_order`".to_owned(),
                };
                let message = format!("`{}` is nothing that can be forbidden", tree.quote(&[item]));
                let mistake = Diagnostic::new(tree.span(item), message);
                self.reader.mistakes.push(mistake.help(help).or_write(near));
            }
        }
    }

    /// Takes in a pragma of the submission's. Whether types and warnings count is for the tests to say.
    pub(super) fn adopt(&mut self, pragma: Pragma, place: Span) {
        if self.has(pragma) {
            return;
        }
        if self.restrictions.pragmas.contains(&pragma) {
            let mistake = Diagnostic::new(place, format!("the tests forbid `{pragma}`"));
            return self.reader.give_up(mistake.help("remove it"));
        }
        let applies = match pragma {
            Pragma::NormalOrder => true,
            Pragma::AllowUnbound => !self.has(Pragma::Typed),
            Pragma::Typed | Pragma::DenyWarnings | Pragma::DenyAllWarnings => false,
        };
        if applies {
            self.assume(pragma);
            self.adopted_pragmas.push(pragma);
        }
    }

    /// Makes a mistake of each place in the submission where a function refers to itself, be it through others.
    pub(super) fn restrict_recursion(&mut self, program: &mut Desugared) {
        if !self.restrictions.forbids_recursion {
            return;
        }
        for (id, binder) in recursive_uses(program) {
            let place = program.core.span(id);
            // `while` and `rec` are recursive in the core, but have words of their own to be forbidden by.
            if !self.is_submitted(place) || is_made_up(program.core.name(binder)) {
                continue;
            }
            let name = excerpt(program.core.name(binder));
            let mistake = Diagnostic::new(place, format!("the tests forbid recursion, and `{name}` is recursive"))
                .help("take the function as a parameter of itself, as a fixed-point combinator does, or use a fold or a loop");
            if self.has(Pragma::Typed) {
                self.reader.mistakes.push(mistake);
            } else {
                program.make_slip(id, mistake);
            }
        }
    }
}

/// `normal_order`, `allow(unbound)` or `#![normal_order]`, and the number of items that it is.
fn pragma_at_start(tree: &Tree, items: &[SyntaxId]) -> Option<(Pragma, usize)> {
    let pragma = |items: &[SyntaxId]| match parse(tree, items)? {
        Written::Pragma(pragma) => Some(pragma),
        _ => None,
    };
    if let Syntax::Pragma(brackets) = tree.get(items[0]) {
        return Some((pragma(tree.spaced_items(brackets)?)?, 1));
    }
    [1, 2].into_iter().find_map(|length| Some((pragma(items.get(..length)?)?, length)))
}

/// A submission is made of `define`s, and the other two are only parts of forms.
fn forbiddable_names() -> impl Iterator<Item = &'static str> {
    predefined_names().filter(|name| {
        !matches!(Special::named(name), Some(Special::Define | Special::Else | Special::Arrow))
    })
}

/// Each use of a name inside its own value, or inside that of another name in its cycle.
fn recursive_uses(program: &Desugared) -> Vec<(NodeId, Binder)> {
    let core = &program.core;
    let mut cycles = Vec::new();
    for (id, &node) in (0..).map(NodeId).zip(&core.nodes) {
        match node {
            Node::Letrec(first, values, _) => {
                let all = components(core, first, core.list(values)).into_iter();
                cycles.extend(
                    all.filter(|component| component.is_recursive).map(|cycle| cycle.members),
                );
            }
            Node::Lambda(binder, value)
                if program.sugar.get(&id) == Some(&Sugar::RecursiveValue) =>
            {
                cycles.push(vec![(binder, value)])
            }
            _ => {}
        }
    }
    let mut uses = Vec::new();
    for members in cycles {
        let names: HashSet<_> = members.iter().map(|&(binder, _)| binder).collect();
        let mut pending: Vec<_> = members.iter().map(|&(_, value)| value).collect();
        while let Some(id) = pending.pop() {
            match core.node(id) {
                Node::Var(binder) if names.contains(&binder) => uses.push((id, binder)),
                _ => pending.extend(core.children(id)),
            }
        }
    }
    uses
}
