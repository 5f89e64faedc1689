//! Holds a doubtful segment, and those behind it, until later packets show what to make of it.

use std::collections::VecDeque;
use std::ops::Range;

use super::shift::beyond;
use super::stored::StoredSegment;
use crate::base::limits::LOOK_AHEAD;
use crate::base::time::{Elapsed, Time};
use crate::net::Segment;
use crate::transport::event::Side;
use crate::transport::timers::REORDER_WAIT;

/// An idle link shows that it lives by its next heartbeat.
pub const RESET_WAIT: Elapsed = Elapsed::seconds(75);
/// On a live link, for a reset that its receiver is bound to obey. Data on its way would show by then.
const LIVE_RESET_WAIT: Elapsed = Elapsed::seconds(2);
/// Long enough for the first few retransmissions.
const GOOD_COPY_WAIT: Elapsed = Elapsed::seconds(10);

#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    /// Its receiver may ignore it. `sent` is how far each side's data had got.
    Reset { sent: [u32; 2] },
    /// Another tap may have the whole of it.
    Cut,
    /// It is corrupt, or else the sender's network card had yet to fill in the checksum.
    BadChecksum,
}

impl Doubt {
    fn wait(self) -> Elapsed {
        match self {
            Self::Reset { .. } => RESET_WAIT,
            Self::Cut => REORDER_WAIT,
            Self::BadChecksum => GOOD_COPY_WAIT,
        }
    }
}

/// Segments that were read while in doubt, for want of room.
struct Hurried {
    doubt: Doubt,
    /// From the first of them to the end of the last.
    span: Range<u32>,
    last: Time,
}

impl Hurried {
    fn is_recent(&self, now: Time) -> bool {
        (now - self.last).abs() <= self.doubt.wait()
    }
}

pub enum Ruling {
    Read,
    /// It is still in doubt, but too much waits behind it.
    Hurry(Doubt),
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
    /// By their sender.
    hurried: [Option<Hurried>; 2],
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
        let ruling = match doubt {
            Doubt::Reset { sent } => self.is_outlived(first, sent).then_some(Ruling::Outlived),
            Doubt::Cut => self.whole_copy(first),
            Doubt::BadChecksum => self.good_copy_or_acknowledgement(first),
        };
        let is_overdue = now == Time::MAX || (now - first.place.time).abs() > doubt.wait();
        let is_full = self.segments.len() > LOOK_AHEAD.max;
        ruling.or(is_overdue.then_some(Ruling::Read)).or(is_full.then_some(Ruling::Hurry(doubt)))
    }

    /// Whether the first segment is a reset with exactly its sender's next number, the only kind that
    /// RFC 5961 obeys, and the link has since sent nothing new for long enough to tell of it live.
    pub fn is_plain_reset(&self, sent: [u32; 2], now: Time) -> bool {
        let Some(reset) = self.segments.front().filter(|first| first.header.rst) else { return false };
        let is_new = |later: &StoredSegment| !later.header.rst && beyond(later.end(), sent[later.side]) > 0;
        reset.header.seq == sent[reset.side]
            && now - reset.place.time > LIVE_RESET_WAIT
            && !self.segments.iter().any(is_new)
    }

    pub fn note_hurried(&mut self, doubt: Doubt) {
        let Some(first) = self.segments.front() else { return };
        let last = first.place.time;
        let earlier = self.hurried[first.side]
            .take()
            .filter(|earlier| earlier.doubt == doubt && earlier.is_recent(last));
        let start = earlier.map_or(first.header.seq, |earlier| earlier.span.start);
        self.hurried[first.side] = Some(Hurried { doubt, span: start..first.end(), last });
    }

    /// Whether this segment would have settled a doubt otherwise, had there been room to wait for it.
    /// On a busy link with a snap length most segments are hurried, and that alone changes nothing.
    #[inline]
    pub fn comes_too_late(&self, side: Side, segment: &Segment<'_>, now: Time) -> bool {
        Side::BOTH.into_iter().any(|sender| {
            let Some(hurried) = &self.hurried[sender] else { return false };
            let would_settle = match hurried.doubt {
                Doubt::Reset { sent } => segment.ack.is_some_and(|ack| beyond(ack, sent[side.other()]) > 0),
                Doubt::Cut | Doubt::BadChecksum => {
                    let is_sound =
                        !segment.payload.is_empty() && segment.missing == 0 && !segment.has_bad_checksum;
                    let is_repeat = beyond(segment.seq, hurried.span.start) >= 0
                        && beyond(segment.seq, hurried.span.end) < 0;
                    sender == side && is_sound && is_repeat
                }
            };
            would_settle && !segment.rst && hurried.is_recent(now)
        })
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
