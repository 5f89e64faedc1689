//! The one engine: transport events go in, and [`Event`]s come out.

use super::event::Event;
use super::review::{Review, ReviewInput, Reviewed};
use crate::base::notices::Notices;
use crate::base::relay::Relay;
use crate::base::time::Time;
use crate::base::workers::Workers;
use crate::calls::{Detail, LoggedEvent, may_be_duplicate};
use crate::lint::{Linter, Policy, SequenceLinter};
use crate::pairing::{Pairer, PairingEvent, Totals, Transaction};
use crate::site::{Carriers, Site, Topology};
use crate::transport::EventBatch;

const REVIEW_BATCH: usize = 384;
/// Enough that pairing need not wait while the other thread is reading.
const REVIEW_BATCHES_BEHIND: usize = 16;

type EventSink<'e> = dyn FnMut(Event<'_>) + 'e;

/// The stages to run after pairing. Each costs time, so a command asks only for what it shows.
#[derive(Default)]
pub struct Stages<'a> {
    /// Hand on each message.
    pub messages: bool,
    /// Assemble calls. Transactions then come in order of their requests, with their carriers and twins.
    pub calls: Option<Detail>,
    /// Hand on a transaction as soon as it settles, unless it may be a duplicate.
    pub prompt_transactions: bool,
    pub site: bool,
    /// It needs the calls and the site, and brings those along.
    pub linter: Option<&'a mut Linter>,
}

pub struct Engine<'a> {
    pairer: Pairer,
    later: LaterStages<'a>,
}

struct LaterStages<'a> {
    wanted: Stages<'a>,
    topology: Option<Topology>,
    /// It runs some batches behind pairing, on another thread if there is one.
    review: Option<Relay<Review, Reviewed>>,
    review_inputs: Vec<ReviewInput>,
    /// For the transactions that do not wait for the review.
    prompt_carriers: Option<Carriers>,
}

impl<'a> Engine<'a> {
    pub fn new(policy: &Policy, wanted: Stages<'a>, workers: &Workers, notices: &Notices) -> Self {
        let settings = policy.context.settings;
        let lints = wanted.linter.is_some();
        let review = wanted.calls.or(lints.then_some(Detail::Steps)).map(|detail| {
            let linter = lints.then(|| SequenceLinter::new(policy, notices));
            Relay::new(Review::new(settings, detail, linter, notices), workers.clone())
        });
        let topology = (wanted.site || lints).then(|| Topology::new(notices));
        let prompt_carriers = wanted.prompt_transactions.then(|| Carriers::new(notices));
        Self {
            pairer: Pairer::new(settings.timers, settings.codec, notices),
            later: LaterStages { wanted, topology, review, review_inputs: Vec::new(), prompt_carriers },
        }
    }

    pub fn push(&mut self, batch: &EventBatch, emit: &mut EventSink<'_>) {
        self.pairer.push(batch, &mut |event| self.later.push(event, emit));
    }

    /// Hands on all that is known, since more input may be long in coming.
    pub fn idle(&mut self, emit: &mut EventSink<'_>) {
        self.later.run_review(0, emit);
        emit(Event::Idle);
    }

    pub fn finish(mut self, capture_end: Time, emit: &mut EventSink<'_>) -> Totals {
        let totals = self.pairer.finish(&mut |event| self.later.push(event, emit));
        self.later.run_review(0, emit);
        if let Some(topology) = &mut self.later.topology {
            let site = topology.finish(capture_end);
            self.later.emit_site(site, emit);
        }
        totals
    }
}

impl LaterStages<'_> {
    fn push(&mut self, event: PairingEvent<'_>, emit: &mut EventSink<'_>) {
        if let Some(spot) = self.wanted.linter.as_mut().and_then(|linter| linter.judge(&event)) {
            self.review_inputs.push(ReviewInput::BlindSpot(Box::new(spot)));
        }
        if self.wanted.calls == Some(Detail::Timelines)
            && let Some(logged) = LoggedEvent::of(&event)
        {
            self.review_inputs.push(ReviewInput::LinkEvent(Box::new(logged)));
        }
        match event {
            PairingEvent::Message(decoded) if self.wanted.messages => emit(Event::Message(decoded)),
            PairingEvent::Settled(transaction) if self.review.is_none() => {
                emit(Event::Transaction(transaction))
            }
            PairingEvent::Settled(transaction) => {
                if let Some(carriers) = &mut self.prompt_carriers
                    && !may_be_duplicate(&transaction)
                {
                    let carrier = carriers.carrier_of(&transaction);
                    emit(Event::Transaction(Box::new(Transaction { carrier, ..(*transaction).clone() })));
                }
                self.review_inputs.push(ReviewInput::Transaction(transaction));
            }
            PairingEvent::Attempt(attempt) => {
                if let Some(topology) = &mut self.topology {
                    topology.attempt(attempt);
                }
            }
            PairingEvent::LinkEnded(link) => {
                if let Some(site) = self.topology.as_mut().and_then(|topology| topology.link_ended(*link)) {
                    self.emit_site(site, emit);
                }
            }
            PairingEvent::Horizon(horizon) if self.review.is_none() => emit(Event::Horizon(horizon)),
            PairingEvent::Horizon(horizon) => {
                self.review_inputs.push(ReviewInput::Horizon(horizon));
                if self.review_inputs.len() >= REVIEW_BATCH {
                    self.run_review(REVIEW_BATCHES_BEHIND, emit);
                }
            }
            PairingEvent::Message(_) | PairingEvent::LinkOpened(_) | PairingEvent::OnLink { .. } => {}
        }
    }

    /// Starts on the inputs so far, and hands on the results of all but the last `batches_behind`.
    fn run_review(&mut self, batches_behind: usize, emit: &mut EventSink<'_>) {
        let Some(relay) = &mut self.review else { return };
        let inputs = std::mem::take(&mut self.review_inputs);
        relay.start(move |review| review.run(inputs));
        while let Some(Reviewed { events, rule_results }) = relay.collect(batches_behind) {
            if let (Some(linter), Some(results)) = (&mut self.wanted.linter, rule_results) {
                linter.absorb(results);
            }
            for event in events {
                let was_handed_on = self.wanted.prompt_transactions
                    && matches!(&event, Event::Transaction(transaction) if !may_be_duplicate(transaction));
                if !was_handed_on {
                    emit(event);
                }
            }
        }
        self.emit_findings(emit);
    }

    fn emit_site(&mut self, site: Site, emit: &mut EventSink<'_>) {
        if let Some(linter) = &mut self.wanted.linter {
            linter.judge_links(&site);
        }
        self.emit_findings(emit);
        emit(Event::Site(Box::new(site)));
    }

    fn emit_findings(&mut self, emit: &mut EventSink<'_>) {
        let Some(linter) = &mut self.wanted.linter else { return };
        for finding in linter.take_findings() {
            emit(Event::Finding(Box::new(finding)));
        }
    }
}
