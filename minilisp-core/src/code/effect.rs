//! What an instruction reads, writes, jumps to and costs. Liveness, fusion and the driver all go by
//! this, so none of them lists instructions for it.

pub type Register = u32;

/// A label while compiling, then an index into the code.
pub type Target = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effect {
    /// The registers that it may read.
    pub reads: [Option<Register>; 3],
    /// It may also read all the live registers from this one on.
    pub reads_from: Option<Register>,
    /// The register that it certainly writes.
    pub writes: Option<Register>,
    /// Where the registers of a function that it calls may start.
    pub callee_window: Option<Register>,
    pub successors: Successors,
    /// It counts towards `max_steps`, and stops the loop when the fuel is used up.
    pub takes_step: bool,
    /// It does the work of a `BranchSmall` that follows it, so that one must stay as it is.
    pub awaits_branch: bool,
}

/// The instructions of the same function that may run next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Successors {
    Next,
    NextOr(Target),
    Only(Target),
    None,
}

/// It touches no register, and goes on to the next instruction.
pub const NONE: Effect = Effect {
    reads: [None; 3],
    reads_from: None,
    writes: None,
    callee_window: None,
    successors: Successors::Next,
    takes_step: false,
    awaits_branch: false,
};

pub fn reads<const N: usize>(registers: [Register; N]) -> Effect {
    const { assert!(N <= NONE.reads.len()) };
    Effect { reads: std::array::from_fn(|index| registers.get(index).copied()), ..NONE }
}

pub fn sets<const N: usize>(to: Register, from: [Register; N]) -> Effect {
    Effect { writes: Some(to), ..reads(from) }
}

impl Effect {
    pub fn reading_from(self, first: Register) -> Self {
        Self { reads_from: Some(first), ..self }
    }

    /// A call is a step.
    pub fn calling(self, window: Register) -> Self {
        Self { callee_window: Some(window), ..self.stepping() }
    }

    pub fn stepping(self) -> Self {
        Self { takes_step: true, ..self }
    }

    pub fn branching(self, target: Target) -> Self {
        Self { successors: Successors::NextOr(target), ..self }
    }

    pub fn jumping(self, target: Target) -> Self {
        Self { successors: Successors::Only(target), ..self }
    }

    pub fn leaving(self) -> Self {
        Self { successors: Successors::None, ..self }
    }

    pub fn awaiting_branch(self) -> Self {
        Self { awaits_branch: true, ..self }
    }
}
