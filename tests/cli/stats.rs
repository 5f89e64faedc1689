//! Latency and outcome figures.

use crate::builder::*;
use crate::run::Status::Refused;
use crate::run::e2shark;

#[test]
fn statistics_are_nearest_rank_and_leave_out_heartbeats() {
    let (scenario, link) = one_link();
    link.at(100.ms()).heartbeat();
    for number in 1..=10 {
        link.at(10.s() * number).ask(Initial, ESRK).answer_after(100.ms() * number, Error(UnrecognizedKey));
    }
    let capture = scenario.capture();
    let stats = || e2shark(&["stats", "-Y", "kind == position"]).reading(&capture);
    assert_eq!(stats().rows(&["count", "result_count", "error_count"]), ["10 0 10"]);
    assert_eq!(stats().rows(&["min_ms", "mean_ms"]), ["100.0 550.0"]);
    assert_eq!(stats().rows(&["p50_ms", "p90_ms", "p95_ms"]), ["500.0 900.0 1000.0"]);
    assert_eq!(stats().args(&["--interval", "1m"]).rows(&["count", "max_ms"]), ["5 500.0", "5 1000.0"]);
}

#[test]
fn each_leg_has_figures_of_its_own() {
    assert_eq!(
        e2shark(&["stats"]).reading(&samples::whole_call()).rows(&["max_ms", "protocol", "operation"]),
        ["400.0 esp -", "2490.0 lsp gposreq", "20.0 ansi41 ctrpt", "3000.0 ansi41 orreq"]
    );
}

#[test]
fn a_bucket_of_the_histogram_includes_its_bound() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(250.ms(), agps(CALLER));
    link.at(20.s()).ask(Initial, ESRK).answer_after(251.ms(), agps(CALLER));
    let metrics = e2shark(&["stats", "-T", "openmetrics"]).reading(&scenario.capture()).text();
    for bucket in ["le=\"0.1\"} 0\n", "le=\"0.25\"} 1\n", "le=\"0.5\"} 2\n"] {
        assert!(metrics.contains(bucket), "{bucket} in {metrics}");
    }
}

const OTHER_KEYS: [Esrk; 3] = [Esrk("7205550102"), Esrk("7205550103"), Esrk("7205550104")];

/// One call fails before any carrier is known. Then ALPHA gives Phase II, and BRAVO Phase I and nothing.
fn four_calls() -> Capture {
    let (scenario, link) = one_link();
    let [second, third, fourth] = OTHER_KEYS;
    link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), Error(UnrecognizedKey));
    link.at(10.s()).ask(Initial, second).answer_after(200.ms(), agps(CALLER).sent_by("ALPHA"));
    let bravo = scenario.at(1.s()).connect(Dialer::host(8), EAST);
    let phase1 = cell_sector(Callback("3035550143")).sent_by("BRAVO");
    bravo.at(130.s()).ask(Initial, third).answer_after(400.ms(), phase1);
    bravo.at(140.s()).ask(Initial, fourth).answer_after(100.ms(), Error(UnrecognizedKey));
    link.at(200.s()).heartbeat();
    scenario.capture()
}

#[test]
fn calls_are_counted_by_verdict_and_their_shares_rounded_down() {
    let stats = || e2shark(&["stats", "--calls"]).reading(&four_calls());
    assert_eq!(stats().rows(&["calls", "phase2_calls", "phase1_calls", "no_position_calls"]), ["4 1 1 2"]);
    assert_eq!(
        stats().rows(&["first_position_p50_ms", "first_position_max_ms", "first_phase2_max_ms"]),
        ["200.0 400.0 200.0"]
    );
    let of_known_carriers = stats().args(&["-Y", "carrier"]);
    assert_eq!(of_known_carriers.rows(&["located_share", "phase2_share"]), ["0.666666 0.5"]);
    assert_eq!(
        stats().args(&["--by", "carrier"]).rows(&["carrier", "located_share", "phase2_share"]),
        ["- 0.0 -", "ALPHA 1.0 1.0", "BRAVO 0.5 0.0"]
    );
}

#[test]
fn a_row_with_no_carrier_says_so() {
    for command in [&["stats"][..], &["stats", "--calls"]] {
        let table = e2shark(command).args(&["--by", "carrier"]).reading(&four_calls()).text();
        assert!(table.contains("(not known)"), "{table}");
    }
}

#[test]
fn the_values_of_rows_are_redacted() {
    for command in [&["stats"][..], &["stats", "--calls"]] {
        let rows = || e2shark(command).args(&["--by", "callback", "-T", "csv"]).reading(&four_calls());
        assert!(rows().text().contains(CALLER.0));
        assert!(!rows().args(&["--redact"]).text().contains(CALLER.0));
    }
}

#[test]
fn metrics_of_calls_name_the_verdict_once_and_no_caller() {
    let metrics = |by| e2shark(&["stats", "--calls", "-T", "openmetrics", "--by", by]).reading(&four_calls());
    assert!(metrics("carrier").text().contains("e2shark_calls{carrier=\"BRAVO\",verdict=\"phase1\"} 1\n"));
    assert!(metrics("verdict").text().contains("e2shark_calls{verdict=\"no-position\"} 2\n"));
    metrics("callback").exits(Refused).says("cannot be a label").check();
}

#[test]
fn every_group_is_filled_across_the_window_or_else_the_capture() {
    let filled = |window: &[&str]| {
        let stats =
            e2shark(&["stats", "--calls", "--by", "carrier", "-Y", "carrier", "--interval", "1m", "--fill"]);
        stats.args(window).reading(&four_calls()).rows(&["calls"]).join(" ")
    };
    // ALPHA and BRAVO, in each minute from 14:30.
    assert_eq!(filled(&[]), "1 0 0 0 0 2 0 0");
    // ALPHA called only before the window, which runs from 14:31 and has no row for 14:35.
    assert_eq!(filled(&["--from", "14:31", "--to", "14:35"]), "0 0 0 2 0 0 0 0");
}

#[test]
fn filling_stops_short_of_a_time_years_away() {
    let stats = e2shark(&["stats", "--calls", "--interval", "1m", "--fill", "--from", "2016-01-01"]);
    assert_eq!(stats.reading(&four_calls()).says("--fill leaves out").rows(&["calls"]), ["2", "0", "2", "0"]);
}

#[test]
fn a_day_starts_at_midnight_in_the_zone() {
    let stats = e2shark(&["stats", "--calls", "--interval", "1d", "--tz", "UTC-6"]).reading(&four_calls());
    assert_eq!(stats.rows(&["time"]), ["2026-03-14T06:00:00.000000Z"]);
}
