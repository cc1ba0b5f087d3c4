//! Text for people: values, the core, and diagnostics.

pub mod core;
pub(crate) mod naming;
pub(crate) mod notation;
pub mod snippet;
pub(crate) mod value;
