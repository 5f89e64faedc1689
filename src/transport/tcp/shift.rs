//! A firewall may add a constant to each side's sequence numbers, so that a link seen on both
//! sides of it has two numberings.

use super::recent::RecentSegment;
use crate::net::Segment;
use crate::transport::event::Side;

/// What another numbering adds to each side's sequence numbers.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shift([u32; 2]);

impl Shift {
    /// From the same two places, by side, in each numbering.
    pub fn between(own: [u32; 2], other: [u32; 2]) -> Self {
        Self(Side::BOTH.map(|side| other[side].wrapping_sub(own[side])))
    }

    pub fn of_copy(side: Side, original: &RecentSegment, copy: &RecentSegment) -> Option<Self> {
        let own = by_side(side, original.seq, original.ack?);
        Some(Self::between(own, by_side(side, copy.seq, copy.ack?)))
    }

    pub fn apply(self, numbers: [u32; 2]) -> [u32; 2] {
        Side::BOTH.map(|side| numbers[side].wrapping_add(self.0[side]))
    }

    /// The segment in the link's own numbering.
    pub fn undo<'a>(self, side: Side, segment: &Segment<'a>) -> Segment<'a> {
        Segment {
            seq: segment.seq.wrapping_sub(self.0[side]),
            ack: segment.ack.map(|ack| ack.wrapping_sub(self.0[side.other()])),
            ..*segment
        }
    }
}

/// The two numbers of a segment from `sender`, by the side whose bytes each counts.
pub fn by_side(sender: Side, seq: u32, ack: u32) -> [u32; 2] {
    if sender == Side::A { [seq, ack] } else { [ack, seq] }
}

/// How far `seq` lies beyond `mark`, across the wrap.
#[inline]
pub fn beyond(seq: u32, mark: u32) -> i64 {
    i64::from(seq.wrapping_sub(mark) as i32)
}
