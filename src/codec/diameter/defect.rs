//! What only a Diameter message can have wrong.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiameterDefect {
    ShortHeader,
    Version(u8),
    /// The header's length is not that of a padded message.
    Length,
    Overrun,
    AvpLength,
    ValueLength {
        code: u32,
        expected: u8,
    },
    NoResultCode,
}

impl fmt::Display for DiameterDefect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ShortHeader => write!(f, "the message ends within its header; expected 20 octets"),
            Self::Version(version) => write!(f, "the Diameter version is {version}; expected 1"),
            Self::Length => write!(f, "the message's length is wrong; expected a multiple of 4, from 20 up"),
            Self::Overrun => write!(f, "the message is shorter than its header says; its length must fit"),
            Self::AvpLength => write!(f, "an AVP does not fit what holds it; its length must fit"),
            Self::ValueLength { code, expected } => {
                write!(f, "the value of AVP {code} has a wrong length; expected {expected} octets")
            }
            Self::NoResultCode => write!(f, "the answer has no result code; one is required"),
        }
    }
}
