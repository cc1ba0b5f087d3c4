//! What only our own tests need: a look at the collector, the runs and the bytecode.

use crate::code::effect::Successors;
use crate::code::instruction::Op;
use crate::heap::compaction::Extent;
use crate::runtime::with_state;
use crate::{Location, Program};

pub use crate::runtime::set_default_max_memory;

pub const SUPERINSTRUCTIONS: &[&str] = Op::SUPERINSTRUCTIONS;

/// One of the instructions that a superinstruction of some program stands for.
pub struct FusedPart {
    pub superinstruction: String,
    /// In the run, from 0.
    pub position: usize,
    pub instruction: String,
    /// Where an error in it is reported, unless it is in a function of the prelude.
    pub location: Option<Location>,
}

/// The parts of all the superinstructions of a program that has run on the engine.
pub fn fused_parts(program: &Program) -> Vec<FusedPart> {
    let unit = program.unit();
    let code = unit.bytecode().expect("the program has run on the engine");
    let name = |op: Op| format!("{op:?}").split(' ').next().unwrap_or_default().to_owned();
    let mut parts = Vec::new();
    for (start, &op) in code.ops.iter().enumerate() {
        let Some(rest) = op.rest_of_run() else { continue };
        let mut pc = start;
        for position in 0..=rest as usize {
            let mut nodes = code.inlining.outwards(code.sites[pc].node);
            let written = nodes.find(|&node| !unit.core.span(node).is_prelude());
            parts.push(FusedPart {
                superinstruction: name(op),
                position,
                instruction: name(code.ops[pc].unfused()),
                location: written.map(|node| Location::of(&unit.core, node)),
            });
            pc = match (code.ops[pc].unfused(), code.ops[pc].effect().successors) {
                (Op::JumpPair { target, .. }, _) | (_, Successors::Only(target)) => target as usize,
                _ => pc + 1,
            };
        }
    }
    parts
}

/// Makes this thread collect after every few words, to shake out a missing root.
pub fn collect_often(is_on: bool) {
    with_state(|state| {
        state.collector.collects_often = is_on;
        state.collect(state.top, Extent::Full);
    });
}

/// The bytes of this thread's heap that are in use, after a collection.
pub fn live_bytes() -> usize {
    with_state(|state| {
        state.collect(state.top, Extent::Full);
        state.heap.bytes()
    })
}

/// How often this thread's heap has been collected.
pub fn collections() -> u64 {
    with_state(|state| state.collector.collections)
}

/// How often this thread has started an evaluator. Native code starts none.
pub fn runs_started() -> u64 {
    with_state(|state| state.runs_started)
}
