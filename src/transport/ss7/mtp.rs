//! MTP3's service indicator and routing label.

use std::ops::Range;

use super::routed::{Routed, UserPart, VariantHint};
use super::sccp;
use crate::codec::{Variant, isup};
use crate::net::Skip;
use crate::transport::node::Node;
use crate::transport::trace::Adaptation;

const SERVICE_SCCP: u8 = 3;
const SERVICE_ISUP: u8 = 5;
const SERVICE_MANAGEMENT: u8 = 0;
const SERVICE_TESTING: u8 = 1;
const SERVICE_SPECIAL_TESTING: u8 = 2;
const SERVICE_MASK: u8 = 0x0F;
pub const LARGEST_ITU_CODE: u32 = 0x3FFF;
/// The circuit and the message type.
const ISUP_HEADER: usize = 3;

/// The users of MTP3 that are read.
#[derive(Clone, Copy)]
pub enum Service {
    Sccp,
    Isup,
}

impl Service {
    pub fn of(indicator: u8) -> Result<Self, Skip> {
        match indicator {
            SERVICE_SCCP => Ok(Self::Sccp),
            SERVICE_ISUP => Ok(Self::Isup),
            SERVICE_MANAGEMENT | SERVICE_TESTING | SERVICE_SPECIAL_TESTING => Err(Skip::Ss7Management),
            _ => Err(Skip::OtherSs7User),
        }
    }

    /// `span` is what follows the routing label.
    pub fn parse(self, bytes: &[u8], span: Range<usize>, variant: Variant) -> Result<UserPart, Skip> {
        match self {
            Self::Sccp => sccp::parse(bytes, span, variant).map(UserPart::Sccp),
            Self::Isup if span.len() < ISUP_HEADER => Err(Skip::BadHeader),
            Self::Isup => Ok(UserPart::Isup {
                is_seizure: bytes[span.start + ISUP_HEADER - 1] == isup::IAM,
                data: span,
            }),
        }
    }
}

#[derive(Debug, PartialEq)]
struct RoutingLabel {
    origin: u32,
    destination: u32,
    size: usize,
}

impl RoutingLabel {
    fn parse(bytes: &[u8], variant: Variant) -> Option<Self> {
        Some(match variant {
            Variant::Ansi => {
                let [a, b, c, d, e, f, _link_selection] = *bytes.first_chunk()?;
                Self {
                    origin: u32::from_le_bytes([d, e, f, 0]),
                    destination: u32::from_le_bytes([a, b, c, 0]),
                    size: 7,
                }
            }
            Variant::Itu => {
                let label = u32::from_le_bytes(*bytes.first_chunk()?);
                Self {
                    origin: label >> 14 & LARGEST_ITU_CODE,
                    destination: label & LARGEST_ITU_CODE,
                    size: 4,
                }
            }
        })
    }
}

/// Reads the MTP3 message that lies in `span`.
pub fn parse(
    bytes: &[u8],
    span: Range<usize>,
    adaptation: Adaptation,
    hint: VariantHint<'_>,
) -> Result<Routed, Skip> {
    let (service, rest) = bytes.get(span.clone()).and_then(<[u8]>::split_first).ok_or(Skip::BadHeader)?;
    let service = Service::of(service & SERVICE_MASK)?;
    Routed::best_reading(bytes, hint, |variant| {
        let label = RoutingLabel::parse(rest, variant).ok_or(Skip::BadHeader)?;
        let user = service.parse(bytes, span.start + 1 + label.size..span.end, variant)?;
        let label = [label.origin, label.destination].map(|code| Node::PointCode(code, variant));
        Ok(Routed { adaptation, variant, label, user })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_has_the_destination_first() {
        let ansi = RoutingLabel::parse(&[1, 2, 3, 4, 5, 6, 0], Variant::Ansi);
        assert_eq!(ansi, Some(RoutingLabel { origin: 0x06_0504, destination: 0x03_0201, size: 7 }));
        let itu = RoutingLabel::parse(&[1, 0x80, 0, 0xF0], Variant::Itu);
        assert_eq!(itu, Some(RoutingLabel { origin: 2, destination: 1, size: 4 }));
        assert_eq!(RoutingLabel::parse(&[0; 6], Variant::Ansi), None);
    }
}
