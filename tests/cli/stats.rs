//! Latency and outcome figures.

use crate::builder::*;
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
