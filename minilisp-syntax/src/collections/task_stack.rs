//! The explicit stacks that passes use instead of recursion.

/// A very wide form plans millions of tasks. Their memory goes back as they are done, since the
/// result grows meanwhile.
pub fn pop_and_shrink<T>(tasks: &mut Vec<T>) -> Option<T> {
    const STRIDE: usize = 1 << 14;
    if tasks.len().is_multiple_of(STRIDE)
        && tasks.capacity() > tasks.len() + tasks.len() / 8 + 4 * STRIDE
    {
        tasks.shrink_to(tasks.len() + STRIDE);
    }
    tasks.pop()
}
