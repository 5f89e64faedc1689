//! The wire formats that TCP carries with nothing around them, and how each marks its messages.

use crate::codec::ansi_tcap::{self, package_type};
use crate::codec::ber::is_well_formed;
use crate::codec::message::PackageType;
use crate::codec::start::Start;
use crate::codec::{WireFormat, diameter};

/// Package, component list and component: what every true message gets right.
const ENVELOPE_LEVELS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Framing {
    Diameter,
    AnsiTcap,
}

impl Framing {
    pub const ALL: [Self; 2] = [Self::AnsiTcap, Self::Diameter];

    #[inline]
    pub fn format(self) -> WireFormat {
        match self {
            Self::AnsiTcap => WireFormat::AnsiTcap,
            Self::Diameter => WireFormat::Diameter,
        }
    }

    /// For a place where a message is due.
    #[inline(always)]
    pub fn expected(self, bytes: &[u8]) -> Start {
        match self {
            Self::AnsiTcap => ansi_tcap::framing::expected(bytes),
            Self::Diameter => diameter::framing::expected(bytes),
        }
    }

    /// For a place where anything may come.
    #[inline]
    pub fn convincing(self, bytes: &[u8]) -> Start {
        match self {
            Self::AnsiTcap => ansi_tcap::framing::convincing(bytes),
            Self::Diameter => diameter::framing::convincing(bytes),
        }
    }

    /// Where a message truly ends, if it claims a `size` that is more.
    #[inline]
    pub fn overstated(self, bytes: &[u8], size: usize) -> Option<usize> {
        match self {
            Self::AnsiTcap => ansi_tcap::framing::overstated(bytes, size),
            Self::Diameter => diameter::framing::overstated(bytes, size),
        }
    }

    /// The size of the message that `bytes` begin with, if it is all there and beyond doubt.
    pub fn true_message(self, bytes: &[u8]) -> Option<usize> {
        let Start::Package(size) = self.convincing(bytes) else { return None };
        let message = bytes.get(..size)?;
        (self == Self::Diameter || is_well_formed(message, ENVELOPE_LEVELS)).then_some(size)
    }

    #[inline]
    pub fn is_answer(self, message: &[u8]) -> bool {
        match self {
            Self::AnsiTcap => {
                message.first().and_then(|tag| package_type(*tag)) == Some(PackageType::Response)
            }
            Self::Diameter => !diameter::is_request(message),
        }
    }
}
