//! One 9-1-1 call: was the caller located, how soon, and if not, why.

use super::blame;
use super::failure::FailureReason;
use super::leg::{Fix, PositionRequest};
use super::link_log::LoggedEvent;
use super::located::Phase;
use crate::base::limits::CALL_LEGS;
use crate::base::named::named;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::parameters::Parameters;
use crate::codec::position::Area;
use crate::pairing::{Party, Transaction};
use crate::transport::Node;

named! {
    pub enum Verdict {
        Phase2 = "phase2",
        Phase1 = "phase1",
        NoPosition = "no-position",
        Unknown = "unknown",
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Failure {
    pub reason: FailureReason,
    pub requests: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct FirstRequest {
    pub time: Time,
    pub esme: Node,
    pub mpc: Node,
}

#[derive(Clone, Debug, Default)]
pub struct Call {
    pub start: Time,
    pub end: Time,
    /// Who called, and the best position: Phase II before Phase I, then the least uncertain.
    pub parameters: Parameters,
    pub phase: Option<Phase>,
    /// On E2.
    pub requests: u32,
    pub first_request: Option<FirstRequest>,
    /// From the first E2 request.
    pub first_position: Option<Elapsed>,
    pub first_phase2: Option<Elapsed>,
    /// In the order met.
    pub failures: Vec<Failure>,
    /// These three are kept only for a timeline.
    pub transactions: Vec<Transaction>,
    pub transactions_left_out: u32,
    pub events: Vec<LoggedEvent>,
}

impl Call {
    pub(super) fn add_request(&mut self, time: Time, request: &PositionRequest) {
        self.requests += 1;
        let first =
            *self.first_request.get_or_insert(FirstRequest { time, esme: request.esme, mpc: request.mpc });
        match &request.answer {
            Ok(fix) => self.add_fix(fix, request.latency.map(|latency| time + latency - first.time)),
            Err(reason) => self.add_failure(*reason),
        }
    }

    fn add_failure(&mut self, reason: FailureReason) {
        match self.failures.iter_mut().find(|failure| failure.reason == reason) {
            Some(failure) => failure.requests += 1,
            None => self.failures.push(Failure { reason, requests: 1 }),
        }
    }

    fn add_fix(&mut self, fix: &Fix, since_first_request: Option<Elapsed>) {
        let sooner = |known: Option<Elapsed>| known.into_iter().chain(since_first_request).min();
        self.first_position = sooner(self.first_position);
        if fix.phase == Phase::Two {
            self.first_phase2 = sooner(self.first_phase2);
        }
        let uncertainty = |area: Option<&Area>| area.and_then(Area::reach).map_or(u8::MAX, |reach| reach.0);
        let is_as_sure = uncertainty(fix.area()) <= uncertainty(self.parameters.area());
        if Some(fix.phase) > self.phase || Some(fix.phase) == self.phase && is_as_sure {
            self.phase = Some(fix.phase);
            self.parameters.position = Some(fix.position.clone());
            self.parameters.position_time = fix.time;
            self.parameters.position_source = fix.source;
        }
    }

    pub(super) fn add_to_timeline(&mut self, transaction: Transaction, notices: &Notices) {
        if self.transactions.len() < CALL_LEGS.max {
            self.transactions.push(transaction);
        } else {
            self.transactions_left_out += 1;
            notices.reached(&CALL_LEGS);
        }
    }

    pub fn verdict(&self) -> Verdict {
        let may_hide_position = self.failures.iter().any(|failure| failure.reason.may_hide_position());
        match self.phase {
            Some(Phase::Two) => Verdict::Phase2,
            Some(Phase::One) => Verdict::Phase1,
            None if self.requests == 0 || may_hide_position => Verdict::Unknown,
            None => Verdict::NoPosition,
        }
    }

    /// The sides that failed a caller who was not located.
    pub fn failed_sides(&self) -> Vec<Party> {
        if self.verdict() != Verdict::NoPosition {
            return Vec::new();
        }
        let mut sides: Vec<_> = self
            .failures
            .iter()
            .filter_map(|failure| blame::failed_side(failure.reason, Party::Mpc))
            .collect();
        sides.sort_unstable();
        sides.dedup();
        sides
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calls::leg::{Leg, LegKind};
    use crate::calls::settings::Settings;
    use crate::codec::codes::PositionSource::{Agps, CellSector};
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::Cause;
    use crate::pairing::examples::request;

    fn at(second: i64) -> Transaction {
        request(second, Initial, "7205550101")
    }

    fn call_of(requests: &[Transaction]) -> Call {
        let mut call = Call::default();
        for leg in requests.iter().filter_map(|request| Leg::of(request, &Settings::default())) {
            let LegKind::Request(request) = &leg.kind else { panic!("not on E2") };
            call.add_request(leg.start, request);
        }
        call
    }

    #[test]
    fn the_best_position_is_phase_two_and_then_the_least_uncertain() {
        let sector = at(0).located(CellSector, 5);
        let call =
            call_of(&[sector, at(20).located(Agps, 12), at(40).located(Agps, 10), at(60).located(Agps, 11)]);
        assert_eq!(call.verdict(), Verdict::Phase2);
        assert_eq!(call.parameters.area().and_then(Area::reach).unwrap().0, 10);
        assert_eq!(call.first_position, Some(Elapsed::seconds(1)));
        assert_eq!(call.first_phase2, Some(Elapsed::seconds(21)));
    }

    #[test]
    fn an_answer_that_the_capture_may_have_missed_blames_no_one() {
        let failed = call_of(&[at(0), at(20).unanswered(Cause::NotDelivered)]);
        assert_eq!(failed.verdict(), Verdict::NoPosition);
        assert_eq!(failed.failed_sides(), [Party::Mpc, Party::Network]);
        let unknown = call_of(&[at(0), at(20).unanswered(Cause::CaptureGap)]);
        assert_eq!(unknown.verdict(), Verdict::Unknown);
        assert_eq!(unknown.failed_sides(), []);
    }
}
