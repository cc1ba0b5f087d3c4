//! What a step keeps of its configuration: one word, however large that is.

use super::frame::Frame;
use super::labels::Labels;
use crate::error::Location;
use crate::heap::cells::Moment;
use crate::heap::value::Value;
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::runtime::with_state;
use minilisp_syntax::language::rule::Rule;
use std::rc::Rc;

/// A configuration, kept by reference, and the moment of its store.
#[derive(Clone)]
pub struct Snapshot {
    record: Value,
    pub labels: Rc<Labels>,
}

impl Snapshot {
    pub(super) fn take(
        heap: &mut Heap,
        redex: Word,
        references: Word,
        labels: &Rc<Labels>,
    ) -> Self {
        let Moment { log, epoch } = heap.moment();
        Self {
            record: Value::hold(heap.object(Kind::Internal, 0, &[redex, references, log, epoch])),
            labels: labels.clone(),
        }
    }

    pub fn redex(&self, heap: &Heap) -> Frame {
        Frame::load(heap, heap.field(self.record.word(), 0))
            .expect("a snapshot is taken at a redex")
    }

    /// The innermost contextual rules, from the outside in.
    pub fn context(&self, at_most: usize) -> Vec<Rule> {
        let mut rules: Vec<_> = with_state(|state| {
            let frames = self.redex(&state.heap).outwards(&state.heap).skip(1);
            let rules =
                frames.filter_map(|frame| frame.next_operand(&state.code.unit(frame.unit).core));
            rules.map(|(_, rule)| rule).filter(|&rule| rule != Rule::Force).take(at_most).collect()
        });
        rules.reverse();
        rules
    }

    pub fn location(&self) -> Location {
        with_state(|state| {
            let (unit, node) = super::frame::place(state, self.redex(&state.heap));
            Location::of(&state.code.unit(unit).core, node)
        })
    }

    pub fn is_in_prelude(&self) -> bool {
        with_state(|state| {
            let frame = self.redex(&state.heap);
            state.code.unit(frame.unit).core.span(frame.node).is_prelude()
        })
    }

    /// The moment of the store, and a list of the first references that the run made.
    pub fn store(&self, heap: &Heap) -> (Moment, Word) {
        let [_, references, log, epoch] = heap.first_fields(self.record.word());
        (Moment { log, epoch }, references)
    }
}
