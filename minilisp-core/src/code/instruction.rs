//! The engine's instructions.
//!
//! A function's registers are a window on one stack: register 0 is its closure, if it needs
//! one, and the arguments follow. A call puts both at the top of the caller's registers, which
//! is where the callee's window starts.
//!
//! An instruction handles its common case alone. Anything else, from an overflow to an error,
//! stops the loop, and the driver applies the primitive that the instruction's [`Site`] names.

use crate::heap::functions::Arity;
use crate::heap::layouts::LayoutId;
use crate::heap::word::{Orderings, Small, Word};
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{Binary, NodeId};

pub type Register = u32;

/// One of the first registers.
pub type Byte = u8;

/// A label while compiling, then an index into the code.
pub type Target = u32;

/// While no function has more registers than this, a byte can index them.
pub const NARROW: usize = 1 << u8::BITS;

/// The most arguments that one instruction passes to a function that is not known.
pub const MAX_ARGUMENTS: usize = 12;

#[rustfmt::skip]
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Move { to: Register, from: Register },
    Constant { to: Register, value: Word },
    /// Data that is written out in the program. The driver makes it when it is first needed,
    /// and turns this into a `Constant`.
    Literal { to: Register },
    /// Comes before the `Literal` of an integer of at most so many bits, which a run may not allow.
    AllowBits { bits: u64 },
    Captured { to: Register, index: u32 },

    Add { to: Register, a: Register, b: Register },
    Sub { to: Register, a: Register, b: Register },
    Mul { to: Register, a: Register, b: Register },
    Div { to: Register, a: Register, b: Register },
    Mod { to: Register, a: Register, b: Register },
    AddSmall { to: Register, a: Register, b: Small },
    MulSmall { to: Register, a: Register, b: Small },
    DivSmall { to: Register, a: Register, b: Small },
    ModSmall { to: Register, a: Register, b: Small },
    Expt { to: Register, a: Register, b: Register },
    Sqrt { to: Register, a: Register },
    /// Division by 2 to the power of `bits`, and its remainder.
    Shift { bits: u8, to: Register, a: Register },
    Mask { bits: u8, to: Register, a: Register },
    Compare { holds: Orderings, to: Register, a: Register, b: Register },
    CompareSmall { holds: Orderings, to: Register, a: Register, b: Small },
    And { to: Register, a: Register, b: Register },
    Or { to: Register, a: Register, b: Register },
    Not { to: Register, a: Register },
    IsNull { to: Register, a: Register },

    Pair { to: Register, a: Register, b: Register },
    Tuple { to: Register, first: Register, count: u32 },
    Fst { to: Register, a: Register },
    Snd { to: Register, a: Register },
    Proj { to: Register, a: Register, index: u32 },
    NewRef { to: Register, a: Register },
    Get { to: Register, a: Register },
    Set { to: Register, a: Register, b: Register },
    /// A record or a variant, of the registers from `first` on.
    Build { to: Register, first: Register, layout: LayoutId },
    Field { to: Register, a: Register, label: LayoutId },
    CopyRecord { to: Register, a: Register },
    /// Changes the copy that has just been made.
    SetField { record: Register, label: LayoutId, value: Register },
    /// A part of a tuple or a variant that is known to have it.
    Part { to: Register, a: Register, index: u32 },
    /// A third argument is in the register after `b`.
    Library { function: Function, to: Register, a: Register, b: Register },
    Concat { to: Register, first: Register, count: u32 },
    /// Has no common case: its site says what it is.
    Slow,

    Jump { target: Target },
    JumpIf { when: bool, a: Register, target: Target },
    JumpNull { a: Register, target: Target },
    JumpPair { a: Register, target: Target },
    Branch { holds: Orderings, a: Register, b: Register, target: Target },
    BranchSmall { holds: Orderings, a: Register, b: Small, target: Target },
    /// The tests of a case, which never fail.
    JumpUnlessAtom { a: Register, b: Small, target: Target },
    JumpUnlessLiteral { a: Register, b: Register, target: Target },
    JumpUnlessPair { a: Register, target: Target },
    JumpUnlessTuple { a: Register, count: u32, target: Target },
    JumpUnlessVariant { a: Register, layout: LayoutId, target: Target },
    /// Followed by so many cases. It jumps to the one whose key is the value's, or else to `target`.
    Switch { a: Register, count: u32, target: Target },
    Case { key: Word, target: Target },
    /// Becomes a `Case` when it is linked.
    VariantCase { layout: LayoutId, target: Target },
    /// A jump that counts as a step.
    Loop { target: Target },


    /// Followed by one `Capture...` for each value that the closure holds.
    Closure { to: Register, arity: Arity, target: Target },
    CaptureRegister { from: Register },
    CaptureCaptured { index: u32 },
    /// Fills in a captured value that `letrec` had not made yet, in a closure or its thunk.
    Tie { closure: Register, index: u32, value: Register },
    Delay { to: Register, closure: Register },
    /// These see through thunks that have been forced, and give [`Small::GAVE_UP`] if that is not enough.
    Attempt { op: Binary, to: Register, a: Register, b: Register },
    AttemptSmall { op: Binary, to: Register, a: Register, b: Small },
    AttemptPart { is_pair: bool, to: Register, a: Register, index: u32 },
    /// Followed by `Update`, which runs only after the thunk did, in the window above `scratch`.
    Force { to: Register, a: Register, scratch: Register },
    Update { to: Register, scratch: Register },

    CallKnown { to: Register, window: Register, target: Target },
    TailCallKnown { window: Register, count: u32, target: Target },
    Call { to: Register, window: Register, arity: Arity },
    /// Followed by a `Return` of `window`, for a function that gives its result at once.
    TailCall { window: Register, arity: Arity },
    /// Before an argument that may have an effect: applies the function to the arguments so
    /// far, unless it needs more before it does anything.
    ApplyEarly { window: Register, arity: Arity },
    Return { from: Register },
    ReturnConstant { value: Word },

    PushHandler { target: Target },
    PopHandler,
    /// The superinstructions: see `compile::fusion`. `…Then` goes straight on to a call, a turn or
    /// a return. A move is its `to` and its `from`.
    MoveThen { to: Register, from: Register },
    AddThen { to: Register, a: Register, b: Register },
    AddSmallThen { to: Register, a: Register, b: Small },
    Move2 { a: [Byte; 2], b: [Byte; 2] },
    Move3 { a: [Byte; 2], b: [Byte; 2], c: [Byte; 2] },
    Unpair { to: Register, a: Register },
    Projections { to: Register, a: Register, count: u32 },
    Parts { to: Register, a: Register, count: u32 },
    /// `a * b ± c` and `a * b ± c * d`. Outside the common case, `first` gets `a * b`.
    MulAdd { subtracts: bool, to: Byte, first: Byte, a: Byte, b: Byte, c: Byte },
    Products { subtracts: bool, to: Byte, first: Byte, a: Byte, b: Byte, c: Byte, d: Byte },
    /// A `Field` or `SetField` that expects the record to have a certain layout.
    FieldOf { to: Byte, a: Byte, place: u8, layout: LayoutId, label: LayoutId },
    SetFieldOf { record: Byte, value: Byte, place: u8, layout: LayoutId, label: LayoutId },
    /// A `Branch` or `BranchSmall` with its comparison built in.
    JumpLess { a: Register, b: Register, target: Target },
    JumpLessEq { a: Register, b: Register, target: Target },
    JumpEq { a: Register, b: Register, target: Target },
    JumpNe { a: Register, b: Register, target: Target },
    JumpAtLeastSmall { a: Register, b: Small, target: Target },
    JumpAtMostSmall { a: Register, b: Small, target: Target },
    JumpEqSmall { a: Register, b: Small, target: Target },
    JumpNeSmall { a: Register, b: Small, target: Target },
    JumpWithHead { to: Register, a: Register, target: Target },
    /// `Loop`, and the test that it leads to, which is `test` instructions before the target.
    LoopWhile { holds: Orderings, a: Byte, b: Byte, test: u32, target: Target },
    LoopWhileSmall { holds: Orderings, a: Byte, b: Small, test: u32, target: Target },
    LoopWithHead { to: Byte, a: Byte, test: u32, target: Target },

    /// Advances the walk in register 0 that forces a value deeply.
    DeepForce,
    Halt,
}

impl Op {
    /// In a unit's bytecode these index its own layouts, and once linked the thread's.
    pub fn layouts_mut(&mut self) -> [Option<&mut LayoutId>; 2] {
        match self {
            Self::Build { layout, .. }
            | Self::JumpUnlessVariant { layout, .. }
            | Self::VariantCase { layout, .. } => [Some(layout), None],
            Self::Field { label, .. } | Self::SetField { label, .. } => [Some(label), None],
            Self::FieldOf { layout, label, .. } | Self::SetFieldOf { layout, label, .. } => {
                [Some(layout), Some(label)]
            }
            _ => [None, None],
        }
    }

    #[inline(always)]
    pub fn case_key(&self) -> Word {
        if let Self::Case { key, .. } = *self { key } else { Word::TAKEN }
    }

    pub fn target_mut(&mut self) -> Option<&mut Target> {
        match self {
            Self::Jump { target }
            | Self::JumpIf { target, .. }
            | Self::JumpNull { target, .. }
            | Self::JumpPair { target, .. }
            | Self::Branch { target, .. }
            | Self::BranchSmall { target, .. }
            | Self::JumpUnlessAtom { target, .. }
            | Self::JumpUnlessLiteral { target, .. }
            | Self::JumpUnlessPair { target, .. }
            | Self::JumpUnlessTuple { target, .. }
            | Self::JumpUnlessVariant { target, .. }
            | Self::Switch { target, .. }
            | Self::Case { target, .. }
            | Self::VariantCase { target, .. }
            | Self::Loop { target }
            | Self::JumpLess { target, .. }
            | Self::JumpLessEq { target, .. }
            | Self::JumpEq { target, .. }
            | Self::JumpNe { target, .. }
            | Self::JumpAtLeastSmall { target, .. }
            | Self::JumpAtMostSmall { target, .. }
            | Self::JumpEqSmall { target, .. }
            | Self::JumpNeSmall { target, .. }
            | Self::LoopWhile { target, .. }
            | Self::LoopWhileSmall { target, .. }
            | Self::LoopWithHead { target, .. }
            | Self::JumpWithHead { target, .. }
            | Self::Closure { target, .. }
            | Self::CallKnown { target, .. }
            | Self::TailCallKnown { target, .. }
            | Self::PushHandler { target } => Some(target),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Register(Register),
    Small(Small),
}

/// What becomes of a primitive's result.
#[derive(Clone, Copy, Debug)]
pub enum Sink {
    Register(Register),
    /// The instruction jumps if the result is this.
    JumpWhen(bool),
}

/// What the driver needs to know about an instruction, kept out of the loop's way.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub node: NodeId,
    /// The registers below this one may hold values that are needed.
    pub live: Register,
    /// The operands as the node has them, before the instruction rearranged them.
    pub operands: [Operand; 2],
    /// `None` if the instruction is no primitive.
    pub sink: Option<Sink>,
    /// One bit for each of the first registers, set if its value is not used again.
    pub dead: u64,
    /// For each operand, whether nothing else can refer to it.
    pub is_unshared: [bool; 2],
}

impl Site {
    pub fn is_dead(&self, register: Register) -> bool {
        self.dead.checked_shr(register).is_some_and(|it| it & 1 == 1)
    }

    pub fn new(node: NodeId, live: Register) -> Self {
        Self {
            node,
            live,
            operands: [Operand::Register(0); 2],
            sink: None,
            dead: 0,
            is_unshared: [false; 2],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hot_types_stay_small() {
        assert_eq!(size_of::<Word>(), 8);
        assert_eq!(size_of::<Op>(), 16);
    }
}
