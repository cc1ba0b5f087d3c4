//! The machine's configurations as text. The rules in [`crate::machine`] know nothing of this.

mod bindings;
mod configuration;
mod names;
mod viewer;
mod writer;

pub use configuration::{Configuration, View};
pub use writer::Notation;
