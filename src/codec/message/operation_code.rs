//! The number by which a request names its operation.

use std::fmt;

use crate::base::named::named;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperationCode {
    Family(FamilyCode),
    /// A MAP operation, or an ISUP message type.
    Number(i32),
    /// Diameter's.
    Command {
        application: u32,
        command: u32,
    },
}

impl OperationCode {
    pub fn in_family(self) -> Option<FamilyCode> {
        if let Self::Family(code) = self { Some(code) } else { None }
    }
}

impl fmt::Display for OperationCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Family(code) => code.fmt(f),
            Self::Number(number) => write!(f, "{number}"),
            Self::Command { application, command } => write!(f, "{application}/{command}"),
        }
    }
}

named! {
    /// Who assigns a code: T1.114 itself, or the protocol above it.
    pub enum CodeSpace {
        National = "national",
        Private = "private",
    }
}

/// ANSI TCAP's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FamilyCode {
    pub space: CodeSpace,
    pub family: u8,
    pub specifier: u8,
}

impl fmt::Display for FamilyCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.family, self.specifier)
    }
}
