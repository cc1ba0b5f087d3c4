//! The limits that a user can raise, and how each kind of user does that.

#[derive(Clone, Copy, PartialEq)]
pub enum Limit {
    Steps,
    Time,
    Depth,
    Memory,
    IntegerBits,
}

/// Who reads a message.
#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    RustProgrammer,
    CommandUser,
    /// Of the playground, who can change no limit.
    PageVisitor,
}

impl Limit {
    pub fn how_to_raise(self, audience: Audience) -> String {
        let option = match self {
            Self::Steps => "max_steps",
            Self::Time => "timeout",
            Self::Depth => "max_depth",
            Self::Memory => "max_memory",
            Self::IntegerBits => "max_integer_bits",
        };
        match audience {
            Audience::RustProgrammer => format!("raise the limit with `Options::{option}`"),
            Audience::PageVisitor => {
                "run it on your own computer: this page's limits are fixed".to_owned()
            }
            Audience::CommandUser => {
                format!("raise the limit with `--{}`", option.replace('_', "-"))
            }
        }
    }

    /// Whether a loop without an end, and with nothing to keep, would reach it.
    pub fn ends_endless_loops(self) -> bool {
        matches!(self, Self::Steps | Self::Time)
    }
}
