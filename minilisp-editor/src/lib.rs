//! What an editor asks of MiniLisp, in no protocol's terms. The language server, the `minilisp` command
//! and the playground use it. It is not part of MiniLisp's API.

pub mod completion;
pub mod cursor;
pub mod disk;
pub mod format;
pub mod hover;
pub mod interface;
pub mod names;
pub mod outline;
pub mod project;
pub mod reference;
pub mod setting;
