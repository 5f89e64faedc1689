//! The one engine: transport events go in, and [`Event`]s come out.

use std::collections::BTreeSet;

use super::event::Event;
use super::review::{Review, ReviewInput, ReviewStages, Reviewed};
use super::site_snapshots::SnapshotSchedule;
use crate::base::cache::PREFETCH_AHEAD;
use crate::base::limits::ORDERED_ORDINARY;
use crate::base::notices::Notices;
use crate::base::ordered::Ordered;
use crate::base::relay::Relay;
use crate::base::workers::Workers;
use crate::calls::{CallOrder, Detail, LoggedEvent, may_be_duplicate};
use crate::capture::Watch;
use crate::lint::{Linter, Policy};
use crate::pairing::{CallNumber, Pairer, PairingEvent, Totals, Transaction};
use crate::site::Carriers;
use crate::transport::EventBatch;

const REVIEW_BATCH: usize = 256;
/// Enough that pairing need not wait while the other thread is reading.
const REVIEW_BATCHES_BEHIND: usize = 6;

type EventSink<'e> = dyn FnMut(Event<'_>) + 'e;

/// The stages to run after pairing. Each costs time, so a command asks only for what it shows.
#[derive(Default)]
pub struct Stages<'a> {
    /// Hand on each message.
    pub messages: bool,
    /// Assemble calls. Transactions then come in order of their requests, with their carriers and twins.
    pub calls: Option<Detail>,
    /// Of the timelines, keep only these, and hand on no other call.
    pub only_timelines_of: Option<&'a BTreeSet<CallNumber>>,
    /// Hand on a transaction as soon as it settles, unless it may be a duplicate.
    pub prompt_transactions: bool,
    /// Hand on ordinary transactions in order with the rest. Otherwise each comes as it settles.
    pub ordinary_in_order: bool,
    /// Hand on a finding on a message at once, before its transaction gives it a carrier.
    pub prompt_findings: bool,
    /// Hand on all that pairing tells, overdue requests too, and let the review keep step with it.
    pub pairing: bool,
    pub site: bool,
    /// This and the linter need the calls and the site, and bring those along.
    pub incidents: bool,
    /// Hand on each incident when it begins and when it ends, with its `news`, and each link soon after it
    /// ends. What is past is forgotten. This brings `incidents` along.
    pub prompt_incidents: bool,
    /// Hand on each call once it is whole, and not behind earlier ones that are still open.
    pub prompt_calls: bool,
    /// Hand on calls in whichever order costs least.
    pub calls_in_any_order: bool,
    pub linter: Option<&'a mut Linter>,
}

impl Stages<'_> {
    fn for_review(&self) -> Option<ReviewStages> {
        let rules = self.linter.is_some();
        let incidents = self.incidents || self.prompt_incidents;
        let site = self.site || incidents || rules;
        let least_detail = if incidents { Some(Detail::Verdicts) } else { site.then_some(Detail::Steps) };
        let call_order = match self.calls {
            _ if self.prompt_calls => CallOrder::AsWhole,
            None if incidents => CallOrder::LongOnesLater,
            _ if self.calls_in_any_order => CallOrder::ClosedOnesFirst,
            _ => CallOrder::ByStart,
        };
        Some(ReviewStages {
            call_order,
            detail: self.calls.max(least_detail)?,
            only_timelines_of: self.only_timelines_of.cloned(),
            site,
            incidents,
            prompt_incidents: self.prompt_incidents,
            rules,
        })
    }

    /// Hands on what the review gave.
    fn hand_on(&mut self, event: Event<'_>, emit: &mut EventSink<'_>) {
        match (&event, &mut self.linter) {
            (Event::Transaction(transaction), _)
                if self.prompt_transactions && !may_be_duplicate(transaction) => {}
            (Event::Site(site), Some(linter)) => {
                let findings = linter.judge_links(site);
                emit(event);
                findings.into_iter().for_each(|finding| emit(Event::Finding(Box::new(finding))));
            }
            _ => emit(event),
        }
    }
}

pub struct Engine<'a> {
    pairer: Pairer,
    later: LaterStages<'a>,
}

struct LaterStages<'a> {
    wanted: Stages<'a>,
    /// It runs some batches behind pairing, on another thread if there is one.
    review: Option<Relay<Review, Reviewed>>,
    review_inputs: Vec<ReviewInput>,
    /// As of the last results that were handed on.
    is_review_behind: bool,
    /// For the transactions that do not wait for the review.
    prompt_carriers: Option<Carriers>,
    /// Only for prompt incidents.
    snapshot_schedule: Option<SnapshotSchedule>,
    /// They belong to no call, and so never take up room in the review.
    ordinary: Ordered<Box<Transaction>>,
}

impl<'a> Engine<'a> {
    pub fn new(policy: &Policy, wanted: Stages<'a>, workers: &Workers, notices: &Notices) -> Self {
        let settings = policy.context.settings;
        // Keeping step would take a change of threads for every second of the capture.
        let workers = if wanted.pairing { &Workers::default() } else { workers };
        let mut pairer = Pairer::new(settings.timers, settings.codec, notices);
        if wanted.pairing {
            pairer.watch_for_overdue();
        }
        let review = wanted
            .for_review()
            .map(|stages| Relay::new(Review::new(policy, &stages, notices), workers.clone()));
        let prompt_carriers =
            wanted.prompt_transactions.then(|| Carriers::new(&policy.carrier_names, notices));
        Self {
            pairer,
            later: LaterStages {
                snapshot_schedule: wanted.prompt_incidents.then(|| SnapshotSchedule::new(&settings.timers)),
                wanted,
                review,
                review_inputs: Vec::new(),
                is_review_behind: false,
                prompt_carriers,
                ordinary: Ordered::within(&ORDERED_ORDINARY, notices),
            },
        }
    }

    pub fn push(&mut self, batch: &EventBatch, emit: &mut EventSink<'_>) {
        self.pairer.push(batch, &mut |event| self.later.push(event, emit));
    }

    /// Hands on all that is known, since more input may be long in coming.
    pub fn idle(&mut self, emit: &mut EventSink<'_>) {
        self.later.catch_up(emit);
        emit(Event::Idle);
    }

    pub fn finish(mut self, watch: Watch, emit: &mut EventSink<'_>) -> Totals {
        let totals = self.pairer.finish(&mut |event| self.later.push(event, emit));
        self.later.review_inputs.push(ReviewInput::End(Box::new(watch)));
        self.later.catch_up(emit);
        totals
    }
}

impl LaterStages<'_> {
    fn push(&mut self, event: PairingEvent<'_>, emit: &mut EventSink<'_>) {
        if self.wanted.pairing {
            emit(Event::Pairing(&event));
        }
        self.judge(&event);
        self.schedule_snapshot(&event);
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
            PairingEvent::Settled(transaction) if transaction.is_ordinary() => {
                if self.wanted.ordinary_in_order {
                    self.ordinary.push(transaction.rank(), transaction);
                } else {
                    emit(Event::Transaction(transaction));
                }
            }
            PairingEvent::Settled(transaction) => {
                if let Some(carriers) = &mut self.prompt_carriers
                    && !may_be_duplicate(&transaction)
                {
                    let carrier = carriers.carrier_of(&transaction);
                    emit(Event::Transaction(Box::new(Transaction { carrier, ..(*transaction).clone() })));
                }
                self.review_inputs.push(ReviewInput::Transaction(transaction.rank(), transaction));
            }
            PairingEvent::OnCircuit(message) if self.review.is_some() => {
                self.review_inputs.push(ReviewInput::OnCircuit(Box::new(*message)));
            }
            PairingEvent::Attempt(attempt) if self.review.is_some() => {
                self.review_inputs.push(ReviewInput::Attempt(Box::new(attempt.clone())));
            }
            PairingEvent::LinkEnded(link) if self.review.is_some() => {
                self.review_inputs.push(ReviewInput::LinkEnded(link));
            }
            PairingEvent::Horizon(horizon) if self.review.is_none() => emit(Event::Horizon(horizon)),
            PairingEvent::Horizon(horizon) => {
                self.review_inputs.push(ReviewInput::Horizon(horizon));
                if self.ordinary.is_full() {
                    self.catch_up(emit);
                } else if self.review_inputs.len() >= REVIEW_BATCH {
                    self.run_review(REVIEW_BATCHES_BEHIND, emit);
                }
            }
            PairingEvent::Tick(tick) if self.wanted.pairing => {
                emit(Event::Tick(tick));
                self.catch_up(emit);
            }
            PairingEvent::Tick(tick) => emit(Event::Tick(tick)),
            PairingEvent::Message(_)
            | PairingEvent::Overdue(_)
            | PairingEvent::OpenLinks(_)
            | PairingEvent::LinkUnlisted(_)
            | PairingEvent::OnCircuit(_)
            | PairingEvent::LinkOpened(_)
            | PairingEvent::OnLink { .. }
            | PairingEvent::Attempt(_)
            | PairingEvent::LinkEnded(_) => {}
        }
    }

    fn schedule_snapshot(&mut self, event: &PairingEvent<'_>) {
        let Some(snapshot_schedule) = &mut self.snapshot_schedule else { return };
        let input = match event {
            PairingEvent::Tick(tick) => snapshot_schedule.tick(*tick).map(ReviewInput::Silence),
            PairingEvent::OpenLinks(links) => {
                snapshot_schedule.take_due(|| links.on_e2()).map(Box::new).map(ReviewInput::SnapshotRequest)
            }
            _ => None,
        };
        self.review_inputs.extend(input);
    }

    fn judge(&mut self, event: &PairingEvent<'_>) {
        let Some(linter) = &mut self.wanted.linter else { return };
        if matches!(event, PairingEvent::Message(decoded) if decoded.is_copy) {
            return;
        }
        if let Some(spot) = linter.judge(event) {
            self.review_inputs.push(ReviewInput::BlindSpot(Box::new(spot)));
        }
        let input =
            if self.wanted.prompt_findings { ReviewInput::UrgentFinding } else { ReviewInput::Finding };
        for finding in linter.take_findings() {
            self.review_inputs.push(input(Box::new(finding)));
        }
    }

    /// Hands on all that the inputs so far give.
    fn catch_up(&mut self, emit: &mut EventSink<'_>) {
        self.run_review(0, emit);
        // Runs stay queued, so that the review goes on while its results are handed on.
        while self.is_review_behind {
            self.run_review(REVIEW_BATCHES_BEHIND, emit);
        }
        self.run_review(0, emit);
    }

    /// Starts on the inputs so far, and hands on the results of all but the last `batches_behind`.
    fn run_review(&mut self, batches_behind: usize, emit: &mut EventSink<'_>) {
        let Some(relay) = &mut self.review else { return };
        let inputs = std::mem::take(&mut self.review_inputs);
        relay.start(move |review| review.run(inputs));
        while let Some(Reviewed { events, is_behind, rule_counts }) = relay.collect(batches_behind) {
            self.is_review_behind = is_behind;
            let mut events = events.into_iter();
            while let Some(event) = events.next() {
                if let Some(later) = events.as_slice().get(PREFETCH_AHEAD) {
                    later.prefetch();
                }
                while let Some(earlier) = pop_due(&mut self.ordinary, &event) {
                    emit(Event::Transaction(earlier));
                }
                self.wanted.hand_on(event, emit);
            }
            if let (Some(linter), Some(counts)) = (&mut self.wanted.linter, rule_counts) {
                linter.absorb(*counts);
            }
        }
    }
}

/// An ordinary transaction that must be handed on before `next`.
#[inline]
fn pop_due(ordinary: &mut Ordered<Box<Transaction>>, next: &Event<'_>) -> Option<Box<Transaction>> {
    if ordinary.is_empty() {
        return None;
    }
    match next {
        Event::Transaction(transaction) => ordinary.pop_below(transaction.rank()),
        Event::Horizon(horizon) => ordinary.pop_before(*horizon),
        _ => None,
    }
}
