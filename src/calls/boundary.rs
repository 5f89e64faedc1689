//! Where one call ends and the next begins. ESRKs are pooled and a failed request names no caller,
//! so in doubt a request starts a new call: a merge would hide a caller.

use super::joining;
use super::leg::{Leg, LegKind, PositionRequest};
use super::names::{Identity, agree, differ};
use super::open_call::OpenCall;
use super::settings::Settings;
use crate::base::time::Elapsed;
use crate::capture::DISORDER;
use crate::pairing::KeyForm;

/// How far the MPC's clock may run ahead of the capture's.
const CLOCK_SLACK: Elapsed = Elapsed::seconds(5);

/// How a leg stands to an open call that shares an identity with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bearing {
    Joins,
    Unrelated,
    /// The request is a later call's, on the same key.
    NextCall,
    /// The same, but only its being Initial says so.
    LikelyNextCall,
}

/// The call has not been idle for too long, and time has not gone back in the capture since it began.
pub(super) fn is_in_reach(leg: &Leg, call: &OpenCall) -> bool {
    call.is_open_to(leg) && call.began - leg.start <= DISORDER
}

pub(super) fn bearing(leg: &Leg, shared: Identity, call: &OpenCall, settings: &Settings) -> Bearing {
    let joins = match &leg.kind {
        LegKind::Request(request) if is_key_of(shared, leg, call) => {
            return request_on_key(leg, request, call, settings);
        }
        LegKind::Request(_) => is_first_request_of(leg, shared, call),
        LegKind::Core(core) => joining::joins(leg, core, shared, call, settings),
    };
    if joins && !call.names.is_another_caller(&leg.names) { Bearing::Joins } else { Bearing::Unrelated }
}

/// Whether the request asked by this identity.
fn is_key_of(shared: Identity, leg: &Leg, call: &OpenCall) -> bool {
    match shared {
        // A call that had several candidate keys keeps only the one that was asked for.
        Identity::Esrk(key) => call.names.esrk.is_none_or(|own| own == key),
        Identity::Callback(_) => leg.names.esrk.is_none(),
        Identity::Billing(_)
        | Identity::Min(_)
        | Identity::Imsi(_)
        | Identity::Handset(_)
        | Identity::Position(_) => false,
    }
}

/// A call that the core network began is found by the caller in the answer to its first request.
fn is_first_request_of(leg: &Leg, shared: Identity, call: &OpenCall) -> bool {
    let is_waiting = call.last_request.is_none() && !call.has_ended_by(leg.start);
    is_waiting && !matches!(shared, Identity::Esrk(_)) && !differ(call.names.esrk, leg.names.esrk)
}

fn request_on_key(leg: &Leg, request: &PositionRequest, call: &OpenCall, settings: &Settings) -> Bearing {
    if names_another_call(leg, request, call, settings) {
        return Bearing::NextCall;
    }
    let starts_call = if request.is_initial {
        initial_starts_call(leg, request, call, settings)
    } else {
        rebid_starts_call(leg, request, call, settings)
    };
    match (starts_call, call.end_known_at(leg.start)) {
        (false, _) => Bearing::Joins,
        (true, Some(_)) => Bearing::NextCall,
        (true, None) => Bearing::LikelyNextCall,
    }
}

fn names_another_call(leg: &Leg, request: &PositionRequest, call: &OpenCall, settings: &Settings) -> bool {
    let is_another_sector =
        request.asked_by == KeyForm::CallbackAndEsrd && differ(call.names.esrd, leg.names.esrd);
    call.names.is_another_caller(&leg.names)
        || differ(call.names.callback, request.answered_callback)
        || is_another_sector
        || settings.esrk_time_splits_calls && is_key_reassigned(leg, call, settings)
}

fn is_key_reassigned(leg: &Leg, call: &OpenCall, settings: &Settings) -> bool {
    match (call.names.esrk_time, leg.names.esrk_time) {
        (Some(before), Some(now)) => before != now,
        (None, Some(now)) => {
            let assigned = now.time(settings.codec.time_unit);
            assigned.zip(call.last_request).is_some_and(|(assigned, asked)| assigned - asked > CLOCK_SLACK)
        }
        (_, None) => false,
    }
}

fn initial_starts_call(leg: &Leg, request: &PositionRequest, call: &OpenCall, settings: &Settings) -> bool {
    let has_ended = call.end_known_at(leg.start).is_some();
    let Some(last_request) = call.last_request else { return has_ended };
    let within_accept = leg.start - settings.timers.accept;
    let is_twin = call.recent.has_one_on_another_link(request.link, within_accept);
    let is_repeat = call.recent.has_open_initial(request.link, within_accept);
    let is_same_caller = !has_ended
        && request.asked_by == KeyForm::Esrk
        && agree(call.names.callback, request.answered_callback);
    let is_retry =
        !has_ended && call.may_retry(request.esme) && leg.start - last_request <= settings.timers.retry;
    !(is_twin || is_repeat || is_same_caller || is_retry)
}

fn rebid_starts_call(leg: &Leg, request: &PositionRequest, call: &OpenCall, settings: &Settings) -> bool {
    let is_long_over =
        call.end_known_at(leg.start).is_some_and(|ended| leg.start - ended > settings.timers.accept);
    is_long_over
        && !call.is_trunk_in_use()
        && !request.was_told_disconnected
        && !agree(call.names.callback, request.answered_callback)
}

#[cfg(test)]
mod tests {
    use super::Bearing::*;
    use super::*;
    use crate::base::notices::Notices;
    use crate::codec::codes::PositionResult::{CallerDisconnected, NotAvailable};
    use crate::codec::codes::PositionSource::Agps;
    use crate::codec::codes::RequestType::{Initial, Updated};
    use crate::pairing::Transaction;
    use crate::pairing::examples::request;

    const ANN: &str = "3035550142";
    const BEN: &str = "3035550143";

    fn initial(second: i64) -> Transaction {
        request(second, Initial, "7205550101")
    }

    fn rebid(second: i64) -> Transaction {
        request(second, Updated, "7205550101")
    }

    fn after(earlier: &[&Transaction], next: Transaction) -> Bearing {
        let settings = Settings::default();
        let leg = |transaction| Leg::of(transaction, &settings).unwrap();
        let mut call = OpenCall::new(&leg(earlier[0]), None);
        for transaction in earlier {
            call.add(&leg(transaction), &settings, &Notices::default());
        }
        bearing(&leg(&next), leg(&next).identities()[0], &call, &settings)
    }

    #[test]
    fn another_name_starts_a_call_even_on_a_rebid_or_a_twin() {
        let ann = &initial(0).located(Agps, 10).naming(ANN);
        assert_eq!(after(&[ann], rebid(30).told(NotAvailable).naming(ANN)), Joins);
        assert_eq!(after(&[ann], rebid(30).told(NotAvailable).naming(BEN)), NextCall);
        assert_eq!(after(&[ann], initial(5).by_mate().told(NotAvailable).naming(BEN)), NextCall);
    }

    #[test]
    fn a_twin_or_a_repeat_joins_within_the_accept_timer() {
        let ann = &initial(0).located(Agps, 10).naming(ANN);
        let mate = &initial(0).by_mate().located(Agps, 10);
        assert_eq!(after(&[ann, mate], initial(15).by_mate()), Joins);
        assert_eq!(after(&[ann, mate], initial(16).by_mate()), LikelyNextCall);
        assert_eq!(after(&[ann], initial(15)), Joins);
        assert_eq!(after(&[ann], initial(16)), LikelyNextCall);
    }

    #[test]
    fn after_a_hang_up_only_a_twin_joins() {
        let gone = &initial(0).told(CallerDisconnected).naming(ANN);
        assert_eq!(after(&[gone], initial(5).by_mate()), Joins);
        assert_eq!(after(&[gone], initial(5)), NextCall);
        assert_eq!(after(&[gone], initial(30).located(Agps, 10).naming(ANN)), NextCall);
    }

    #[test]
    fn a_later_initial_joins_if_its_answer_names_the_same_caller() {
        let ann = &initial(0).located(Agps, 10).naming(ANN);
        assert_eq!(after(&[ann], initial(300).told(NotAvailable).naming(ANN)), Joins);
    }

    #[test]
    fn an_esme_with_no_position_and_no_rebid_may_retry() {
        assert_eq!(after(&[&initial(0)], initial(60)), Joins);
        assert_eq!(after(&[&initial(0)], initial(61)), LikelyNextCall);
        assert_eq!(after(&[&initial(0), &rebid(20)], initial(40)), LikelyNextCall);
        assert_eq!(after(&[&initial(0).by_mate().located(Agps, 10)], initial(40)), Joins);
    }

    #[test]
    fn a_rebid_long_after_the_end_is_a_new_call_unless_its_answer_says_otherwise() {
        // The call ends with the answer, at second 1.
        let gone = &initial(0).told(CallerDisconnected).naming(ANN);
        assert_eq!(after(&[gone], rebid(16)), Joins);
        assert_eq!(after(&[gone], rebid(17)), NextCall);
        assert_eq!(after(&[gone], rebid(17).told(CallerDisconnected)), Joins);
        assert_eq!(after(&[gone], rebid(17).told(NotAvailable).naming(ANN)), Joins);
    }
}
