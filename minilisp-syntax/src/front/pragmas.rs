//! The pragmas at the start of a program, and the files that they include.

use super::Front;
use crate::desugar::Item;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::pragma::Pragma;
use crate::reader::{Syntax, SyntaxId};
use crate::source::Span;

enum Written {
    Pragma(Pragma),
    Include(String),
}

impl Front {
    /// Takes in the pragmas at the start of `forms`, and gives the rest.
    pub fn read_pragmas<'f>(&mut self, forms: &'f [SyntaxId]) -> &'f [SyntaxId] {
        let (written, body) = self.split_pragmas(forms);
        let mut includes = Vec::new();
        for (pragma, span) in written {
            match pragma {
                Written::Pragma(pragma) => self.pragmas.push((pragma, Some(span))),
                Written::Include(path) => includes.push((path, span)),
            }
        }
        includes.into_iter().for_each(|(path, span)| self.include(&path, span, 0));
        body
    }

    fn split_pragmas<'f>(
        &mut self,
        mut forms: &'f [SyntaxId],
    ) -> (Vec<(Written, Span)>, &'f [SyntaxId]) {
        let (tree, mut written) = (&self.reader.tree, Vec::new());
        while let [form, rest @ ..] = forms
            && let Syntax::Pragma(group) = tree.get(*form)
        {
            let items = tree.spaced_items(group).unwrap_or_default();
            let name = items.first().and_then(|&name| tree.word(name));
            let argument = items.get(1).and_then(|&list| tree.spaced_items(list));
            let pragma = match (name, items.len(), argument) {
                (Some("typed"), 1, _) => Some(Written::Pragma(Pragma::Typed)),
                (Some("normal_order"), 1, _) => Some(Written::Pragma(Pragma::NormalOrder)),
                (Some("allow"), 2, Some(&[word])) if tree.word(word) == Some("unbound") => {
                    Some(Written::Pragma(Pragma::AllowUnbound))
                }
                (Some("include"), 2, Some(&[path])) => match tree.get(path) {
                    Syntax::String(path) => Some(Written::Include(tree.spelling(path).to_string())),
                    _ => None,
                },
                _ => None,
            };
            if let Some(pragma) = pragma {
                written.push((pragma, tree.span(*form)));
            } else {
                let place = tree.span(items.first().copied().unwrap_or(group));
                let help = "the pragmas are `#![typed]`, `#![normal_order]`, `#![allow(unbound)]` and, in a macro, `#![include(\"file.lisp\")]`";
                self.reader.mistakes.push(
                    Diagnostic::new(place, format!("unknown pragma `#![{}]`", tree.quote(items)))
                        .help(help),
                );
            }
            forms = rest;
        }
        (written, forms)
    }

    /// Adds a file's definitions. Its expression, if it has one, is left out.
    fn include(&mut self, path: &str, span: Span, depth: usize) {
        const MAX_DEPTH: usize = 64;
        let loaded = match &mut self.loader {
            _ if depth == MAX_DEPTH => {
                Err(format!("includes are nested more than {MAX_DEPTH} deep"))
            }
            Some(load) => load(path),
            None => {
                Err("`#![include]` works only in the macros, which read the file at compile time"
                    .to_owned())
            }
        };
        let source = match loaded {
            Ok(Some(source)) => source,
            Ok(None) => return,
            Err(problem) => return self.reader.give_up(Diagnostic::new(span, problem)),
        };
        let forms = self.reader.read_text(source);
        let (written, body) = self.split_pragmas(&forms.items);
        for (pragma, place) in written {
            match pragma {
                Written::Include(path) => self.include(&path, place, depth + 1),
                Written::Pragma(Pragma::NormalOrder) if !self.has(Pragma::NormalOrder) => {
                    let mistake = Diagnostic::new(
                        span,
                        format!("`{}` is written for normal order", excerpt(path)),
                    );
                    self.reader.mistakes.push(mistake.help("add `#![normal_order]` here too"));
                }
                Written::Pragma(_) => {}
            }
        }
        self.read_definitions(body);
        self.items.push(Item::Boundary);
    }
}
