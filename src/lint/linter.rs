//! Runs every rule over a capture.

use super::finding::Finding;
use super::message_linter::MessageLinter;
use super::policy::Policy;
use super::runner::{Coverage, Whereabouts, run};
use super::scenarios::{Scenario, Scenarios};
use super::sequence::{Sequence, SequenceInput};
use super::sequence_worker::SequenceWorker;
use super::silences::BlindSpot;
use super::subjects::Traffic;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::base::workers::Workers;
use crate::pairing::{DecodedMessage, Link, PairingEvent, Transaction};
use crate::site::Site;
use crate::transport::{LinkEvent, LinkId, Medium, Node, Origin, Side};

#[derive(Clone, Copy, PartialEq)]
struct Direction {
    link: LinkId,
    side: Side,
}

impl From<Origin> for Direction {
    fn from(Origin { link, side, .. }: Origin) -> Self {
        Self { link, side }
    }
}

pub struct Linter {
    messages: MessageLinter,
    scenarios: Scenarios,
    sequence: SequenceWorker,
    /// Where the last message was malformed: stray bytes after it are the same fault.
    malformed: Option<Direction>,
}

impl Linter {
    pub fn new(policy: &Policy, workers: &Workers, notices: &Notices) -> Self {
        Self {
            messages: MessageLinter::new(policy),
            scenarios: Scenarios::default(),
            sequence: SequenceWorker::new(Sequence::new(policy, notices), workers.clone()),
            malformed: None,
        }
    }

    pub fn coverage(&self) -> &[Coverage] {
        &self.messages.runner.results.coverage
    }

    pub fn scenarios(&self) -> Vec<Scenario> {
        self.scenarios.list()
    }

    pub fn take_findings(&mut self) -> Vec<Finding> {
        self.messages.take_findings()
    }

    pub fn judge(&mut self, event: &PairingEvent<'_>) {
        match event {
            PairingEvent::Message(decoded) => self.judge_message(decoded),
            PairingEvent::Settled(transaction) => self.judge_transaction(transaction),
            PairingEvent::Overdue(request) => self.sequence.send(SequenceInput::Timely((*request).clone())),
            // Before a link with no handshake was first seen, its requests were missed.
            PairingEvent::LinkOpened(link) if link.opener.is_none() => {
                for end in link.ends {
                    self.blind_spot(end.node, link.first.time, link.first.time);
                }
            }
            PairingEvent::OnLink { link, origin, what } => self.judge_link_event(link, *origin, what),
            PairingEvent::Horizon(horizon) => {
                self.sequence.send(SequenceInput::TimelyHorizon(horizon.timely));
                self.sequence.send(SequenceInput::SettledHorizon(horizon.settled));
                self.sequence.keep_up(&mut self.messages.runner.results);
            }
            PairingEvent::LinkOpened(_) | PairingEvent::LinkEnded(_) | PairingEvent::Attempt(_) => {}
        }
    }

    /// Waits for the rules that run behind.
    pub fn catch_up(&mut self) {
        self.sequence.catch_up(&mut self.messages.runner.results);
    }

    pub fn judge_links(&mut self, site: &Site) {
        let MessageLinter { runner, context } = &mut self.messages;
        for record in
            site.links.iter().filter(|record| record.link.is_e2() && record.link.medium == Medium::Tcp)
        {
            self.scenarios.reconnects += u64::from(record.down.is_some());
            run!(runner, true, Link(record, context));
            runner.report(Whereabouts {
                place: Some(record.link.first),
                link: Some(record.link.id),
                ..Whereabouts::default()
            });
        }
    }

    /// Once the capture is read: `has_e2` says whether there was anything to judge.
    pub fn judge_traffic(&mut self, has_e2: bool) -> Vec<Finding> {
        let runner = &mut self.messages.runner;
        run!(runner, false, Capture(Traffic { has_e2 }));
        runner.report(Whereabouts::default());
        self.take_findings()
    }

    fn judge_message(&mut self, decoded: &DecodedMessage<'_>) {
        let direction = Some(decoded.message.origin.into());
        if decoded.package.is_malformed() {
            self.malformed = direction;
        } else if self.malformed == direction {
            self.malformed = None;
        }
        self.messages.judge(decoded);
    }

    fn judge_transaction(&mut self, transaction: &Transaction) {
        if transaction.is_e2() {
            self.scenarios.add(transaction);
        }
        let mut copy = transaction.clone();
        // No later rule reads the description.
        copy.parameters.location = None;
        let was_overdue = copy.evidence.was_overdue;
        self.sequence.send(if was_overdue {
            SequenceInput::Late(Box::new(copy))
        } else {
            SequenceInput::Timely(copy)
        });
    }

    fn judge_link_event(&mut self, link: &Link, origin: Origin, what: &LinkEvent) {
        let Origin { side, place, .. } = origin;
        let stray_bytes: &[u8] = match what {
            LinkEvent::Gap { since, .. } => {
                if link.requester != Some(side.other()) {
                    self.blind_spot(link.ends[side].node, *since, place.time);
                }
                &[]
            }
            LinkEvent::Stray { first, .. } if self.malformed != Some(origin.into()) => first,
            _ => return,
        };
        let MessageLinter { runner, context } = &mut self.messages;
        run!(runner, link.is_e2(), LinkEvent(what));
        let whereabouts = Whereabouts {
            sender: Some(link.party(side)),
            place: Some(place),
            link: Some(link.id),
            tid: None,
        };
        for finding in runner.report(whereabouts) {
            finding.bytes = stray_bytes.into();
            if context.redactor.is_some() {
                finding.bytes.fill(0);
            }
        }
    }

    fn blind_spot(&mut self, esme: Node, from: Time, until: Time) {
        self.sequence.send(SequenceInput::BlindSpot(BlindSpot { esme, from, until }));
    }
}
