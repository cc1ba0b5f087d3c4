//! A core as constant data in the user's binary.

use crate::code::unit::Unit;
use minilisp_syntax::ast::{BigLiteral, Core, Node, NodeId, Order, PreludeFunction, Text};
use minilisp_syntax::source::{Position, Source, SourceId, Span};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

/// The fields of [`Core`], in the forms that rustc compiles fastest.
pub struct Tables {
    pub nodes: &'static [Node],
    /// The source, the line and the column of each node in turn.
    pub places: &'static [u32],
    pub lists: &'static [u32],
    pub names: &'static [&'static str],
    pub big_literals: &'static [(bool, &'static [u64])],
    pub texts: &'static [&'static str],
    pub labels: &'static [u32],
    pub prelude: &'static [(&'static str, u32)],
    pub files: &'static [&'static str],
    pub imports: u32,
    pub root: u32,
    pub order: Order,
    pub inferred_type: Option<&'static str>,
}

impl Tables {
    pub const EMPTY: Self = Self {
        nodes: &[Node::Nil],
        places: &[0, 1, 1],
        lists: &[],
        names: &[],
        big_literals: &[],
        texts: &[],
        labels: &[],
        prelude: &[],
        files: &[""],
        imports: 0,
        root: 0,
        order: Order::Eager,
        inferred_type: None,
    };

    pub(crate) fn core(&self) -> Core {
        let span = |&[source, line, column]: &[u32; 3]| {
            Span::point(SourceId(source), Position { line, column })
        };
        Core {
            nodes: self.nodes.to_vec(),
            spans: self.places.as_chunks().0.iter().map(span).collect(),
            lists: self.lists.iter().copied().map(NodeId).collect(),
            names: self.names.iter().map(|&name| name.into()).collect(),
            big_literals: self
                .big_literals
                .iter()
                .map(|&(negative, groups)| BigLiteral { negative, groups: groups.to_vec() })
                .collect(),
            prelude: self
                .prelude
                .iter()
                .map(|&(name, lambda)| PreludeFunction {
                    name: name.into(),
                    lambda: NodeId(lambda),
                })
                .collect(),
            texts: self.texts.iter().map(|&text| text.into()).collect(),
            labels: self.labels.iter().copied().map(Text).collect(),
            imports: self.imports,
            root: NodeId(self.root),
            order: self.order,
            sources: self.files.iter().copied().map(Source::without_text).collect(),
        }
    }
}

/// One expansion's tables, and the unit that is made from them when it first runs.
pub struct Image {
    tables: Tables,
    unit: OnceLock<Arc<Unit>>,
    /// The engine has evaluated the definitions of this block without an error.
    pub(crate) has_loaded: AtomicBool,
}

impl Image {
    pub const fn new(tables: Tables) -> Self {
        Self { tables, unit: OnceLock::new(), has_loaded: AtomicBool::new(false) }
    }

    pub(crate) fn unit(&self) -> &Arc<Unit> {
        self.unit.get_or_init(|| {
            Arc::new(Unit::new(
                self.tables.core(),
                self.tables.inferred_type.map(str::to_owned),
                None,
            ))
        })
    }
}
