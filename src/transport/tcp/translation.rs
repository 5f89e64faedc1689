//! Finds a link that is seen both before and after address translation.

use super::key::FlowKey;
use super::recent::RecentSegment;
use crate::base::time::Time;
use crate::net::Segment;
use crate::transport::event::Side;

/// Far more than the segments that any site sends while one crosses a translator.
const SLOTS: usize = 1024;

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
}

/// The latest data of all links, by its numbers. A newer segment takes an older one's slot.
pub struct LatestData(Vec<Option<SentSegment>>);

impl Default for LatestData {
    fn default() -> Self {
        Self(vec![None; SLOTS])
    }
}

impl LatestData {
    /// Notes a segment, unless another flow has just carried the same numbers and bytes: then gives that.
    #[inline]
    pub fn original_of(&mut self, sender: FlowSide, segment: &Segment<'_>, time: Time) -> Option<FlowSide> {
        let ack = segment.ack.filter(|_| segment.length() > 0 && !segment.rst)?;
        let is_sound = !segment.has_bad_checksum && segment.missing == 0;
        let segment = RecentSegment::new(segment, time);
        let slot = &mut self.0[(segment.seq ^ ack.rotate_left(5)) as usize % SLOTS];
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
        *slot = Some(SentSegment { sender, segment });
        None
    }
}
