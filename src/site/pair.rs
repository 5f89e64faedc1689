//! One ESME and one MPC, over all the connections between them.

use super::uptime::{DownSpan, Loss, UpSpan};
use crate::base::time::{Elapsed, Span, Time};
use crate::pairing::{Carrier, Link};
use crate::transport::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pair {
    pub esme: Node,
    pub mpc: Node,
}

impl Pair {
    pub fn of(link: &Link) -> Self {
        Self { esme: link.requester_end().node, mpc: link.responder_end().node }
    }
}

#[derive(Clone, Debug)]
pub struct PairRecord {
    pub pair: Pair,
    /// Those that its MPC serves.
    pub carriers: Vec<Carrier>,
    /// From its first packet until its capture ended.
    pub watched: Span,
    /// When it had no working link.
    pub down: Vec<DownSpan>,
    /// When it had no connection at all.
    pub unconnected: Vec<DownSpan>,
    pub(super) working: Vec<UpSpan>,
}

/// How a pair fared over some span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Availability {
    pub watched: Span,
    /// For how long none of its links worked.
    pub down: Elapsed,
    pub breaks: u64,
    pub longest_break: Option<Elapsed>,
}

impl PairRecord {
    /// Connections that were dropped before the first one worked are no outage, but the pair was not available.
    pub fn availability(&self, watched: Span) -> Availability {
        let first_worked = self.working.iter().map(|span| span.start).min().unwrap_or(Time::MAX);
        let before_it_worked = Span { start: self.watched.start, end: first_worked };
        let breaks = self.down.iter().map(|down| down.span).chain([before_it_worked]);
        let lengths = breaks.map(|span| span.end.min(watched.end) - span.start.max(watched.start));
        let mut availability = Availability { watched, down: Elapsed::ZERO, breaks: 0, longest_break: None };
        for length in lengths.filter(|length| *length > Elapsed::ZERO) {
            availability.down = availability.down + length;
            availability.breaks += 1;
            availability.longest_break = availability.longest_break.max(Some(length));
        }
        availability
    }

    /// Each time that one of its links stopped working.
    pub fn losses(&self) -> impl Iterator<Item = Loss> {
        self.working.iter().filter_map(|span| span.loss)
    }
}
