//! Finds a link that is seen both before and after address translation.

use super::key::FlowKey;
use super::recent::{RecentSegment, TRANSIT_TIME};
use crate::base::limits::LATEST_SEGMENTS;
use crate::base::time::Time;
use crate::net::Segment;
use crate::transport::event::Side;

/// One direction of a flow.
#[derive(Clone, Copy)]
pub struct FlowSide {
    pub key: FlowKey,
    pub side: Side,
}

/// The connection that a flow with translated addresses is a second view of.
#[derive(Clone, Copy)]
pub struct Alias {
    pub key: FlowKey,
    /// Translation changed which end sorts first.
    swaps_sides: bool,
}

impl Alias {
    pub fn new(copy: FlowSide, original: FlowSide) -> Self {
        Self { key: original.key, swaps_sides: copy.side != original.side }
    }

    pub fn side(self, side: Side) -> Side {
        if self.swaps_sides { side.other() } else { side }
    }
}

#[derive(Clone, Copy)]
struct SentSegment {
    sender: FlowSide,
    segment: RecentSegment,
    /// When the segment was sent whose slot it took.
    displaced: Option<Time>,
}

/// The latest data of all links, by its numbers. A newer segment takes an older one's slot.
pub struct LatestData(Vec<Option<SentSegment>>);

impl Default for LatestData {
    fn default() -> Self {
        Self(vec![None; LATEST_SEGMENTS.max])
    }
}

impl LatestData {
    /// Notes a segment, unless another flow has just carried the same numbers and bytes: then gives that.
    #[inline]
    pub fn original_of(&mut self, sender: FlowSide, segment: &Segment<'_>, time: Time) -> Option<FlowSide> {
        let ack = segment.ack.filter(|_| segment.length() > 0 && !segment.rst)?;
        let is_sound = !segment.has_bad_checksum && segment.missing == 0;
        let segment = RecentSegment::new(segment, time);
        let slot = &mut self.0[slot_of(segment.seq, ack)];
        if let Some(earlier) = slot
            && earlier.segment.seq == segment.seq
            && earlier.segment.ack == segment.ack
        {
            let is_same_flow = earlier.sender.key == sender.key;
            if !is_same_flow && segment.echoes(&earlier.segment) {
                return Some(earlier.sender);
            }
            if is_same_flow && !is_sound {
                return None;
            }
        }
        let displaced = slot.map(|earlier| earlier.segment.sending.time);
        *slot = Some(SentSegment { sender, segment, displaced });
        None
    }

    /// Whether the segment's original, if it has one, may have lost its slot.
    pub fn may_have_forgotten(&self, segment: &Segment<'_>, time: Time) -> bool {
        let displaced = segment.ack.and_then(|ack| self.0[slot_of(segment.data_seq(), ack)]?.displaced);
        displaced.is_some_and(|displaced| (time - displaced).abs() <= TRANSIT_TIME)
    }
}

#[inline]
fn slot_of(seq: u32, ack: u32) -> usize {
    (seq ^ ack.rotate_left(5)) as usize % LATEST_SEGMENTS.max
}
