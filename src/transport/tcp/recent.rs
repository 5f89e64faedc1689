//! Tells a copy of a segment from its retransmission.

use super::content::Content;
use crate::base::limits::RECENT_SEGMENTS;
use crate::base::time::{Elapsed, Time};
use crate::net::Segment;
use crate::transport::sending::Sending;
use crate::transport::timers::COPY_TIME;

/// How far apart one packet may be seen on the two sides of a firewall or an address translator.
pub const TRANSIT_TIME: Elapsed = Elapsed::seconds(1);
pub const CONFLICT: &str = "two packets hold different bytes for one place in a TCP stream, and only the first counts, \
    unless its checksum shows it corrupt; if unrelated captures share addresses and ports, read them one at a time";

/// A segment with data that came lately.
#[derive(Clone, Copy, Default)]
pub struct RecentSegment {
    pub seq: u32,
    pub ack: Option<u32>,
    pub sending: Sending,
    time_to_live: Option<u8>,
    content: Content,
}

impl RecentSegment {
    #[inline]
    pub fn new(segment: &Segment<'_>, time: Time) -> Self {
        Self {
            seq: segment.data_seq(),
            ack: segment.ack,
            sending: Sending { identification: segment.identification, time },
            time_to_live: segment.time_to_live,
            content: Content::of(segment),
        }
    }

    /// Whether the two have different bytes for one place in the stream.
    pub fn conflicts_with(&self, earlier: &Self) -> bool {
        self.seq == earlier.seq && self.content.contradicts(&earlier.content)
    }

    /// Whether this could be `earlier` with its headers rewritten on the way.
    pub fn echoes(&self, earlier: &Self) -> bool {
        (self.sending.time - earlier.sending.time).abs() <= TRANSIT_TIME
            && self.content.matches(&earlier.content)
    }

    /// Whether this is one of those packets seen again, rather than a retransmission.
    pub fn is_copy_among(&self, earlier: &[Self]) -> bool {
        let mut same_place = earlier.iter().filter(|earlier| earlier.seq == self.seq);
        // IPv6 has no identification, but a retransmission passes a tap with the same TTL as before.
        let is_at_another_hop = same_place.clone().any(|earlier| self.echoes(earlier))
            && same_place.clone().all(|earlier| earlier.time_to_live != self.time_to_live);
        is_at_another_hop || same_place.any(|earlier| self.sending.is_copy_of(earlier.sending))
    }

    /// Whether its original may be forgotten: all that are remembered are other data, and came a moment ago.
    pub fn may_copy_one_before(&self, remembered: &[Self]) -> bool {
        let is_other_and_prompt = |other: &Self| {
            other.seq != self.seq && (self.sending.time - other.sending.time).abs() < COPY_TIME
        };
        remembered.len() == RECENT_SEGMENTS.max && remembered.iter().all(is_other_and_prompt)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_is_of_the_same_sending_or_is_at_another_hop() {
        let first = RecentSegment { time_to_live: Some(64), ..RecentSegment::default() };
        let resent = RecentSegment {
            sending: Sending { identification: 8, time: Time::default() + Elapsed::millis(200) },
            ..first
        };
        let next_hop = RecentSegment { time_to_live: Some(63), ..first };
        assert!(first.is_copy_among(&[first]));
        assert!(resent.is_copy_among(&[next_hop]));
        assert!(!resent.is_copy_among(&[first, next_hop]));
        assert!(!RecentSegment { seq: 1, ..first }.is_copy_among(&[first]));
    }
}
