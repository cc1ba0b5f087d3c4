//! The core as text.

pub mod core;
pub mod naming;
pub mod notation;
pub mod surface;
