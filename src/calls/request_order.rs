//! Whether a rebid comes after its call's first success.

use super::failure::FailureReason::{self, LateAnswer, LateDelivery, Unusable, WrongLink};
use super::leg::{Leg, PositionRequest};
use crate::base::time::Time;

#[derive(Default)]
pub(super) struct RequestOrder {
    /// When any ESME was first given a position.
    first_success: Option<Time>,
    /// The capture may have missed one, or the ESME may have taken some other answer for one.
    pub may_hide_success: bool,
}

impl RequestOrder {
    pub fn had_success_before(&self, time: Time) -> bool {
        self.first_success.is_some_and(|success| success < time)
    }

    /// For a rebid, says whether a success came before it, if that is known.
    pub fn add(&mut self, leg: &Leg, request: &PositionRequest) -> Option<bool> {
        let follows_success = self.first_success.is_some_and(|success| success <= leg.start);
        let is_known = follows_success || !self.may_hide_success;
        match request.answer {
            Err(reason) if !reason.leaves_esme_a_position() => {
                self.may_hide_success |= may_pass_for_success(reason) || request.may_lack_request;
            }
            _ => self.first_success = Some(self.first_success.map_or(leg.end, |first| first.min(leg.end))),
        }
        (!request.is_initial && is_known).then_some(follows_success)
    }
}

fn may_pass_for_success(reason: FailureReason) -> bool {
    reason.may_hide_position() || matches!(reason, Unusable | LateAnswer | LateDelivery | WrongLink)
}
