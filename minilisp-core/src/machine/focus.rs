//! Follows the contextual rules to the place of the next step. Values take no step on the way.

use super::closure::Closure;
use super::frame::{Control, Frame, FrameKind};
use super::rules;
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::primitives;
use crate::runtime::State;
use minilisp_syntax::ast::{Core, Node, NodeId};
use minilisp_syntax::language::rule::Rule;

pub enum Focus {
    /// The place where the next base rule applies.
    Redex(Frame),
    Result(Word),
}

pub fn focus(state: &mut State, mut control: Control) -> Focus {
    loop {
        control = match control {
            Control::Return(value, outer) => {
                let heap = &mut state.heap;
                let Some(frame) = Frame::load(heap, outer) else { return Focus::Result(value) };
                match frame.task {
                    FrameKind::Node => Control::Evaluate(frame.with_operand(heap, value)),
                    FrameKind::Update => {
                        heap.fulfil(frame.last_operands::<1>(heap)[0], value);
                        Control::Return(value, frame.outer)
                    }
                    FrameKind::DeepForce if frame.operand_count == 0 => {
                        let walk = heap.start_deep_force(value);
                        Control::Evaluate(frame.with_operand(heap, walk))
                    }
                    // These waited for a thunk, which now has the value.
                    FrameKind::Apply
                    | FrameKind::Force
                    | FrameKind::DeepForce
                    | FrameKind::Clauses => Control::Evaluate(frame),
                }
            }
            Control::Evaluate(frame) => match frame.next_operand(&state.code.unit(frame.unit).core)
            {
                Some((operand, _)) => Control::Evaluate(
                    match Word::literal(state.code.unit(frame.unit).core.node(operand)) {
                        Some(value) => frame.with_operand(&mut state.heap, value),
                        None => frame.inner(&mut state.heap).at(operand),
                    },
                ),
                None => match value_of(state, frame) {
                    Some(value) => Control::Return(value, frame.outer),
                    None => return Focus::Redex(frame),
                },
            },
        };
    }
}

/// The value of a frame that is one, now that its operands are.
fn value_of(state: &mut State, frame: Frame) -> Option<Word> {
    let (heap, unit) = (&mut state.heap, state.code.unit(frame.unit));
    match unit.core.node(frame.node) {
        _ if frame.task != FrameKind::Node => None,
        Node::BigInt(index) => primitives::big_literal(heap, &mut state.budget, unit, index).ok(),
        Node::Tuple(_) | Node::Record(..) | Node::Variant(..) | Node::Float(_) | Node::Str(_) => {
            let parts = frame.all_operands(heap);
            primitives::construct(heap, &unit.core, frame.node, &parts)
        }
        Node::Delay(_) => Some(Closure::at(frame).into_value(state)),
        Node::Force(_) => {
            Some(frame.last_operands::<1>(heap)[0]).filter(|&value| !heap.is(value, Kind::Thunk))
        }
        node => Word::literal(node),
    }
}

impl Frame {
    pub fn all_operands(&self, heap: &Heap) -> Vec<Word> {
        let mut values: Vec<_> = heap.items(self.operands).collect();
        values.reverse();
        values
    }

    /// The next operand to evaluate, and the contextual rule that leads into it.
    pub fn next_operand(&self, core: &Core) -> Option<(NodeId, Rule)> {
        rules::contextual(core, self.node, self.operand_count)
            .filter(|_| self.task == FrameKind::Node)
    }
}
