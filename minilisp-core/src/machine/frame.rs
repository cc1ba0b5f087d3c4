//! An expression in the middle of being evaluated.
//!
//! Frames live in the heap and never change, each linked to the one outside it. So one word
//! holds a whole configuration, and a step keeps its configuration by keeping that word.

use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::runtime::State;
use crate::runtime::blame::{Scene, Spot};
use minilisp_syntax::ast::{Binary, Node, NodeId};
use minilisp_syntax::collections::IndexedMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrameKind {
    /// Evaluates the node's operands, and then applies its rule.
    Node,
    /// Applies the function to the argument, which are its operands.
    Apply,
    /// Forces its operand.
    Force,
    /// Waits for the value of the thunk that is its operand.
    Update,
    /// Goes on with the walk that is its operand, or starts one on the value that it waits for.
    DeepForce,
    /// Tries the clauses of a `match` on its operand, from the one that `operand_count` numbers.
    Clauses,
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub task: FrameKind,
    /// The slot of the node's unit.
    pub unit: u32,
    pub node: NodeId,
    pub environment: Word,
    /// A list of the values of the operands so far, the last first.
    pub operands: Word,
    pub operand_count: u32,
    /// The calls that are pending, this one's included.
    pub calls: u32,
    /// In the prelude, the user's call that led here.
    pub blame: Word,
    /// The pending calls: an object of the innermost one's node and of those outside it, or `[]`.
    pub callers: Word,
    /// The next frame out, or `[]`.
    pub outer: Word,
}

/// What the machine does next.
#[derive(Clone, Copy)]
pub enum Control {
    Evaluate(Frame),
    /// A value, and the frame that waits for it.
    Return(Word, Word),
}

impl Frame {
    pub fn store(&self, heap: &mut Heap) -> Word {
        let place = u64::from(self.node.0) | (self.task as u64) << 32;
        let counts = u64::from(self.calls) | u64::from(self.operand_count) << 32;
        let fields = [
            Word::from_bits(place),
            Word::from_bits(counts),
            self.environment,
            self.operands,
            self.blame,
            self.callers,
            self.outer,
        ];
        heap.object(Kind::InternalCode, self.unit, &fields)
    }

    pub fn load(heap: &Heap, stored: Word) -> Option<Self> {
        let header = heap.header(stored)?;
        let [place, counts, environment, operands, blame, callers, outer] =
            heap.first_fields(stored);
        Some(Self {
            task: [
                FrameKind::Node,
                FrameKind::Apply,
                FrameKind::Force,
                FrameKind::Update,
                FrameKind::DeepForce,
                FrameKind::Clauses,
            ][(place.bits() >> 32) as usize],
            unit: header.extra(),
            node: NodeId(place.bits() as u32),
            environment,
            operands,
            operand_count: (counts.bits() >> 32) as u32,
            calls: counts.bits() as u32,
            blame,
            callers,
            outer,
        })
    }

    /// This frame and those around it, from the inside out.
    pub fn outwards(self, heap: &Heap) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |frame| Self::load(heap, frame.outer))
    }

    /// Another node of the same unit, in this one's place.
    pub fn at(self, node: NodeId) -> Self {
        Self { node, ..self.doing(FrameKind::Node) }
    }

    pub fn doing(self, task: FrameKind) -> Self {
        Self { task, operands: Word::NIL, operand_count: 0, ..self }
    }

    /// A frame inside this one.
    pub fn inner(self, heap: &mut Heap) -> Self {
        Self { outer: self.store(heap), ..self }
    }

    pub fn with_operand(self, heap: &mut Heap, value: Word) -> Self {
        Self {
            operands: heap.pair(value, self.operands),
            operand_count: self.operand_count + 1,
            ..self
        }
    }

    /// The values of the last `N` operands, from left to right.
    pub fn last_operands<const N: usize>(&self, heap: &Heap) -> [Word; N] {
        let mut items = heap.items(self.operands);
        let mut values = std::array::from_fn(|_| items.next().unwrap_or(Word::UNIT));
        values.reverse();
        values
    }
}

/// The unit and the node of the user's expression that a frame is part of.
pub fn place(state: &State, frame: Frame) -> (u32, NodeId) {
    let core = &state.code.unit(frame.unit).core;
    match frame.blame {
        _ if !core.span(frame.node).is_prelude() => (frame.unit, frame.node),
        Word::NIL => (frame.unit, core.root),
        blame => (state.heap.extra(blame), NodeId(state.heap.field(blame, 0).bits() as u32)),
    }
}

/// Where the machine is, for an error in this frame.
pub fn scene(state: &State, frame: Frame) -> Scene<'_> {
    let (heap, spot) = (&state.heap, |(unit, node)| Spot { unit: state.code.unit(unit), node });
    let outwards = |&call: &Word| Some(heap.field(call, 1)).filter(|&outer| outer != Word::NIL);
    let (mut calls, mut numbers) =
        (vec![(spot((frame.unit, frame.node)), 1)], IndexedMap::default());
    for call in
        std::iter::successors(Some(frame.callers).filter(|&call| call != Word::NIL), outwards)
    {
        let key = (heap.extra(call), NodeId(heap.field(call, 0).bits() as u32));
        let number = *numbers.entry(key).or_insert_with(|| {
            calls.push((spot(key), 0));
            calls.len() - 1
        });
        calls[number].1 += 1;
    }
    let has_decided = |frame: &Frame| match (
        frame.task,
        state.code.unit(frame.unit).core.node(frame.node),
        frame.operand_count,
    ) {
        (FrameKind::Node, Node::Binary(op @ (Binary::And | Binary::Or), ..), 1) => {
            frame.last_operands(heap) == [Word::boolean(op == Binary::Or)]
        }
        _ => false,
    };
    Scene {
        place: Some(spot(place(state, frame))),
        is_in_prelude: !calls[0].0.is_users(),
        decided: frame
            .outwards(heap)
            .take(1024)
            .find(has_decided)
            .map(|frame| spot((frame.unit, frame.node))),
        calls,
    }
}
