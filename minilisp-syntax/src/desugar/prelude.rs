//! The prelude's definitions, read once and desugared into each program that uses them.

use crate::ast::loops::REPLACEMENTS;
use crate::reader::{Reader, SyntaxId, Tree};
use crate::source::{Position, SourceId, Span};
use std::sync::{Arc, LazyLock};

pub struct Prelude {
    pub tree: Tree,
    /// A definition uses only itself and those before it.
    pub definitions: Vec<SyntaxId>,
    names: Vec<Arc<str>>,
    /// So many can be named. The engine's loops come after them.
    public: usize,
}

pub static PRELUDE: LazyLock<Prelude> = LazyLock::new(|| {
    let mut reader = Reader::default();
    let definitions = reader
        .read_as(
            concat!(include_str!("prelude.lisp"), include_str!("loops.lisp")),
            Span::point(SourceId::PRELUDE, Position::START),
        )
        .items;
    let tree = reader.tree;
    let name = |&definition: &SyntaxId| Some(tree.form(tree.form(definition)?.1[0])?.0.into());
    let names: Vec<Arc<str>> = definitions.iter().filter_map(name).collect();
    let public = names.iter().take_while(|&name| &**name != REPLACEMENTS[0].1).count();
    Prelude { names, public, tree, definitions }
});

impl Prelude {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names[..self.public].iter().map(|name| &**name)
    }

    pub fn name(&self, definition: usize) -> &Arc<str> {
        &self.names[definition]
    }

    /// A definition that our own code names, public or not.
    pub fn get(&self, name: &str) -> usize {
        self.names.iter().position(|defined| &**defined == name).expect("the prelude defines it")
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.names().position(|defined| defined == name)
    }
}
