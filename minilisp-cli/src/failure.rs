//! The ways a command fails, and the exit status of each.

use minilisp_core::cli_support::{self, Audience};
use minilisp_core::{Error, ErrorKind};
use minilisp_syntax::diagnostic::Refusal;
use minilisp_syntax::source::encoding::DecodeError;
use std::{fmt, io};

pub enum Failure {
    Program(Error),
    Unreadable {
        name: String,
        cause: DecodeError,
    },
    Unwritable {
        name: String,
        cause: io::Error,
    },
    /// A command that makes no sense.
    Usage(String),
    Io(io::Error),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    /// An error rule, or a failed test.
    Failed = 1,
    BadUsage = 2,
    Refused = 3,
}

impl Failure {
    pub fn status(&self) -> Status {
        match self {
            _ if self.is_closed_pipe() => Status::Success,
            Self::Program(error) if error.kind() != ErrorKind::Refused => Status::Failed,
            Self::Program(_) | Self::Unreadable { cause: DecodeError::TooLarge, .. } => {
                Status::Refused
            }
            Self::Unreadable { .. } | Self::Unwritable { .. } | Self::Usage(_) | Self::Io(_) => {
                Status::BadUsage
            }
        }
    }

    /// Whoever reads the output has seen enough, as `head` does. That is no error.
    pub fn is_closed_pipe(&self) -> bool {
        let cause = match self {
            Self::Io(error) => Some(error),
            Self::Program(error) => {
                std::error::Error::source(error).and_then(|cause| cause.downcast_ref())
            }
            Self::Unreadable { .. } | Self::Unwritable { .. } | Self::Usage(_) => None,
        };
        cause.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Program(error) => {
                f.write_str(&cli_support::describe(error, Audience::CommandUser))
            }
            Self::Unreadable { name, cause } => write!(f, "cannot read `{name}`: {cause}"),
            Self::Unwritable { name, cause } => write!(f, "cannot write `{name}`: {cause}"),
            Self::Usage(text) => f.write_str(text),
            Self::Io(error) => write!(f, "cannot write the output: {error}"),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Program(error)
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Program(cli_support::refused(refusal))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
