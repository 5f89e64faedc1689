//! One 9-1-1 call: was the caller located, how soon, and if not, why.

use super::blame::{self, FailedSide};
use super::failure::{Failure, FailureReason};
use super::link_log::LoggedEvent;
use super::located::{LastPosition, Phase};
use crate::base::named::named;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::PositionResult;
use crate::codec::parameters::Parameters;
use crate::pairing::{CallNumber, Carrier, Transaction};
use crate::site::Pair;
use crate::transport::{Hosts, Node};

named! {
    pub enum Verdict {
        Phase2 = "phase2",
        Phase1 = "phase1",
        NoPosition = "no-position",
        Unknown = "unknown",
    }
}

named! {
    /// The way by which a position was to reach the PSAP.
    #[derive(Default)]
    pub enum PositionDelivery {
        #[default]
        E2 = "e2",
        CallSetup = "call-setup",
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FirstRequest {
    pub time: Time,
    pub esme: Node,
    pub mpc: Node,
    pub is_initial: bool,
}

impl FirstRequest {
    pub fn pair(self) -> Pair {
        Pair { esme: self.esme, mpc: self.mpc }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Call {
    pub number: CallNumber,
    pub start: Time,
    pub end: Time,
    /// Who called, and the best position: Phase II before Phase I, then the least uncertain.
    pub parameters: Parameters,
    pub phase: Option<Phase>,
    pub last_position: Option<LastPosition>,
    pub delivery: PositionDelivery,
    pub carrier: Option<Carrier>,
    /// Its requests do not agree on the carrier.
    pub spans_carriers: bool,
    /// It may be part of the call before it on its key.
    pub is_uncertain: bool,
    /// On E2.
    pub requests: u32,
    pub first_request: Option<FirstRequest>,
    /// Of that request, on SS7 over IP.
    pub hosts: Option<Hosts>,
    /// Those that asked about it besides the first request's.
    pub other_pairs: Vec<Pair>,
    /// From the first E2 request.
    pub first_position: Option<Elapsed>,
    pub first_phase2: Option<Elapsed>,
    /// In the order met.
    pub failures: Vec<Failure>,
    /// For each pair, its first answer that passed the response timer, whether or not that located the caller.
    pub slow_answers: Vec<Failure>,
    /// These three are kept only for a timeline.
    pub transactions: Vec<Transaction>,
    pub transactions_left_out: u32,
    pub events: Vec<LoggedEvent>,
}

impl Call {
    pub fn verdict(&self) -> Verdict {
        let may_be_located = self.failures.iter().any(|failure| failure.reason.may_hide_position());
        match self.phase {
            Some(Phase::Two) => Verdict::Phase2,
            Some(Phase::One) => Verdict::Phase1,
            None if may_be_located || !self.went_wrong() => Verdict::Unknown,
            None => Verdict::NoPosition,
        }
    }

    /// Its first E2 request is a rebid, and all that it learns is that the caller has gone.
    pub fn is_only_its_end(&self) -> bool {
        let hung_up = FailureReason::Declined(PositionResult::CallerDisconnected);
        self.phase.is_none()
            && self.first_request.is_some_and(|first| !first.is_initial)
            && self.failures.iter().all(|failure| failure.reason == hung_up)
    }

    /// The PSAP asked for the caller's position, and is not known to have got it.
    pub fn went_wrong(&self) -> bool {
        self.phase.is_none() && self.requests > 0 && !self.is_only_its_end()
    }

    /// Each once, in the order met.
    pub fn reasons(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        for failure in &self.failures {
            if !names.contains(&failure.reason.name()) {
                names.push(failure.reason.name());
            }
        }
        names
    }

    /// The sides that failed a caller who was not located.
    pub fn failed_sides(&self) -> Vec<FailedSide> {
        if self.verdict() != Verdict::NoPosition {
            return Vec::new();
        }
        let mut sides: Vec<_> = self.failures.iter().filter_map(blame::for_failure).collect();
        sides.sort_unstable();
        sides.dedup();
        sides
    }

    /// The same by kind alone, so that two MPCs are one `mpc`.
    pub fn failed_side_names(&self) -> Vec<&'static str> {
        let mut names: Vec<_> = self.failed_sides().into_iter().map(FailedSide::name).collect();
        names.dedup();
        names
    }
}
