//! What identifies a TCP flow, whichever way a packet goes.

use crate::net::{Host, Packet, Segment};
use crate::transport::event::Side;

/// Both ends in a fixed order, packed for quick hashing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FlowKey {
    a: Host,
    b: Host,
    ports: u32,
}

impl FlowKey {
    /// The key, and the side that sent the packet.
    #[inline]
    pub fn of(packet: &Packet<'_>, segment: &Segment<'_>) -> (Self, Side) {
        let (source, destination) = (packet.source, packet.destination);
        if (source, segment.source_port) <= (destination, segment.destination_port) {
            (Self::new(source, segment.source_port, destination, segment.destination_port), Side::A)
        } else {
            (Self::new(destination, segment.destination_port, source, segment.source_port), Side::B)
        }
    }

    #[inline]
    fn new(a: Host, a_port: u16, b: Host, b_port: u16) -> Self {
        Self { a, b, ports: u32::from(a_port) << 16 | u32::from(b_port) }
    }
}
