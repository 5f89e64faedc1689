//! One 9-1-1 call: was the caller located, how soon, and if not, why.

use std::cmp::Reverse;

use super::Phase;
use super::{Cause, LoggedEvent, Outcome, Party, Transaction};
use crate::base::limits::CALL_LEGS;
use crate::base::named::{Named, named};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::{ErrorName, PositionResult};
use crate::codec::parameters::Parameters;
use crate::codec::position::Area;
use crate::redact::{Redact, Redactor};
use crate::transport::Node;

named! {
    pub enum Verdict {
        Phase2 = "phase2",
        Phase1 = "phase1",
        NoPosition = "no-position",
        Unknown = "unknown",
    }
}

/// Why an E2 request gave the PSAP no position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureReason {
    NoAnswer(Cause, Option<Party>),
    Late(Option<Party>),
    /// Answered on another link, where the ESME does not look.
    WrongLink,
    Error(ErrorName),
    Rejected,
    Aborted,
    /// The result says why there is none.
    Declined(PositionResult),
    /// A position was promised, but is missing, invalid or zero-zero.
    Unusable,
    /// The answer may belong to another request.
    Ambiguous,
}

impl FailureReason {
    /// None if the request brought a position that the PSAP could use.
    pub fn of(request: &Transaction) -> Option<Self> {
        let result = request.parameters.position_result.map(|result| result.value);
        Some(match (request.cause, request.outcome) {
            (Some(_), _) if request.evidence.answered_elsewhere => Self::WrongLink,
            (Some(cause), _) => Self::NoAnswer(cause, request.delayer()),
            _ if request.evidence.ambiguous => Self::Ambiguous,
            _ if request.is_late() => Self::Late(request.delayer()),
            (_, Outcome::Error) => {
                Self::Error(request.error.map_or(ErrorName::Undefined, |error| error.name()))
            }
            (_, Outcome::Reject) => Self::Rejected,
            (_, Outcome::Abort) => Self::Aborted,
            _ if super::usable_area(&request.parameters).is_some() => return None,
            _ => result.filter(|result| !result.promises_position()).map_or(Self::Unusable, Self::Declined),
        })
    }

    /// The side that failed, where the packets show one. A refusal shows only who refused.
    pub fn party(self) -> Option<Party> {
        match self {
            Self::NoAnswer(_, party) | Self::Late(party) => party,
            Self::Error(ErrorName::SystemFailure) | Self::Unusable | Self::WrongLink => Some(Party::Mpc),
            Self::Declined(PositionResult::NotAvailable | PositionResult::Test) => Some(Party::Mpc),
            // The other results tell of the caller or the phone.
            Self::Declined(_) | Self::Error(_) | Self::Rejected | Self::Aborted | Self::Ambiguous => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::NoAnswer(cause, _) => cause.name(),
            Self::Error(error) => error.name(),
            Self::Declined(result) => result.name(),
            Self::Late(_) => "late",
            Self::WrongLink => "wrong-link",
            Self::Rejected => "rejected",
            Self::Aborted => "aborted",
            Self::Unusable => "unusable-position",
            Self::Ambiguous => "ambiguous",
        }
    }

    /// The PSAP may have got a position after all.
    pub fn hides_answer(self) -> bool {
        match self {
            Self::NoAnswer(cause, _) => cause.outcome() == Outcome::Unknown,
            _ => self == Self::Ambiguous,
        }
    }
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
    pub first_request: Option<Time>,
    /// From the first E2 request.
    pub first_position: Option<Elapsed>,
    pub first_phase2: Option<Elapsed>,
    /// Each kind with its count, in the order met.
    pub troubles: Vec<(FailureReason, u32)>,
    /// The first ESME that asked, and the MPC that it asked.
    pub nodes: Option<[Node; 2]>,
    /// Its transactions and link events, when a timeline is wanted.
    pub legs: Vec<Transaction>,
    pub legs_left_out: u32,
    pub events: Vec<LoggedEvent>,
}

impl Call {
    /// Counts an E2 request. Without trouble, it brought a position of that phase.
    pub(super) fn add_request(
        &mut self,
        request: &Transaction,
        trouble: Option<FailureReason>,
        phase: Option<Phase>,
    ) {
        self.requests += 1;
        let first_request = *self.first_request.get_or_insert(request.time());
        self.nodes.get_or_insert([request.requester.node, request.responder.node]);
        if let Some(trouble) = trouble {
            return match self.troubles.iter_mut().find(|(known, _)| *known == trouble) {
                Some((_, count)) => *count += 1,
                None => self.troubles.push((trouble, 1)),
            };
        }
        let after = request.latency().map(|_| request.end() - first_request);
        let sooner = |known: Option<Elapsed>| known.into_iter().chain(after).min();
        self.first_position = sooner(self.first_position);
        if phase == Some(Phase::Two) {
            self.first_phase2 = sooner(self.first_phase2);
        }
        let merit = |phase, values: &Parameters| {
            (phase, Reverse(values.area().and_then(Area::reach).map_or(u8::MAX, |reach| reach.0)))
        };
        let (best, new) = (&mut self.parameters, &request.parameters);
        if merit(phase, new) >= merit(self.phase, best) {
            best.position.clone_from(&new.position);
            (self.phase, best.position_time, best.position_source) =
                (phase, new.position_time, new.position_source);
        }
    }

    pub(super) fn add_leg(&mut self, leg: &Transaction, notices: &Notices) {
        if self.legs.len() < CALL_LEGS.max {
            return self.legs.push(leg.clone());
        }
        self.legs_left_out += 1;
        notices.reached(&CALL_LEGS);
    }

    pub fn verdict(&self) -> Verdict {
        match self.phase {
            Some(Phase::Two) => Verdict::Phase2,
            Some(Phase::One) => Verdict::Phase1,
            None if self.requests == 0 || self.troubles.iter().any(|(trouble, _)| trouble.hides_answer()) => {
                Verdict::Unknown
            }
            None => Verdict::NoPosition,
        }
    }

    /// The sides that failed a caller who was not located.
    pub fn failed_sides(&self) -> Vec<Party> {
        let troubles = self.troubles.iter().filter(|_| self.verdict() == Verdict::NoPosition);
        let mut parties: Vec<_> = troubles.filter_map(|(trouble, _)| trouble.party()).collect();
        parties.sort_unstable();
        parties.dedup();
        parties
    }
}

impl Redact for Call {
    fn redact(&mut self, redactor: &Redactor) {
        self.parameters.redact(redactor);
        self.legs.iter_mut().for_each(|leg| leg.redact(redactor));
    }
}
