//! How many calls a carrier has had, and when.

use std::collections::VecDeque;

use crate::base::limits::BUSY_SECONDS;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Span, Time};

const SECOND: Elapsed = Elapsed::seconds(1);
const HOUR: Elapsed = Elapsed::minutes(60);
const DAY: Elapsed = Elapsed::hours(24);

/// The calls in the span before an outage: one as long as the outage, or as much as was captured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AskedBefore {
    pub calls: u64,
    pub length: Elapsed,
}

impl AskedBefore {
    /// At the same rate.
    pub fn calls_in(self, length: Elapsed) -> u64 {
        (self.calls as f64 * length.as_seconds() / self.length.max(SECOND).as_seconds()) as u64
    }
}

struct BusySecond {
    start: Time,
    calls_before: u64,
}

pub(super) struct CallVolume {
    span: Span,
    calls: u64,
    seconds: VecDeque<BusySecond>,
    /// Nothing is known of the calls before this.
    forgotten_until: Time,
}

impl CallVolume {
    pub fn new(first_call: Time) -> Self {
        Self {
            span: Span::instant(first_call),
            calls: 0,
            seconds: VecDeque::new(),
            forgotten_until: Time::MIN,
        }
    }

    pub fn add(&mut self, time: Time, notices: &Notices) {
        let start = time.floor(SECOND);
        if self.seconds.back().is_none_or(|last| last.start < start) {
            self.seconds.push_back(BusySecond { start, calls_before: self.calls });
        }
        if self.seconds.len() > BUSY_SECONDS.max
            && let Some(oldest) = self.seconds.pop_front()
        {
            notices.reached(&BUSY_SECONDS);
            self.forgotten_until = oldest.start + SECOND;
        }
        self.span = self.span.including(time);
        self.calls += 1;
    }

    /// At the mean rate so far. The first few calls are not taken for a rush.
    pub fn calls_a_day(&self) -> f64 {
        self.calls as f64 * DAY.as_seconds() / self.span.length().max(HOUR).as_seconds()
    }

    pub fn last_call(&self) -> Time {
        self.span.end
    }

    pub fn forget_before(&mut self, time: Time) {
        while let Some(oldest) = self.seconds.pop_front_if(|second| second.start + SECOND <= time) {
            self.forgotten_until = oldest.start + SECOND;
        }
    }

    pub fn known_since(&self) -> Time {
        self.forgotten_until
    }

    /// From the span's start up to its end, each to the second.
    pub fn calls_in(&self, span: Span) -> u64 {
        self.calls_before(span.end).saturating_sub(self.calls_before(span.start))
    }

    fn calls_before(&self, time: Time) -> u64 {
        let earlier = self.seconds.partition_point(|second| second.start < time.floor(SECOND));
        self.seconds.get(earlier).map_or(self.calls, |second| second.calls_before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::at;

    #[test]
    fn a_span_holds_the_calls_from_its_start_up_to_its_end() {
        let mut volume = CallVolume::new(at(10));
        [10, 20, 20, 30, 7210].into_iter().for_each(|second| volume.add(at(second), &Notices::default()));
        let calls = |start, end| volume.calls_in(Span { start: at(start), end: at(end) });
        assert_eq!([calls(0, 10), calls(10, 30), calls(11, 31), calls(0, 9000)], [0, 3, 3, 5]);
        assert_eq!(volume.calls_a_day(), 60.0);
    }
}
