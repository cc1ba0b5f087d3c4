//! An *isolate* is a heap and a stack of its own, for an `Instance` or an async call. It is `Send`, so a
//! call can stop on one thread and go on at another, at a cost that does not depend on what it holds.
//!
//! The user's code never sees that heap: every `Value` is in the thread's. Data is copied across, and a
//! function or a reference crosses as a stand-in. So no `Value` can be used with the wrong heap.

mod call;
mod ceiling;
mod crossing;
mod heap;
mod small_data;
mod stand_ins;
mod time_slice;
mod visit;

pub use call::Call;
pub use ceiling::Terms;
pub use heap::Isolate;
pub use stand_ins::Pin;
pub use visit::Seat;
