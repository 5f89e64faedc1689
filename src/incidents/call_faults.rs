//! The incidents that a carrier's calls show: slow answers, errors, a fall in Phase II, and stale fixes.

use std::collections::{BTreeMap, BTreeSet};

use super::cusum::{Cusum, DefaultRate, Episode};
use super::extent::{Extent, KeyRange, TouchedCall};
use super::incident::{Evidence, Incident, IncidentKind};
use super::tested_call::TestedCall;
use super::volume::CallVolume;
use crate::base::limits::WATCHED_CARRIERS;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Span, Time};
use crate::calls::{Failure, FailureReason, Verdict, blame};
use crate::codec::codes::PositionResult;
use crate::pairing::Carrier;
use crate::site::{GONE_TIME, Pair, SHORTEST_RUN};
use crate::transport::Node;

const USUAL_FAILURES: DefaultRate = DefaultRate { share: 0.1, weight: 10.0 };
/// A carrier is taken to give no Phase II until it shows that it does.
const USUAL_PHASE1: DefaultRate = DefaultRate { share: 1.0, weight: 1.0 };
/// Chance alone passes each of a carrier's tests less often than once in this many days.
const DAYS_BETWEEN_FALSE_ALARMS: f64 = 500.0;
const FEWEST_CALLS_A_DAY: f64 = 100.0;
/// Stale fixes further apart than this are not one fault.
const STALE_FIX_GAP: Elapsed = Elapsed::minutes(60);
/// Live, a carrier's usual rates outlast the last of its counted calls by this long.
const RATES_KEPT: Elapsed = Elapsed::hours(6 * 24);

/// Whose calls are judged together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum CallsOf {
    Carrier(Carrier),
    /// Those of its calls that have no known carrier.
    Mpc(Node),
}

struct ErrorTest {
    reason: FailureReason,
    cusum: Cusum,
}

struct CarrierWatch {
    carriers: BTreeSet<Carrier>,
    volume: CallVolume,
    keys: Option<KeyRange>,
    slow: Cusum,
    phase1: Cusum,
    /// One for each reason met so far.
    errors: Vec<ErrorTest>,
    calls_tested_for_errors: u64,
    stale_fixes: Option<Extent>,
    /// In any of those.
    names_earlier_caller: bool,
    found: Vec<Incident>,
}

pub(super) struct CallFaults {
    watches: BTreeMap<CallsOf, CarrierWatch>,
    notices: Notices,
}

impl CallFaults {
    pub fn new(notices: &Notices) -> Self {
        Self { watches: BTreeMap::new(), notices: notices.clone() }
    }

    /// Calls must come in order of their start. Adds to `found` the incidents that are now seen to be over.
    pub fn add(&mut self, call: &TestedCall, found: &mut Vec<Incident>) {
        let first = call.first_request;
        // An error names no carrier. Were an MPC's good calls left out, all the rest would be bad.
        if call.carrier.is_some()
            && let Some(watch) = self.watches.get_mut(&CallsOf::Mpc(first.mpc))
        {
            watch.test_errors(first.time, |_| None);
            found.append(&mut watch.found);
        }
        let owner = call.carrier.clone().map_or(CallsOf::Mpc(first.mpc), CallsOf::Carrier);
        if self.watches.len() >= WATCHED_CARRIERS.max && !self.watches.contains_key(&owner) {
            return self.notices.reached(&WATCHED_CARRIERS);
        }
        let watch = self.watches.entry(owner).or_insert_with(|| CarrierWatch::new(call));
        watch.add(call, &self.notices);
        found.append(&mut watch.found);
    }

    pub fn volume(&self, owner: &CallsOf) -> Option<&CallVolume> {
        self.watches.get(owner).map(|watch| &watch.volume)
    }

    pub fn has_incident(&self) -> bool {
        self.watches.values().any(CarrierWatch::has_incident)
    }

    /// The incidents that are not yet seen to be over, as they stand.
    pub fn running(&self) -> impl Iterator<Item = Incident> {
        self.watches.values().flat_map(CarrierWatch::running)
    }

    /// Whether a test that is under way may yet add to this incident.
    pub fn may_join(&self, incident: &Incident) -> bool {
        let mpcs = incident.mpcs();
        self.watches.values().any(|watch| {
            watch.rising(incident).is_some_and(|rising| {
                let shares_mpc = rising.pairs.iter().any(|pair| mpcs.contains(&pair.mpc));
                let shares_carrier = !watch.carriers.is_disjoint(&incident.carriers);
                rising.span.start <= incident.span().end && (shares_mpc || shares_carrier)
            })
        })
    }

    /// Only calls end a test, so one whose carrier has none would go on for ever.
    pub fn end_idle_tests(&mut self, now: Time, found: &mut Vec<Incident>) {
        for watch in self.watches.values_mut() {
            found.append(&mut watch.end_tests_idle_since(now - GONE_TIME));
        }
    }

    pub fn forget_before(&mut self, time: Time) {
        self.watches.retain(|_, watch| {
            watch.volume.forget_before(time);
            watch.volume.last_call() + RATES_KEPT >= time
        });
    }

    /// The incidents that were not seen to be over.
    pub fn finish(&mut self) -> impl Iterator<Item = Incident> {
        self.watches.values_mut().flat_map(|watch| watch.end_tests_idle_since(Time::MAX))
    }
}

/// A refusal or an empty answer. The other results tell of the caller or the phone.
fn is_error(reason: FailureReason) -> bool {
    use FailureReason::*;
    matches!(reason, Error(_) | Rejected | Aborted | Unusable | Declined(PositionResult::NotAvailable))
}

fn extent_of(call: &TestedCall, time: Time, pair: Pair) -> Extent {
    let mut extent = Extent::new(Span::instant(time), pair, None);
    extent.add_calls([TouchedCall {
        number: call.number,
        has_no_position: call.verdict == Verdict::NoPosition,
    }]);
    extent.keys = call.esrk.and_then(KeyRange::of);
    extent
}

fn extent_of_failures<'a>(
    call: &TestedCall,
    mut failures: impl Iterator<Item = &'a Failure>,
) -> Option<Extent> {
    let of_one = |failure: &Failure| Extent {
        failed_sides: blame::for_failure(failure).into_iter().collect(),
        ..extent_of(call, failure.first, failure.pair())
    };
    let mut extent = of_one(failures.next()?);
    failures.for_each(|failure| extent.absorb(of_one(failure)));
    Some(extent)
}

fn extent_of_reason(call: &TestedCall, reason: FailureReason) -> Option<Extent> {
    extent_of_failures(
        call,
        call.failures.iter().filter(|failure| failure.reason == reason && !failure.is_reversed),
    )
}

impl CarrierWatch {
    fn new(first: &TestedCall) -> Self {
        Self {
            carriers: first.carrier.iter().cloned().collect(),
            volume: CallVolume::new(first.start),
            keys: None,
            slow: Cusum::new(USUAL_FAILURES, 0),
            phase1: Cusum::new(USUAL_PHASE1, 0),
            errors: Vec::new(),
            calls_tested_for_errors: 0,
            stale_fixes: None,
            names_earlier_caller: false,
            found: Vec::new(),
        }
    }

    fn add(&mut self, call: &TestedCall, notices: &Notices) {
        self.volume.add(call.first_request.time, notices);
        self.keys = KeyRange::spanning(self.keys, call.esrk.and_then(KeyRange::of));
        self.test_speed(call);
        self.test_phase(call);
        for failure in call.failures.iter().filter(|failure| is_error(failure.reason)) {
            if self.errors.iter().all(|test| test.reason != failure.reason) {
                let cusum = Cusum::new(USUAL_FAILURES, self.calls_tested_for_errors);
                self.errors.push(ErrorTest { reason: failure.reason, cusum });
            }
        }
        self.test_errors(call.first_request.time, |reason| extent_of_reason(call, reason));
        self.test_fix(call);
    }

    /// The score that passes a test. More calls give chance more tries, so it grows with them.
    fn threshold(&self) -> f64 {
        (self.volume.calls_a_day().max(FEWEST_CALLS_A_DAY) * DAYS_BETWEEN_FALSE_ALARMS).ln()
    }

    fn test_speed(&mut self, call: &TestedCall) {
        let slow = extent_of_failures(call, call.slow_answers.iter());
        if let Some(episode) = self.slow.add(call.first_request.time, slow, self.threshold()) {
            self.report(Evidence::Slow(Some(episode.rates)), episode);
        }
    }

    fn test_phase(&mut self, call: &TestedCall) {
        // A failed request might have brought Phase II, and has an incident of its own.
        let hung_up = FailureReason::Declined(PositionResult::CallerDisconnected);
        if !call.verdict.is_located() || call.failures.iter().any(|failure| failure.reason != hung_up) {
            return;
        }
        let phase1 = (call.verdict == Verdict::Phase1).then(|| {
            let mut extent = extent_of(call, call.first_request.time, call.first_request.pair());
            extent.pairs.extend(&call.other_pairs);
            extent
        });
        if let Some(episode) = self.phase1.add(call.first_request.time, phase1, self.threshold()) {
            self.report(Evidence::Phase2Drop(Some(episode.rates)), episode);
        }
    }

    fn test_errors(&mut self, time: Time, extent_of: impl Fn(FailureReason) -> Option<Extent>) {
        self.calls_tested_for_errors += 1;
        for index in 0..self.errors.len() {
            let threshold = self.threshold();
            let ErrorTest { reason, ref mut cusum } = self.errors[index];
            if let Some(episode) = cusum.add(time, extent_of(reason), threshold) {
                self.report_errors(reason, episode);
            }
        }
    }

    fn report_errors(&mut self, reason: FailureReason, episode: Episode) {
        self.report(self.errors_evidence(reason, &episode), episode);
    }

    fn errors_evidence(&self, reason: FailureReason, episode: &Episode) -> Evidence {
        let is_narrow = |keys: &KeyRange| self.keys.is_some_and(|all| keys.width() * 2 <= all.width());
        // A pool that is used in turn gives any short run of callers a narrow range.
        let during = episode.rates.during;
        let is_telling = |keys: &KeyRange| during.bad < during.calls || during.bad >= 2 * keys.width();
        let narrow_keys = episode.extent.keys.filter(is_narrow).filter(is_telling);
        Evidence::Errors { reason, rates: Some(episode.rates), narrow_keys }
    }

    fn test_fix(&mut self, call: &TestedCall) {
        if self
            .stale_fixes
            .as_ref()
            .is_some_and(|stale| call.first_request.time - stale.span.end > STALE_FIX_GAP)
        {
            self.end_stale_fixes(false);
        }
        let stale =
            || call.failures.iter().filter(|failure| failure.reason.is_stale() && !failure.is_reversed);
        let Some(extent) = extent_of_failures(call, stale()) else { return };
        self.names_earlier_caller |= stale().any(|failure| failure.reason == FailureReason::StaleCaller);
        match &mut self.stale_fixes {
            Some(stale) => stale.absorb(extent),
            None => self.stale_fixes = Some(extent),
        }
    }

    fn end_stale_fixes(&mut self, is_ongoing: bool) {
        let evidence =
            Evidence::StalePosition { names_earlier_caller: std::mem::take(&mut self.names_earlier_caller) };
        if let Some(extent) = self.stale_fixes.take().filter(|stale| stale.calls.len() >= SHORTEST_RUN) {
            let carriers = self.carriers.clone();
            self.found.push(Incident::new(evidence, carriers, is_ongoing, extent));
        }
    }

    fn report(&mut self, evidence: Evidence, episode: Episode) {
        self.found.push(self.incident(evidence, episode));
    }

    fn incident(&self, evidence: Evidence, Episode { extent, is_ongoing, .. }: Episode) -> Incident {
        Incident::new(evidence, self.carriers.clone(), is_ongoing, extent)
    }

    fn enough_stale_fixes(&self) -> Option<&Extent> {
        self.stale_fixes.as_ref().filter(|stale| stale.calls.len() >= SHORTEST_RUN)
    }

    fn has_incident(&self) -> bool {
        let mut tests =
            [&self.slow, &self.phase1].into_iter().chain(self.errors.iter().map(|test| &test.cusum));
        tests.any(Cusum::has_incident) || self.enough_stale_fixes().is_some()
    }

    fn running(&self) -> Vec<Incident> {
        let mut running = Vec::new();
        if let Some(episode) = self.slow.running() {
            running.push(self.incident(Evidence::Slow(Some(episode.rates)), episode));
        }
        if let Some(episode) = self.phase1.running() {
            running.push(self.incident(Evidence::Phase2Drop(Some(episode.rates)), episode));
        }
        for ErrorTest { reason, cusum } in &self.errors {
            if let Some(episode) = cusum.running() {
                running.push(self.incident(self.errors_evidence(*reason, &episode), episode));
            }
        }
        if let Some(stale) = self.enough_stale_fixes() {
            let evidence = Evidence::StalePosition { names_earlier_caller: self.names_earlier_caller };
            running.push(Incident::new(evidence, self.carriers.clone(), true, stale.clone()));
        }
        running
    }

    /// The calls so far in its test for this incident's symptom.
    fn rising(&self, incident: &Incident) -> Option<&Extent> {
        let symptom = incident.symptom();
        match symptom.kind {
            IncidentKind::Slow => self.slow.rising(),
            IncidentKind::Phase2Drop => self.phase1.rising(),
            IncidentKind::StalePosition => self.stale_fixes.as_ref(),
            _ => {
                let tests = self.errors.iter().filter(|test| Some(test.reason.name()) == symptom.error);
                tests.filter_map(|test| test.cusum.rising()).min_by_key(|rising| rising.span.start)
            }
        }
    }

    /// Ends each test in which no call has gone wrong since `time`, and gives its incident.
    fn end_tests_idle_since(&mut self, time: Time) -> Vec<Incident> {
        if let Some(episode) = self.slow.finish_if_idle_since(time) {
            self.report(Evidence::Slow(Some(episode.rates)), episode);
        }
        if let Some(episode) = self.phase1.finish_if_idle_since(time) {
            self.report(Evidence::Phase2Drop(Some(episode.rates)), episode);
        }
        for index in 0..self.errors.len() {
            let ErrorTest { reason, ref mut cusum } = self.errors[index];
            if let Some(episode) = cusum.finish_if_idle_since(time) {
                self.report_errors(reason, episode);
            }
        }
        if let Some(stale) = self.stale_fixes.as_ref().filter(|stale| stale.span.end < time) {
            let calls_since = self.volume.calls_in(Span { start: stale.span.end, end: Time::MAX });
            self.end_stale_fixes(calls_since <= SHORTEST_RUN as u64);
        }
        std::mem::take(&mut self.found)
    }
}
