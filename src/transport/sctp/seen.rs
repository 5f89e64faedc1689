//! The recent chunks of one direction.

use std::collections::VecDeque;

use crate::base::limits::SCTP_CHUNKS;

/// How many TSNs back a repeat is still recognised.
pub const REMEMBERED_TSNS: i64 = SCTP_CHUNKS.max as i64;

struct SeenChunk {
    tsn: i64,
    /// Tells a repeat from another association's chunk.
    hash: u64,
}

#[derive(Default)]
pub struct SeenChunks {
    /// In order of TSN, which is nearly always the order of arrival.
    chunks: VecDeque<SeenChunk>,
    highest: Option<i64>,
    last_forgotten: Option<i64>,
}

impl SeenChunks {
    /// Nearly every chunk is, and needs no search.
    #[inline]
    fn is_after_all(&self, tsn: i64) -> bool {
        self.highest < Some(tsn)
    }

    /// How many have a lower TSN.
    fn before(&self, tsn: i64) -> usize {
        self.chunks.partition_point(|chunk| chunk.tsn < tsn)
    }

    #[inline]
    pub fn hash_of(&self, tsn: i64) -> Option<u64> {
        if self.is_after_all(tsn) {
            return None;
        }
        self.chunks.get(self.before(tsn)).filter(|chunk| chunk.tsn == tsn).map(|chunk| chunk.hash)
    }

    pub fn has(&self, tsn: i64) -> bool {
        self.hash_of(tsn).is_some()
    }

    pub fn is_too_old(&self, tsn: i64) -> bool {
        self.highest > Some(tsn + REMEMBERED_TSNS)
    }

    pub fn has_forgotten_any_from(&self, tsn: i64) -> bool {
        self.last_forgotten >= Some(tsn)
    }

    /// Both ends are included.
    pub fn count_between(&self, first: i64, last: i64) -> usize {
        self.before(last + 1).saturating_sub(self.before(first))
    }

    pub fn add(&mut self, tsn: i64, hash: u64) {
        if self.is_after_all(tsn) {
            self.highest = Some(tsn);
            self.chunks.push_back(SeenChunk { tsn, hash });
        } else {
            self.chunks.insert(self.before(tsn), SeenChunk { tsn, hash });
        }
        while let Some(oldest) = self.chunks.pop_front_if(|oldest| oldest.tsn < tsn - REMEMBERED_TSNS) {
            self.last_forgotten = Some(oldest.tsn);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chunks_are_found_in_any_order_until_they_are_too_old() {
        let mut seen = SeenChunks::default();
        for tsn in [5, 9, 7, 3] {
            seen.add(tsn, 10 * tsn as u64);
        }
        assert_eq!([3, 4, 7, 10].map(|tsn| seen.hash_of(tsn)), [Some(30), None, Some(70), None]);
        assert_eq!(seen.count_between(5, 9), 3);
        seen.add(7 + REMEMBERED_TSNS, 0);
        assert!(seen.is_too_old(6) && !seen.has(5));
        assert!(!seen.is_too_old(7) && seen.has(7));
    }
}
