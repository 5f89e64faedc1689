//! Which open call a leg behind the MPC belongs to, and whether it may begin one.

use super::core_leg::{CoreAct, CoreLeg};
use super::leg::Leg;
use super::names::Identity;
use super::open_call::OpenCall;
use super::settings::Settings;
use crate::base::time::Elapsed;

/// How long before its origination request a phone may first be heard of.
const BEFORE_ORIGINATION: Elapsed = Elapsed::seconds(15);

/// Whether the leg joins a call with which it shares this identity, and which names no other caller.
pub(super) fn joins(
    leg: &Leg,
    core: &CoreLeg,
    shared: Identity,
    call: &OpenCall,
    settings: &Settings,
) -> bool {
    if let Identity::Position(_) = shared {
        return matches!(core.act, CoreAct::Accompanies) && leg.names.identities().is_empty();
    }
    let agrees = !call.names.contradicts(&leg.names);
    let is_going_on = !call.has_ended_by(leg.start);
    match core.act {
        CoreAct::Originates => !call.is_terminated() && origination_joins(leg, core, shared, call),
        CoreAct::Locates | CoreAct::Accompanies => !call.is_terminated(),
        CoreAct::Ends => true,
        CoreAct::Seizes(_) => agrees && is_going_on && !is_new_caller(leg, call),
        CoreAct::Reports(_) => agrees && is_going_on && !is_of_next_caller_on_key(leg, call, settings),
        CoreAct::ReportsRelease => agrees,
        CoreAct::LocatesForGmlc => agrees && (is_going_on || follows_request(leg, call, settings)),
    }
}

fn origination_joins(leg: &Leg, core: &CoreLeg, shared: Identity, call: &OpenCall) -> bool {
    // The switch has sent its request again.
    if let Identity::Billing(_) = shared {
        return true;
    }
    let awaited_since = call.core.as_ref().and_then(|state| state.awaits_origination_since);
    let is_awaited = awaited_since.is_some_and(|since| leg.start - since <= BEFORE_ORIGINATION);
    core.shows_emergency && is_awaited && !matches!(shared, Identity::Esrk(_))
}

/// Each call takes one circuit, and does so before the PSAP can ask about it.
fn is_new_caller(iam: &Leg, call: &OpenCall) -> bool {
    call.trunk().map_or(call.last_request.is_some(), |earlier| !earlier.may_be_tried_again_at(iam.start))
}

/// The GMLC has no position for a caller before the report, so one that it gave sooner was another's.
/// Nor does a report come later than the ESME would go on asking.
fn is_of_next_caller_on_key(report: &Leg, call: &OpenCall, settings: &Settings) -> bool {
    let is_too_late = report.start - call.began > settings.timers.retry;
    !call.names.shares_phone_with(&report.names) && (is_too_late || call.had_position_before(report.start))
}

/// A rebid that crosses the release still makes the GMLC ask, and that is no new call.
fn follows_request(leg: &Leg, call: &OpenCall, settings: &Settings) -> bool {
    call.last_request.is_some_and(|asked| leg.start - asked <= settings.timers.accept)
}

/// Whether a leg that joins no call starts one.
pub(super) fn begins_call(leg: &Leg, core: &CoreLeg) -> bool {
    let is_for_emergency = match core.act {
        CoreAct::Locates | CoreAct::Seizes(_) | CoreAct::Reports(_) | CoreAct::LocatesForGmlc => true,
        CoreAct::Originates | CoreAct::Accompanies => core.shows_emergency,
        CoreAct::Ends | CoreAct::ReportsRelease => false,
    };
    is_for_emergency && !leg.names.identities().is_empty()
}

#[cfg(test)]
mod tests {
    use crate::calls::examples::*;
    use crate::codec::codes::PositionResult::{CallerDisconnected, NotAvailable};
    use crate::codec::codes::PositionSource::Agps;
    use crate::codec::lcs::LcsClient;
    use crate::codec::lcs::LcsEvent::{Handover, MobileOriginated, Release};
    use crate::pairing::Outcome::{Abort, Error};
    use crate::pairing::Transaction;

    fn count(legs: impl IntoIterator<Item = Transaction>) -> usize {
        grouped(legs).len()
    }

    #[test]
    fn only_an_emergency_leg_with_an_identity_begins_a_call() {
        for leg in
            [iam(0).released(Error), slr(0, ANN).failing_with(34), lrr(0, ANN).on(Handover), psl(0, ANN)]
        {
            assert_eq!(count([leg]), 1);
        }
        let ordinary_iam = iam(0).with_core(|core| core.trunk.mode = None);
        let commercial = psl(0, ANN).with_core(|core| core.lcs.client = Some(LcsClient::ValueAdded));
        let own_request = slr(0, ANN).on(MobileOriginated);
        for leg in
            [ordinary_iam, commercial, own_request, slr(0, ANN).on(Release), slr(0, ""), iam(0).with_key("")]
        {
            assert_eq!(count([leg]), 0);
        }
    }

    #[test]
    fn a_leg_with_another_value_for_any_identity_is_another_calls() {
        let ann = || slr(0, ANN).with_key(KEY).with_imei("001001005550100");
        assert_eq!(count([ann(), psl(1, "").with_imei("0010010055501017")]), 1);
        assert_eq!(count([ann(), psl(1, ANN).with_imei("001001005550110")]), 2);
        assert_eq!(count([ann(), slr(1, BEN).with_key(KEY)]), 2);
        assert_eq!(count([ann(), slr(1, ANN).with_key(OTHER_KEY)]), 2);
    }

    #[test]
    fn an_iam_is_a_new_caller_unless_it_follows_a_refusal_within_ten_seconds() {
        let refused = |second| iam(second).released(Error).after(1);
        assert_eq!(count([iam(0), iam(1)]), 2);
        assert_eq!(count([initial(0), iam(1)]), 2);
        assert_eq!(count([refused(0), iam(11)]), 1);
        assert_eq!(count([refused(0), iam(12)]), 2);
        assert_eq!(count([refused(0), refused(10), iam(20)]), 1);
        assert_eq!(grouped([refused(0), iam(2), iam(3)]), [vec![0, 1], vec![2]]);
    }

    #[test]
    fn a_report_that_shares_only_the_key_does_not_join_a_call_with_a_position() {
        let report = |second| slr(second, ANN).with_key(KEY);
        assert_eq!(count([initial(0).located(Agps, 10).after(3), report(2)]), 1);
        assert_eq!(count([initial(0).located(Agps, 10).after(3), report(4)]), 2);
        assert_eq!(count([initial(0).located(Agps, 10).naming(ANN), report(4)]), 1);
        assert_eq!(count([initial(0).told(NotAvailable), report(4)]), 1);
    }

    #[test]
    fn a_report_that_shares_only_the_key_does_not_join_a_call_older_than_the_retry_timer() {
        let report = |second| slr(second, ANN).with_key(KEY);
        assert_eq!(count([initial(0).told(NotAvailable), report(60)]), 1);
        assert_eq!(count([initial(0).told(NotAvailable), report(61)]), 2);
    }

    #[test]
    fn a_refused_call_that_nobody_asks_about_for_a_minute_is_over() {
        let refused = || iam(0).released(Error).after(1);
        assert_eq!(count([refused(), initial(60)]), 1);
        assert_eq!(count([refused(), initial(62)]), 2);
        assert_eq!(count([refused(), initial(5), rebid(200)]), 1);
    }

    #[test]
    fn a_rebid_joins_while_the_trunk_is_in_use() {
        assert_eq!(count([iam(0), initial(1), rebid(700)]), 1);
        assert_eq!(count([iam(0), initial(1), initial(700)]), 2);
        let released_early = [slr(0, ANN).with_key(KEY), iam(1), initial(2), slr(5, ANN).on(Release)];
        assert_eq!(count(released_early.into_iter().chain([rebid(40).told(NotAvailable)])), 1);
    }

    #[test]
    fn only_a_release_report_joins_a_call_that_has_ended() {
        let ended = || [slr(0, ANN).with_key(KEY), initial(1).told(CallerDisconnected)].into_iter();
        assert_eq!(grouped(ended().chain([slr(30, ANN).on(Release)])), [[0, 1, 2]]);
        assert_eq!(count(ended().chain([slr(30, ANN)])), 2);
        assert_eq!(count(ended().chain([psl(30, ANN)])), 2);
        assert_eq!(count([slr(0, ANN).with_key(KEY), slr(5, ANN).on(Release), iam(6)]), 2);
    }

    #[test]
    fn the_gmlc_may_ask_about_an_ended_call_for_a_rebid_that_crossed_the_release() {
        let crossing = [slr(0, ANN).with_key(KEY), slr(20, ANN).on(Release), rebid(21), psl(22, ANN)];
        assert_eq!(count(crossing), 1);
    }

    #[test]
    fn a_late_release_report_does_not_end_the_next_call_on_its_key() {
        let legs = [slr(0, ANN).with_key(KEY), iam(1), iam(60), slr(61, ANN).with_key(KEY).on(Release)];
        assert_eq!(grouped(legs), [vec![0, 1, 3], vec![2]]);
    }

    #[test]
    fn a_withdrawn_iam_ends_its_call_only_when_the_circuit_is_freed() {
        let withdrawn = || iam(0).released(Abort).after(10);
        assert_eq!(count([withdrawn(), initial(9)]), 1);
        assert_eq!(count([withdrawn(), initial(11)]), 2);
    }
}
