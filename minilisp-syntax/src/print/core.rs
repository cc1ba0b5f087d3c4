//! The core as text that reads back with the same meaning.

use super::naming::{self, Event};
use super::notation::{Piece, pieces};
use crate::ast::{Binary, Core, Node, NodeId, Order};
use crate::language::pragma::Pragma;
use std::sync::Arc;

const LINE_WIDTH: usize = 88;
/// Deeper lines stay at this column, so that the text is linear in the program.
const MAX_INDENT: usize = 48;
/// A list literal longer than this is written as one, not as nested pairs, which could pass
/// the limit on nesting.
const LONGEST_AS_PAIRS: usize = 8;

/// The program with the pragmas that it needs, laid out to read.
pub fn program(core: &Core) -> String {
    let has_unbound = core.nodes.iter().any(|node| matches!(node, Node::Unbound(_)));
    let pragmas =
        [(core.order == Order::Normal, Pragma::NormalOrder), (has_unbound, Pragma::AllowUnbound)];
    let mut out: String =
        pragmas.iter().filter(|pragma| pragma.0).map(|pragma| format!("{}\n", pragma.1)).collect();
    Layout::new(core).write(&mut out);
    out
}

struct Layout<'a> {
    core: &'a Core,
    names: Vec<Arc<str>>,
    /// For a chain of pairs that ends in `[]`, the number of items.
    list_lengths: Vec<Option<usize>>,
    /// The width of each node on one line, or more than a line's.
    widths: Vec<usize>,
}

impl<'a> Layout<'a> {
    fn new(core: &'a Core) -> Self {
        let names = naming::choose(&core.names, &name_events(core));
        let mut layout = Self { core, names, list_lengths: Vec::new(), widths: Vec::new() };
        for (id, &node) in (0..).map(NodeId).zip(&core.nodes) {
            let length = match layout.as_pair(id) {
                Some([_, rest]) => layout.list_lengths[rest.index()].map(|length| length + 1),
                None => (node == Node::Nil).then_some(0),
            };
            layout.list_lengths.push(length);
            let width = if length > Some(LINE_WIDTH) {
                LINE_WIDTH + 1
            } else {
                layout.pieces(id).iter().map(|piece| layout.width(piece)).sum()
            };
            layout.widths.push(width.min(LINE_WIDTH + 1));
        }
        layout
    }

    fn as_pair(&self, id: NodeId) -> Option<[NodeId; 2]> {
        let Node::Tuple(parts) = self.core.node(id) else { return None };
        self.core.list(parts).try_into().ok()
    }

    fn pieces(&self, id: NodeId) -> Vec<Piece<'a>> {
        let text = |text: &'a str| Piece::Text(text.into());
        match self.core.node(id) {
            // From `(if0 [] a b)`. With a plain `[]` it would read as the test for the empty list.
            Node::Binary(Binary::Eq, left, _) if self.core.node(left) == Node::Nil => {
                vec![text("(= (if #t [] []) 0)")]
            }
            _ if self.list_lengths[id.index()] > Some(LONGEST_AS_PAIRS) => {
                let pairs =
                    std::iter::successors(self.as_pair(id), |&[_, rest]| self.as_pair(rest));
                let items = pairs
                    .flat_map(|[item, _]| [text(","), Piece::Space, Piece::Child(item)])
                    .skip(2);
                [text("[")].into_iter().chain(items).chain([text("]")]).collect()
            }
            _ => pieces(self.core, id),
        }
    }

    fn width(&self, piece: &Piece<'_>) -> usize {
        match piece {
            Piece::Text(text) => text.chars().count(),
            Piece::Space => 1,
            Piece::Name(binder) => self.names[binder.index()].chars().count(),
            Piece::Child(child) | Piece::Case(child) => self.widths[child.index()],
        }
    }

    fn write(&self, out: &mut String) {
        // Each piece comes with the indent for its spaces, if its form does not fit on a line.
        let (mut pending, mut column) = (vec![(Piece::Child(self.core.root), None)], 0);
        while let Some((piece, indent)) = pending.pop() {
            match (&piece, indent) {
                (Piece::Child(id) | Piece::Case(id), _) => {
                    let breaks = column + self.widths[id.index()] > LINE_WIDTH;
                    let hang = if matches!(
                        self.core.node(*id),
                        Node::Apply(..)
                            | Node::Tuple(_)
                            | Node::Record(..)
                            | Node::Clause(..)
                            | Node::Guarded(..)
                    ) {
                        1
                    } else {
                        2
                    };
                    let indent = breaks.then_some((column + hang).min(MAX_INDENT));
                    pending.extend(self.pieces(*id).into_iter().rev().map(|piece| (piece, indent)));
                    continue;
                }
                (Piece::Space, Some(indent)) => {
                    out.push('\n');
                    out.extend(std::iter::repeat_n(' ', indent));
                    column = indent;
                    continue;
                }
                (Piece::Space, None) => out.push(' '),
                (Piece::Text(text), _) => *out += text,
                (Piece::Name(binder), _) => *out += &self.names[binder.index()],
            }
            column += self.width(&piece);
        }
    }
}

fn name_events(core: &Core) -> Vec<Event> {
    let (mut events, mut pending) = (Vec::new(), vec![Some(core.root)]);
    while let Some(next) = pending.pop() {
        let Some(id) = next else {
            events.push(Event::Leave);
            continue;
        };
        events.extend(match core.node(id) {
            Node::Lambda(binder, _) => Some(Event::Enter(binder.index()..binder.index() + 1)),
            Node::Letrec(first, values, _) => {
                Some(Event::Enter(first.index()..first.index() + core.list(values).len()))
            }
            Node::Clause(case, _) | Node::Guarded(case, ..) => {
                let first = core.case_binders(case).next().map_or(0, |binder| binder.index());
                Some(Event::Enter(first..first + core.case_binders(case).count()))
            }
            Node::Library(function) => Some(Event::Free(function.row().name.into())),
            Node::Var(binder) => Some(Event::Bound(binder.index())),
            Node::Unbound(binder) => Some(Event::Free(core.names[binder.index()].clone())),
            // Sugar brings these in wherever the program may have shadowed them.
            Node::Prelude(index) => Some(Event::Free(core.prelude[index as usize].name.clone())),
            Node::Proj(..) => Some(Event::Free("proj".into())),
            Node::Unary(op, _) => Some(Event::Free(op.spelling().into())),
            _ => None,
        });
        if let Node::Lambda(..) | Node::Letrec(..) | Node::Clause(..) | Node::Guarded(..) =
            core.node(id)
        {
            pending.push(None);
        }
        pending.extend(core.children(id).rev().map(Some));
    }
    events
}
