//! Where a call starts.

use serde_json::Value;

use super::{ANOTHER_CALLER, PromptExchange, on_one_host, on_two_hosts};
use crate::builder::PositionResult::{CallerDisconnected, NotAvailable};
use crate::builder::carrier::Carrier;
use crate::builder::legs::ansi41;
use crate::builder::*;
use crate::run::e2shark;

/// Each call's verdict, with a question mark if it is uncertain.
fn calls_under(profile: &str, capture: Capture) -> Vec<String> {
    let describe = |call: &Value| {
        let doubt = if call["uncertain"] == true { "?" } else { "" };
        format!("{}{doubt}", call["verdict"].as_str().unwrap())
    };
    e2shark(&["calls", "--profile", profile]).reading(&capture).records().iter().map(describe).collect()
}

fn calls(capture: Capture) -> Vec<String> {
    calls_under("nena", capture)
}

#[test]
fn ten_idle_minutes_close_a_call() {
    let rebid_at = |time| {
        calls(on_one_host(|link| {
            link.at(1.s()).initial(agps(CALLER));
            link.at(time).rebid(NotAvailable);
        }))
    };
    assert_eq!(rebid_at(600.s()), ["phase2"]);
    assert_eq!(rebid_at(602.s()), ["phase2", "no-position"]);
}

#[test]
fn a_call_that_is_never_idle_may_last_an_hour() {
    let capture = on_one_host(|link| {
        link.at(1.s()).initial(agps(CALLER));
        for rebid in 1..=12 {
            link.at(rebid * 300.s()).rebid(NotAvailable);
        }
    });
    assert_eq!(calls(capture), ["phase2"]);
}

#[test]
fn another_callback_min_or_imsi_is_another_call() {
    for tag in [result_tag::CALLBACK, result_tag::MIN, result_tag::IMSI] {
        let naming = |number, time| {
            agps(CALLER).parameters(time).without(result_tag::CALLBACK).and(digits(
                tag,
                DigitsType::Calling,
                number,
            ))
        };
        let rebid_names = |number| {
            calls(on_one_host(|link| {
                link.at(1.s()).initial(naming(CALLER.0, 1.s()));
                link.at(20.s()).rebid(naming(number, 20.s()));
            }))
        };
        assert_eq!(rebid_names(CALLER.0), ["phase2"], "tag {tag:X}");
        assert_eq!(rebid_names(ANOTHER_CALLER.0), ["phase2", "phase2"], "tag {tag:X}");
    }
}

#[test]
fn the_same_callback_with_another_esrd_is_another_call() {
    let then_with = |esrd| {
        calls(on_one_host(|link| {
            link.at(1.s()).ask_by_callback(CALLER, ESRD).answer_after(100.ms(), agps(CALLER));
            link.at(10.s()).ask_by_callback(CALLER, esrd).answer_after(100.ms(), NotAvailable);
        }))
    };
    assert_eq!(then_with(ESRD), ["phase2"]);
    assert_eq!(then_with("7205550191"), ["phase2", "no-position"]);
}

fn on_key_assigned_at(assigned: Duration, asked_at: Duration) -> Parameters {
    agps(CALLER).parameters(asked_at).and(tlv(result_tag::ESRK_TIME, &binary_time(assigned)))
}

#[test]
fn a_changed_esrk_time_is_another_call_only_under_j_std_036() {
    let then_assigned = |assigned| {
        on_one_host(|link| {
            link.at(1.s()).initial(on_key_assigned_at(0.s(), 1.s()));
            link.at(30.s()).rebid(on_key_assigned_at(assigned, 30.s()));
        })
    };
    assert_eq!(calls_under("j-std-036", then_assigned(0.s())), ["phase2"]);
    assert_eq!(calls_under("j-std-036", then_assigned(25.s())), ["phase2", "phase2"]);
    assert_eq!(calls_under("nena", then_assigned(25.s())), ["phase2"]);
}

#[test]
fn a_first_esrk_time_over_5_s_after_the_last_request_is_another_call() {
    let assigned_at = |assigned| {
        let capture = on_one_host(|link| {
            link.at(1.s()).initial(NotAvailable);
            link.at(30.s()).initial(on_key_assigned_at(assigned, 30.s()));
        });
        calls_under("j-std-036", capture)
    };
    assert_eq!(assigned_at(5500.ms()), ["phase2"]);
    assert_eq!(assigned_at(6500.ms()), ["no-position", "phase2"]);
}

#[test]
fn an_initial_is_a_twin_within_the_accept_timer_of_a_request_on_another_link() {
    let initial_at = |time| {
        calls(on_two_hosts(|east, west| {
            west.at(1.s()).initial(agps(CALLER));
            east.at(100.s()).rebid(agps(CALLER));
            west.at(time).initial(NotAvailable);
        }))
    };
    assert_eq!(initial_at(114_500.ms()), ["phase2"]);
    assert_eq!(initial_at(115_500.ms()), ["phase2", "no-position?"]);
}

#[test]
fn an_initial_is_a_repeat_within_the_accept_timer_of_one_on_its_link() {
    let again_at = |time| {
        calls(on_one_host(|link| {
            link.at(1.s()).initial(agps(CALLER));
            link.at(time).initial(NotAvailable);
        }))
    };
    assert_eq!(again_at(15_500.ms()), ["phase2"]);
    assert_eq!(again_at(16_500.ms()), ["phase2", "no-position?"]);
}

#[test]
fn an_initial_that_was_told_disconnected_has_a_twin_but_no_repeat() {
    let twin = on_two_hosts(|east, west| {
        east.at(1.s()).initial(CallerDisconnected);
        west.at(6.s()).initial(CallerDisconnected);
    });
    assert_eq!(calls(twin), ["no-position"]);
    let repeat = on_one_host(|link| {
        link.at(1.s()).initial(CallerDisconnected);
        link.at(6.s()).initial(agps(CALLER));
    });
    assert_eq!(calls(repeat), ["no-position", "phase2"]);
}

#[test]
fn an_initial_that_names_the_caller_joins_until_the_call_has_ended() {
    let after_being_told = |result: PositionResult| {
        calls(on_one_host(|link| {
            link.at(1.s()).initial(cell_sector(CALLER));
            link.at(30.s()).rebid(result);
            link.at(200.s()).initial(agps(CALLER));
        }))
    };
    assert_eq!(after_being_told(NotAvailable), ["phase2"]);
    assert_eq!(after_being_told(CallerDisconnected), ["phase1", "phase2"]);
}

#[test]
fn a_redial_that_is_asked_for_by_callback_inherits_nothing() {
    let capture = on_one_host(|link| {
        link.at(1.s()).ask_by_callback(CALLER, ESRD).answer_after(100.ms(), agps(CALLER));
        link.at(200.s()).ask_by_callback(CALLER, ESRD).answer_after(100.ms(), cell_sector(CALLER));
    });
    assert_eq!(calls(capture), ["phase2", "phase1"]);
}

#[test]
fn an_initial_is_a_retry_within_a_minute_of_the_last_request() {
    let again_at = |time| {
        calls(on_one_host(|link| {
            link.at(1.s()).initial(NotAvailable);
            link.at(time).initial(agps(CALLER));
        }))
    };
    assert_eq!(again_at(60_500.ms()), ["phase2"]);
    assert_eq!(again_at(61_500.ms()), ["no-position", "phase2?"]);
}

#[test]
fn a_host_does_not_retry_after_its_own_position() {
    let after_easts_position = |west_asks: bool| {
        calls(on_two_hosts(|east, west| {
            east.at(1.s()).initial(agps(CALLER));
            let asker = if west_asks { west } else { east };
            asker.at(30.s()).initial(NotAvailable);
        }))
    };
    assert_eq!(after_easts_position(true), ["phase2"]);
    assert_eq!(after_easts_position(false), ["phase2", "no-position?"]);
}

#[test]
fn a_host_does_not_retry_after_its_own_rebid() {
    let after_a_failed = |request_type| {
        calls(on_one_host(|link| {
            link.at(1.s()).initial(NotAvailable);
            link.at(20.s()).ask(request_type, ESRK).answer_after(100.ms(), NotAvailable);
            link.at(50.s()).initial(agps(CALLER));
        }))
    };
    assert_eq!(after_a_failed(Initial), ["phase2"]);
    assert_eq!(after_a_failed(Updated), ["no-position", "phase2?"]);
}

fn rebid_after_the_end(wait: Duration, answer: impl Answer) -> Vec<String> {
    calls(on_one_host(|link| {
        link.at(1.s()).initial(agps(CALLER));
        link.at(30.s()).rebid(CallerDisconnected);
        link.at(30.s() + wait).rebid(answer);
    }))
}

#[test]
fn a_rebid_over_the_accept_timer_after_the_end_is_another_call() {
    assert_eq!(rebid_after_the_end(14_500.ms(), NotAvailable), ["phase2"]);
    assert_eq!(rebid_after_the_end(15_500.ms(), NotAvailable), ["phase2", "no-position"]);
}

#[test]
fn a_rebid_long_after_the_end_joins_if_its_answer_is_of_that_call() {
    assert_eq!(rebid_after_the_end(60.s(), CallerDisconnected), ["phase2"]);
    assert_eq!(rebid_after_the_end(60.s(), agps(CALLER)), ["phase2"]);
}

#[test]
fn a_termination_report_ends_a_call() {
    let story = |is_reported: bool| {
        let carrier = Carrier::default();
        carrier.orreq(1.s()..2.s(), ansi41::route_by(ESRK));
        carrier.e2.at(5.s()).initial(NotAvailable);
        if is_reported {
            carrier.ctrpt(20.s());
        }
        carrier.e2.at(40.s()).initial(agps(CALLER));
        calls(carrier.capture())
    };
    assert_eq!(story(false), ["phase2"]);
    assert_eq!(story(true), ["no-position", "phase2"]);
}

#[test]
fn an_orreq_joins_a_flashreq_or_gposdir_of_the_last_15_s() {
    for begin in [Carrier::flashreq, Carrier::gposdir] {
        let orreq_at = |time| {
            let carrier = Carrier::default();
            begin(&carrier, 1.s());
            carrier.orreq(time..time + 100.ms(), ansi41::route_by(ESRK));
            carrier.e2.at(20.s()).initial(agps(CALLER));
            calls(carrier.capture())
        };
        assert_eq!(orreq_at(15_500.ms()), ["phase2"]);
        assert_eq!(orreq_at(16_500.ms()), ["unknown", "phase2"]);
    }
}

#[test]
fn a_leg_with_no_identity_makes_no_call() {
    let carrier = Carrier::default();
    carrier.posroutreq(1.s());
    assert_eq!(calls(carrier.capture()), [""; 0]);
}

#[test]
fn the_first_position_request_settles_the_roles() {
    let capture = on_one_host(|link| {
        link.at(1.s()).query(Mpc, &heartbeat()).answer_after(9.ms(), PositionResult::Test);
        link.at(5.s()).initial(agps(CALLER));
    });
    let calls = e2shark(&["calls"]).reading(&capture).rows(&["verdict", "esme", "mpc"]);
    assert_eq!(calls, ["phase2 192.0.2.10 198.51.100.7"]);
}
