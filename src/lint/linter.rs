//! Runs every rule over a capture.

use std::sync::Arc;

use rayon::ThreadPool;

use super::judge::Site;
use super::rule::{Check, Judgement};
use super::scenarios::Scenarios;
use super::sequence_worker::{SequenceWorker, Work};
use super::{Finding, Judge, Policy, Terms};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::track::{Link, Listener, Network, Sighting, Topology, Transaction};
use crate::transport::{Attempt, Happening, LinkId, Medium, Origin, Side};

pub struct Linter {
    pub judge: Judge,
    pub scenarios: Scenarios,
    sequence: SequenceWorker,
    topology: Topology,
    /// The sender of the last malformed message: what follows it is the same fault.
    malformed: Option<(LinkId, Side)>,
}

impl Linter {
    pub fn new(policy: &Policy, pool: Option<Arc<ThreadPool>>, notices: &Notices) -> Self {
        let judge = Judge::new(policy);

        let (sequence, topology) = (SequenceWorker::new(&judge, pool, notices), Topology::new(notices));
        Self { judge, scenarios: Scenarios::default(), sequence, topology, malformed: None }
    }

    /// Runs the checks of a rare kind on one subject.
    fn once(&mut self, site: Site, call: impl Fn(Check, &Terms) -> Judgement) {
        let (checks, Judge { ledger, terms, .. }) = (self.judge.pick(Some), &mut self.judge);
        ledger.subject += 1;
        ledger.run(&checks, &site, |check| call(check, terms));
    }

    fn links(&mut self, network: &Network) {
        for link in network.links.iter().filter(|link| link.is_e2() && link.medium == Medium::Tcp) {
            self.scenarios.reconnects += u64::from(link.relations.down.is_some());
            let site = Site { is_e2: true, place: Some(link.first), link: Some(link.id), ..Site::default() };
            self.once(
                site,
                |check, terms| if let Check::Link(check) = check { check(link, terms) } else { None },
            );
        }
    }

    /// Judges what needs the whole capture, which ended at `end`, and returns its last links.
    pub fn finish(&mut self, end: Time, e2_messages: u64) -> Network {
        let network = self.topology.finish(end);
        self.links(&network);
        self.once(
            Site::default(),
            |check, _| if let Check::Capture(check) = check { check(e2_messages) } else { None },
        );
        network
    }

    pub fn take_findings(&mut self) -> Vec<Finding> {
        self.judge.take_findings()
    }
}

impl Listener for Linter {
    fn message(&mut self, sighting: &Sighting<'_>) {
        let sender = Some((sighting.link.id, sighting.message.origin.side));
        if sighting.package.is_malformed() || self.malformed == sender {
            self.malformed = sender.filter(|_| sighting.package.is_malformed());
        }
        self.judge.sighting(sighting);
    }

    fn transaction(&mut self, transaction: Box<Transaction>) {
        if transaction.is_e2() {
            self.scenarios.add(&transaction);
        }
        self.sequence.send(Work::Transaction(transaction));
    }

    fn link_opened(&mut self, link: &Link) {
        if link.opener.is_none() {
            link.ends.iter().for_each(|end| {
                self.sequence.send(Work::BlindSpot(end.node, link.first.time, link.first.time))
            });
        }
    }

    fn link_event(&mut self, link: &Link, Origin { side, place, .. }: Origin, what: &Happening) {
        let mut stray: &[u8] = &[];
        match what {
            Happening::Gap { since, .. } if link.requester != Some(side.other()) => {
                self.sequence.send(Work::BlindSpot(link.ends[side].node, *since, place.time))
            }
            Happening::Gap { .. } => {}
            Happening::Stray { first, .. } if self.malformed != Some((link.id, side)) => stray = first,
            _ => return,
        }
        let before = self.judge.ledger.findings.len();
        let site = Site {
            is_e2: link.is_e2(),
            party: Some(link.party(side)),
            place: Some(place),
            link: Some(link.id),
            tid: None,
        };
        self.once(site, |check, _| if let Check::Event(check) = check { check(what) } else { None });
        for finding in &mut self.judge.ledger.findings[before..] {
            finding.bytes =
                if self.judge.terms.redactor.is_some() { vec![0; stray.len()] } else { stray.into() };
        }
    }

    fn attempt(&mut self, attempt: &Attempt) {
        self.topology.attempt(attempt);
    }

    fn link_ended(&mut self, link: Link) {
        if let Some(network) = self.topology.add(link) {
            self.links(&network);
        }
    }

    fn horizon(&mut self, time: Time) {
        self.sequence.send(Work::Horizon(time));
        self.sequence.collect(time == Time::MAX, &mut self.judge.ledger);
    }

    fn idle(&mut self) {
        self.sequence.collect(true, &mut self.judge.ledger);
    }
}
