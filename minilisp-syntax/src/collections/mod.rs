//! The maps and stacks that the passes share.

mod index_map;
mod task_stack;

pub use index_map::{IndexedMap, IndexedSet};
pub use task_stack::pop_and_shrink;
