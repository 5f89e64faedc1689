//! Tells a copy of a segment from its retransmission.

use crate::base::time::{Elapsed, Time};
use crate::net::Segment;

/// A repeat this prompt is a mirror port's copy, or plain reordering, rather than a retransmission.
pub const COPY_TIME: Elapsed = Elapsed::millis(3);

/// A segment that came lately.
#[derive(Clone, Copy, Default)]
pub struct RecentSegment {
    start: Option<i64>,
    identification: u16,
    time: Time,
    /// Enough of it to hold a transaction ID.
    head: Option<[u8; 8]>,
}

impl RecentSegment {
    #[inline]
    pub fn new(start: i64, segment: &Segment<'_>, time: Time) -> Self {
        Self {
            start: Some(start),
            identification: segment.identification,
            time,
            head: segment.payload.first_chunk().copied(),
        }
    }

    /// Whether the two have different bytes for one place in the stream.
    pub fn conflicts_with(&self, earlier: &Self) -> bool {
        self.start == earlier.start && self.head.zip(earlier.head).is_some_and(|(a, b)| a != b)
    }

    /// Whether this is the same packet seen again, rather than a retransmission.
    pub fn is_copy_of(&self, earlier: &Self) -> bool {
        let is_same_packet = self.identification != 0 && self.identification == earlier.identification;
        self.start == earlier.start && (is_same_packet || (self.time - earlier.time).abs() < COPY_TIME)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: RecentSegment =
        RecentSegment { start: Some(0), identification: 7, time: Time(0), head: Some([1; 8]) };

    #[test]
    fn a_copy_is_prompt_or_has_the_same_identification() {
        let later = FIRST.time + Elapsed::millis(200);
        assert!(RecentSegment { identification: 8, ..FIRST }.is_copy_of(&FIRST));
        assert!(RecentSegment { time: later, ..FIRST }.is_copy_of(&FIRST));
        assert!(!RecentSegment { identification: 8, time: later, ..FIRST }.is_copy_of(&FIRST));
        assert!(!RecentSegment { start: Some(1), ..FIRST }.is_copy_of(&FIRST));
    }

    #[test]
    fn a_conflict_needs_different_bytes_in_both() {
        assert!(RecentSegment { head: Some([2; 8]), ..FIRST }.conflicts_with(&FIRST));
        assert!(!RecentSegment { head: None, ..FIRST }.conflicts_with(&FIRST));
    }
}
