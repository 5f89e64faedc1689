//! A call's record while its legs are still coming, and while it waits for the calls before it.

use super::call::{Call, FirstRequest, PositionDelivery};
use super::core_evidence::CoreEvidence;
use super::core_state::CoreState;
use super::failure::Failure;
use super::leg::{Leg, LegKind, PositionRequest};
use super::located::{Fix, LastPosition, Phase};
use super::names::Names;
use super::twins::TwinFound;
use crate::base::limits::CALL_LEGS;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Span, Time};
use crate::codec::digits::Digits;
use crate::codec::parameters::{Identifier, Parameters};
use crate::pairing::{CallNumber, Carrier, CircuitMessage, Transaction, Twin};
use crate::site::Pair;
use crate::transport::Hosts;

/// The call before this one on its key, where only an Initial told the two apart.
#[derive(Clone, Copy)]
pub(super) struct LikelyPredecessor {
    pub names_caller: bool,
}

struct FailedRequest {
    serial: u64,
    wait: Span,
    failure: Failure,
}

#[derive(Default)]
struct Setbacks {
    failed: Vec<FailedRequest>,
    slow_answers: Vec<Failure>,
}

/// What the first request's two nodes leave unsaid.
#[derive(Default)]
struct Askers {
    hosts: Option<Hosts>,
    other_pairs: Vec<Pair>,
}

#[derive(Default)]
struct Timeline {
    transactions: Vec<Transaction>,
    left_out: u32,
}

/// Its fields mean what those of a [`Call`] do. Tens of thousands may wait behind one open call, so
/// what few calls have is boxed.
#[derive(Default)]
pub(super) struct CallDraft {
    start: Time,
    end: Time,
    predecessor: Option<LikelyPredecessor>,
    names_caller: bool,
    esrk: Option<Digits>,
    callback: Option<Digits>,
    min: Option<Digits>,
    imsi: Option<Digits>,
    esrd: Option<Digits>,
    company_id: Option<Identifier>,
    carrier: Option<Carrier>,
    spans_carriers: bool,
    requests: u32,
    first_request: Option<FirstRequest>,
    askers: Option<Box<Askers>>,
    first_position: Option<Elapsed>,
    first_phase2: Option<Elapsed>,
    best: Option<Fix>,
    last_position: Option<LastPosition>,
    setbacks: Option<Box<Setbacks>>,
    core: Option<Box<CoreEvidence>>,
    timeline: Option<Box<Timeline>>,
}

// The allocator may add a word, and rounds anything over 384 up to 448.
const _: () = assert!(size_of::<CallDraft>() <= 376);

impl CallDraft {
    pub fn new(start: Time, predecessor: Option<LikelyPredecessor>) -> Self {
        Self { start, predecessor, ..Self::default() }
    }

    /// `names` are the whole call's, with this leg's among them.
    pub fn add(&mut self, leg: &Leg, names: &Names, notices: &Notices) {
        Names {
            esrk: self.esrk,
            callback: self.callback,
            min: self.min,
            imsi: self.imsi,
            esrd: self.esrd,
            ..
        } = *names;
        self.names_caller = names.names_caller();
        self.extend_to(leg.end);
        match &leg.kind {
            LegKind::Request(request) => self.add_request(leg, request, notices),
            LegKind::Core(core) => self.core.get_or_insert_default().add(leg, core, notices),
        }
    }

    fn extend_to(&mut self, message: Time) {
        if self.core.as_ref().is_none_or(|core| !core.is_terminated) {
            self.end = self.end.max(message);
        }
    }

    pub fn add_circuit_message(&mut self, message: &CircuitMessage, for_timeline: bool, notices: &Notices) {
        self.extend_to(message.place.time);
        if !for_timeline {
            return;
        }
        let drawn = &mut self.core.get_or_insert_default().facts.circuit_messages;
        if drawn.len() >= CALL_LEGS.max {
            return notices.reached(&CALL_LEGS);
        }
        drawn.push(*message);
    }

    /// Once no more legs can come.
    pub fn add_core_state(&mut self, state: &CoreState) {
        let facts = &mut self.core.get_or_insert_default().facts;
        facts.trunk = state.trunk;
        facts.report = state.report;
        facts.has_wrong_key = state.has_wrong_key;
        facts.is_in_ansi_network = state.is_in_ansi_network;
    }

    pub fn add_former_number(&mut self, number: CallNumber) {
        self.core.get_or_insert_default().facts.former_numbers.push(number);
    }

    /// Takes in a call that has had no E2 request.
    pub fn absorb(&mut self, other: Self) {
        if other.start <= self.start {
            self.start = other.start;
            // A leg began it after all, so nothing is in doubt.
            self.predecessor = None;
        }
        self.end = self.end.max(other.end);
        if let Some(core) = other.core {
            self.core.get_or_insert_default().absorb(*core);
        }
        if let Some(other) = other.timeline {
            let timeline = self.timeline.get_or_insert_default();
            timeline.transactions.extend(other.transactions);
            timeline.transactions.sort_by_key(Transaction::rank);
            timeline.left_out += other.left_out;
        }
    }

    /// What only the transaction itself holds.
    pub fn add_transaction(&mut self, transaction: &Transaction, for_timeline: bool, notices: &Notices) {
        let company_id = &transaction.parameters.company_id;
        if self.company_id.is_none() && !transaction.evidence.ambiguous {
            self.company_id.clone_from(company_id);
        }
        if let (Some(known), Some(new)) = (&self.carrier, &transaction.carrier) {
            self.spans_carriers |= known != new;
        }
        // A carrier that an answer names outranks one inferred for a failed request.
        let is_first_named = || company_id.is_some() && *company_id == self.company_id;
        if transaction.carrier.is_some() && (self.carrier.is_none() || is_first_named()) {
            self.carrier.clone_from(&transaction.carrier);
        }
        if !for_timeline {
            return;
        }
        let timeline = self.timeline.get_or_insert_default();
        if timeline.transactions.is_empty() {
            // Most calls have few, and room for four takes 2 KB in each that waits.
            timeline.transactions = vec![transaction.clone()];
        } else if timeline.transactions.len() < CALL_LEGS.max {
            timeline.transactions.push(transaction.clone());
        } else {
            timeline.left_out += 1;
            notices.reached(&CALL_LEGS);
        }
    }

    fn add_request(&mut self, leg: &Leg, request: &PositionRequest, notices: &Notices) {
        let PositionRequest { esme, mpc, hosts, is_initial, is_reversed, .. } = *request;
        if self.first_request.is_none() && hosts.is_some() {
            self.askers.get_or_insert_default().hosts = hosts;
        }
        self.requests += 1;
        let first =
            *self.first_request.get_or_insert(FirstRequest { time: leg.start, esme, mpc, is_initial });
        let failure =
            |reason| Failure { reason, first: leg.start, requests: 1, esme, mpc, is_reversed, behind: None };
        let pair = Pair { esme, mpc };
        if pair != first.pair() {
            let others = &mut self.askers.get_or_insert_default().other_pairs;
            if others.len() < CALL_LEGS.max && !others.contains(&pair) {
                others.push(pair);
            }
        }
        if let Some(reason) = request.slowness {
            let slow_answers = &mut self.setbacks.get_or_insert_default().slow_answers;
            if slow_answers.len() < CALL_LEGS.max && slow_answers.iter().all(|slow| slow.pair() != pair) {
                slow_answers.push(failure(reason));
            }
        }
        match &request.answer {
            Ok(fix) => self.add_fix(fix, leg.end, request.latency.map(|_| leg.end - first.time)),
            Err(reason) => {
                let failure = failure(*reason);
                self.add_failure(FailedRequest { serial: leg.serial, wait: leg.wait, failure }, notices);
            }
        }
    }

    fn add_failure(&mut self, new: FailedRequest, notices: &Notices) {
        let failed = &mut self.setbacks.get_or_insert_default().failed;
        if failed.len() >= CALL_LEGS.max
            && let Some(like) = failed.iter_mut().rfind(|like| like.failure.reason == new.failure.reason)
        {
            notices.reached(&CALL_LEGS);
            like.failure.requests += 1;
            return;
        }
        failed.push(new);
    }

    fn add_fix(&mut self, fix: &Fix, received: Time, since_first_request: Option<Elapsed>) {
        let sooner = |known: Option<Elapsed>| known.into_iter().chain(since_first_request).min();
        self.first_position = sooner(self.first_position);
        if fix.phase == Phase::Two {
            self.first_phase2 = sooner(self.first_phase2);
        }
        if self.last_position.as_ref().is_none_or(|last| last.received <= received)
            && let Some(last) = fix.as_last(received)
        {
            self.last_position = Some(last);
        }
        if self.best.as_ref().is_none_or(|best| fix.is_as_good_as(best)) {
            self.best = Some(fix.clone());
        }
    }

    /// A duplicate's silence or refusal is no failure.
    pub fn mark_duplicates(&mut self, twins: &[TwinFound]) {
        for found in twins.iter().filter(|found| found.twin == Twin::Located) {
            if let Some(setbacks) = &mut self.setbacks {
                setbacks.failed.retain(|failed| failed.serial != found.serial);
            }
            if let Some(timeline) = &mut self.timeline
                && let Some(drawn) =
                    timeline.transactions.iter_mut().rfind(|drawn| drawn.serial == found.serial)
            {
                drawn.twin = Some(Twin::Located);
            }
        }
    }

    pub fn finish(mut self, number: CallNumber) -> Call {
        let Setbacks { failed, slow_answers } = self.setbacks.map(|setbacks| *setbacks).unwrap_or_default();
        let Askers { hosts, other_pairs } = self.askers.map(|askers| *askers).unwrap_or_default();
        let timeline = self.timeline.map(|timeline| *timeline).unwrap_or_default();
        let failures = failures_of(&failed, self.core.as_deref());
        let mut delivery = PositionDelivery::E2;
        if self.requests == 0
            && let Some(fix) = self.core.as_mut().and_then(|core| core.take_setup_fix())
        {
            delivery = PositionDelivery::CallSetup;
            self.last_position = fix.as_last(self.start);
            self.best = Some(fix);
        }
        let Self { esrk, callback, min, imsi, esrd, company_id, .. } = self;
        Call {
            number,
            start: self.start,
            end: self.end,
            turn: self.start,
            phase: self.best.as_ref().map(|fix| fix.phase),
            parameters: Parameters {
                esrk,
                callback,
                min,
                imsi,
                esrd,
                company_id,
                core: self.core.as_ref().map(|core| Box::new(core.parameters())),
                ..self.best.map(Fix::into_parameters).unwrap_or_default()
            },
            last_position: self.last_position,
            delivery,
            carrier: self.carrier,
            spans_carriers: self.spans_carriers,
            is_uncertain: self.predecessor.is_some_and(|before| !(before.names_caller && self.names_caller)),
            requests: self.requests,
            first_request: self.first_request,
            hosts,
            other_pairs,
            first_position: self.first_position,
            first_phase2: self.first_phase2,
            failures,
            slow_answers,
            core: self.core.map(|core| Box::new(core.facts)),
            lacks_report: false,
            transactions: timeline.transactions,
            transactions_left_out: timeline.left_out,
            events: Vec::new(),
        }
    }
}

/// Requests that failed alike make one failure, with what the core network shows of its cause.
fn failures_of(failed: &[FailedRequest], core: Option<&CoreEvidence>) -> Vec<Failure> {
    let mut failures: Vec<Failure> = Vec::new();
    for &FailedRequest { wait, mut failure, .. } in failed {
        if let Some(core) = core {
            let other_mpcs: Vec<_> =
                failed.iter().map(|other| other.failure.mpc).filter(|mpc| *mpc != failure.mpc).collect();
            failure.behind = core.explanation(wait, failure.reason, &other_mpcs);
        }
        match failures.iter_mut().find(|known| known.esme == failure.esme && known.is_like(&failure)) {
            Some(known) => known.requests += failure.requests,
            None => failures.push(failure),
        }
    }
    failures
}
