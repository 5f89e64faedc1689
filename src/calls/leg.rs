//! What a call needs to know of a transaction, in terms that owe nothing to its wire format.

use super::failure::FailureReason;
use super::located::Phase;
use super::settings::Settings;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::{Coded, PositionSource, RequestType};
use crate::codec::digits::Digits;
use crate::codec::operation::CallRole;
use crate::codec::position::{Area, Point, Position};
use crate::codec::stamp::Stamp;
use crate::pairing::{KeyForm, Kind, Transaction};
use crate::transport::Node;

pub struct Leg {
    pub start: Time,
    pub end: Time,
    pub names: Names,
    /// Its answer may be another request's, so the names in it may be another caller's.
    pub is_ambiguous: bool,
    /// The count of gaps in the capture before it.
    pub gaps_before: u32,
    pub kind: LegKind,
    /// Kept only for a timeline.
    pub transaction: Option<Box<Transaction>>,
}

/// What tells one caller, or one call, from another.
#[derive(Clone, Copy, Debug, Default)]
pub struct Names {
    pub esrk: Option<Digits>,
    pub callback: Option<Digits>,
    pub min: Option<Digits>,
    pub imsi: Option<Digits>,
    pub esrd: Option<Digits>,
    /// When the ESRK was assigned.
    pub esrk_time: Option<Stamp>,
    /// The switch's billing ID, without its segment counter.
    pub billing_id: Option<[u8; 6]>,
}

pub enum LegKind {
    /// An ESME asks where the caller is.
    Request(PositionRequest),
    /// Any exchange inside the carrier's network.
    Core(CoreLeg),
}

pub struct PositionRequest {
    pub esme: Node,
    pub mpc: Node,
    pub is_initial: bool,
    pub asks_by_callback: bool,
    /// Its answer may be to a request that the capture missed.
    pub may_lack_request: bool,
    pub latency: Option<Elapsed>,
    pub answer: Result<Fix, FailureReason>,
}

/// A position that the PSAP could use.
#[derive(Clone, Debug)]
pub struct Fix {
    pub phase: Phase,
    pub position: Position,
    pub time: Option<Stamp>,
    pub source: Option<Coded<PositionSource>>,
}

pub struct CoreLeg {
    pub role: CallRole,
    pub shows_emergency: bool,
    /// All that a route request carries is the position that the MPC was just given.
    pub position: Option<Point>,
}

impl Leg {
    /// None for a transaction that can belong to no call.
    pub fn of(transaction: &Transaction, settings: &Settings) -> Option<Self> {
        if transaction.request.is_none() || transaction.operation.role == CallRole::Unrelated {
            return None;
        }
        let kind = match transaction.kind {
            None => LegKind::Core(CoreLeg::of(transaction)),
            Some(Kind::Position) if !transaction.is_reversed => {
                LegKind::Request(PositionRequest::of(transaction, settings))
            }
            Some(_) => return None,
        };
        Some(Self {
            start: transaction.time(),
            end: transaction.end(),
            names: Names::of(transaction),
            is_ambiguous: transaction.evidence.ambiguous,
            gaps_before: transaction.evidence.gaps_before,
            kind,
            transaction: None,
        })
    }
}

impl Names {
    fn of(transaction: &Transaction) -> Self {
        let values = &transaction.parameters;
        let billing_id = values.core.as_ref().and_then(|core| core.billing_id);
        Self {
            esrk: values.esrk,
            callback: values.callback,
            min: values.min,
            imsi: values.imsi,
            esrd: values.esrd,
            esrk_time: values.esrk_time,
            billing_id: billing_id.and_then(|id| id.first_chunk().copied()),
        }
    }

    pub fn is_another_caller(&self, other: &Self) -> bool {
        let differ =
            |a: Option<Digits>, b: Option<Digits>| a.zip(b).is_some_and(|(a, b)| !a.may_be_same_number(b));
        differ(self.callback, other.callback) || differ(self.min, other.min) || differ(self.imsi, other.imsi)
    }
}

impl PositionRequest {
    fn of(request: &Transaction, settings: &Settings) -> Self {
        Self {
            esme: request.requester.node,
            mpc: request.responder.node,
            is_initial: request.parameters.request_type.is_none_or(|kind| kind.value == RequestType::Initial),
            asks_by_callback: request.asked_by != KeyForm::Esrk,
            may_lack_request: request.may_lack_request(),
            latency: request.latency(),
            answer: match FailureReason::of(request) {
                Some(reason) => Err(reason),
                None => Fix::of(request, settings).ok_or(FailureReason::Unusable),
            },
        }
    }
}

impl Fix {
    fn of(answered: &Transaction, settings: &Settings) -> Option<Self> {
        let values = &answered.parameters;
        Some(Self {
            phase: settings.phase_rule.phase(values)?,
            position: values.position.clone()?,
            time: values.position_time,
            source: values.position_source,
        })
    }

    pub fn area(&self) -> Option<&Area> {
        self.position.area.as_ref()
    }
}

impl CoreLeg {
    fn of(transaction: &Transaction) -> Self {
        let values = &transaction.parameters;
        let dialled = values.core.as_ref().and_then(|core| core.dialed_digits);
        Self {
            role: transaction.operation.role,
            shows_emergency: values.esrd.is_some() || dialled.is_some_and(Digits::is_emergency_number),
            position: values.area().and_then(Area::centre),
        }
    }
}
