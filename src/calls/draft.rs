//! A call's record while its legs are still coming.

use super::call::{Call, FirstRequest, PositionDelivery};
use super::core_evidence::CoreEvidence;
use super::failure::Failure;
use super::leg::{Leg, LegKind, PositionRequest};
use super::located::{Fix, Phase};
use super::names::Names;

use super::twins::TwinFound;
use crate::base::limits::CALL_LEGS;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Span, Time};

use crate::pairing::{CallNumber, Transaction, Twin};
use crate::site::Pair;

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

pub(super) struct CallDraft {
    call: Call,
    predecessor: Option<LikelyPredecessor>,
    best: Option<Fix>,
    failed: Vec<FailedRequest>,
    core: Option<Box<CoreEvidence>>,
}

impl CallDraft {
    pub fn new(number: CallNumber, start: Time, predecessor: Option<LikelyPredecessor>) -> Self {
        Self {
            call: Call { number, start, ..Call::default() },
            predecessor,
            best: None,
            failed: Vec::new(),
            core: None,
        }
    }

    pub fn add(&mut self, leg: &Leg, notices: &Notices) {
        if self.core.as_ref().is_none_or(|core| !core.is_terminated) {
            self.call.end = self.call.end.max(leg.end);
        }
        match &leg.kind {
            LegKind::Request(request) => self.add_request(leg, request, notices),
            LegKind::Core(core) => self.core.get_or_insert_default().add(leg, core, notices),
        }
    }

    /// What only the transaction itself holds.
    pub fn add_transaction(&mut self, transaction: &Transaction, for_timeline: bool, notices: &Notices) {
        let call = &mut self.call;
        if call.parameters.company_id.is_none() && !transaction.evidence.ambiguous {
            call.parameters.company_id.clone_from(&transaction.parameters.company_id);
        }
        if let (Some(known), Some(new)) = (&call.carrier, &transaction.carrier) {
            call.spans_carriers |= known != new;
        }
        // A carrier that an answer names outranks one inferred for a failed request.
        let is_first_named = transaction.parameters.company_id.is_some()
            && transaction.parameters.company_id == call.parameters.company_id;
        if transaction.carrier.is_some() && (call.carrier.is_none() || is_first_named) {
            call.carrier.clone_from(&transaction.carrier);
        }
        if !for_timeline {
            return;
        }
        if call.transactions.len() < CALL_LEGS.max {
            call.transactions.push(transaction.clone());
        } else {
            call.transactions_left_out += 1;
            notices.reached(&CALL_LEGS);
        }
    }

    fn add_request(&mut self, leg: &Leg, request: &PositionRequest, notices: &Notices) {
        let PositionRequest { esme, mpc, hosts, is_initial, is_reversed, .. } = *request;
        self.call.requests += 1;
        let first = *self.call.first_request.get_or_insert(FirstRequest {
            time: leg.start,
            esme,
            mpc,
            hosts,
            is_initial,
        });
        let failure =
            |reason| Failure { reason, first: leg.start, requests: 1, esme, mpc, is_reversed, behind: None };
        let pair = Pair { esme, mpc };
        let is_another_pair = pair != first.pair() && !self.call.other_pairs.contains(&pair);
        if is_another_pair && self.call.other_pairs.len() < CALL_LEGS.max {
            self.call.other_pairs.push(pair);
        }
        if let Some(reason) = request.slowness
            && self.call.slow_answers.len() < CALL_LEGS.max
            && self.call.slow_answers.iter().all(|slow| slow.pair() != pair)
        {
            self.call.slow_answers.push(failure(reason));
        }
        match &request.answer {
            Ok(fix) => self.add_fix(fix, leg.end, request.latency.map(|_| leg.end - first.time)),
            Err(reason) => {
                let failure = failure(*reason);
                self.add_failure(FailedRequest { serial: leg.serial, wait: leg.wait, failure }, notices);
            }
        }
    }

    fn add_failure(&mut self, failed: FailedRequest, notices: &Notices) {
        if self.failed.len() >= CALL_LEGS.max
            && let Some(like) =
                self.failed.iter_mut().rfind(|like| like.failure.reason == failed.failure.reason)
        {
            notices.reached(&CALL_LEGS);
            like.failure.requests += 1;
            return;
        }
        self.failed.push(failed);
    }

    fn add_fix(&mut self, fix: &Fix, received: Time, since_first_request: Option<Elapsed>) {
        let call = &mut self.call;
        let sooner = |known: Option<Elapsed>| known.into_iter().chain(since_first_request).min();
        call.first_position = sooner(call.first_position);
        if fix.phase == Phase::Two {
            call.first_phase2 = sooner(call.first_phase2);
        }
        if call.last_position.as_ref().is_none_or(|last| last.received <= received)
            && let Some(last) = fix.as_last(received)
        {
            call.last_position = Some(last);
        }
        if self.best.as_ref().is_none_or(|best| fix.is_as_good_as(best)) {
            self.best = Some(fix.clone());
        }
    }

    /// A duplicate's silence or refusal is no failure.
    pub fn mark_duplicates(&mut self, twins: &[TwinFound]) {
        for found in twins.iter().filter(|found| found.twin == Twin::Located) {
            self.failed.retain(|failed| failed.serial != found.serial);
            if let Some(drawn) = self.call.transactions.iter_mut().rfind(|drawn| drawn.serial == found.serial)
            {
                drawn.twin = Some(Twin::Located);
            }
        }
    }

    pub fn finish(self, names: &Names) -> Call {
        let Self { mut call, predecessor, mut best, failed, core } = self;
        call.parameters.esrk = names.esrk;
        call.parameters.callback = names.callback;
        call.parameters.min = names.min;
        call.parameters.imsi = names.imsi;
        call.parameters.esrd = names.esrd;
        call.is_uncertain = predecessor.is_some_and(|before| !(before.names_caller && names.names_caller()));
        for &FailedRequest { wait, mut failure, .. } in &failed {
            if let Some(core) = &core {
                let other_mpcs: Vec<_> =
                    failed.iter().map(|other| other.failure.mpc).filter(|mpc| *mpc != failure.mpc).collect();
                failure.behind = core.explanation(wait, failure.reason, &other_mpcs);
            }
            match call.failures.iter_mut().find(|known| known.esme == failure.esme && known.is_like(&failure))
            {
                Some(known) => known.requests += failure.requests,
                None => call.failures.push(failure),
            }
        }
        if call.requests == 0
            && let Some(fix) = core.and_then(|core| core.into_setup_fix())
        {
            call.delivery = PositionDelivery::CallSetup;
            call.last_position = fix.as_last(call.start);
            best = Some(fix);
        }
        if let Some(fix) = best {
            call.phase = Some(fix.phase);
            call.parameters.position = fix.position;
            call.parameters.position_time = fix.time;
            call.parameters.position_source = fix.source;
            call.parameters.location = fix.description;
        }
        call
    }
}
