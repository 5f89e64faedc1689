//! One ESME and one MPC, over all the connections between them.

use super::uptime::{DownSpan, Loss, UpSpan};
use crate::base::time::Span;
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

impl PairRecord {
    /// Each time that one of its links stopped working.
    pub fn losses(&self) -> impl Iterator<Item = Loss> {
        self.working.iter().filter_map(|span| span.loss)
    }
}
