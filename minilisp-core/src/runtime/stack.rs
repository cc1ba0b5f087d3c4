//! The engine's pending calls and handlers. They are the thread's, because runs nest and the
//! collector has to see them.

/// The next instruction, and where its function's registers start on the stack.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub pc: usize,
    pub base: usize,
}

/// A pending call.
pub struct Frame {
    /// The instruction that made the call.
    pub site: u32,
    pub resume: u32,
    pub base: u32,
    /// The place on the stack for the result.
    pub result: u32,
}

impl Frame {
    /// The engine stops well before a place on the stack outgrows 32 bits.
    pub const MAX_STACK: usize = 1 << 31;

    #[inline]
    pub fn new(site: usize, resume: usize, base: usize, result: usize) -> Self {
        Self { site: site as u32, resume: resume as u32, base: base as u32, result: result as u32 }
    }
}

/// A `catchin` whose body is running.
pub struct Handler {
    pub at: Cursor,
    pub frames: usize,
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_frame_stays_small() {
        assert_eq!(size_of::<super::Frame>(), 16);
    }
}
