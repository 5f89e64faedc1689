//! A whole message from a bearer that keeps the boundaries of messages: SCTP or MTP.

use std::net::SocketAddr;
use std::ops::Range;

use super::route::Hosts;
use super::trace::{Carried, Unit};
use crate::capture::{Place, Tap};
use crate::net::Bearer;

pub struct Pdu<'a> {
    pub bearer: Bearer,
    pub bytes: &'a [u8],
    /// In order.
    pub sources: &'a [PduSource],
    /// The packet that completed it.
    pub place: Place,
    pub tap: Tap,
    pub path: Option<SctpPath>,
}

/// A chunk or frame that holds `length` bytes of a PDU.
#[derive(Clone, Copy)]
pub struct PduSource {
    pub place: Place,
    pub unit: Unit,
    /// Where those bytes begin, as `unit` counts.
    pub position: u32,
    pub length: usize,
}

/// One direction of an SCTP association.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DirectionId(pub usize);

/// The way that a PDU came by SCTP.
#[derive(Clone, Copy)]
pub struct SctpPath {
    pub direction: DirectionId,
    /// The opposite direction, once it has carried data.
    pub reverse: Option<DirectionId>,
    pub hosts: Hosts,
    /// Source and destination.
    pub ports: [u16; 2],
    /// The capture has the association's handshake.
    pub from_start: bool,
    /// The opposite direction has a hole, which may hide a related message.
    pub reverse_has_hole: bool,
    /// An earlier chunk of this direction is still missing.
    pub follows_hole: bool,
}

impl SctpPath {
    /// Source and destination.
    pub fn ends(&self) -> [SocketAddr; 2] {
        let [source_port, destination_port] = self.ports;
        [(self.hosts.source.ip(), source_port).into(), (self.hosts.destination.ip(), destination_port).into()]
    }
}

impl Pdu<'_> {
    /// The packets that carried `span`, which begins at `offset` of its message or is a header.
    pub fn carried(&self, span: Range<usize>, offset: Option<usize>) -> Vec<Carried> {
        let mut carried = Vec::new();
        let mut start = 0;
        for &PduSource { place, unit, position, length } in self.sources {
            let overlap = span.start.max(start)..span.end.min(start + length);
            if !overlap.is_empty() {
                carried.push(Carried {
                    place,
                    unit,
                    position: position.wrapping_add((overlap.start - start) as u32),
                    length: overlap.len() as u32,
                    offset: offset.map(|offset| (offset + overlap.start - span.start) as u32),
                    stand_in: None,
                });
            }
            start += length;
        }
        carried
    }
}
