//! Which call each leg belongs to, and where a call ends.

use super::*;
use crate::builder::PositionResult::NotAvailable;
use crate::builder::legs::diameter::{self, PHONE};
use crate::builder::legs::isup::*;
use crate::builder::legs::map::{self, Client, Enquiry, Event, Report};

#[test]
fn ordinary_legs_and_a_lone_release_report_make_no_call() {
    let capture = story(|net| {
        net.route(1.s(), 1, Iam::to("3035550111").calling(CALLER.0).oli(Iam::WIRELESS));
        net.slr(2.s(), Report::of(Event::MobileOriginated, CALLER));
        net.slr(3.s(), Report::release(CALLER).with_esrk(ESRK));
        let commercial = Enquiry::about(CALLER).for_client(Client::ValueAdded);
        net.lg.at(4.s()).invoke(map::GMLC, commercial.psl()).end_after(1.s(), map::located(ANYTOWN));
        net.lrr(6.s(), diameter::Event::Release, PHONE);
        net.hang_up(9.s(), 1);
    });
    assert_eq!(calls(&capture, &["verdict"]), [""; 0]);
}

#[test]
fn the_legs_of_a_call_may_come_in_any_order() {
    for [report, iam, request] in [[1, 2, 3], [2, 1, 3], [3, 1, 2]] {
        let capture = story(|net| {
            net.slr(report.s(), Report::origination(CALLER).with_esrk(ESRK).with_imei(map::IMEI));
            net.route(iam.s(), 1, Iam::wireline(ESRK));
            net.e2.at(request.s()).ask(Initial, ESRK).answer_after(2.s(), agps(CALLER));
            net.hang_up(40.s(), 1);
        });
        let found = calls(&capture, &["verdict", "trunk_mode", "release_cause", "imei", "uncertain"]);
        assert_eq!(found, ["phase2 wireline normal-clearing 001001005550110 -"]);
    }
}

#[test]
fn each_iam_on_a_key_is_a_new_caller_who_inherits_nothing() {
    let capture = story(|net| {
        net.route(1.s(), 1, Iam::wireline(ESRK));
        net.ask(2.s(), ESRK, agps(CALLER));
        net.route(6.s(), 2, Iam::wireline(ESRK));
        net.e2.at(8.s()).ask(Updated, ESRK).answer_after(400.ms(), NotAvailable);
    });
    let found = calls(&capture, &["verdict", "callback", "uncertain"]);
    assert_eq!(found, ["phase2 3035550142 -", "no-position - -"]);
}

#[test]
fn an_iam_within_ten_seconds_of_a_refusal_is_a_second_attempt() {
    let tried_again_at = |time| {
        story(|net| {
            net.trunks.circuit(1).at(1.s()).seize(Iam::wireline(ESRK)).answer_after(1.s(), Release(34));
            net.route(time, 2, Iam::wireline(ESRK));
            net.ask(15.s(), ESRK, agps(CALLER));
            net.hang_up(40.s(), 2);
        })
    };
    let fields = ["verdict", "reasons", "release_cause_code"];
    assert_eq!(calls(&tried_again_at(12.s()), &fields), ["phase2 - 16"]);
    assert_eq!(calls(&tried_again_at(12_001.ms()), &fields), ["unknown trunk-refused 34", "phase2 - 16"]);
    assert_tells(
        &ladders(&tried_again_at(12.s())),
        &["After 1 refused IAM, the router 4-5-40 took the call."],
    );
}

#[test]
fn a_report_after_a_nameless_callers_position_is_the_next_callers() {
    let reported_at = |time| {
        let nameless = agps(CALLER).parameters(1.s()).without(result_tag::CALLBACK);
        let capture = story(|net| {
            net.ask(1.s(), ESRK, nameless);
            net.report(time, ANOTHER_CALLER, ESRK);
        });
        calls(&capture, &["verdict", "callback"])
    };
    assert_eq!(reported_at(1200.ms()), ["phase2 3035550143"]);
    assert_eq!(reported_at(2.s()), ["phase2 -", "unknown 3035550143"]);
}

#[test]
fn freeing_the_circuit_ends_the_call_beyond_doubt() {
    for signal in [Release(NORMAL_CLEARING), Reset, GroupReset(3)] {
        let capture = story(|net| {
            net.report(1.s(), CALLER, ESRK);
            net.route(2.s(), 1, Iam::wireline(ESRK));
            net.ask(3.s(), ESRK, NotAvailable);
            net.trunks.circuit(1).at(20.s()).signal(Router, signal);
            net.slr(21.s(), Report::release(CALLER).with_esrk(ESRK));
            net.ask(30.s(), ESRK, NotAvailable);
        });
        assert_eq!(calls(&capture, &["requests", "callback", "uncertain"]), ["1 3035550142 -", "1 - -"]);
        assert_tells(&ladders(&capture), &["slr release", "Call at"]);
    }
}

#[test]
fn a_request_by_callback_is_set_against_the_trunks_esrd() {
    const TRUNKS_ESRD: &str = "7205550191";
    let asking_with = |esrd| {
        let capture = story(|net| {
            net.slr(1.s(), Report::origination(CALLER).with_esrd(ESRD));
            net.route(2.s(), 1, Iam::ncas(CALLER, TRUNKS_ESRD));
            net.e2.at(3.s()).ask_by_callback(CALLER, esrd).answer_after(400.ms(), NotAvailable);
        });
        calls(&capture, &["trunk_mode", "requests"])
    };
    assert_eq!(asking_with(TRUNKS_ESRD), ["ncas 1"]);
    assert_eq!(asking_with(ESRD), ["ncas 0", "- 1"]);
}

#[test]
fn a_quiet_call_waits_an_hour_for_its_release() {
    let released_at = |time| {
        story(|net| {
            net.report(1.s(), CALLER, ESRK);
            net.route(2.s(), 1, Iam::wireline(ESRK));
            net.ask(9600.ms(), ESRK, agps(CALLER));
            net.e2.at(20.minutes()).heartbeat();
            net.slr(time - 1.s(), Report::release(ANOTHER_CALLER));
            net.hang_up(time, 1);
        })
    };
    let in_time = released_at(10.s() + 1.hours());
    assert_eq!(calls(&in_time, &["release_cause"]), ["normal-clearing"]);
    let too_late = e2shark(&["calls"]).reading(&released_at(11.s() + 1.hours()));
    assert_eq!(
        too_late.says("the call ends without its release").rows(&["verdict", "release_cause"]),
        ["phase2 -"]
    );
}

#[test]
fn a_quiet_call_whose_trunk_is_up_gets_its_release_report() {
    let capture = story(|net| {
        net.report(1.s(), CALLER, ESRK);
        net.route(2.s(), 1, Iam::wireline(ESRK));
        net.slr(30.minutes(), Report::release(CALLER).with_esrk(ESRK));
    });
    assert_tells(&ladders(&capture), &["slr origination", "15:00:00.000", "slr release"]);
}

#[test]
fn a_redacted_ladder_has_one_name_for_the_key_on_every_leg() {
    let ladders = view(&["calls", "--timeline", "--redact", "--find", "3035550171"], &samples::gsm_and_lte());
    let keys: Vec<_> = ladders.split("ESRK ").skip(1).map(|rest| &rest[..10]).collect();
    assert_eq!(keys, [keys[0]; 3]);
    assert!(!ladders.contains("3035550171"));
}

#[test]
fn only_an_accepted_iams_real_position_locates_a_call() {
    let outcome = |centre, answer| {
        let capture = story(|net| {
            let iam = Iam::cas(CALLER, ESRD, &circle(centre, WITHIN_21_M));
            net.trunks.circuit(1).at(1.s()).seize(iam).answer_after(100.ms(), answer);
        });
        calls(&capture, &["verdict", "delivery"])
    };
    assert_eq!(outcome(ANYTOWN, AddressComplete), ["phase2 call-setup"]);
    assert_eq!(outcome(Point { latitude: 0.0, longitude: 0.0 }, AddressComplete), ["unknown e2"]);
    assert_eq!(outcome(ANYTOWN, Release(NO_CIRCUIT_AVAILABLE)), ["unknown e2"]);
}

#[test]
fn the_switchs_position_locates_no_call_that_the_router_refused() {
    use crate::builder::legs::ansi41;
    let verdict = |answer| {
        let capture = story(|net| {
            let origination = ansi41::origination(CALLER);
            net.lg.at(1.s()).query(Esme, &origination).answer_after(1.s(), ansi41::located(1.s()));
            net.trunks.circuit(1).at(3.s()).seize(Iam::ncas(CALLER, ESRD)).answer_after(100.ms(), answer);
        });
        calls(&capture, &["verdict", "reasons"])
    };
    assert_eq!(verdict(AddressComplete), ["phase2 -"]);
    assert_eq!(verdict(Release(NO_CIRCUIT_AVAILABLE)), ["unknown trunk-refused"]);
}
