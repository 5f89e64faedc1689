//! The operation and error codes that a component carries.

use std::fmt;

use crate::base::named::named;
use crate::codec::codes::ErrorName;

/// ANSI-41's code for the error that ESP numbers 1.
const ANSI41_SYSTEM_FAILURE: u8 = 137;

named! {
    /// Who assigns a code: T1.114 itself, or the protocol above it.
    pub enum CodeSpace {
        National = "national",
        Private = "private",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OperationCode {
    pub space: CodeSpace,
    pub family: u8,
    pub specifier: u8,
}

impl fmt::Display for OperationCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.family, self.specifier)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorCode {
    pub space: CodeSpace,
    pub code: u16,
}

impl ErrorCode {
    pub fn name(self) -> ErrorName {
        if self.space == CodeSpace::National {
            return ErrorName::Undefined;
        }
        match u8::try_from(self.code) {
            Ok(ANSI41_SYSTEM_FAILURE) => ErrorName::SystemFailure,
            Ok(code) => ErrorName::defined(code).unwrap_or(ErrorName::Undefined),
            Err(_) => ErrorName::Undefined,
        }
    }
}
