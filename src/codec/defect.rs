//! What the decoder found wrong with a message, and where.

use std::fmt;
use std::ops::Range;

use super::ber::Tag;
use super::diameter::DiameterDefect;
use super::isup::IsupDefect;
use super::position::PositionDefect;
use super::stamp::TimeDefect;
use crate::base::limits::{COMPONENTS, NESTING};
use crate::base::named::named;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Defect {
    pub kind: DefectKind,
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefectKind {
    Overrun(Tag),
    Unreadable,
    TooDeep,
    TooMany,
    Misplaced(Tag),
    Missing(RequiredPart),
    Trailing,
    Isup(IsupDefect),
    Time(TimeDefect),
    Position(PositionDefect),
    Diameter(DiameterDefect),
}

named! {
    pub enum RequiredPart {
        TransactionId = "transaction ID",
        Component = "component",
        InvokeId = "invoke ID",
        OperationCode = "operation code",
        ErrorCode = "error code",
        ProblemCode = "problem code",
    }
}

impl DefectKind {
    pub fn is_structural(self) -> bool {
        !matches!(self, Self::Time(_) | Self::Position(_))
    }
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            DefectKind::Overrun(tag) => {
                write!(
                    f,
                    "element 0x{:02x} runs past the end of what holds it; its length must fit",
                    tag.octet
                )
            }
            DefectKind::Unreadable => {
                write!(f, "found bytes that are no BER tag and length; expected an element")
            }
            DefectKind::TooDeep => write!(f, "elements nest deeper than the limit of {} levels", NESTING.max),
            DefectKind::TooMany => {
                write!(f, "there are more components than the limit of {}", COMPONENTS.max)
            }
            DefectKind::Misplaced(tag) => {
                write!(f, "element 0x{:02x} is out of place in the envelope", tag.octet)
            }
            DefectKind::Missing(part) => write!(f, "the package has no {part}; one is required"),
            DefectKind::Trailing => {
                write!(f, "bytes follow the end of the package; its length must cover them")
            }
            DefectKind::Isup(defect) => write!(f, "{defect}"),
            DefectKind::Diameter(defect) => defect.fmt(f),
            DefectKind::Time(why) => write!(f, "the time has {why}; expected a real UTC date and time"),
            DefectKind::Position(PositionDefect::Length { expected }) => {
                write!(f, "the position has {} octets; its shape needs {expected}", self.span.len())
            }
            DefectKind::Position(PositionDefect::UnassignedShape(shape)) => {
                write!(f, "the position has shape {shape}; only 0 to 5 are assigned")
            }
            DefectKind::Position(PositionDefect::ReservedShape(shape)) => {
                write!(f, "the position has shape {shape}, which 3GPP TS 23.032 does not assign")
            }
            DefectKind::Position(PositionDefect::Confidence(percent)) => {
                write!(f, "the confidence is {percent}; expected a percentage up to 100")
            }
            DefectKind::Position(PositionDefect::TooFewCorners(count)) => {
                write!(f, "the polygon has {count} points; expected at least 3")
            }
        }
    }
}
