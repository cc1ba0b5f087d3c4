//! The language's fixed vocabulary.

pub mod builtins;
pub mod misuse;
pub mod pragma;
pub mod rule;
