//! The language's fixed vocabulary.

pub mod builtins;
pub mod pragma;
pub mod rule;
