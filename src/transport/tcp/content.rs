//! Compares the data of two segments without keeping it.

use std::hash::BuildHasher;

use crate::net::Segment;

#[derive(Clone, Copy, Default)]
pub struct Content {
    /// On the wire.
    length: usize,
    /// Enough to hold a transaction ID, and all that tells segments apart if one is cut.
    head: Option<[u8; 8]>,
    /// Absent if the snap length cut the segment.
    digest: Option<u64>,
}

impl Content {
    #[inline]
    pub fn of(segment: &Segment<'_>) -> Self {
        let digest = || foldhash::fast::FixedState::default().hash_one(segment.payload);
        Self {
            length: segment.length(),
            head: segment.payload.first_chunk().copied(),
            digest: (segment.missing == 0).then(digest),
        }
    }

    /// Whether the two cannot both be true of one place in a stream.
    pub fn contradicts(&self, other: &Self) -> bool {
        let heads_differ = self.head.zip(other.head).is_some_and(|(a, b)| a != b);
        let digests_differ = self.digest.zip(other.digest).is_some_and(|(a, b)| a != b);
        heads_differ || self.length == other.length && digests_differ
    }

    /// The same, as far as both were captured.
    pub fn matches(&self, other: &Self) -> bool {
        self.length == other.length && !self.contradicts(other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WHOLE: Content = Content { length: 40, head: Some([1; 8]), digest: Some(7) };

    #[test]
    fn any_different_byte_contradicts() {
        assert!(Content { digest: Some(8), ..WHOLE }.contradicts(&WHOLE));
        assert!(Content { head: Some([2; 8]), digest: None, ..WHOLE }.contradicts(&WHOLE));
    }

    #[test]
    fn a_cut_copy_matches_and_a_longer_segment_does_neither() {
        assert!(Content { head: None, digest: None, ..WHOLE }.matches(&WHOLE));
        let longer = Content { length: 80, digest: Some(8), ..WHOLE };
        assert!(!longer.matches(&WHOLE) && !longer.contradicts(&WHOLE));
    }
}
