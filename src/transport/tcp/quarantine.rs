//! Holds a doubtful segment, and those behind it, until later packets show what to make of it.

use std::collections::VecDeque;

use super::shift::beyond;
use super::stored::StoredSegment;
use crate::base::time::{Elapsed, Time};
use crate::transport::timers::REORDER_WAIT;

/// An idle link shows that it lives by its next heartbeat.
const RESET_WAIT: Elapsed = Elapsed::seconds(75);
/// Long enough for the first few retransmissions.
const GOOD_COPY_WAIT: Elapsed = Elapsed::seconds(10);
/// What would settle a doubt comes within this many packets of the link, or not at all.
const LOOK_AHEAD: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    /// Its receiver may ignore it. `sent` is how far each side's data had got.
    Reset { sent: [u32; 2] },
    /// Another tap may have the whole of it.
    Cut,
    /// It is corrupt, or else the sender's network card had yet to fill in the checksum.
    BadChecksum,
}

pub enum Ruling {
    Read,
    /// The link lived on after this reset.
    Outlived,
    /// The segment at this position is the whole of it.
    WholeCopy(usize),
    /// The segment at this position has a good checksum.
    GoodCopy(usize),
}

#[derive(Default)]
pub struct Quarantine {
    /// In the order of the capture. The first is the doubtful one.
    pub segments: VecDeque<StoredSegment>,
}

impl Quarantine {
    pub fn since(&self) -> Option<Time> {
        self.segments.front().map(|first| first.place.time)
    }

    pub fn holds_reset(&self) -> bool {
        self.segments.iter().any(|stored| stored.header.rst)
    }

    /// What to do with the first segment, or `None` while it is too soon to say.
    pub fn rule(&self, doubt: Doubt, now: Time) -> Option<Ruling> {
        let first = self.segments.front()?;
        let (ruling, wait) = match doubt {
            Doubt::Reset { sent } => (self.is_outlived(first, sent).then_some(Ruling::Outlived), RESET_WAIT),
            Doubt::Cut => (self.whole_copy(first), REORDER_WAIT),
            Doubt::BadChecksum => (self.good_copy_or_acknowledgement(first), GOOD_COPY_WAIT),
        };
        let is_overdue = now == Time::MAX || (now - first.place.time).abs() > wait;
        ruling.or((is_overdue || self.segments.len() > LOOK_AHEAD).then_some(Ruling::Read))
    }

    /// Whether something new was sent after the reset, and acknowledged.
    fn is_outlived(&self, reset: &StoredSegment, sent: [u32; 2]) -> bool {
        let later = self.segments.iter().filter(|stored| !stored.header.rst);
        let is_new = |data: &&StoredSegment| {
            let was_overtaken = data.side == reset.side && data.end() == reset.header.seq;
            data.end() != data.header.seq && beyond(data.end(), sent[data.side]) > 0 && !was_overtaken
        };
        let last_first = later.clone().rev();
        later.filter(is_new).any(|data| last_first.clone().any(|stored| stored.acknowledges(data)))
    }

    fn whole_copy(&self, cut: &StoredSegment) -> Option<Ruling> {
        let is_whole_copy = |stored: &StoredSegment| {
            stored.side == cut.side
                && stored.header.seq == cut.header.seq
                && stored.payload.len() == cut.segment().length()
                && !stored.header.rst
        };
        self.segments.iter().position(is_whole_copy).map(Ruling::WholeCopy)
    }

    fn good_copy_or_acknowledgement(&self, suspect: &StoredSegment) -> Option<Ruling> {
        self.segments.iter().enumerate().find_map(|(position, stored)| {
            let is_good = !stored.header.has_bad_checksum && stored.header.missing == 0 && !stored.header.rst;
            let covers = beyond(suspect.header.seq, stored.header.seq) >= 0
                && beyond(stored.end(), suspect.header.seq) > 0;
            if stored.side == suspect.side && is_good && covers && !stored.payload.is_empty() {
                return Some(Ruling::GoodCopy(position));
            }
            stored.acknowledges(suspect).then_some(Ruling::Read)
        })
    }
}
