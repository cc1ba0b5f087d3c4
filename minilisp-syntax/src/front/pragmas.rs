//! The pragmas at the start of a program, and the files that they include.

use super::written_pragma::{Names, Written, parse};
use super::{Front, Included, Loader};
use crate::desugar::{FileNumber, Inclusion, Item, Origin, Selection};
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::pragma::Pragma;
use crate::reader::{Syntax, SyntaxId};
use crate::source::{Source, Span};
use std::path::Path;

/// The file that `#![submission(...)]` stands for.
#[derive(Default)]
pub enum Submission {
    /// This is no file of tests.
    #[default]
    Refused,
    /// One that defines nothing, to check the tests by themselves.
    Empty,
    /// With the loader for the files that it includes.
    Given(Source, Loader),
}

/// The way by which a file is reached.
#[derive(Clone, Copy, Default)]
struct Nesting {
    depth: usize,
    is_in_submission: bool,
}

impl Front {
    /// Takes in the pragmas at the start of `forms`, and gives the rest.
    pub fn read_pragmas<'f>(&mut self, forms: &'f [SyntaxId]) -> &'f [SyntaxId] {
        let (written, body) = self.split_pragmas(forms);
        for (pragma, span) in &written {
            if let Written::Pragma(pragma) = *pragma {
                self.pragmas.push((pragma, Some(*span)));
            }
        }
        self.provide(&written);
        let submission_at =
            written.iter().position(|(pragma, _)| matches!(pragma, Written::Submission(_)));
        self.read_restrictions(&written, submission_at.is_some());
        for (index, (pragma, span)) in written.into_iter().enumerate() {
            match pragma {
                Written::Pragma(_) | Written::Provide(_) | Written::Forbid(_) => {}
                Written::Include(path, only) => {
                    let items_before = self.items.len();
                    self.include(&path, only, span, Nesting::default());
                    if Some(index) < submission_at && self.items.len() > items_before {
                        self.includes_before_submission.push(span);
                    }
                }
                Written::Submission(names) => self.submit(names, span),
            }
        }
        body
    }

    /// Whether the pragmas at the start of `forms` ask for a submission.
    pub(super) fn asks_for_submission(&self, forms: &[SyntaxId]) -> bool {
        let tree = &self.reader.tree;
        let mut written = forms.iter().map_while(|&form| match tree.get(form) {
            Syntax::Pragma(group) => {
                Some(parse(tree, tree.spaced_items(group).unwrap_or_default()))
            }
            _ => None,
        });
        written.any(|pragma| matches!(pragma, Some(Written::Submission(_))))
    }

    /// The provided files come first wherever they are named, so that the submission sees them.
    fn provide(&mut self, written: &[(Written, Span)]) {
        let takes_submission =
            written.iter().any(|(pragma, _)| matches!(pragma, Written::Submission(_)));
        let sources_before = self.reader.sources.len();
        for (pragma, span) in written {
            match pragma {
                Written::Provide(path) if takes_submission => {
                    self.include(path, None, *span, Nesting::default());
                }
                Written::Provide(_) => {
                    let mistake = Diagnostic::new(
                        *span,
                        "`#![provide]` offers a file to submissions, and there are none",
                    );
                    self.reader.give_up(mistake.help(
                        "add `#![submission(name, ...)]`, or write `#![include(\"file.lisp\")]`",
                    ));
                }
                Written::Pragma(_)
                | Written::Include(..)
                | Written::Submission(_)
                | Written::Forbid(_) => {}
            }
        }
        if takes_submission {
            self.provided_files = self.reader.sources[sources_before..]
                .iter()
                .map(|source| source.name.clone())
                .collect();
            self.items.push(Item::EndOfProvided);
        }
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
            if let Some(pragma) = parse(tree, items) {
                written.push((pragma, tree.span(*form)));
            } else {
                let place = tree.span(items.first().copied().unwrap_or(group));
                let help = "the pragmas are `#![typed]`, `#![normal_order]`, `#![allow(unbound)]`, `#![deny(warnings)]`, `#![deny(all_warnings)]`, `#![include(\"file.lisp\")]` and `#![include(\"file.lisp\", only(a, b))]`; a file of tests also has `#![submission(a, b)]`, `#![provide(\"file.lisp\")]` and `#![forbid(a, b)]`";
                self.reader.mistakes.push(
                    Diagnostic::new(place, format!("unknown pragma `#![{}]`", tree.quote(items)))
                        .help(help),
                );
            }
            forms = rest;
        }
        (written, forms)
    }

    fn include(
        &mut self,
        path: &str,
        only: Option<Names>,
        span: Span,
        nesting: Nesting,
    ) -> Option<Inclusion> {
        const MAX_DEPTH: usize = 64;
        let loaded =
            match &mut self.loader {
                _ if nesting.depth == MAX_DEPTH => {
                    Err(format!("includes are nested more than {MAX_DEPTH} deep"))
                }
                Some(load) => load(path, &self.reader.sources[span.source.0 as usize]),
                None => Err("`#![include]` can read no file here: the host allows a folder with `ScriptBuilder::includes` or `Interpreter::allow_includes`"
                    .to_owned()),
            };
        let taken = only.as_ref().map(|names| names.iter().map(|&(symbol, _)| symbol).collect());
        let file = match loaded {
            // What was read under `only` is hidden again, so then a file is needed anew.
            Ok(Included::Repeated(source))
                if only.is_none() && !self.loaded_files.unhide(&source) =>
            {
                self.loaded_files.number_of(&source)?
            }
            Ok(Included::New(source) | Included::Repeated(source)) => {
                let selection = only.map(|names| Selection {
                    names,
                    file: source.name.clone(),
                    origin: Origin::Include,
                    forbidden: Vec::new(),
                    tolerates_slips: false,
                });
                self.add_file(source, selection, span, nesting)
            }
            Ok(Included::Provided) => self.provided_file(path)?,
            Err(problem) => {
                self.reader.give_up(Diagnostic::new(span, problem));
                return None;
            }
        };
        Some(Inclusion { file, only: taken })
    }

    /// By its name alone, since the author of a submission may have kept it in another folder.
    fn provided_file(&self, path: &str) -> Option<FileNumber> {
        let source = self.reader.sources.iter().find(|source| {
            self.provided_files.contains(&source.name)
                && Path::new(&*source.name).file_name() == Path::new(path).file_name()
        })?;
        self.loaded_files.number_of(source)
    }

    fn submit(&mut self, names: Names, span: Span) {
        let (source, loader) = match std::mem::take(&mut self.submission) {
            Submission::Given(source, loader) => (source, Some(loader)),
            Submission::Empty => (Source::new("", ""), None),
            Submission::Refused => {
                let mistake = Diagnostic::new(
                    span,
                    "`#![submission]` goes once in a file of tests, for `minilisp test`",
                );
                return self.reader.give_up(
                    mistake.help("in a macro, write `#![include(\"file.lisp\", only(a, b))]`"),
                );
            }
        };
        let selection = Selection {
            names,
            file: source.name.clone(),
            origin: Origin::Submission,
            forbidden: self.restrictions.names.clone(),
            tolerates_slips: !self.has(Pragma::Typed),
        };
        let tests_loader = std::mem::replace(&mut self.loader, loader);
        let first_source = self.reader.sources.len();
        self.add_file(source, Some(selection), span, Nesting { depth: 0, is_in_submission: true });
        self.submitted_sources = first_source..self.reader.sources.len();
        self.loader = tests_loader;
        self.items.extend([Item::Checkpoint(span), Item::Boundary]);
    }

    /// Adds a file's definitions. Its expression, if it has one, is left out.
    fn add_file(
        &mut self,
        source: Source,
        selection: Option<Selection>,
        span: Span,
        nesting: Nesting,
    ) -> FileNumber {
        let name = source.name.clone();
        let identity = source.identity();
        let sources_before = self.reader.sources.len();
        let attributes = self.reader.attributes.take();
        let forms = if nesting.is_in_submission && !self.has(Pragma::Typed) {
            self.reader.read_leniently(source)
        } else {
            self.reader.read_text(source)
        };
        self.reader.attributes = attributes;
        let origin = selection.as_ref().map(|selection| selection.origin);
        self.items.extend(selection.map(Item::OpenScope));
        let (written, body) = self.split_pragmas(&forms.items);
        let is_submission = origin == Some(Origin::Submission);
        let mut includes = Vec::new();
        for (pragma, place) in written {
            match pragma {
                Written::Include(path, only) => {
                    let inner = Nesting { depth: nesting.depth + 1, ..nesting };
                    includes.extend(self.include(&path, only, place, inner));
                }
                Written::Pragma(pragma) if is_submission => self.adopt(pragma, place),
                Written::Pragma(Pragma::NormalOrder) if !self.has(Pragma::NormalOrder) => {
                    let mistake = Diagnostic::new(
                        span,
                        format!("`{}` is written for normal order", excerpt(&name)),
                    );
                    self.reader.mistakes.push(mistake.help("add `#![normal_order]` here too"));
                }
                Written::Pragma(_)
                | Written::Submission(_)
                | Written::Provide(_)
                | Written::Forbid(_) => {}
            }
        }
        self.items.push(Item::EnterFile { identity: identity.clone(), includes });
        let first_own = self.items.len();
        if origin.is_some() || nesting.is_in_submission {
            // Whoever wrote the file may have tried things out between the definitions.
            let tree = &self.reader.tree;
            self.items.extend(body.iter().filter_map(|&form| Item::definition(tree, form, false)));
        } else {
            self.read_definitions(body);
        }
        self.items.push(Item::LeaveFile);
        let own = self.items.len() - first_own;
        self.items.push(Item::Boundary);
        if origin.is_some() {
            self.items.extend([Item::CloseScope { own }, Item::Boundary]);
            self.loaded_files.hide(&self.reader.sources[sources_before..]);
        }
        self.loaded_files.add(identity)
    }
}
