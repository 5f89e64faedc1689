//! What the tests for incidents need of a call. Many may wait for their turn, and a whole call is large.

use crate::base::time::Time;
use crate::calls::{Call, Failure, FirstRequest, Verdict};
use crate::codec::digits::Digits;
use crate::pairing::{CallNumber, Carrier};
use crate::site::Pair;

/// Its fields mean what those of a [`Call`] do.
pub(super) struct TestedCall {
    pub number: CallNumber,
    pub start: Time,
    pub first_request: FirstRequest,
    pub carrier: Option<Carrier>,
    pub esrk: Option<Digits>,
    pub verdict: Verdict,
    pub failures: Box<[Failure]>,
    pub slow_answers: Box<[Failure]>,
    pub other_pairs: Box<[Pair]>,
}

impl TestedCall {
    /// None for a call that shows nothing of how its carrier answers.
    pub fn of(call: &Call) -> Option<Self> {
        Some(Self {
            number: call.number,
            start: call.start,
            first_request: call.first_request.filter(|_| !call.is_only_its_end())?,
            carrier: call.carrier.clone(),
            esrk: call.parameters.esrk,
            verdict: call.verdict(),
            failures: call.failures[..].into(),
            slow_answers: call.slow_answers[..].into(),
            other_pairs: call.other_pairs[..].into(),
        })
    }
}
