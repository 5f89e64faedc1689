//! Where one call ends and the next begins. ESRKs are pooled, so a caller must never inherit the
//! last one's position.

use arrayvec::ArrayVec;

use super::leg::{CoreLeg, Leg, LegKind, Names, PositionRequest};
use super::open_call::OpenCall;
use super::settings::Settings;
use crate::codec::digits::Digits;
use crate::codec::operation::CallRole;
use crate::codec::position::Point;

/// What a call can be looked up by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    Esrk(Digits),
    Billing([u8; 6]),
    Min(Digits),
    Imsi(Digits),
    Callback(Digits),
    Position(Point),
}

pub(super) type Identities = ArrayVec<Identity, 6>;

/// In order of how surely each names one call.
pub(super) fn of_names(names: &Names) -> Identities {
    let real = |number: Option<Digits>| number.filter(|number| !number.is_zero());
    let mut identities = Identities::new();
    identities.extend(names.esrk.map(Identity::Esrk));
    identities.extend(names.billing_id.map(Identity::Billing));
    identities.extend(real(names.min).map(Identity::Min));
    identities.extend(real(names.imsi).map(Identity::Imsi));
    identities.extend(real(names.callback).map(Identity::Callback));
    identities
}

pub(super) fn identities(leg: &Leg) -> Identities {
    let mut identities = of_names(&leg.names);
    if let LegKind::Core(core) = &leg.kind {
        identities.extend(core.position.map(Identity::Position));
    }
    identities
}

/// How a leg stands to an open call that shares an identity with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bearing {
    Joins,
    Unrelated,
    /// The key has gone to a new caller, so the call is over.
    Replaces,
}

pub(super) fn bearing(leg: &Leg, shared: Identity, call: &OpenCall, settings: &Settings) -> Bearing {
    let joins = match (&leg.kind, shared) {
        (LegKind::Core(core), _) => carrier_leg_joins(leg, core, shared, call),
        (LegKind::Request(request), Identity::Esrk(_)) => {
            let joins = !is_next_on_key(leg, request, call, settings);
            // The switch may still have to report the end of the earlier call.
            if !joins && (!call.has_carrier_legs || call.is_terminated) {
                return Bearing::Replaces;
            }
            joins
        }
        (LegKind::Request(request), _) => {
            // The same phone on another ESRK has dialled again.
            let has_another_key = call.names.esrk.is_some() && leg.names.esrk.is_some();
            !has_another_key && !begins_after_end(request, call)
        }
    };
    if joins && !call.names.is_another_caller(&leg.names) { Bearing::Joins } else { Bearing::Unrelated }
}

fn begins_after_end(request: &PositionRequest, call: &OpenCall) -> bool {
    request.is_initial && (call.is_disconnected || call.is_terminated)
}

fn is_next_on_key(leg: &Leg, request: &PositionRequest, call: &OpenCall, settings: &Settings) -> bool {
    let both_name_caller = call.names.callback.is_some() && leg.names.callback.is_some();
    let starts_afresh = request.is_initial && call.since_position(request.esme, leg.start).is_some();
    let is_reassigned =
        call.names.esrk_time.zip(leg.names.esrk_time).is_some_and(|(before, now)| before != now);
    begins_after_end(request, call)
        || call.names.is_another_caller(&leg.names)
        || starts_afresh && !both_name_caller
        || is_reassigned && settings.esrk_time_splits_calls
}

fn carrier_leg_joins(leg: &Leg, core: &CoreLeg, shared: Identity, call: &OpenCall) -> bool {
    match (shared, core.role) {
        (Identity::Position(_), role) => role == CallRole::Accompanies && !is_named(leg),
        (Identity::Billing(_), CallRole::Originates) => !call.is_terminated,
        (_, CallRole::Originates) => false,
        (_, CallRole::Ends) => true,
        _ => !call.is_terminated,
    }
}

fn is_named(leg: &Leg) -> bool {
    leg.names.esrk.is_some() || !of_names(&leg.names).is_empty()
}

/// Whether a leg that joins no call starts one.
pub(super) fn begins_call(leg: &Leg) -> bool {
    let is_for_emergency = match &leg.kind {
        LegKind::Request(_) => true,
        LegKind::Core(core) => match core.role {
            CallRole::Locates => true,
            CallRole::Originates | CallRole::Accompanies => core.shows_emergency,
            CallRole::Ends | CallRole::Unrelated => false,
        },
    };
    is_for_emergency && is_named(leg)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::PositionResult::CallerDisconnected;
    use crate::codec::codes::PositionSource::Agps;
    use crate::codec::codes::RequestType::{Initial, Updated};
    use crate::pairing::Transaction;
    use crate::pairing::examples::request;

    const KEY: &str = "7205550101";
    const ANN: &str = "3035550142";
    const BEN: &str = "3035550143";

    fn second_of(first: &Transaction, second: &Transaction) -> Bearing {
        let settings = Settings::default();
        let [first, second] = [first, second].map(|each| Leg::of(each, &settings).unwrap());
        let mut call = OpenCall::new(&first, None);
        call.add(&first, &settings);
        bearing(&second, identities(&second)[0], &call, &settings)
    }

    #[test]
    fn a_rebid_joins_unless_it_names_another_caller() {
        let first = request(0, Initial, KEY).located(Agps, 10).naming(ANN);
        let rebid = request(30, Updated, KEY).located(Agps, 10);
        assert_eq!(second_of(&first, &rebid.clone().naming(ANN)), Bearing::Joins);
        assert_eq!(second_of(&first, &rebid.naming(BEN)), Bearing::Replaces);
    }

    #[test]
    fn an_initial_from_an_esme_that_has_a_position_is_a_new_caller() {
        let first = request(0, Initial, KEY).located(Agps, 10).naming(ANN);
        assert_eq!(second_of(&first, &request(30, Initial, KEY)), Bearing::Replaces);
        assert_eq!(second_of(&first, &request(5, Initial, KEY).by_mate()), Bearing::Joins);
    }

    #[test]
    fn an_initial_after_the_caller_has_gone_is_a_new_caller() {
        let first = request(0, Initial, KEY).told(CallerDisconnected);
        assert_eq!(second_of(&first, &request(5, Initial, KEY)), Bearing::Replaces);
    }
}
