//! Each way in which a leg fails a call, with the verdict and the words that it gets.

use super::*;
use crate::builder::PositionResult::NotAvailable;
use crate::builder::legs::diameter::{self, PHONE, POSITIONING_FAILED, UNABLE_TO_DELIVER, UNREACHABLE_USER};
use crate::builder::legs::isup::*;
use crate::builder::legs::itu_tcap::abort_cause;
use crate::builder::legs::map::{self, Enquiry, MapError, Report};

fn outcomes(capture: &Capture) -> Vec<String> {
    calls(capture, &["verdict", "failed_side", "reasons"])
}

#[test]
fn the_query_comes_before_the_report() {
    let held = story(|net| {
        net.e2.at(1.s()).ask(Initial, ESRK).answer_after(11.s(), agps(CALLER));
        net.report(11.s(), CALLER, ESRK);
    });
    assert_eq!(outcomes(&held), ["phase2 - -"]);
    assert_tells(&ladders(&held), &["The location report (slr) came 10 s after the first E2 request."]);

    let given_up = story(|net| {
        net.e2.at(1.s()).ask(Initial, ESRK).answer_after(5.s(), NotAvailable);
        net.report(8.s(), CALLER, ESRK);
    });
    assert_eq!(outcomes(&given_up), ["no-position mpc not-available"]);
    assert_tells(&ladders(&given_up), &["came 7 s after the first E2 request"]);
}

#[test]
fn a_report_is_called_missing_only_where_the_capture_holds_others() {
    let is_called_missing = |has_other_report| {
        let capture = story(|net| {
            if has_other_report {
                net.report(1.s(), ANOTHER_CALLER, ANOTHER_ESRK);
            }
            net.route(5.s(), 1, Iam::wireline(ESRK));
            net.ask(6.s(), ESRK, Error(UnrecognizedKey));
        });
        ladders(&capture).contains("none that is known to be this call's")
    };
    assert!(is_called_missing(true));
    assert!(!is_called_missing(false));
}

#[test]
fn the_report_is_refused_or_aborted() {
    let report = || Report::origination(CALLER).with_esrk(ESRK).located(ANYTOWN).slr();
    let refused = story(|net| {
        net.lg
            .at(1.s())
            .invoke(map::SWITCH, report())
            .end_after(40.ms(), MapError::ResourceLimitation.bare());
        net.ask(3.s(), ESRK, NotAvailable);
    });
    assert_eq!(outcomes(&refused), ["no-position mpc not-available"]);
    assert_tells(&ladders(&refused), &["(slr) was answered with the error resource-limitation."]);

    let aborted = story(|net| {
        net.lg.at(1.s()).invoke(map::SWITCH, report()).abort_after(40.ms(), &abort_cause(4));
        net.ask(3.s(), ESRK, Error(UnrecognizedKey));
    });
    assert_eq!(outcomes(&aborted), ["no-position - unrecognized-key"]);
    assert_tells(&ladders(&aborted), &["(slr) was aborted."]);
}

#[test]
fn a_report_with_no_estimate_is_told_and_not_blamed() {
    let capture = story(|net| {
        net.slr(1.s(), Report::origination(CALLER).with_esrk(ESRK).with_cell());
        net.ask(3.s(), ESRK, NotAvailable);
    });
    assert_eq!(outcomes(&capture), ["no-position mpc not-available"]);
    assert_tells(&ladders(&capture), &["no estimate", "The location report (slr) held no position."]);
}

#[test]
fn a_position_that_has_only_reached_the_gmlc_locates_no_one() {
    assert_eq!(outcomes(&story(|net| net.report(1.s(), CALLER, ESRK))), ["unknown - -"]);
}

#[test]
fn the_key_comes_late_and_the_switch_routes_on_a_default_one() {
    let capture = story(|net| {
        let report = Report::origination(CALLER).asking_for_key().located(ANYTOWN);
        net.lg.at(1.s()).invoke(map::SWITCH, report.slr()).end_after(8.s(), map::assigning(ESRK));
        net.route(6.s(), 1, Iam::wireline(ANOTHER_ESRK));
        net.ask(7.s(), ANOTHER_ESRK, Error(UnrecognizedKey));
    });
    assert_eq!(calls(&capture, &["esrk", "verdict"]), ["7205550101 unknown", "7205550102 no-position"]);
}

#[test]
fn the_trunk_has_another_key_than_the_gmlc_assigned() {
    let capture = story(|net| {
        let report = Report::origination(CALLER).asking_for_key().located(ANYTOWN);
        net.lg
            .at(1.s())
            .invoke(map::SWITCH, report.slr())
            .end_after(40.ms(), map::assigning_esrd("7205550198"));
        net.route(2.s(), 1, Iam::ncas(CALLER, ESRD));
        net.e2.at(3.s()).ask_by_callback(CALLER, ESRD).answer_after(100.ms(), Error(UnrecognizedKey));
    });
    assert_eq!(outcomes(&capture), ["no-position - unrecognized-key"]);
    let told = ["assigns ESRD 7205550198", "ESRD 7205550190", "The IAM did not carry the key"];
    assert_tells(&ladders(&capture), &told);
}

#[test]
fn a_callback_that_the_router_reads_as_an_esrk_makes_a_failed_call_of_its_own() {
    let capture = story(|net| {
        net.route(1.s(), 1, Iam::ncas(CALLER, ESRD));
        net.ask(2.s(), Esrk(CALLER.0), Error(UnrecognizedKey));
    });
    let found = calls(&capture, &["esrk", "callback", "verdict"]);
    assert_eq!(found, ["- 3035550142 unknown", "3035550142 - no-position"]);
}

#[test]
fn a_refused_iam_is_plain_to_see_in_every_view() {
    let capture = story(|net| {
        let seizure = net.trunks.circuit(1).at(1.s()).seize(Iam::wireline(ESRK));
        seizure.answer_after(40.ms(), Release(NO_CIRCUIT_AVAILABLE));
    });
    let sentence = "On the trunk, the router 4-5-40 refused the call (no-circuit-available).";
    assert_eq!(outcomes(&capture), ["unknown - trunk-refused"]);
    assert_tells(&view(&["calls"], &capture), &["7205550101", "trunk-refused"]);
    assert_tells(
        &view(&["summary"], &capture),
        &["1 of 1 call failed on the trunk.", "went wrong", sentence],
    );
    assert_tells(&view(&["report", "-o", "-"], &capture), &["class=\"ladder\"", sentence, "iam refused"]);
}

#[test]
fn an_iam_is_ignored_or_the_call_is_dropped() {
    const TIMER_EXPIRY: u8 = 102;
    const USER_BUSY: u8 = 17;
    let after_iam = |then: fn(Circuit<'_>)| {
        outcomes(&story(|net| {
            net.trunks.circuit(1).at(1.s()).seize(Iam::wireline(ESRK));
            then(net.trunks.circuit(1));
        }))
    };
    fn accept_and_release(circuit: Circuit<'_>, from: End, cause: u8) {
        circuit.at(2.s()).signal(Router, AddressComplete);
        circuit.at(3.s()).release(from, cause);
    }
    assert_eq!(after_iam(|_| {}), ["unknown - trunk-unanswered"]);
    assert_eq!(
        after_iam(|circuit| circuit.at(26.s()).release(Switch, TIMER_EXPIRY)),
        ["unknown - trunk-aborted"]
    );
    assert_eq!(
        after_iam(|circuit| accept_and_release(circuit, Router, USER_BUSY)),
        ["unknown - trunk-dropped"]
    );
    assert_eq!(after_iam(|circuit| accept_and_release(circuit, Router, NORMAL_CLEARING)), ["unknown - -"]);
    assert_eq!(after_iam(|circuit| accept_and_release(circuit, Switch, TIMER_EXPIRY)), ["unknown - -"]);
}

#[test]
fn a_dropped_call_that_had_a_position_is_plain_to_see_in_every_view() {
    const USER_BUSY: u8 = 17;
    let with_causes = |causes: &[u8]| {
        story(|net| {
            for (index, cause) in (1..).zip(causes) {
                let caller = format!("303555011{index}");
                let iam = Iam::cas(Callback(&caller), ESRD, &circle(ANYTOWN, WITHIN_21_M));
                let start = 10.s() * u32::from(index);
                net.trunks.circuit(index).at(start).seize(iam).answer_after(100.ms(), AddressComplete);
                net.trunks.circuit(index).at(start + 2.s()).release(Router, *cause);
            }
        })
    };
    let one = with_causes(&[USER_BUSY, NORMAL_CLEARING]);
    assert_eq!(outcomes(&one), ["phase2 - trunk-dropped", "phase2 - -"]);
    assert_tells(&view(&["calls"], &one), &["phase2 trunk-dropped"]);
    let told = [
        "1 of 2 calls failed on the trunk, although it had a position. The other call in the capture got",
        "went wrong",
        "dropped the call (user-busy)",
    ];
    assert_tells(&view(&["summary"], &one), &told);
    assert_tells(&view(&["report", "-o", "-"], &one), &[&told[..], &["class=\"ladder\""]].concat());
    let many = view(&["summary"], &with_causes(&[USER_BUSY; 4]));
    assert_tells(
        &many,
        &["each had a position. Conformance", "What went wrong", "Phase II position: 4 trunk-dropped."],
    );
}

#[test]
fn an_iam_with_no_ani_makes_no_call() {
    assert_eq!(outcomes(&story(|net| net.route(1.s(), 1, Iam::to("911")))), [""; 0]);
}

#[test]
fn the_switch_is_named_for_a_psl_that_it_failed() {
    let answering = |answer| {
        story(|net| {
            net.report(1.s(), CALLER, ESRK);
            net.e2.at(5.s()).ask(Updated, ESRK).answer_after(4.s(), NotAvailable);
            net.lg.at(5100.ms()).invoke(map::GMLC, Enquiry::about(CALLER).psl()).end_after(3.s(), answer);
        })
    };
    let failed = answering(MapError::PositionMethodFailure.with_diagnostic(0));
    assert_eq!(outcomes(&failed), ["no-position msc not-available"]);
    let told = ["position-method-failure (congestion)", "The failure lies with the MSC 4-5-9"];
    assert_tells(&ladders(&failed), &told);
    assert_eq!(outcomes(&answering(MapError::AbsentSubscriber.bare())), ["no-position mpc not-available"]);
}

#[test]
fn the_mme_is_named_for_its_own_failure_and_not_for_a_relays_or_the_phones() {
    let side = |reply: Option<diameter::Reply>| {
        let capture = story(|net| {
            net.lrr(1.s(), diameter::Event::Origination, PHONE);
            net.e2.at(5.s()).ask_by_callback(CALLER, ESRD).answer_after(4.s(), NotAvailable);
            let asked = net.slg.at(5100.ms()).command(Mpc, diameter::provide_location(PHONE));
            reply.into_iter().zip([asked]).for_each(|(reply, asked)| asked.answer_after(3.s(), reply));
        });
        calls(&capture, &["failed_side"])
    };
    assert_eq!(side(Some(diameter::experimental_result(POSITIONING_FAILED))), ["mme"]);
    assert_eq!(side(None), ["mme"]);
    assert_eq!(side(Some(diameter::experimental_result(UNREACHABLE_USER))), ["mpc"]);
    assert_eq!(side(Some(diameter::result_code(UNABLE_TO_DELIVER))), ["mpc"]);
}

#[test]
fn a_psl_outlasts_the_esmes_wait() {
    let capture = story(|net| {
        net.report(1.s(), CALLER, ESRK);
        net.e2.at(5.s()).ask(Updated, ESRK).answer_after(21.s(), agps(CALLER));
        let enquiry = Enquiry::about(CALLER).psl();
        net.lg.at(5100.ms()).invoke(map::GMLC, enquiry).end_after(20.s(), map::located(ANYTOWN));
    });
    assert_eq!(outcomes(&capture), ["no-position msc late"]);
    assert_tells(&ladders(&capture), &["had yet to answer the psl"]);
}

/// No release report comes, and the GMLC names the key's first caller to each of the later ones.
fn stale_answers(later_callers: u64) -> Capture {
    story(|net| {
        for index in 0..=later_callers {
            let start = 1.s() + (2 * index).minutes();
            net.report(start, Callback(&format!("303555011{index}")), ESRK);
            net.ask(start + 2.s(), ESRK, agps(Callback("3035550110")));
        }
    })
}

#[test]
fn the_release_report_is_lost_and_the_next_caller_gets_the_last_ones_number() {
    let capture = stale_answers(1);
    let found = calls(&capture, &["callback", "verdict", "reasons"]);
    assert_eq!(found, ["3035550110 phase2 -", "3035550111 unknown stale-caller"]);
    assert_tells(&ladders(&capture), &["(it names an earlier caller)", "the number of an earlier caller"]);
}

#[test]
fn three_stale_callers_are_an_incident_and_two_are_not() {
    let incidents =
        |callers| e2shark(&["incidents"]).reading(&stale_answers(callers)).rows(&["kind", "calls"]);
    assert_eq!(incidents(2), [""; 0]);
    assert_eq!(incidents(3), ["stale-position 3"]);
}

#[test]
fn the_release_report_comes_while_the_trunk_is_still_up() {
    let capture = story(|net| {
        net.report(1.s(), CALLER, ESRK);
        net.route(2.s(), 1, Iam::wireline(ESRK));
        net.slr(3.s(), Report::release(CALLER).with_esrk(ESRK));
        net.ask(5.s(), ESRK, NotAvailable);
        net.hang_up(60.s(), 1);
    });
    assert_eq!(calls(&capture, &["verdict", "release_cause"]), ["unknown normal-clearing", "no-position -"]);
}

#[test]
fn an_iam_that_goes_without_its_position_leaves_only_e2s() {
    let capture = story(|net| {
        net.route(1.s(), 1, Iam::ncas(CALLER, ESRD));
        net.e2.at(3.s()).ask_by_callback(CALLER, ESRD).answer_after(400.ms(), cell_sector(CALLER));
    });
    assert_eq!(calls(&capture, &["verdict", "delivery", "trunk_mode"]), ["phase1 e2 ncas"]);
}

#[test]
fn an_emergency_iam_with_no_number_is_in_the_summary() {
    let capture = story(|net| {
        net.route(1.s(), 1, Iam::to("911"));
        net.ask(3.s(), ESRK, agps(CALLER));
    });
    let summary = view(&["summary"], &capture);
    assert!(
        summary.contains("1 emergency IAM had no number") && !summary.contains("Every call"),
        "{summary}"
    );
}

#[test]
fn a_release_with_a_cause_that_has_no_name_is_no_hang_up() {
    const SERVICE_NOT_AVAILABLE: u8 = 63;
    let capture = story(|net| {
        net.route(1.s(), 1, Iam::wireline(ESRK));
        net.trunks.circuit(1).at(2.s()).release(Router, SERVICE_NOT_AVAILABLE);
    });
    assert_eq!(outcomes(&capture), ["unknown - trunk-dropped"]);
}

#[test]
fn a_gap_in_diameter_hides_no_stale_caller() {
    let capture = story(|net| {
        net.report(1.s(), ANOTHER_CALLER, ESRK);
        net.ask(3.s(), ESRK, agps(ANOTHER_CALLER));
        net.slg.at(100.s()).watchdog();
        net.report(120.s(), CALLER, ESRK);
        net.slg.at(121.s()).miss_bytes(Esme, 100);
        net.slg.at(122.s()).watchdog();
        net.ask(140.s(), ESRK, agps(ANOTHER_CALLER));
    });
    assert_eq!(outcomes(&capture), ["phase2 - -", "unknown - stale-caller"]);
}
