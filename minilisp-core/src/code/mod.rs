//! A program in the forms that the evaluators run: its core, its bytecode, and the place of
//! that in a thread's code.

pub mod effect;
pub mod inlining;
pub mod instruction;
mod shareable;
pub mod space;
pub mod unit;

use crate::heap::layouts::Layout;
use instruction::{Op, Site, Target};
use minilisp_syntax::ast::{Binder, Core, NodeId};
use minilisp_syntax::collections::IndexedMap;

/// The code of a unit. It starts with the program, which takes the imports as its arguments.
pub struct Bytecode {
    /// The core that the sites and the functions refer to, if it is not the unit's own.
    pub optimized: Option<Core>,
    pub inlining: inlining::Inlining,
    pub connectives: Vec<Connective>,
    pub ops: Vec<Op>,
    pub sites: Vec<Site>,
    pub layouts: Vec<Layout>,
    /// The most registers that one function uses.
    pub frame_size: usize,
    /// In instructions.
    pub longest_function: usize,
    /// In the order of their entries.
    pub functions: Vec<CompiledFunction>,
    /// The names that no closure captures, because their values are known.
    pub known_values: IndexedMap<Binder, NodeId>,
}

/// An `and` or an `or`, which evaluates its second operand even when the first has decided.
pub struct Connective {
    pub node: NodeId,
    pub second: std::ops::Range<Target>,
    pub first: instruction::Register,
    /// The value of the first operand that decides.
    pub decisive: bool,
}

/// What the machine needs to step into one of the engine's closures.
pub struct CompiledFunction {
    pub entry: Target,
    pub node: NodeId,
    pub captures: Vec<Binder>,
    pub own_name: Option<Binder>,
}
