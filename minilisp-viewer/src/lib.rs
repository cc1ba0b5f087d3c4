//! How the `minilisp` command and the playground show errors, derivations and marks. It is not part of
//! MiniLisp's API.

pub mod marking;
pub mod page;
pub mod report;
pub mod rows;
