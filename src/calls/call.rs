//! One 9-1-1 call: was the caller located, how soon, and if not, why.

use super::blame::{self, FailedSide};
use super::failure::{Failure, FailureReason};
use super::link_log::LoggedEvent;
use super::located::{LastPosition, Phase};
use super::reception::Reception;
use super::report::Report;
use super::trunk::Trunk;
use crate::base::Set;
use crate::base::named::named;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::PositionResult;
use crate::codec::parameters::Parameters;
use crate::pairing::{CallNumber, Carrier, CircuitMessage, Transaction};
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

impl Verdict {
    pub fn is_located(self) -> bool {
        matches!(self, Self::Phase2 | Self::Phase1)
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

#[derive(Clone, Copy, Debug, PartialEq)]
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

/// What only a call with legs behind the MPC has.
#[derive(Clone, Debug, Default)]
pub struct CoreFacts {
    pub trunk: Option<Trunk>,
    pub report: Option<Report>,
    /// An IAM lacked the key that the GMLC had assigned.
    pub has_wrong_key: bool,
    pub(super) is_in_ansi_network: bool,
    /// Those of the calls that turned out to be part of it. Transactions from before then still have them.
    pub(super) former_numbers: Vec<CallNumber>,
    /// Kept only for a timeline.
    pub(super) circuit_messages: Vec<CircuitMessage>,
}

#[derive(Clone, Debug, Default)]
pub struct Call {
    pub number: CallNumber,
    pub start: Time,
    pub end: Time,
    /// Its place among the calls that are tested for incidents: its start, or a long call's last message.
    pub turn: Time,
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
    pub core: Option<Box<CoreFacts>>,
    /// The capture holds location reports, and none that is known to be this call's.
    pub lacks_report: bool,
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
            None if may_be_located || !self.was_asked_for_in_vain() => Verdict::Unknown,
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
    pub fn was_asked_for_in_vain(&self) -> bool {
        self.phase.is_none() && self.requests > 0 && !self.is_only_its_end()
    }

    /// That, or the call failed on its trunk, so that no PSAP may ever have asked.
    pub fn went_wrong(&self) -> bool {
        self.was_asked_for_in_vain() || self.phase.is_none() && self.trunk_failure().is_some()
    }

    /// It went wrong, or it had a position and still failed on its trunk.
    pub fn is_troubled(&self) -> bool {
        self.went_wrong() || self.trunk_failure().is_some()
    }

    pub fn trunk(&self) -> Option<&Trunk> {
        self.core.as_ref()?.trunk.as_ref()
    }

    /// The reason for which its last IAM failed. Unless it was refused, an E2 request shows that it got through.
    pub fn trunk_failure(&self) -> Option<&'static str> {
        self.trunk()
            .filter(|trunk| self.requests == 0 || matches!(trunk.reception, Reception::Refused(_)))?
            .failure()
    }

    pub fn circuit_messages(&self) -> &[CircuitMessage] {
        self.core.as_ref().map_or(&[], |core| &core.circuit_messages)
    }

    pub fn former_numbers(&self) -> &[CallNumber] {
        self.core.as_ref().map_or(&[], |core| &core.former_numbers)
    }

    /// Takes each number that its transactions may have out of a set, and says whether any was in it.
    pub fn remove_from(&self, numbers: &mut Set<CallNumber>) -> bool {
        let count = numbers.len();
        for number in self.former_numbers().iter().chain([&self.number]) {
            numbers.remove(number);
        }
        numbers.len() < count
    }

    pub fn first_reason(&self) -> Option<&'static str> {
        self.trunk_failure().or_else(|| Some(self.failures.first()?.reason.name()))
    }

    /// Each once, in the order met.
    pub fn reasons(&self) -> Vec<&'static str> {
        let mut names = Vec::from_iter(self.trunk_failure());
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
