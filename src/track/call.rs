//! One 9-1-1 call: was the caller located, how soon, and if not, why.

use smallvec::SmallVec;

use super::calls::Identity;
use super::{Cause, LinkEvent, Outcome, Party, Transaction};
use crate::base::named::named;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::{ErrorName, PositionResult};
use crate::codec::parameters::{Parameters, Phase};
use crate::codec::position::Point;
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
pub enum Trouble {
    NoAnswer(Cause, Option<Party>),
    Late(Option<Party>),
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

impl Trouble {
    /// None if the request brought a position that the PSAP could use.
    pub fn of(request: &Transaction) -> Option<Self> {
        let result = request.parameters.position_result.map(|result| result.value);
        Some(match (request.cause, request.outcome) {
            (Some(cause), _) => Self::NoAnswer(cause, request.delayer()),
            _ if request.evidence.ambiguous => Self::Ambiguous,
            _ if request.is_late() => Self::Late(request.delayer()),
            (_, Outcome::Error) => {
                Self::Error(request.error.map_or(ErrorName::Undefined, |error| error.name()))
            }
            (_, Outcome::Reject) => Self::Rejected,
            (_, Outcome::Abort) => Self::Aborted,
            _ if request.parameters.usable_area().is_some() => return None,
            _ => result.filter(|result| !result.promises_position()).map_or(Self::Unusable, Self::Declined),
        })
    }

    /// The side that failed, where the packets show one. A refusal shows only who refused.
    pub fn party(self) -> Option<Party> {
        match self {
            Self::NoAnswer(_, party) | Self::Late(party) => party,
            Self::Error(ErrorName::SystemFailure) | Self::Unusable => Some(Party::Mpc),
            Self::Declined(PositionResult::CallerDisconnected | PositionResult::Inactive) => None,
            Self::Declined(_) => Some(Party::Mpc),
            Self::Error(_) | Self::Rejected | Self::Aborted | Self::Ambiguous => None,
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

/// The last position of a call, for judging the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fix {
    pub point: Point,
    pub reach: f64,
    pub received: Time,
    pub taken: Option<Time>,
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
    pub troubles: Vec<(Trouble, u32)>,
    /// The first ESME that asked, and the MPC that it asked.
    pub nodes: Option<[Node; 2]>,
    /// Its transactions and link events, when a timeline is wanted.
    pub legs: Vec<Transaction>,
    pub legs_left_out: u32,
    pub events: Vec<LinkEvent>,
    pub(super) identities: SmallVec<[Identity; 2]>,
    /// The ESMEs that have a position, and since when.
    pub(super) holders: SmallVec<[(Node, Time); 1]>,
    pub(super) last_fix: Option<Fix>,
    pub(super) gaps_before: u32,
    pub(super) has_carrier_legs: bool,
    pub(super) is_disconnected: bool,
    pub(super) is_terminated: bool,
    pub(super) is_closed: bool,
}

impl Call {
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
