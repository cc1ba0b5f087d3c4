//! The back end that compiles the functions of a `minilisp_fn!` to Rust. `docs/native.md` has a sample.
//!
//! | Stage | Job |
//! | --- | --- |
//! | [`lower`] | from the core to [`code`], which is typed and first-order: it copies a function for each use that needs its own types or functions |
//! | [`fusion`] | joins a loop that makes a list with the one that goes through it |
//! | [`layout`] | picks the Rust type for each type |
//! | [`emit`] | writes the Rust |
//!
//! The Rust names none of the user's types, and reads them through `View`. So whether it compiles never
//! depends on what the macro cannot see.

mod code;
mod effects;
mod emit;
mod fusion;
mod layout;
mod lower;
mod types;

pub use emit::{Entry, Module};
pub use lower::{Export, Import};

use minilisp_syntax::ast::Core;

/// `imports` has one for each splice.
pub fn compile(core: &Core, imports: &[Import], exports: &[Export]) -> Module {
    let mut program = lower::lower(core, imports, exports);
    let summaries = effects::summarize(&program);
    fusion::fuse(&mut program, &summaries);
    emit::emit(&program, &summaries)
}
