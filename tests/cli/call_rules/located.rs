//! What counts as located.

use super::{ANOTHER_CALLER, PromptExchange, on_one_host};
use crate::builder::PositionResult::{CallerDisconnected, NotAvailable};
use crate::builder::carrier::Carrier;
use crate::builder::legs::ansi41;
use crate::builder::*;
use crate::run::e2shark;

fn verdicts_and_reasons(profile: &str, capture: &Capture) -> Vec<String> {
    e2shark(&["calls", "--profile", profile]).reading(capture).rows(&["verdict", "reasons"])
}

fn answered_after(latency: Duration, answer: impl Answer) -> Capture {
    on_one_host(|link| link.at(1.s()).ask(Initial, ESRK).answer_after(latency, answer))
}

fn verdict_under(profile: &str, capture: &Capture) -> String {
    e2shark(&["calls", "--profile", profile]).reading(capture).rows(&["verdict"]).join(" ")
}

fn verdict_of(answer: impl Answer) -> String {
    verdict_under("nena", &answered_after(100.ms(), answer))
}

#[test]
fn a_position_counts_with_results_1_to_3() {
    assert_eq!(verdict_of(agps(CALLER).with_result(PositionResult::LastKnown)), "phase2");
    let undescribed = agps(CALLER).with_result(NotAvailable).parameters(1.s()).without(result_tag::LOCATION);
    assert_eq!(verdict_of(undescribed), "no-position");
}

#[test]
fn zero_zero_is_no_position() {
    let at = |longitude| {
        let fix = agps(CALLER).centred_on(Point { latitude: 0.0, longitude });
        verdict_of(fix.parameters(1.s()).without(result_tag::LOCATION))
    };
    assert_eq!(at(-78.5), "phase2");
    assert_eq!(at(0.0), "no-position");
}

#[test]
fn a_position_marked_unavailable_is_none() {
    const RESTRICTED: u8 = 1;
    const UNAVAILABLE: u8 = 2;
    let presented_as = |presentation: u8| {
        let mut shape = circle(ANYTOWN, WITHIN_21_M);
        shape[0] |= presentation << 2;
        let parts = position_parts(1.s(), &shape, PositionSource::Agps);
        let answer = agps(CALLER).parameters(1.s()).without(result_tag::LOCATION);
        verdict_of(answer.with(constructed(result_tag::POSITION_INFORMATION, &parts)))
    };
    assert_eq!(presented_as(RESTRICTED), "phase2");
    assert_eq!(presented_as(UNAVAILABLE), "no-position");
}

#[test]
fn a_position_counts_within_the_accept_timer() {
    assert_eq!(verdict_under("nena", &answered_after(14_900.ms(), agps(CALLER))), "phase2");
    assert_eq!(verdict_under("nena", &answered_after(15_100.ms(), agps(CALLER))), "no-position");
}

#[test]
fn under_sr_ali_a_position_past_the_response_timer_is_only_held() {
    let after = |latency| verdicts_and_reasons("sr-ali", &answered_after(latency, agps(CALLER)));
    assert_eq!(after(9900.ms()), ["phase2 -"]);
    assert_eq!(after(10_100.ms()), ["unknown held-for-rebid"]);
    assert_eq!(verdict_under("sr-ali", &answered_after(15_100.ms(), agps(CALLER))), "no-position");
}

#[test]
fn the_very_fix_of_an_earlier_caller_locates_nobody_else() {
    let an_hour_later = |fix: Fix| {
        let capture = on_one_host(|link| {
            link.at(1.s()).initial(agps(CALLER));
            link.at(1.hours()).initial(fix);
        });
        verdicts_and_reasons("nena", &capture).split_off(1)
    };
    assert_eq!(an_hour_later(agps(ANOTHER_CALLER).taken_at(1.s())), ["unknown position-reused"]);
    assert_eq!(an_hour_later(agps(ANOTHER_CALLER).taken_at(2.s())), ["phase2 -"]);
    assert_eq!(an_hour_later(agps(CALLER).taken_at(1.s())), ["phase2 -"]);
}

#[test]
fn a_precise_fix_is_remembered_through_later_callers_cell_sectors() {
    let capture = on_one_host(|link| {
        link.at(1.s()).initial(agps(CALLER));
        for rebid in 1..=12 {
            link.at(100.s() + rebid * 30.s()).rebid(cell_sector(Callback("3035550144")));
        }
        link.at(600.s()).initial(agps(ANOTHER_CALLER).taken_at(1.s()));
    });
    assert_eq!(verdict_under("nena", &capture), "phase2 phase1 unknown");
}

#[test]
fn a_fresh_fix_after_a_reused_one_locates_the_caller() {
    let capture = on_one_host(|link| {
        link.at(1.s()).initial(agps(CALLER));
        link.at(100.s()).initial(agps(ANOTHER_CALLER).taken_at(1.s()));
        link.at(130.s()).rebid(cell_sector(ANOTHER_CALLER));
    });
    assert_eq!(verdict_under("nena", &capture), "phase2 phase1");
}

fn described_as(description: &str) -> Parameters {
    Parameters(vec![NotAvailable.parameter(), tlv(result_tag::LOCATION, description.as_bytes())])
}

#[test]
fn a_description_is_phase_1_if_it_names_a_cell_or_a_street() {
    assert_eq!(verdict_of(described_as("<CEL>412</CEL>")), "phase1");
    assert_eq!(verdict_of(described_as("<STN>A &amp; B</STN>")), "phase1");
    assert_eq!(verdict_of(described_as("<STN/><STA>CO</STA>")), "no-position");
}

#[test]
fn a_description_counts_only_in_time_and_not_under_sr_ali() {
    let after = |latency| answered_after(latency, described_as("<CEL>412</CEL>"));
    assert_eq!(verdict_under("j-std-036", &after(14_900.ms())), "phase1");
    assert_eq!(verdict_under("j-std-036", &after(15_100.ms())), "no-position");
    assert_eq!(verdict_under("sr-ali", &after(100.ms())), "no-position");
}

#[test]
fn a_position_at_setup_locates_only_a_call_with_no_e2_request() {
    let story = |esme_asks: bool| {
        let carrier = Carrier::default();
        carrier.orreq(1.s()..2.s(), ansi41::route_with_position());
        if esme_asks {
            carrier.e2.at(5.s()).ask_by_callback(CALLER, ESRD).answer_after(100.ms(), NotAvailable);
        }
        e2shark(&["calls"]).reading(&carrier.capture()).rows(&["verdict", "delivery"])
    };
    assert_eq!(story(false), ["phase2 call-setup"]);
    assert_eq!(story(true), ["no-position e2"]);
}

#[test]
fn a_call_that_begins_with_a_rebid_and_only_learns_of_the_end_is_unknown() {
    let only = |request_type, result: PositionResult| {
        let capture =
            on_one_host(|link| link.at(100.s()).ask(request_type, ESRK).answer_after(100.ms(), result));
        verdict_under("nena", &capture)
    };
    assert_eq!(only(Updated, CallerDisconnected), "unknown");
    assert_eq!(only(Updated, NotAvailable), "no-position");
    assert_eq!(only(Initial, CallerDisconnected), "no-position");
}

#[test]
fn a_call_keeps_its_best_position_and_its_last() {
    let mast = Point { latitude: 40.16, longitude: -105.15 };
    let capture = on_one_host(|link| {
        link.at(1.s()).initial(agps(CALLER).sent_by("ALPHA"));
        link.at(30.s()).rebid(cell_sector(CALLER).centred_on(mast).sent_by("ALPHA"));
        link.at(60.s()).rebid(NotAvailable);
    });
    let call = &e2shark(&["calls"]).reading(&capture).records()[0];
    let is_near =
        |field: &str, expected: f64, margin| (call[field].as_f64().unwrap() - expected).abs() < margin;
    assert!(is_near("latitude", ANYTOWN.latitude, 1e-4), "{call}");
    assert!(is_near("uncertainty_m", 21.4, 1.0), "{call}");
    assert!(is_near("last_latitude", mast.latitude, 1e-4), "{call}");
    assert!(is_near("last_longitude", mast.longitude, 1e-4), "{call}");
    assert!(is_near("last_uncertainty_m", 2277.6, 1.0), "{call}");
    assert!(call["last_position_time"].as_str().unwrap().starts_with("2026-03-14T14:30:30"), "{call}");
    assert_eq!(call["company_id"], "ALPHA");
}

#[test]
fn a_position_at_setup_locates_no_caller_who_has_already_hung_up() {
    let hangs_up_at = |time| {
        let carrier = Carrier::default();
        carrier.orreq(1.s()..4.s(), ansi41::route_with_position());
        carrier.ctrpt(time);
        e2shark(&["calls"]).reading(&carrier.capture()).rows(&["verdict"])
    };
    assert_eq!(hangs_up_at(3.s()), ["unknown"]);
    assert_eq!(hangs_up_at(5.s()), ["phase2"]);
}

#[test]
fn a_fix_too_old_to_be_compared_is_announced_and_a_fresh_one_is_not() {
    let last_fix_taken_at = |time| {
        on_one_host(|link| {
            link.at(1.s()).initial(agps(CALLER));
            for rebid in 1..=20 {
                link.at(rebid * 20.s()).rebid(agps(CALLER));
            }
            link.at(500.s()).initial(agps(ANOTHER_CALLER).taken_at(time));
        })
    };
    e2shark(&["calls"]).reading(&last_fix_taken_at(1.s())).says("limit of 16 fixes").check();
    e2shark(&["calls"]).reading(&last_fix_taken_at(499.s())).check();
}

#[test]
fn a_description_locates_no_one_in_an_answer_that_is_not_about_a_live_call() {
    let verdict = |result: PositionResult| {
        let answer = Parameters(vec![result.parameter(), tlv(result_tag::LOCATION, b"<CEL>412</CEL>")]);
        verdict_under("nena", &answered_after(100.ms(), answer))
    };
    assert_eq!(verdict(NotAvailable), "phase1");
    assert_eq!(verdict(CallerDisconnected), "no-position");
    assert_eq!(verdict(PositionResult::Test), "no-position");
}

#[test]
fn a_caller_who_is_named_only_after_a_fix_may_be_given_it_again() {
    let capture = on_one_host(|link| {
        link.at(1.s()).initial(agps(CALLER).parameters(1.s()).without(result_tag::CALLBACK));
        link.at(30.s()).rebid(cell_sector(CALLER));
        link.at(60.s()).rebid(CallerDisconnected);
        link.at(200.s()).initial(agps(CALLER).taken_at(1.s()));
    });
    assert_eq!(verdict_under("nena", &capture), "phase2 phase2");
}

#[test]
fn the_ladder_marks_an_answer_for_another_callback() {
    let ladder = |answered| {
        let capture = on_one_host(|link| {
            link.at(1.s()).ask_by_callback(CALLER, ESRD).answer_after(1.s(), agps(answered))
        });
        e2shark(&["calls", "--timeline"]).reading(&capture).text()
    };
    assert!(ladder(ANOTHER_CALLER).contains("another"));
    assert!(!ladder(CALLER).contains("another"));
}
