//! Included files share one space of names, but a name that a file gets from its own includes
//! means that definition there, whatever other files have defined since.

use super::names::is_stand_in;
use super::patterns::Closing;
use super::scopes::FileScopes;
use super::top_level::TopLevel;
use super::{Desugarer, Task};
use crate::ast::Binder;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::reader::Symbol;
use crate::source::Span;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

/// Counts the included files in the order in which their definitions are loaded.
#[derive(Clone, Copy)]
pub struct FileNumber(pub usize);

/// One `#![include]` of a file.
#[derive(Clone)]
pub struct Inclusion {
    pub file: FileNumber,
    pub only: Option<Vec<Symbol>>,
}

/// Of two binders of top-level names, the greater was loaded later.
type Names = HashMap<Symbol, Binder>;

#[derive(Default)]
pub(super) struct IncludedFiles {
    top_level: TopLevel,
    /// What each file gives to those that include it, by its [`FileNumber`].
    given: Vec<Names>,
    /// The file and the place of each definition.
    places: HashMap<Binder, (Arc<Path>, Span)>,
    /// The file whose own definitions are being planned.
    current: Option<CurrentFile>,
}

struct CurrentFile {
    identity: Arc<Path>,
    from_includes: Names,
    /// The names that were bound again for this file, since others had hidden them.
    rebound: Vec<Symbol>,
    own: HashMap<Symbol, Span>,
}

impl IncludedFiles {
    /// Notes a definition, if it stands in an included file.
    pub fn define(&mut self, names: &[Symbol], place: Span) {
        if let Some(file) = &mut self.current {
            file.own.extend(names.iter().map(|&symbol| (symbol, place)));
        }
    }

    fn names_from(&self, includes: &[Inclusion]) -> Names {
        let mut names = Names::new();
        for Inclusion { file, only } in includes {
            for (&symbol, &binder) in &self.given[file.0] {
                if only.as_ref().is_none_or(|only| only.contains(&symbol)) {
                    let latest = names.entry(symbol).or_insert(binder);
                    *latest = binder.max(*latest);
                }
            }
        }
        names
    }
}

impl Desugarer<'_> {
    pub(super) fn enter_file(
        &mut self,
        identity: &Arc<Path>,
        includes: &[Inclusion],
        files: &mut IncludedFiles,
        closing: &mut Closing,
    ) {
        files.top_level.catch_up(&self.tasks);
        let from_includes = files.names_from(includes);
        let mut rebound = Vec::new();
        for (&symbol, &binder) in &from_includes {
            // What the tests keep from a submission stays out of its sight.
            let visible = files.top_level.binder_of(symbol);
            if visible != Some(binder) && !visible.is_some_and(is_stand_in) {
                self.bind(symbol, binder, closing);
                rebound.push(symbol);
            }
        }
        let identity = identity.clone();
        files.current = Some(CurrentFile { identity, from_includes, rebound, own: HashMap::new() });
    }

    pub(super) fn leave_file(
        &mut self,
        files: &mut IncludedFiles,
        scopes: &FileScopes,
        closing: &mut Closing,
    ) {
        let Some(file) = files.current.take() else { return };
        // The top level has not caught up yet, so it still shows what the file's names hide.
        for (&symbol, &place) in file.own.iter().filter(|&(&symbol, _)| scopes.lets_out(symbol)) {
            let hidden = files.top_level.binder_of(symbol);
            match hidden.and_then(|binder| files.places.get(&binder)) {
                Some((other_file, earlier)) if *other_file != file.identity => {
                    self.warn_of_hidden_definition(symbol, place, *earlier)
                }
                None if self.globals.is_hosts(self.tree.spelling(symbol)) => {
                    self.warn_of_hidden_host_name(symbol, place)
                }
                _ => {}
            }
        }
        for &symbol in file.rebound.iter().filter(|symbol| !file.own.contains_key(symbol)) {
            self.tasks.push(Task::Unbind(symbol));
            closing.forget(symbol);
        }
        files.top_level.catch_up(&self.tasks);
        let mut given = file.from_includes;
        for (symbol, place) in file.own {
            let binder = files.top_level.binder_of(symbol);
            if let Some(binder) = binder.filter(|&binder| !is_stand_in(binder)) {
                given.insert(symbol, binder);
                files.places.insert(binder, (file.identity.clone(), place));
            }
        }
        files.given.push(given);
    }

    fn warn_of_hidden_definition(&mut self, symbol: Symbol, place: Span, earlier: Span) {
        let name = excerpt(self.tree.spelling(symbol));
        let warning =
            Diagnostic::new(place, format!("this included `{name}` hides another file's"))
                .related(earlier, format!("the program no longer sees this `{name}`"));
        self.out.later_warnings.push(warning.help(HOW_NOT_TO_HIDE));
    }

    fn warn_of_hidden_host_name(&mut self, symbol: Symbol, place: Span) {
        let name = excerpt(self.tree.spelling(symbol));
        let warning = Diagnostic::new(place, format!("this included `{name}` hides the host's"));
        self.out.later_warnings.push(warning.help(HOW_NOT_TO_HIDE));
    }
}

const HOW_NOT_TO_HIDE: &str = "give it another name, or leave it out with `only(...)`; with `import` in place of `include`, each file keeps its own names";
