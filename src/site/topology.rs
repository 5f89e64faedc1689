//! Gathers the links as they end, and sets them side by side.

use std::collections::BTreeMap;

use super::outages::{self, Outage};
use super::redundancy::Redundancy;
use super::relations::{self, Dialling, LinkRecord};
use crate::base::limits::LINKS;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::pairing::Link;
use crate::transport::{Attempt, Medium, Node};

#[derive(Default)]
pub struct Site {
    pub links: Vec<LinkRecord>,
    pub outages: Vec<Outage>,
    pub refused_attempts: u64,
}

/// Two nodes, whichever of them dialled.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NodePair {
    lower: Node,
    higher: Node,
}

impl NodePair {
    fn new(a: Node, b: Node) -> Self {
        Self { lower: a.min(b), higher: a.max(b) }
    }

    fn of(link: &Link) -> Self {
        Self::new(link.requester_end().node, link.responder_end().node)
    }
}

pub struct Topology {
    links: Vec<LinkRecord>,
    diallings: BTreeMap<NodePair, Vec<Dialling>>,
    dialling_count: usize,
    notices: Notices,
}

impl Topology {
    pub fn new(notices: &Notices) -> Self {
        Self { links: Vec::new(), diallings: BTreeMap::new(), dialling_count: 0, notices: notices.clone() }
    }

    pub fn attempt(&mut self, attempt: &Attempt) {
        let listener = Node::Ip(attempt.listener.ip());
        let diallings = self.diallings.entry(NodePair::new(Node::Ip(attempt.client), listener)).or_default();
        match diallings.last_mut() {
            Some(last) if self.dialling_count >= LINKS.max => last.refusals += attempt.refusals,
            _ => {
                diallings.push(Dialling { time: attempt.place.time, listener, refusals: attempt.refusals });
                self.dialling_count += 1;
            }
        }
    }

    /// Returns the site so far if there are too many links to keep.
    #[must_use]
    pub fn link_ended(&mut self, link: Link) -> Option<Site> {
        self.links.push(LinkRecord::new(link));
        if self.links.len() < LINKS.max {
            return None;
        }
        self.notices.reached(&LINKS);
        Some(self.finish(Time::default()))
    }

    pub fn finish(&mut self, capture_end: Time) -> Site {
        let mut links = std::mem::take(&mut self.links);
        let mut diallings = std::mem::take(&mut self.diallings);
        self.dialling_count = 0;

        let pair_of = |record: &LinkRecord| (record.link.medium, NodePair::of(&record.link));
        links.sort_by_key(|record| (pair_of(record), record.link.first.time, record.link.id));
        for pair in links.chunk_by_mut(|a, b| pair_of(a) == pair_of(b)) {
            if pair[0].link.medium == Medium::Tcp {
                let diallings = diallings.entry(NodePair::of(&pair[0].link)).or_default();
                diallings.sort_unstable();
                relations::relate(pair, diallings);
            }
        }
        let redundancy = Redundancy::of(links.iter().map(|record| &record.link));
        for record in links.iter_mut().filter(|record| record.link.is_e2()) {
            record.redundancy = Some(redundancy);
        }
        let mut outages = outages::find(links.iter().map(|record| &record.link), capture_end);
        outages::count_refusals(&mut outages, diallings.values().flatten());
        links.sort_by_key(|record| record.link.id);
        let refused_attempts = diallings.values().flatten().map(|dialling| dialling.refusals).sum();
        Site { links, outages, refused_attempts }
    }
}
