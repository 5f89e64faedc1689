//! A call kept without its transactions, which the archive holds only once.

use std::borrow::Cow;

use crate::base::ordered::Rank;
use crate::base::time::{Elapsed, Time};
use crate::calls::{Call, FirstRequest, LastPosition, Phase, PositionDelivery};
use crate::codec::digits::Digits;
use crate::codec::parameters::Parameters;
use crate::pairing::{CallNumber, Carrier, Transaction};

pub enum PackedCall {
    Whole {
        call: Box<Call>,
        legs: Box<[Rank]>,
    },
    /// Where calls are as many as transactions, most are of this kind. On the benchmark it saves 140 MB.
    Brief(BriefCall),
}

/// A call that its one request located. That transaction has the caller and the position.
pub struct BriefCall {
    leg: Rank,
    number: CallNumber,
    start: Time,
    end: Time,
    phase: Phase,
    /// A call has its description only where that is what located it.
    location: Option<Box<[u8]>>,
    last_position: Option<LastPosition>,
    carrier: Option<Carrier>,
    is_uncertain: bool,
    is_initial: bool,
    first_position: Option<Elapsed>,
    first_phase2: Option<Elapsed>,
    lacks_report: bool,
}

/// What a call takes from a transaction that locates it.
fn caller_and_position(leg: &Parameters, location: Option<Box<[u8]>>) -> Parameters {
    let Parameters { esrk, callback, esrd, min, imsi, position_time, position_source, .. } = *leg;
    Parameters {
        esrk,
        callback,
        esrd,
        min,
        imsi,
        position_time,
        position_source,
        company_id: leg.company_id.clone(),
        position: leg.position.clone(),
        location,
        ..Parameters::default()
    }
}

fn request_of(leg: &Transaction, is_initial: bool) -> FirstRequest {
    FirstRequest { time: leg.time(), esme: leg.requester.node, mpc: leg.responder.node, is_initial }
}

impl BriefCall {
    /// None unless it gives back the very same call. Every field is named, so that a new one is not lost.
    fn of(call: &Call, leg: &Transaction) -> Option<Self> {
        let Call {
            number,
            start,
            end,
            turn,
            ref parameters,
            phase: Some(phase),
            ref last_position,
            delivery: PositionDelivery::E2,
            ref carrier,
            spans_carriers: false,
            is_uncertain,
            requests: 1,
            first_request: Some(request @ FirstRequest { is_initial, .. }),
            hosts: None,
            ref other_pairs,
            first_position,
            first_phase2,
            ref failures,
            ref slow_answers,
            core: None,
            lacks_report,
            transactions: _,
            transactions_left_out: 0,
            ref events,
        } = *call
        else {
            return None;
        };
        let is_uneventful =
            other_pairs.is_empty() && failures.is_empty() && slow_answers.is_empty() && events.is_empty();
        // Equal digits may differ in whether redaction hides them.
        let privacy = |values: &Parameters| [values.esrk, values.esrd].map(|key| key.map(Digits::is_private));
        let has_legs_values = *parameters
            == caller_and_position(&leg.parameters, parameters.location.clone())
            && privacy(parameters) == privacy(&leg.parameters);
        let is_legs_request = request == request_of(leg, is_initial);
        (is_uneventful && has_legs_values && is_legs_request && turn == start).then(|| Self {
            leg: leg.rank(),
            number,
            start,
            end,
            phase,
            location: parameters.location.clone(),
            last_position: last_position.clone(),
            carrier: carrier.clone(),
            is_uncertain,
            is_initial,
            first_position,
            first_phase2,
            lacks_report,
        })
    }

    fn unpack(&self, leg: Option<&Transaction>) -> Call {
        Call {
            number: self.number,
            start: self.start,
            end: self.end,
            turn: self.start,
            parameters: leg
                .map(|leg| caller_and_position(&leg.parameters, self.location.clone()))
                .unwrap_or_default(),
            phase: Some(self.phase),
            last_position: self.last_position.clone(),
            carrier: self.carrier.clone(),
            is_uncertain: self.is_uncertain,
            requests: 1,
            first_request: leg.map(|leg| request_of(leg, self.is_initial)),
            first_position: self.first_position,
            first_phase2: self.first_phase2,
            lacks_report: self.lacks_report,
            ..Call::default()
        }
    }
}

impl PackedCall {
    /// `legs` have been taken out of the call.
    pub(super) fn of(call: Box<Call>, legs: &[Transaction]) -> Self {
        match legs {
            [only] if let Some(brief) = BriefCall::of(&call, only) => Self::Brief(brief),
            _ => Self::Whole { call, legs: legs.iter().map(Transaction::rank).collect() },
        }
    }

    pub(super) fn number(&self) -> CallNumber {
        match self {
            Self::Whole { call, .. } => call.number,
            Self::Brief(brief) => brief.number,
        }
    }

    pub fn start(&self) -> Time {
        match self {
            Self::Whole { call, .. } => call.start,
            Self::Brief(brief) => brief.start,
        }
    }

    pub fn is_seen_to_fail(&self) -> bool {
        matches!(self, Self::Whole { call, .. } if call.is_seen_to_fail())
    }

    pub(super) fn legs(&self) -> &[Rank] {
        match self {
            Self::Whole { legs, .. } => legs,
            Self::Brief(brief) => std::slice::from_ref(&brief.leg),
        }
    }

    pub(super) fn unpack<'a>(&self, first_leg: impl FnOnce() -> Option<&'a Transaction>) -> Cow<'_, Call> {
        match self {
            Self::Whole { call, .. } => Cow::Borrowed(call),
            Self::Brief(brief) => Cow::Owned(brief.unpack(first_leg())),
        }
    }
}
