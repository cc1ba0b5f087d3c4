//! The prelude's definitions, read once and desugared into each program that uses them.

use crate::reader::{Reader, SyntaxId, Tree};
use crate::source::{Position, SourceId, Span};
use std::sync::{Arc, LazyLock};

pub struct Prelude {
    pub tree: Tree,
    /// A definition uses only itself and those before it.
    pub definitions: Vec<SyntaxId>,
    names: Vec<Arc<str>>,
}

pub static PRELUDE: LazyLock<Prelude> = LazyLock::new(|| {
    let mut reader = Reader::default();
    let definitions = reader
        .read_as(include_str!("prelude.lisp"), Span::point(SourceId::PRELUDE, Position::START))
        .items;
    let tree = reader.tree;
    let name = |&definition: &SyntaxId| Some(tree.form(tree.form(definition)?.1[0])?.0.into());
    Prelude { names: definitions.iter().filter_map(name).collect(), tree, definitions }
});

impl Prelude {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|name| &**name)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.names().position(|defined| defined == name)
    }
}
