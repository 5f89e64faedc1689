//! The acknowledgements of SS7 messages that an extract must hold, and those that it must not.

use std::net::SocketAddr;

use crate::base::{Map, Set};
use crate::transport::Unit;
use crate::transport::sctp::{Sack, SctpPacket};

/// A SACK names no direction, so it is taken to be for any whose TSNs are this near.
const NEAR_TSNS: u32 = 1 << 16;

/// The ports and tag of an SCTP packet with data.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Direction {
    ports: [u16; 2],
    tag: u32,
}

impl Direction {
    /// How far `tsn` lies past the SACK's own, if the SACK may be for this direction.
    fn offset_in(self, packet: &SctpPacket<'_>, sack: &Sack<'_>, tsn: u32) -> Option<i64> {
        let [source, destination] = packet.ports;
        let goes_back = self.ports == [destination, source] && self.tag != packet.tag;
        let offset = tsn.wrapping_sub(sack.tsn) as i32;
        (goes_back && offset.unsigned_abs() <= NEAR_TSNS).then_some(offset.into())
    }
}

struct WantedChunk {
    direction: Direction,
    tsn: u32,
}

/// Acknowledgements are cumulative, and one alone makes the lack of another count.
/// So a direction keeps either all of them or none.
#[derive(Default)]
pub struct Ss7Acks {
    withheld_streams: Set<Unit>,
    /// Each with its latest TSN, once it has had data.
    withheld_directions: Map<Direction, Option<u32>>,
    wanted: Set<Unit>,
    /// Those of the wanted that have gone by, and await their SACK.
    awaited: Vec<WantedChunk>,
}

impl Ss7Acks {
    pub fn withhold(&mut self, unit: Unit) {
        match unit {
            Unit::Stream { .. } => _ = self.withheld_streams.insert(unit),
            Unit::Chunk { ports, tag, .. } => {
                _ = self.withheld_directions.insert(Direction { ports, tag }, None)
            }
            Unit::Frame { .. } => {}
        }
    }

    pub fn want(&mut self, unit: Unit) {
        self.wanted.insert(unit);
    }

    /// Whether a TCP segment between these ends must acknowledge nothing.
    pub fn withholds_from(&self, [source, destination]: [SocketAddr; 2]) -> bool {
        self.withheld_streams.contains(&Unit::Stream { source: destination, destination: source })
    }

    /// Takes every DATA chunk, chosen or not.
    pub fn note_data(&mut self, packet: &SctpPacket<'_>, tsn: u32) {
        let direction = Direction { ports: packet.ports, tag: packet.tag };
        if let Some(latest) = self.withheld_directions.get_mut(&direction) {
            *latest = Some(tsn);
        }
        if self.wanted.remove(&packet.unit(tsn)) {
            self.awaited.push(WantedChunk { direction, tsn });
        }
    }

    pub fn withholds(&self, packet: &SctpPacket<'_>, sack: &Sack<'_>) -> bool {
        self.withheld_directions.iter().any(|(direction, latest)| {
            latest.is_some_and(|tsn| direction.offset_in(packet, sack, tsn).is_some())
        })
    }

    /// Notes a SACK. True if it is the first to cover some wanted chunk.
    pub fn acknowledge(&mut self, packet: &SctpPacket<'_>, sack: &Sack<'_>) -> bool {
        let is_covered = |chunk: &mut WantedChunk| {
            chunk.direction.offset_in(packet, sack, chunk.tsn).is_some_and(|offset| sack.covers(offset))
        };
        self.awaited.extract_if(.., is_covered).count() > 0
    }
}
