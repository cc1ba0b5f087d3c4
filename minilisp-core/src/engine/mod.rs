//! The engine: the machine's rules, compiled to register code. No program can tell the two apart.

mod analysis;
mod apply;
mod code_space;
mod compile;
mod driver;
mod execute;
mod op;
mod window;

pub use code_space::CodeSpace;
pub use compile::{Bytecode, CompiledFunction};
pub use driver::{Start, run};
pub use op::MAX_ARGUMENTS;

/// The next instruction, and where its function's registers start on the stack.
#[derive(Clone, Copy)]
struct Cursor {
    pc: usize,
    base: usize,
}

/// A pending call.
pub struct Frame {
    /// The instruction that made the call.
    site: u32,
    resume: u32,
    base: u32,
    /// The place on the stack for the result.
    result: u32,
}

impl Frame {
    /// The engine stops well before a place on the stack outgrows 32 bits.
    const MAX_STACK: usize = 1 << 31;

    #[inline]
    fn new(site: usize, resume: usize, base: usize, result: usize) -> Self {
        Self { site: site as u32, resume: resume as u32, base: base as u32, result: result as u32 }
    }
}

/// A `catchin` whose body is running.
pub struct Handler {
    at: Cursor,
    frames: usize,
}
