//! How a command ends, and what it says on standard error.

use std::io::{self, Write};

use crate::base::text::visible;

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    Failed = 1,
    Unreadable = 2,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Io(#[from] io::Error),
}

impl Error {
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Io(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::Refused(message)
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Self {
        Self::Refused(message.into())
    }
}

pub type Exit = Result<Status, Error>;

/// A line on standard error, where a failure to write has nowhere to be told.
pub fn say(text: &str) {
    let lines: Vec<_> = text.lines().map(visible).collect();
    let _ = writeln!(io::stderr(), "e2shark: {}", lines.join("\n"));
}
