//! The pure λ-calculus. A term is its items in prefix order, with de Bruijn indices, so
//! α-equivalence is a comparison, and no operation recurses.

pub mod extract;
pub mod normalize;
pub mod print;
pub mod reduce;

use minilisp_syntax::ast::{Core, Node, NodeId};
use minilisp_syntax::diagnostic::{Diagnostic, excerpt};
use minilisp_syntax::reader::other_languages::{LAMBDA_HELP, is_lambda_and_name};

/// The numbers in `Lambda` and `Free` index the term's names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Lambda(u32),
    Apply,
    /// How many `lambda`s lie between the name and its own.
    Bound(u32),
    Free(u32),
}

impl Item {
    fn children(self) -> usize {
        match self {
            Self::Apply => 2,
            Self::Lambda(_) => 1,
            Self::Bound(_) | Self::Free(_) => 0,
        }
    }
}

/// Each item of a term, with the number of the term's `lambda`s around it.
fn with_depths(term: &[Item]) -> impl Iterator<Item = (Item, u32)> {
    let mut pending = vec![0];
    term.iter().map(move |&item| {
        let depth = pending.pop().unwrap_or_default();
        pending.extend(std::iter::repeat_n(
            depth + u32::from(matches!(item, Item::Lambda(_))),
            item.children(),
        ));
        (item, depth)
    })
}

/// For each item, the index after the subterm that it starts.
fn ends(term: &[Item]) -> Vec<u32> {
    let mut ends = vec![0; term.len()];
    for at in (0..term.len()).rev() {
        ends[at] = (0..term[at].children()).fold(at as u32 + 1, |child, _| ends[child as usize]);
    }
    ends
}

/// The free names that are probably meant as `lambda`s.
pub fn warnings(core: &Core) -> Vec<Diagnostic> {
    const MAX_WARNINGS: usize = 20;
    let warning = |(id, &node)| match node {
        Node::Unbound(name) if is_lambda_and_name(core.name(name)) => {
            let message =
                format!("`{}` is one free name, and no function", excerpt(core.name(name)));
            Some(Diagnostic::new(core.span(id), message).help(LAMBDA_HELP))
        }
        _ => None,
    };
    (0..).map(NodeId).zip(&core.nodes).filter_map(warning).take(MAX_WARNINGS).collect()
}
