//! `match`, its clauses and their cases.

use super::patterns::{Closing, Seen};
use super::{Build, Desugarer, Task};
use crate::ast::Node;
use crate::diagnostic::Diagnostic;
use crate::language::builtins::Special;
use crate::reader::{Bracket, Syntax, SyntaxId};
use crate::source::Span;

enum Pending {
    Case(SyntaxId),
    /// The choices of an `or` start, and end.
    EnterChoice,
    LeaveChoice,
    Build(Build, Span),
}

impl Desugarer<'_> {
    pub(super) fn matching(&mut self, parts: &[SyntaxId], span: Span) {
        let [value, _, ..] = *parts else {
            let mistake = Diagnostic::new(span, "`match` takes a value and at least one clause");
            self.malformed(parts, mistake.help(format!("write {}", Special::Match.usage())));
            return self.stand_in(span);
        };
        self.each(&[value]);
        let (mut count, mut is_sound, mut catch_all) = (1, true, None);
        for &clause in &parts[1..] {
            let Some((case, guard, body)) = self.match_clause(clause) else {
                is_sound = false;
                continue;
            };
            let place = self.tree.span(clause);
            if let Some(earlier) = catch_all.take() {
                let mistake = Diagnostic::new(place, "this clause is never reached")
                    .related(earlier, "this case fits anything");
                self.mistakes.push(mistake.help(
                    "move that clause to the end; a tag is written with a colon, as `:None`",
                ));
            }
            let mut closing = Closing::default();
            let fits = self.case(case, &mut closing);
            is_sound &= fits.is_some();
            catch_all =
                (fits == Some(Fits::Anything) && guard.is_none()).then(|| self.tree.span(case));
            self.each(guard.as_slice());
            self.each(&[body]);
            self.close(closing);
            self.then(if guard.is_some() { Build::Guarded } else { Build::Clause }, place);
            count += 1;
        }
        self.then(Build::Match(count), span);
        // What the cases were meant to be is a guess, so their types would only mislead.
        if !is_sound {
            self.then(Build::Discard, span);
            self.stand_in(span);
        }
    }

    fn match_clause(&mut self, clause: SyntaxId) -> Option<(SyntaxId, Option<SyntaxId>, SyntaxId)> {
        let (tree, items) = (self.tree, self.tree.spaced_items(clause).unwrap_or_default());
        let is = |item, word| tree.word(item) == Some(word);
        let parsed = match *items {
            [case, body] => Some((case, None, body)),
            [case, arrow, body] if is(arrow, "=>") => Some((case, None, body)),
            [case, word, guard, body] if is(word, "if") => Some((case, Some(guard), body)),
            [case, word, guard, arrow, body] if is(word, "if") && is(arrow, "=>") => {
                Some((case, Some(guard), body))
            }
            _ => None,
        };
        if parsed.is_none() {
            let help = match items.first().map(|&first| tree.get(first)) {
                Some(Syntax::Tag(_)) if items.len() > 2 => {
                    "a tag with parts needs parentheses, as in `[(:Some n) result]`, and so does a call"
                }
                _ => {
                    "write `[case result]` or `[case if guard result]`, with parentheses around each call and no comma"
                }
            };
            let mistake =
                Diagnostic::new(tree.span(clause), "a clause of `match` is a case and a result");
            self.malformed(&[items, &[clause]].concat(), mistake.help(help));
        }
        parsed
    }

    /// Plans a case, and brings its names into scope. `None` if it has a mistake.
    fn case(&mut self, root: SyntaxId, closing: &mut Closing) -> Option<Fits> {
        let (tree, mut seen, mut is_sound) = (self.tree, Seen::new(), true);
        if tree.word(root) == Some("else") {
            self.leaf(Node::Wildcard, tree.span(root));
            return Some(Fits::Anything);
        }
        let (mut pending, mut open_choices) = (vec![Pending::Case(root)], 0);
        while let Some(next) = pending.pop() {
            match next {
                Pending::Build(build, span) => self.then(build, span),
                Pending::EnterChoice => open_choices += 1,
                Pending::LeaveChoice => open_choices -= 1,
                Pending::Case(id) => {
                    match self.outermost_case(id, open_choices > 0, &mut seen, closing) {
                        Ok((builds, parts)) => {
                            let is_choice = matches!(builds[..], [Build::Choice(_)]);
                            pending.extend(is_choice.then_some(Pending::LeaveChoice));
                            pending.extend(
                                builds
                                    .into_iter()
                                    .rev()
                                    .map(|build| Pending::Build(build, tree.span(id))),
                            );
                            pending.extend(parts.iter().rev().copied().map(Pending::Case));
                            pending.extend(is_choice.then_some(Pending::EnterChoice));
                        }
                        Err(mistake) => {
                            self.malformed(&[id], *mistake);
                            self.excuse_names(id, closing);
                            self.leaf(Node::Wildcard, tree.span(id));
                            is_sound = false;
                        }
                    }
                }
            }
        }
        let is_name = matches!(
            self.tasks.last(),
            Some(Task::Build(Build::Leaf(Node::Bind(_) | Node::Wildcard), _))
        );
        is_sound.then_some(if is_name { Fits::Anything } else { Fits::Some })
    }

    /// What to build once the cases inside this one are built, and those cases.
    fn outermost_case(
        &mut self,
        id: SyntaxId,
        is_in_choice: bool,
        seen: &mut Seen,
        closing: &mut Closing,
    ) -> Result<(Vec<Build>, Vec<SyntaxId>), Box<Diagnostic>> {
        let (tree, written) = (self.tree, || self.tree.quote(&[id]));
        let refuse = |message: &str, help: &str| {
            Err(Box::new(Diagnostic::new(tree.span(id), message).help(help)))
        };
        let leaf = match (tree.get(id), tree.word(id).unwrap_or_default()) {
            (Syntax::Int(value), _) => Node::Int(value),
            (Syntax::BigInt(index), _) => Node::BigInt(index),
            (Syntax::Bool(value), _) => Node::Bool(value),
            (Syntax::String(value), _) => Node::Str(self.text(value)),
            (Syntax::Tag(tag), _) => {
                return Ok((vec![Build::Variant(self.text(tag), 0)], Vec::new()));
            }
            (Syntax::Name(_), name @ ("true" | "false")) => Node::Bool(name == "true"),
            (Syntax::Name(_), "nil" | "empty") => Node::Nil,
            (Syntax::Name(_), "_") => Node::Wildcard,
            (Syntax::Name(_), "else") => {
                return refuse("`else` is a whole case", "inside one, write `_`");
            }
            (Syntax::Name(_), name) if name.starts_with(char::is_uppercase) => {
                let help = format!(
                    "a tag is written `:{}`; a name to bind starts with a small letter",
                    written()
                );
                let mistake = Diagnostic::new(
                    tree.span(id),
                    format!("`{}` would fit anything, because it is a name", written()),
                );
                return Err(Box::new(mistake.help(help).or_write(Some(format!(":{name}")))));
            }
            (Syntax::Name(_), _) if is_in_choice => {
                return refuse(
                    "an `or` case binds no name",
                    "write `_` here, or give each choice a clause of its own",
                );
            }
            (Syntax::Name(_), _) => {
                let binder = self.binder_for(id);
                self.open_name(id, binder, seen, closing);
                Node::Bind(binder)
            }
            (Syntax::Float(_), _) => {
                return refuse(
                    "a float cannot be a case",
                    &format!("use a guard: `[x if (= x {}) result]`", written()),
                );
            }
            (Syntax::Group(group), _) if tree.is_record(group) => {
                let is_base = |&entry: &SyntaxId| matches!(tree.get(entry), Syntax::Entry(label, _) if matches!(tree.get(label), Syntax::Dots));
                if tree.items(group).iter().any(is_base) {
                    return refuse(
                        "a record case has no `..`",
                        "it fits a record with other fields too, so leave the `..` out",
                    );
                }
                return self
                    .record_parts(tree.items(group))
                    .map(|(build, parts)| (vec![build], parts));
            }
            (Syntax::Group(group), _) => {
                let items = tree.items(group);
                let (builds, parts) =
                    match (items.first().map(|&head| (tree.get(head), tree.word(head))), items) {
                        _ if group.is_tuple() => (vec![Build::Tuple(items.len())], items),
                        _ if group.bracket == Bracket::Square
                            && (group.has_commas || items.len() < 2) =>
                        {
                            (vec![Build::Leaf(Node::Nil), Build::List(items.len())], items)
                        }
                        _ if group.bracket == Bracket::Square => {
                            return refuse("list items are separated by commas", "write `[a, b]`");
                        }
                        (Some((Syntax::Tag(tag), _)), [_, parts @ ..]) => {
                            (vec![Build::Variant(self.text(tag), parts.len())], parts)
                        }
                        (Some((_, Some("or"))), [_, choices @ ..]) => {
                            if choices.len() < 2 {
                                return refuse(
                                    "an `or` case has at least two choices",
                                    "write `(or :Sat :Sun)`",
                                );
                            }
                            if choices.iter().any(|&choice| tree.word(choice) == Some("_")) {
                                return refuse(
                                    "no choice of an `or` case is `_`",
                                    "that fits anything, so write `_` alone",
                                );
                            }
                            (vec![Build::Choice(choices.len())], choices)
                        }
                        (Some((_, Some("cons" | "pair"))), [_, _, _]) => {
                            (vec![Build::Tuple(2)], &items[1..])
                        }
                        (Some((_, Some(name))), _) if name.starts_with(char::is_uppercase) => {
                            return refuse(
                                "a tag starts with a colon",
                                &format!("write `(:{})`", tree.quote(items)),
                            );
                        }
                        _ => return refuse("a call cannot be a case", CASES),
                    };
                return Ok((builds, parts.to_vec()));
            }
            _ => return refuse(&format!("`{}` cannot be a case", written()), CASES),
        };
        Ok((vec![Build::Leaf(leaf)], Vec::new()))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Fits {
    Anything,
    Some,
}

const CASES: &str = "a case is a literal, a name, `_`, `(a, b)`, `[a, b]`, `(:Tag a)`, `(x: a)` or `(or a b)`; test anything else in a guard, as in `[n if (> n 0) result]`";
