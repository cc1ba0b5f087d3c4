//! The engine's instructions.
//!
//! A function's registers are a window on one stack: register 0 is its closure, if it needs
//! one, and the arguments follow. A call puts both at the top of the caller's registers, which
//! is where the callee's window starts.
//!
//! An instruction handles its common case alone. Anything else, from an overflow to an error,
//! stops the loop, and the driver applies the primitive that the instruction's [`Site`] names.
//!
//! To add one, declare it in the table below with its effect, and choose it in `engine/compile`. The
//! compiler then asks for its arm in `engine/execute/instructions.rs`.

use super::effect::{Effect, NONE, reads, sets};
use crate::heap::functions::Arity;
use crate::heap::layouts::LayoutId;
use crate::heap::word::{Orderings, Small, Word};
use minilisp_syntax::ast::library::Function;
use minilisp_syntax::ast::{Binary, NodeId};

pub use super::effect::{Register, Target};

/// One of the first registers.
pub type Byte = u8;

/// While no function has more registers than this, a byte can index them.
pub const NARROW: usize = 1 << u8::BITS;

/// The most arguments that one instruction passes to a function that is not known.
pub const MAX_ARGUMENTS: usize = 12;

/// The register that holds a function's own closure.
const CLOSURE: Register = 0;

/// Declares each instruction together with its [`Effect`], and each superinstruction together with
/// the run of instructions that it stands for. A field of type `Target` or `LayoutId` is also
/// relocated when the code is linked.
macro_rules! instructions {
    (
        plain { $($(#[$doc:meta])* $name:ident $({ $($field:ident: $type:tt),* })? => $effect:expr;)* }
        fused { $($(#[$fused_doc:meta])* $fused:ident { $($fused_field:ident: $fused_type:tt),* } = $first:expr, then $rest:expr;)* }
    ) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Op {
            $($(#[$doc])* $name $({ $($field: $type),* })?,)*
            $($(#[$fused_doc])* $fused { $($fused_field: $fused_type),* },)*
        }

        #[expect(unused_variables, reason = "each instruction needs only some of its fields")]
        impl Op {
            pub const SUPERINSTRUCTIONS: &[&str] = &[$(stringify!($fused)),*];

            /// That of a superinstruction is that of the first of its run, since the others stay in the code.
            pub fn effect(self) -> Effect {
                match self {
                    $(Self::$name $({ $($field),* })? => $effect,)*
                    $(Self::$fused { .. })|* => self.unfused().effect(),
                }
            }

            /// The instruction whose place a superinstruction has taken. Any other is itself.
            #[inline]
            pub fn unfused(self) -> Self {
                match self {
                    $(Self::$fused { $($fused_field),* } => $first,)*
                    plain => plain,
                }
            }

            /// How many instructions a superinstruction stands for after the first.
            pub fn rest_of_run(self) -> Option<u32> {
                match self {
                    $(Self::$fused { $($fused_field),* } => Some($rest),)*
                    _ => None,
                }
            }

            /// In a unit's bytecode these count from its own code and layouts, and once linked from the thread's.
            pub fn for_each_link(&mut self, mut visit: impl FnMut(Link<'_>)) {
                match self {
                    $(Self::$name $({ $($field),* })? => { $($(link!(visit, $type, $field);)*)? })*
                    $(Self::$fused { $($fused_field),* } => { $(link!(visit, $fused_type, $fused_field);)* })*
                }
            }
        }
    };
}

macro_rules! link {
    ($visit:ident, Target, $field:ident) => {
        $visit(Link::Target($field))
    };
    ($visit:ident, LayoutId, $field:ident) => {
        $visit(Link::Layout($field))
    };
    ($visit:ident, $other:tt, $field:ident) => {};
}

/// A field of an instruction that refers to something outside it.
pub enum Link<'a> {
    Target(&'a mut Target),
    Layout(&'a mut LayoutId),
}

instructions! { plain {
    Move { to: Register, from: Register } => sets(to, [from]);
    Constant { to: Register, value: Word } => sets(to, []);
    /// Data that is written out in the program. The driver makes it when it is first needed,
    /// and turns this into a `Constant`.
    Literal { to: Register } => sets(to, []);
    /// Comes before the `Literal` of an integer of at most so many bits, which a run may not allow.
    AllowBits { bits: u64 } => NONE;
    Captured { to: Register, index: u32 } => sets(to, [CLOSURE]);

    Add { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    Sub { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    Mul { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    Div { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    Mod { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    AddSmall { to: Register, a: Register, b: Small } => sets(to, [a]);
    MulSmall { to: Register, a: Register, b: Small } => sets(to, [a]);
    DivSmall { to: Register, a: Register, b: Small } => sets(to, [a]);
    ModSmall { to: Register, a: Register, b: Small } => sets(to, [a]).awaiting_branch();
    Expt { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    Sqrt { to: Register, a: Register } => sets(to, [a]);
    /// Division by 2 to the power of `bits`, and its remainder.
    Shift { bits: u8, to: Register, a: Register } => sets(to, [a]);
    Mask { bits: u8, to: Register, a: Register } => sets(to, [a]).awaiting_branch();
    Compare { holds: Orderings, to: Register, a: Register, b: Register } => sets(to, [a, b]);
    CompareSmall { holds: Orderings, to: Register, a: Register, b: Small } => sets(to, [a]);
    And { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    Or { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    Not { to: Register, a: Register } => sets(to, [a]);
    IsNull { to: Register, a: Register } => sets(to, [a]);

    Pair { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    Tuple { to: Register, first: Register, count: u32 } => sets(to, []).reading_from(first);
    Fst { to: Register, a: Register } => sets(to, [a]);
    Snd { to: Register, a: Register } => sets(to, [a]);
    Proj { to: Register, a: Register, index: u32 } => sets(to, [a]);
    NewRef { to: Register, a: Register } => sets(to, [a]);
    Get { to: Register, a: Register } => sets(to, [a]);
    Set { to: Register, a: Register, b: Register } => sets(to, [a, b]);
    /// A record or a variant, of the registers from `first` on.
    Build { to: Register, first: Register, layout: LayoutId } => sets(to, []).reading_from(first);
    Field { to: Register, a: Register, label: LayoutId } => sets(to, [a]);
    CopyRecord { to: Register, a: Register } => sets(to, [a]);
    /// Changes the copy that has just been made.
    SetField { record: Register, label: LayoutId, value: Register } => reads([record, value]);
    /// A part of a tuple or a variant that is known to have it.
    Part { to: Register, a: Register, index: u32 } => sets(to, [a]);
    /// A third argument is in the register after `b`.
    Library { function: Function, to: Register, a: Register, b: Register } => sets(to, [a, b, b + 1]);
    /// The common cases of some built-in functions.
    ArrayGet { to: Register, index: Register, array: Register } => sets(to, [index, array]);
    ArraySet { index: Register, item: Register, array: Register } => reads([index, item, array]);
    ArrayLength { to: Register, array: Register } => sets(to, [array]);
    Link { to: Register, last: Register, item: Register } => sets(to, [last, item]);
    Concat { to: Register, first: Register, count: u32 } => sets(to, []).reading_from(first);
    /// Has no common case: its site says what it is.
    Slow => NONE;

    Jump { target: Target } => NONE.jumping(target);
    JumpIf { when: bool, a: Register, target: Target } => reads([a]).branching(target);
    JumpNull { a: Register, target: Target } => reads([a]).branching(target);
    JumpPair { a: Register, target: Target } => reads([a]).branching(target);
    Branch { holds: Orderings, a: Register, b: Register, target: Target } => reads([a, b]).branching(target);
    BranchSmall { holds: Orderings, a: Register, b: Small, target: Target } => reads([a]).branching(target);
    /// The tests of a case, which never fail.
    JumpUnlessAtom { a: Register, b: Small, target: Target } => reads([a]).branching(target);
    JumpUnlessLiteral { a: Register, b: Register, target: Target } => reads([a, b]).branching(target);
    JumpUnlessPair { a: Register, target: Target } => reads([a]).branching(target);
    JumpUnlessTuple { a: Register, count: u32, target: Target } => reads([a]).branching(target);
    JumpUnlessVariant { a: Register, layout: LayoutId, target: Target } => reads([a]).branching(target);
    /// A dictionary's key counts as a field.
    JumpUnlessField { a: Register, label: LayoutId, target: Target } => reads([a]).branching(target);
    /// Followed by so many cases. It jumps to the one whose key is the value's, or else to `target`.
    Switch { a: Register, count: u32, target: Target } => reads([a]).branching(target);
    Case { key: Word, target: Target } => NONE.branching(target);
    /// Becomes a `Case` when it is linked.
    VariantCase { layout: LayoutId, target: Target } => NONE.branching(target);
    /// A jump that counts as a step.
    Loop { target: Target } => NONE.jumping(target).stepping();

    /// Followed by one `Capture...` for each value that the closure holds.
    Closure { to: Register, arity: Arity, target: Target } => NONE;
    CaptureRegister { from: Register } => reads([from]);
    CaptureCaptured { index: u32 } => reads([CLOSURE]);
    /// Fills in a captured value that `letrec` had not made yet, in a closure or its thunk.
    Tie { closure: Register, index: u32, value: Register } => reads([closure, value]);
    Delay { to: Register, closure: Register } => sets(to, [closure]);
    /// These see through thunks that have been forced, and give [`Small::GAVE_UP`] if that is not enough.
    Attempt { op: Binary, to: Register, a: Register, b: Register } => sets(to, [a, b]);
    AttemptSmall { op: Binary, to: Register, a: Register, b: Small } => sets(to, [a]);
    AttemptPart { is_pair: bool, to: Register, a: Register, index: u32 } => sets(to, [a]);
    /// Followed by `Update`, which runs only after the thunk did, in the window above `scratch`.
    Force { to: Register, a: Register, scratch: Register } => reads([a]).calling(scratch);
    Update { to: Register, scratch: Register } => sets(to, [scratch, scratch + 1]).awaiting_branch();

    CallKnown { to: Register, window: Register, target: Target } => sets(to, []).reading_from(window).calling(window);
    TailCallKnown { window: Register, count: u32, target: Target } => NONE.reading_from(window).calling(window).leaving();
    Call { to: Register, window: Register, arity: Arity } => sets(to, []).reading_from(window).calling(window);
    /// Followed by a `Return` of `window`, for a function that gives its result at once.
    TailCall { window: Register, arity: Arity } => NONE.reading_from(window).calling(window);
    /// Before an argument that may have an effect: applies the function to the arguments so
    /// far, unless it needs more before it does anything.
    ApplyEarly { window: Register, arity: Arity } => NONE.reading_from(window).calling(window);
    Return { from: Register } => reads([from]).leaving();
    ReturnConstant { value: Word } => NONE.leaving();

    PushHandler { target: Target } => NONE.branching(target);
    PopHandler => NONE;

    /// Advances the walk in register 0 that forces a value deeply.
    DeepForce => reads([0]);
    Halt => NONE.leaving();
} fused {
    /// The superinstructions: see `compile::fusion`. Each names the first instruction of its run, which is
    /// all that the driver sees of it, and how many follow. `…Then` goes straight on to a call, a turn or a return.
    MoveThen { to: Register, from: Register } = Op::Move { to, from }, then 1;
    AddThen { to: Register, a: Register, b: Register } = Op::Add { to, a, b }, then 1;
    AddSmallThen { to: Register, a: Register, b: Small } = Op::AddSmall { to, a, b }, then 1;
    SndThen { to: Register, a: Register } = Op::Snd { to, a }, then 1;
    /// A counter's step, and a `LoopWhile` that goes to `target` if the counter is below `limit`, or has reached it.
    Count { reaches: bool, counter: Byte, step: Small, limit: Byte, target: Target } = Op::AddSmall { to: counter.into(), a: counter.into(), b: step }, then 2;
    CountToSmall { reaches: bool, counter: Byte, step: Small, limit: Small, target: Target } = Op::AddSmall { to: counter.into(), a: counter.into(), b: step }, then 2;
    CountBy { reaches: bool, counter: Byte, step: Byte, limit: Byte, target: Target } = Op::Add { to: counter.into(), a: counter.into(), b: step.into() }, then 2;
    /// These go straight on to the instruction that usually wants their value.
    ConstantThen { to: Register, value: Word } = Op::Constant { to, value }, then 1;
    CapturedThen { to: Register, index: u32 } = Op::Captured { to, index }, then 1;
    ArrayGetThen { to: Register, index: Register, array: Register } = Op::ArrayGet { to, index, array }, then 1;
    /// A move is its `to` and its `from`.
    Move2 { a: [Byte; 2], b: [Byte; 2] } = Op::Move { to: a[0].into(), from: a[1].into() }, then 1;
    Move3 { a: [Byte; 2], b: [Byte; 2], c: [Byte; 2] } = Op::Move { to: a[0].into(), from: a[1].into() }, then 2;
    Unpair { to: Register, a: Register } = Op::Fst { to, a }, then 1;
    Projections { to: Register, a: Register, count: u32 } = Op::Proj { to, a, index: 0 }, then count - 1;
    Parts { to: Register, a: Register, count: u32 } = Op::Part { to, a, index: 0 }, then count - 1;
    /// `a * b ± c` and `a * b ± c * d`. Outside the common case, `first` gets `a * b`.
    MulAdd { subtracts: bool, to: Byte, first: Byte, a: Byte, b: Byte, c: Byte } = Op::Mul { to: first.into(), a: a.into(), b: b.into() }, then 1;
    Products { subtracts: bool, to: Byte, first: Byte, a: Byte, b: Byte, c: Byte, d: Byte } = Op::Mul { to: first.into(), a: a.into(), b: b.into() }, then 2;
    /// A `Field` or `SetField` that expects the record to have a certain layout.
    FieldOf { to: Byte, a: Byte, place: u8, layout: LayoutId, label: LayoutId } = Op::Field { to: to.into(), a: a.into(), label }, then 0;
    SetFieldOf { record: Byte, value: Byte, place: u8, layout: LayoutId, label: LayoutId } = Op::SetField { record: record.into(), label, value: value.into() }, then 0;
    /// A `Branch` or `BranchSmall` with its comparison built in.
    JumpLess { a: Register, b: Register, target: Target } = Op::Branch { holds: Orderings::LESS, a, b, target }, then 0;
    JumpLessEq { a: Register, b: Register, target: Target } = Op::Branch { holds: Orderings::LESS_EQ, a, b, target }, then 0;
    JumpEq { a: Register, b: Register, target: Target } = Op::Branch { holds: Orderings::EQUAL, a, b, target }, then 0;
    JumpNe { a: Register, b: Register, target: Target } = Op::Branch { holds: Orderings::UNEQUAL, a, b, target }, then 0;
    JumpAtLeastSmall { a: Register, b: Small, target: Target } = Op::BranchSmall { holds: Orderings::GREATER_EQ, a, b, target }, then 0;
    JumpAtMostSmall { a: Register, b: Small, target: Target } = Op::BranchSmall { holds: Orderings::LESS_EQ, a, b, target }, then 0;
    JumpEqSmall { a: Register, b: Small, target: Target } = Op::BranchSmall { holds: Orderings::EQUAL, a, b, target }, then 0;
    JumpNeSmall { a: Register, b: Small, target: Target } = Op::BranchSmall { holds: Orderings::UNEQUAL, a, b, target }, then 0;
    JumpWithHead { to: Register, a: Register, target: Target } = Op::JumpPair { a, target: target - 1 }, then 1;
    /// `Loop`, and the test that it leads to, which is `test` instructions before the target.
    LoopWhile { holds: Orderings, a: Byte, b: Byte, test: u32, target: Target } = Op::Loop { target: target - test }, then 1;
    LoopWhileSmall { holds: Orderings, a: Byte, b: Small, test: u32, target: Target } = Op::Loop { target: target - test }, then 1;
    LoopWhilePair { a: Register, test: u32, target: Target } = Op::Loop { target: target - test }, then 1;
    LoopWithHead { to: Byte, a: Byte, test: u32, target: Target } = Op::Loop { target: target - test }, then 2;
} }

impl Op {
    #[inline(always)]
    pub fn case_key(&self) -> Word {
        if let Self::Case { key, .. } = *self { key } else { Word::TAKEN }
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
        self.dead.checked_shr(register).is_some_and(|bits| bits & 1 == 1)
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
