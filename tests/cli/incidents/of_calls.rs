//! The incidents that a carrier's calls show.

use super::{at_both_hosts, shift};
use crate::builder::shift::{ALPHA, BRAVO, CEDAR, Shift, Trouble};
use crate::builder::*;
use crate::run::e2shark;

#[test]
fn ordinary_hours_have_no_incident_whether_quiet_or_busy() {
    for (seed, calls_an_hour, hours) in [(1, 7, 12), (2, 7, 12), (3, 60, 6), (4, 700, 2)] {
        let ordinary = Shift { seed, span: 0.s()..hours.hours(), calls_an_hour, faults: Vec::new() };
        assert_eq!(
            at_both_hosts(e2shark(&["incidents"]), &ordinary).text(),
            "No incident was found.\n",
            "{seed}"
        );
    }
}

#[test]
fn each_fault_is_one_incident_of_its_carrier_within_its_own_span() {
    // From 17:30 to 19:00.
    let faults = [
        (Trouble::Slow, ALPHA, 180..270),
        (Trouble::UnknownKeys, BRAVO, 180..270),
        (Trouble::CellSectorsOnly, CEDAR, 180..270),
    ];
    // An ordinary Phase I call next to the fault may count as part of it.
    for calls_an_hour in [20, 200] {
        let well_placed = r#"start >= "2026-03-14 17:10" && start < "2026-03-14 17:50" &&
            end > "2026-03-14 18:40" && end < "2026-03-14 19:20" && ongoing == false"#;
        let shift = shift(calls_an_hour, &faults);
        for filter in ["kind", well_placed] {
            let mut found =
                at_both_hosts(e2shark(&["incidents", "-Y", filter]), &shift).rows(&["kind", "carrier"]);
            found.sort();
            assert_eq!(
                found,
                ["errors BRAVO", "phase2-drop CEDAR", "slow ALPHA"],
                "{calls_an_hour} {filter}"
            );
        }
    }
}

#[test]
fn errors_on_part_of_a_pool_name_its_keys_even_when_redacted() {
    let shift = shift(200, &[(Trouble::UnknownKeys, BRAVO, 60..180)]);
    for arguments in [&["incidents"][..], &["incidents", "--redact"]] {
        let found = at_both_hosts(e2shark(arguments), &shift).rows(&["message"]);
        assert!(found[0].ends_with("all on ESRKs 9705550160 to 9705550199."), "{found:?}");
    }
}

/// A call every two minutes on one link, each with the answer that `answer` gives for its number.
fn calls(count: u64, answer: impl Fn(u64, Callback<'_>) -> Vec<u8>) -> Capture {
    let (scenario, link) = one_link();
    for number in 0..count {
        let (key, caller) = (format!("72055501{:02}", number % 50), format!("30355501{:02}", number % 100));
        let asked = link.at((2 * number + 1).minutes()).ask(Initial, Esrk(&key));
        asked.answer_after(300.ms(), answer(number, Callback(&caller)));
    }
    scenario.capture()
}

fn own_fix(number: u64, caller: Callback<'_>) -> Vec<u8> {
    agps(caller).component((2 * number + 1).minutes())
}

fn incidents(capture: &Capture) -> Vec<String> {
    e2shark(&["incidents"]).reading(capture).rows(&[
        "kind",
        "carrier",
        "calls",
        "no_position_calls",
        "ongoing",
    ])
}

#[test]
fn an_mpc_that_refuses_every_call_from_the_start_is_an_incident_of_no_carrier() {
    assert_eq!(incidents(&calls(10, |_, _| Error(SystemFailure).component(0.s()))), ["errors - 10 10 true"]);
}

#[test]
fn different_errors_do_not_add_up() {
    let answer = |number, caller: Callback<'_>| match number {
        40 | 42 => Error(SystemFailure).component(0.s()),
        41 | 43 => Error(UnrecognizedKey).component(0.s()),
        44 | 45 => PositionResult::NotAvailable.component(0.s()),
        _ => own_fix(number, caller),
    };
    assert_eq!(incidents(&calls(80, answer)), [""; 0]);
}

#[test]
fn the_odd_errors_of_an_mpc_with_two_carriers_are_set_against_all_its_calls() {
    // Those on keys that end in 9 never name a carrier.
    let answer = |number: u64, caller: Callback<'_>| match number % 10 {
        9 => Error(UnrecognizedKey).component(0.s()),
        _ => agps(caller)
            .sent_by(["ALPHA", "BRAVO"][number as usize % 2])
            .component((2 * number + 1).minutes()),
    };
    assert_eq!(incidents(&calls(200, answer)), [""; 0]);
}

#[test]
fn a_carrier_that_never_gives_phase_2_has_no_drop() {
    let answer =
        |number: u64, caller: Callback<'_>| cell_sector(caller).component((2 * number + 1).minutes());
    assert_eq!(incidents(&calls(200, answer)), [""; 0]);
}

#[test]
fn three_callers_with_an_earlier_callers_fix_are_an_incident_and_two_are_not() {
    // The fiftieth call after any has its key.
    let stale_from_60_to = |last| {
        calls(80, move |number, caller| {
            own_fix(if (60..=last).contains(&number) { number - 50 } else { number }, caller)
        })
    };
    assert_eq!(incidents(&stale_from_60_to(61)), [""; 0]);
    assert_eq!(incidents(&stale_from_60_to(62)), ["stale-position ACME 3 0 false"]);
}

#[test]
fn a_fault_that_both_hosts_meet_is_not_that_of_the_one_that_always_asks_first() {
    type Failing = fn(Callback<'_>, Duration) -> (Duration, Vec<u8>);
    let faults: [(&str, Failing); 3] = [
        ("errors", |_, time| (300.ms(), Error(SystemFailure).component(time))),
        ("slow", |caller, time| (12.s(), agps(caller).component(time))),
        ("phase2-drop", |caller, time| (300.ms(), cell_sector(caller).component(time))),
    ];
    for (kind, failing) in faults {
        let (scenario, east) = one_link();
        let west = scenario.at(0.s()).connect(MPC, WEST);
        west.number_from(5000, 9000);
        for number in 1..=60 {
            let (key, caller) = (format!("72055501{number:02}"), format!("30355501{number:02}"));
            for (link, time) in [(&east, number.minutes()), (&west, number.minutes() + 40.ms())] {
                let usual = (300.ms(), agps(Callback(&caller)).component(time));
                let (latency, answer) = if number > 40 { failing(Callback(&caller), time) } else { usual };
                link.at(time).ask(Initial, Esrk(&key)).answer_after(latency, answer);
            }
        }
        let found =
            e2shark(&["incidents"]).reading(&scenario.capture()).rows(&["kind", "esme", "mpc", "calls"]);
        assert_eq!(found, [format!("{kind} - 198.51.100.7 20")]);
    }
}

#[test]
fn one_mpcs_fault_is_one_incident_for_all_its_carriers() {
    let answer = |number: u64, caller: Callback<'_>| match number {
        60..80 => Error(SystemFailure).component(0.s()),
        _ => agps(caller)
            .sent_by(["ALPHA", "BRAVO"][number as usize % 2])
            .component((2 * number + 1).minutes()),
    };
    assert_eq!(incidents(&calls(130, answer)), ["errors ALPHA,BRAVO 20 20 false"]);
}

#[test]
fn errors_from_the_start_take_the_carrier_that_their_mpc_names_later_and_claim_no_range() {
    let answer = |number, caller: Callback<'_>| {
        if number < 10 { Error(SystemFailure).component(0.s()) } else { own_fix(number, caller) }
    };
    let found = e2shark(&["incidents"]).reading(&calls(40, answer)).rows(&["carrier", "message"]);
    assert_eq!(found, ["ACME 10 of 10 ACME callers got the error system-failure."]);
}
