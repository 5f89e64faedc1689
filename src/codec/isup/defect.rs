//! How a message's pointers and lengths can be broken.

use std::fmt;

use super::parameter_codes::title;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IsupDefect {
    TooShort,
    Pointer(Pointee),
    /// The parameter with this code.
    Overrun(u8),
    Unended,
    Unclaimed,
}

/// What a pointer leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointee {
    Parameter(u8),
    OptionalPart,
}

impl fmt::Display for Pointee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Parameter(code) => match title(code) {
                Some(title) => write!(f, "the {title}"),
                None => write!(f, "parameter 0x{code:02x}"),
            },
            Self::OptionalPart => f.write_str("the optional part"),
        }
    }
}

impl fmt::Display for IsupDefect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TooShort => {
                f.write_str("the message ends early; expected its CIC, type, fixed part and pointers")
            }
            Self::Pointer(pointee) => {
                write!(
                    f,
                    "the pointer to {pointee} leads nowhere; expected a place of its own after the pointers"
                )
            }
            Self::Overrun(code) => write!(
                f,
                "{} runs into the next part or past the end of the message; its length must fit",
                Pointee::Parameter(code)
            ),
            Self::Unended => f.write_str("the optional part has no end; expected an octet of 0x00"),
            Self::Unclaimed => f.write_str(
                "found octets that belong to no parameter; the pointers and lengths must cover them",
            ),
        }
    }
}
