//! Runs every rule over a capture.

use super::runner::{Whereabouts, run};
use super::scenarios::Scenarios;
use super::sequence::{Sequence, Work};
use super::sequence_worker::SequenceWorker;
use super::silences::BlindSpot;
use super::{Finding, MessageLinter, Policy};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::base::workers::Workers;
use crate::track::{DecodedMessage, Link, Listener, Network, Topology, Transaction};
use crate::transport::{Attempt, LinkEvent, LinkId, Medium, Node, Origin, Side};

/// Takes what a linter finds.
pub trait Auditor {
    fn finding(&mut self, finding: Finding);
    fn transaction(&mut self, _transaction: &Transaction) {}
    /// The input has run dry for now.
    fn idle(&mut self) {}
}

pub struct Linter<A> {
    pub auditor: A,
    pub judge: MessageLinter,
    pub scenarios: Scenarios,
    sequence: SequenceWorker,
    topology: Topology,
    /// The sender of the last malformed message: what follows it is the same fault.
    malformed: Option<(LinkId, Side)>,
}

impl<A: Auditor> Linter<A> {
    pub fn new(auditor: A, policy: &Policy, workers: &Workers, notices: &Notices) -> Self {
        Self {
            auditor,
            judge: MessageLinter::new(policy),
            scenarios: Scenarios::default(),
            sequence: SequenceWorker::new(Sequence::new(policy, notices), workers.clone()),
            topology: Topology::new(notices),
            malformed: None,
        }
    }

    /// Judges what needs the whole capture, which ended at `end`, and returns its last links.
    pub fn finish(&mut self, end: Time, e2_messages: u64) -> Network {
        self.sequence.catch_up(&mut self.judge.runner);
        let network = self.topology.finish(end);
        self.links(&network);
        run!(self.judge.runner, false, Capture(e2_messages));
        self.judge.runner.report(Whereabouts::default());
        self.hand_over();
        network
    }

    fn links(&mut self, network: &Network) {
        for link in network.links.iter().filter(|link| link.is_e2() && link.medium == Medium::Tcp) {
            self.scenarios.reconnects += u64::from(link.relations.down.is_some());
            run!(self.judge.runner, true, Link(link, &self.judge.terms));
            self.judge.runner.report(Whereabouts {
                place: Some(link.first),
                link: Some(link.id),
                ..Whereabouts::default()
            });
        }
    }

    fn blind_spot(&mut self, esme: Node, from: Time, until: Time) {
        self.sequence.send(Work::BlindSpot(BlindSpot { esme, from, until }));
    }

    fn hand_over(&mut self) {
        self.judge.runner.findings.drain(..).for_each(|finding| self.auditor.finding(finding));
    }
}

impl<A: Auditor> Listener for Linter<A> {
    fn message(&mut self, sighting: &DecodedMessage<'_>) {
        let sender = Some((sighting.link.id, sighting.message.origin.side));
        if sighting.package.is_malformed() || self.malformed == sender {
            self.malformed = sender.filter(|_| sighting.package.is_malformed());
        }
        self.judge.sighting(sighting);
    }

    fn transaction(&mut self, mut transaction: Box<Transaction>) {
        self.auditor.transaction(&transaction);
        if transaction.is_e2() {
            self.scenarios.add(&transaction);
        }
        if transaction.evidence.was_overdue {
            return self.sequence.send(Work::Late(transaction));
        }
        // No later rule reads the description, and it is quicker freed by the thread that made it.
        transaction.parameters.location = None;
        self.sequence.send(Work::Timely(*transaction));
    }

    fn overdue(&mut self, request: &Transaction) {
        self.sequence.send(Work::Timely(request.clone()));
    }

    fn link_opened(&mut self, link: &Link) {
        if link.opener.is_none() {
            link.ends.iter().for_each(|end| self.blind_spot(end.node, link.first.time, link.first.time));
        }
    }

    fn link_event(&mut self, link: &Link, Origin { side, place, .. }: Origin, what: &LinkEvent) {
        let mut stray: &[u8] = &[];
        match what {
            LinkEvent::Gap { since, .. } if link.requester != Some(side.other()) => {
                self.blind_spot(link.ends[side].node, *since, place.time)
            }
            LinkEvent::Gap { .. } => {}
            LinkEvent::Stray { first, .. } if self.malformed != Some((link.id, side)) => stray = first,
            _ => return,
        }
        run!(self.judge.runner, link.is_e2(), Event(what));
        let whereabouts =
            Whereabouts { party: Some(link.party(side)), place: Some(place), link: Some(link.id), tid: None };
        for finding in self.judge.runner.report(whereabouts) {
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

    fn timely_horizon(&mut self, time: Time) {
        self.sequence.send(Work::TimelyHorizon(time));
    }

    fn horizon(&mut self, time: Time) {
        self.sequence.send(Work::Horizon(time));
        self.sequence.keep_up(&mut self.judge.runner);
        self.hand_over();
    }

    fn idle(&mut self) {
        self.sequence.catch_up(&mut self.judge.runner);
        self.hand_over();
        self.auditor.idle();
    }
}
