//! Closes up the TSNs of an SCTP direction that carries ISUP, over the chunks that an extract leaves out.
//!
//! A release that follows a hole may follow a missed answer, so every refusal would read back as
//! unknown. The holes that the source itself has are kept.

use std::net::IpAddr;

use crate::base::{Map, Set};
use crate::transport::Unit;
use crate::transport::sctp::{Chunk, SctpPacket};

/// A TSN further than this from a direction's highest is another association's.
const NEAR_TSNS: i64 = 1 << 16;

// Places in a chunk.
const LENGTH_AT: usize = 2;
const TSN_AT: usize = 4;
const BLOCK_COUNT_AT: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Direction {
    ports: [u16; 2],
    tag: u32,
}

/// Consecutive chunks that were left out.
struct Run {
    first: i64,
    last: i64,
    /// In this run and all before it.
    total: i64,
}

/// Its TSNs are extended, so that they do not wrap.
struct Numbering {
    /// Source and destination of its latest chunk.
    hosts: [IpAddr; 2],
    highest: i64,
    left_out: Vec<Run>,
}

impl Numbering {
    fn starting_at(tsn: u32, hosts: [IpAddr; 2]) -> Self {
        Self { hosts, highest: i64::from(tsn) - 1, left_out: Vec::new() }
    }

    fn distance(&self, tsn: u32) -> i64 {
        (tsn.wrapping_sub(self.highest as u32) as i32).into()
    }

    /// A chunk that comes late stays a hole, since the numbers after it have been written.
    fn add(&mut self, tsn: u32, is_kept: bool) {
        let tsn = self.highest + self.distance(tsn);
        if tsn <= self.highest {
            return;
        }
        self.highest = tsn;
        if is_kept {
            return;
        }
        let total = self.left_out.last().map_or(0, |run| run.total) + 1;
        match self.left_out.last_mut() {
            Some(run) if run.last + 1 == tsn => *run = Run { last: tsn, total, ..*run },
            _ => self.left_out.push(Run { first: tsn, last: tsn, total }),
        }
    }

    /// One that was left out gets the number before it.
    fn renumbered(&self, tsn: u32) -> u32 {
        let extended = self.highest + self.distance(tsn);
        let begun = &self.left_out[..self.left_out.partition_point(|run| run.first <= extended)];
        tsn.wrapping_sub(begun.last().map_or(0, |run| run.total - (run.last - extended).max(0)) as u32)
    }

    /// A SACK or a SHUTDOWN. A SACK loses its duplicates, and the blocks that hold nothing of the extract's.
    fn renumbered_acknowledgement(&self, chunk: &[u8], cumulative: u32) -> Vec<u8> {
        let base = self.renumbered(cumulative);
        let mut renumbered = with_tsn(chunk, base);
        let Some(&[high, low, _, _, ref rest @ ..]) = chunk.get(BLOCK_COUNT_AT..) else { return renumbered };
        let offset =
            |old: u16| self.renumbered(cumulative.wrapping_add(old.into())).wrapping_sub(base) as u16;
        let blocks = rest.as_chunks().0.iter().take(u16::from_be_bytes([high, low]).into());
        let blocks = blocks.filter_map(|&[a, b, c, d]| {
            let before = offset(u16::from_be_bytes([a, b]).saturating_sub(1));
            let last = offset(u16::from_be_bytes([c, d]));
            (before < last).then(|| [before + 1, last])
        });
        let blocks: Vec<_> = blocks.collect();
        let counts = [blocks.len() as u16, 0];
        renumbered.truncate(BLOCK_COUNT_AT);
        renumbered.extend(counts.iter().chain(blocks.as_flattened()).flat_map(|number| number.to_be_bytes()));
        let length = renumbered.len() as u16;
        renumbered[LENGTH_AT..TSN_AT].copy_from_slice(&length.to_be_bytes());
        renumbered
    }
}

fn with_tsn(chunk: &[u8], tsn: u32) -> Vec<u8> {
    [&chunk[..TSN_AT], &tsn.to_be_bytes(), &chunk[TSN_AT + size_of::<u32>()..]].concat()
}

impl Direction {
    fn of_unit(unit: Unit) -> Option<Self> {
        if let Unit::Chunk { ports, tag, .. } = unit { Some(Self { ports, tag }) } else { None }
    }

    fn of_packet(packet: &SctpPacket<'_>) -> Self {
        Self { ports: packet.ports, tag: packet.tag }
    }
}

#[derive(Default)]
pub struct Renumbering {
    /// Every direction with a chosen chunk, so that its SACKs are not taken for another's. It has a
    /// numbering once it has had data.
    directions: Map<Direction, Option<Numbering>>,
    closed_up: Set<Direction>,
}

impl Renumbering {
    pub fn note_chosen(&mut self, unit: Unit) {
        self.directions.extend(Direction::of_unit(unit).map(|direction| (direction, None)));
    }

    /// Takes on the direction of this chosen unit.
    pub fn close_up(&mut self, unit: Unit) {
        self.closed_up.extend(Direction::of_unit(unit));
    }

    /// Takes every DATA chunk, kept or not.
    pub fn note_data(&mut self, packet: &SctpPacket<'_>, hosts: [IpAddr; 2], tsn: u32, is_kept: bool) {
        let direction = Direction::of_packet(packet);
        let Some(known) = self.directions.get_mut(&direction) else { return };
        known.take_if(|numbering| numbering.distance(tsn).abs() > NEAR_TSNS);
        let numbering = known.get_or_insert_with(|| Numbering::starting_at(tsn, hosts));
        numbering.hosts = hosts;
        numbering.add(tsn, is_kept || !self.closed_up.contains(&direction));
    }

    /// `kept` is a packet of the extract, with the source's numbers.
    pub fn apply(&self, kept: Vec<u8>, hosts: [IpAddr; 2]) -> Vec<u8> {
        let Some(packet) = SctpPacket::parse(&kept).filter(|_| !self.closed_up.is_empty()) else {
            return kept;
        };
        let own = self.directions.get(&Direction::of_packet(&packet)).and_then(Option::as_ref);
        let mut renumbered = Vec::new();
        let mut copied = 0;
        for (span, chunk) in packet.chunks() {
            let bytes = &kept[span.clone()];
            let replacement = match chunk {
                Chunk::Data(data) => own.map(|own| with_tsn(bytes, own.renumbered(data.tsn))),
                Chunk::Sack(sack) | Chunk::Shutdown(sack) => self
                    .acknowledged_by(&packet, hosts, sack.tsn)
                    .filter(|numbering| !numbering.left_out.is_empty())
                    .map(|numbering| numbering.renumbered_acknowledgement(bytes, sack.tsn)),
                _ => None,
            };
            if let Some(replacement) = replacement {
                renumbered.extend(&kept[copied..span.start]);
                renumbered.extend(replacement);
                copied = span.end;
            }
        }
        renumbered.extend(&kept[copied..]);
        renumbered
    }

    /// A SACK names no direction, and on a second path it need not even have the same addresses.
    fn acknowledged_by(&self, packet: &SctpPacket<'_>, hosts: [IpAddr; 2], tsn: u32) -> Option<&Numbering> {
        let [source, destination] = packet.ports;
        let candidates = self.directions.iter().filter_map(|(direction, numbering)| {
            let goes_back = direction.ports == [destination, source] && direction.tag != packet.tag;
            let numbering =
                numbering.as_ref().filter(|numbering| numbering.distance(tsn).abs() <= NEAR_TSNS)?;
            goes_back.then_some((*direction, numbering))
        });
        let likeliest = candidates.min_by_key(|(direction, numbering)| {
            let is_on_another_path = numbering.hosts != [hosts[1], hosts[0]];
            (is_on_another_path, numbering.distance(tsn).abs(), *direction)
        });
        likeliest.map(|(_, numbering)| numbering)
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;

    /// From `first`: one kept, two left out, one kept, one never captured, one left out, one kept.
    fn numbering(first: u32) -> Numbering {
        let mut numbering = Numbering::starting_at(first, [Ipv4Addr::LOCALHOST.into(); 2]);
        for (offset, is_kept) in
            [(0, true), (1, false), (2, false), (1, false), (3, true), (5, false), (6, true)]
        {
            numbering.add(first.wrapping_add(offset), is_kept);
        }
        numbering
    }

    #[test]
    fn only_the_sources_own_holes_stay_even_where_tsns_wrap() {
        for first in [100, u32::MAX - 1] {
            let offset = |old: u32| numbering(first).renumbered(first.wrapping_add(old)).wrapping_sub(first);
            assert_eq!([0, 1, 2, 3, 4, 5, 6].map(offset), [0, 0, 0, 1, 2, 2, 3]);
        }
    }

    #[test]
    fn a_sack_covers_the_same_chunks() {
        // All up to 100 has arrived, and 102, and 105 to 106. The last word tells of a duplicate.
        let sack = [3, 0, 0, 28, 0, 0, 0, 100, 0, 0, 9, 0, 0, 2, 0, 1, 0, 2, 0, 2, 0, 5, 0, 6, 0, 0, 0, 99];
        let expected = [3, 0, 0, 20, 0, 0, 0, 100, 0, 0, 9, 0, 0, 1, 0, 0, 0, 3, 0, 3];
        assert_eq!(numbering(100).renumbered_acknowledgement(&sack, 100), expected);
    }
}
