//! What the Rust that `minilisp_fn!` writes computes with. `docs/native.md` has a sample.
//!
//! Every value is `Copy`, and borrows from the arguments or from the call's [`Context`]. An operation
//! gives `None` to *give up*: at any error, and at whatever is too large. The call then runs again on
//! the engine, which says what went wrong, so nothing here has a message.

mod arrays;
mod context;
mod data;
mod detours;
mod dictionary;
mod lists;
mod made;
mod numbers;
mod order;
mod print;
pub(crate) mod stack;
pub mod strings;
mod view;

pub use arrays::{FixedArray, GrowingArray};
pub use context::{Context, Scratch};
pub use data::{Data, Load};
pub use detours::{Detour, Origin};
pub use dictionary::Dict;
pub use lists::{Collector, Linked, Slice, check_range};
pub use made::{
    column, copy_of, list_of, make_record, make_tuple, make_variant, option_of, sorted_list, update,
};
pub use numbers::{
    divide, divide_floats, modulo, modulo_floats, opaque, power, power_of_floats, root,
    root_of_float, shift_left, shift_right, whole,
};
pub use order::{compare, sorted_entries};
pub use print::concat;
pub use view::{Map, Parts, Tag, View, labels};
