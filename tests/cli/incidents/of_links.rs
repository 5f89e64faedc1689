//! The incidents that links and unanswered requests show.

use super::{at_both_hosts, shift};
use crate::builder::links::MATE_MPC;
use crate::builder::shift::{ALPHA, BRAVO, CEDAR, Trouble};
use crate::builder::*;
use crate::run::e2shark;

#[test]
fn an_outage_is_one_record_that_says_how_many_were_asked_for_before() {
    let shift = shift(20, &[(Trouble::Down, BRAVO, 60..95)]);
    let found = at_both_hosts(e2shark(&["incidents"]), &shift).records();
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["start"], "2026-03-14T15:30:00.000000Z");
    assert_eq!(found[0]["duration_ms"], 35.0 * 60_000.0);

    let before = r#"carrier == "BRAVO" && start >= "2026-03-14 14:55" && start < "2026-03-14 15:30""#;
    let asked = at_both_hosts(e2shark(&["calls", "-Y", before]), &shift).records().len();
    let message = found[0]["message"].as_str().unwrap();
    assert!(
        message.contains(&format!("(there were {asked} calls in the 35 min before); 47 CFR")),
        "{message}"
    );
}

#[test]
fn carriers_that_go_and_come_back_together_had_one_outage() {
    let faults =
        [(Trouble::Down, ALPHA, 60..70), (Trouble::Down, BRAVO, 60..70), (Trouble::Down, CEDAR, 60..90)];
    let found = at_both_hosts(e2shark(&["incidents"]), &shift(20, &faults)).rows(&["carrier", "duration_ms"]);
    assert_eq!(found, ["ALPHA,BRAVO 600000.0", "CEDAR 1800000.0"]);
}

#[test]
fn a_silent_mpc_counts_every_call_that_it_left_without_a_position() {
    let shift = shift(60, &[(Trouble::Silent, CEDAR, 60..90)]);
    let unlocated = r#"verdict == no-position && reasons contains "peer-silent""#;
    let unlocated = at_both_hosts(e2shark(&["calls", "-Y", unlocated]), &shift).records().len();
    let found =
        at_both_hosts(e2shark(&["incidents"]), &shift).rows(&["kind", "mpc", "esme", "no_position_calls"]);
    assert_eq!(found, [format!("silent 198.51.100.41 - {unlocated}")]);
}

#[test]
fn a_number_finds_the_incidents_that_touched_its_call() {
    let shift = shift(60, &[(Trouble::Silent, CEDAR, 60..90), (Trouble::Down, BRAVO, 60..70)]);
    let unlocated = e2shark(&["calls", "-Y", r#"reasons contains "peer-silent" && carrier == "CEDAR""#]);
    let key = &at_both_hosts(unlocated, &shift).rows(&["esrk"])[0];
    assert_eq!(at_both_hosts(e2shark(&["incidents", "--find", key]), &shift).rows(&["kind"]), ["silent"]);
}

/// A story of `MPC` and `EAST`, while the carrier's other MPC works throughout.
fn beside_a_working_mate(story: impl FnOnce(&Scenario)) -> Vec<String> {
    let scenario = Scenario::default();
    story(&scenario);
    let mate = scenario.at(0.s()).connect(MATE_MPC, EAST);
    mate.at(1.s()).ask(Initial, Esrk("7205550188")).answer_after(300.ms(), agps(CALLER));
    mate.at(scenario.end() + 10.minutes()).heartbeat();
    let fields = ["kind", "duration_ms", "failed_side", "ongoing", "message"];
    e2shark(&["incidents"]).reading(&scenario.capture()).rows(&fields)
}

/// A link that has carried a call.
fn working_link(scenario: &Scenario, opened: u64) -> TcpLink {
    let link = scenario.at(opened.s()).connect(MPC.port(41_000 + opened as u16), EAST);
    link.at((opened + 2).s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    link
}

#[track_caller]
fn assert_starts(found: &[String], expected: &[&str]) {
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn a_pair_is_down_only_past_twice_the_reconnect_timer() {
    let down_for = |seconds: u64| {
        beside_a_working_mate(|scenario| {
            working_link(scenario, 0).at(100.s()).reset(Mpc);
            working_link(scenario, 100 + seconds);
        })
    };
    assert_starts(&down_for(60), &[]);
    assert_starts(&down_for(61), &["link-down 61000.0 mpc false"]);
}

#[test]
fn an_esme_that_refuses_its_mpc_is_the_side_that_failed() {
    let found = beside_a_working_mate(|scenario| {
        working_link(scenario, 0).at(100.s()).reset(Mpc);
        scenario.at(130.s()).dial(MPC, EAST).at(130.s()).reset(Esme);
    });
    assert_starts(&found, &["link-down"]);
    assert!(found[0].contains(" esme true ") && found[0].ends_with("with 1 attempt refused."), "{found:?}");
}

#[test]
fn flapping_is_three_closes_each_within_five_minutes_and_takes_in_the_breaks_between() {
    let closes_every = |period: u64, count: u64| {
        beside_a_working_mate(|scenario| {
            for opened in (0..count).map(|index| index * period) {
                working_link(scenario, opened).at((opened + period - 90).s()).reset(Mpc);
            }
            working_link(scenario, count * period);
        })
    };
    assert_starts(&closes_every(300, 3), &["flapping 600000.0 mpc false"]);
    assert_starts(&closes_every(300, 2), &["link-down"; 2]);
    assert_starts(&closes_every(301, 3), &["link-down"; 3]);
}

#[test]
fn connections_that_are_dropped_at_once_are_no_flaps() {
    let found = beside_a_working_mate(|scenario| {
        working_link(scenario, 0).at(100.s()).reset(Mpc);
        for opened in [130, 160, 190] {
            scenario.at(opened.s()).connect(MPC.port(opened as u16), EAST).at((opened + 1).s()).close(Mpc);
        }
        working_link(scenario, 220);
    });
    assert_starts(&found, &["link-down 120000.0"]);
}

#[test]
fn an_esme_that_keeps_dropping_a_silent_mpc_makes_one_incident() {
    let found = beside_a_working_mate(|scenario| {
        for opened in [0, 240, 480] {
            let link = working_link(scenario, opened);
            for second in [60, 120, 180] {
                link.at((opened + second).s()).query(Esme, &heartbeat());
            }
            link.at((opened + 220).s()).reset(Esme);
        }
        working_link(scenario, 720);
    });
    assert_starts(&found, &["silent 600000.0 mpc false MPC 198.51.100.7 (ACME) acknowledged 9 requests"]);
}

/// Sent, sent again, and never acknowledged.
fn lose_request(link: &TcpLink, second: u64) {
    let lost = query(Tid(second as u32), &esposreq(&request(Initial, Esrk("7205550150"))));
    link.at(second.s()).push(Esme, &lost);
    link.at((second + 1).s()).retransmit(Esme, &lost);
}

#[test]
fn requests_lost_after_idleness_are_one_incident_if_each_is_within_an_hour_of_the_last() {
    let lost_every = |period: u64| {
        beside_a_working_mate(|scenario| {
            for opened in [0, period, 2 * period] {
                let link = working_link(scenario, opened);
                lose_request(&link, opened + period - 30);
                link.at((opened + period - 10).s()).reset(Esme);
            }
            working_link(scenario, 3 * period);
        })
    };
    let found = lost_every(3600);
    assert_starts(&found, &["unreachable 7200000.0 network false"]);
    assert!(found[0].contains("all after idleness"), "{found:?}");
    assert_starts(&lost_every(3601), &[]);
}

#[test]
fn requests_lost_while_a_newer_link_is_up_are_on_a_half_open_one() {
    let found = beside_a_working_mate(|scenario| {
        let old = working_link(scenario, 0);
        scenario.at(30.s()).connect(MPC, EAST);
        [40, 80, 120].into_iter().for_each(|second| lose_request(&old, second));
        old.at(200.s()).reset(Esme);
    });
    assert_starts(&found, &["unreachable 80000.0 network false"]);
    assert!(found[0].contains("all sent on a half-open link"), "{found:?}");
}

#[test]
fn answers_that_the_capture_missed_make_no_incident() {
    let found = beside_a_working_mate(|scenario| {
        let link = working_link(scenario, 0);
        for second in [60, 120, 180, 240] {
            link.at(second.s()).query(Esme, &heartbeat());
            link.at((second + 1).s()).miss_bytes(Mpc, 20);
            link.at((second + 2).s()).acknowledge(Esme);
        }
        link.at(300.s()).heartbeat();
    });
    assert_starts(&found, &[]);
}

#[test]
fn a_lone_mpc_that_hangs_is_an_outage_and_nothing_else() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    for second in [60, 120, 180] {
        link.at(second.s()).ask(Initial, Esrk(&format!("72055501{}", second / 6)));
    }
    link.at(240.s()).heartbeat();
    let found = e2shark(&["incidents"]).reading(&scenario.capture());
    assert_eq!(
        found.rows(&["kind", "duration_ms", "failed_side", "no_position_calls"]),
        ["outage 180009.0 mpc 3"]
    );
}

#[test]
fn a_hung_mpc_is_one_incident_however_soon_its_esme_drops_each_connection() {
    let hang = |scenario: &Scenario, requests_a_link: u64| {
        let mut link = working_link(scenario, 0);
        let mut second = 30;
        for _ in 0..12 / requests_a_link {
            for _ in 0..requests_a_link {
                link.at(second.s()).query(Esme, &heartbeat());
                second += 60;
            }
            link.at((second - 40).s()).reset(Esme);
            link = scenario.at((second - 30).s()).connect(MPC.port(42_000 + second as u16), EAST);
        }
        link.at(second.s()).heartbeat();
    };
    for requests_a_link in [1, 2, 4] {
        assert_starts(
            &beside_a_working_mate(|scenario| hang(scenario, requests_a_link)),
            &["silent 660000.0 mpc"],
        );
        let alone = Scenario::default();
        hang(&alone, requests_a_link);
        let found =
            e2shark(&["incidents"]).reading(&alone.capture()).rows(&["kind", "duration_ms", "failed_side"]);
        assert_eq!(found, ["outage 690000.0 mpc"], "{requests_a_link}");
    }
}

#[test]
fn an_mpc_that_answers_its_heartbeats_is_silent_once_it_has_ignored_five_callers_in_a_row() {
    let ignoring = |callers: u64| {
        beside_a_working_mate(|scenario| {
            let link = working_link(scenario, 0);
            for number in 1..=callers {
                link.at((number * 600).s()).ask(Initial, Esrk(&format!("720555011{number}")));
                link.at((number * 600 + 30).s()).heartbeat();
            }
        })
    };
    assert_starts(&ignoring(4), &[]);
    assert_starts(&ignoring(5), &["silent 2400000.0 mpc false"]);
}
