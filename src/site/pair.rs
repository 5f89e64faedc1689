//! One ESME and one MPC, over all the connections between them.

use super::uptime::{DownSpan, Loss};
use crate::base::span_set::SpanSet;
use crate::base::time::{Elapsed, Span};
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

/// Two nodes, whichever of them dialled.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodePair {
    lower: Node,
    higher: Node,
}

impl NodePair {
    pub fn new(a: Node, b: Node) -> Self {
        Self { lower: a.min(b), higher: a.max(b) }
    }

    pub fn of(link: &Link) -> Self {
        Self::new(link.requester_end().node, link.responder_end().node)
    }
}

#[derive(Clone, Debug)]
pub struct PairRecord {
    pub pair: Pair,
    /// Those that its MPC serves.
    pub carriers: Vec<Carrier>,
    /// When its capture was running, from its first packet on. The spans below lie within that.
    pub watched: SpanSet,
    /// When it had no working link.
    pub down: Vec<DownSpan>,
    /// When it had no connection at all.
    pub unconnected: Vec<DownSpan>,
    /// When it had a working link, or may have had.
    pub(super) up: SpanSet,
    /// Each time that one of its links stopped working.
    pub losses: Vec<Loss>,
}

/// How a pair fared over some span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Availability {
    pub span: Span,
    /// How much of that the capture covers.
    pub watched: Elapsed,
    /// For how long none of its links worked.
    pub down: Elapsed,
    pub breaks: u64,
    pub longest_break: Option<Elapsed>,
}

impl PairRecord {
    /// Connections that were dropped before the first one worked are no outage, but the pair was not available.
    /// None if it was not watched in the window.
    pub fn availability(&self, window: Span) -> Option<Availability> {
        let watched: SpanSet = self.watched.within(window).collect();
        let breaks: Vec<_> =
            watched.iter().flat_map(|part| self.up.outside(part)).map(Span::length).collect();
        Some(Availability {
            span: watched.bounds()?,
            watched: watched.iter().map(Span::length).sum(),
            down: breaks.iter().copied().sum(),
            breaks: breaks.len() as u64,
            longest_break: breaks.iter().copied().max(),
        })
    }

    pub fn watched_bounds(&self) -> Span {
        self.watched.bounds().unwrap_or_default()
    }
}
