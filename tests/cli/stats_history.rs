//! OpenMetrics with timestamps, and labels that Prometheus takes for one.

use std::collections::BTreeSet;
use std::process::Command;

use crate::builder::*;
use crate::run::e2shark;

/// Two answers in the first minute, none in the second, and one in the third.
fn three_minutes() -> Capture {
    let (scenario, link) = one_link();
    for (second, key) in [(1, "7205550101"), (20, "7205550102"), (130, "7205550103")] {
        link.at(second.s()).ask(Initial, Esrk(key)).answer_after(250.ms(), agps(CALLER));
    }
    scenario.capture()
}

fn history(flags: &[&str]) -> String {
    e2shark(&["stats", "--interval", "1m", "-T", "openmetrics"]).args(flags).reading(&three_minutes()).text()
}

/// The value and the time of each point.
fn points<'a>(metrics: &'a str, series: &str) -> Vec<&'a str> {
    metrics.lines().filter_map(|line| Some(line.strip_prefix(series)?.trim())).collect()
}

#[test]
fn a_counter_runs_from_zero_and_has_a_point_at_the_end_of_every_interval() {
    let running_total = ["0 1773498600.001", "2 1773498660.000", "2 1773498720.000", "3 1773498780.000"];
    let (requests, labels) = (history(&[]), r#"protocol="esp",kind="position""#);
    for series in [
        format!(r#"e2shark_requests_total{{{labels},outcome="result"}}"#),
        format!(r#"e2shark_latency_seconds_bucket{{{labels},le="0.25"}}"#),
        format!("e2shark_latency_seconds_count{{{labels}}}"),
    ] {
        assert_eq!(points(&requests, &series), running_total, "{series}");
    }
    let calls = history(&["--calls"]);
    assert_eq!(points(&calls, "e2shark_located_ratio"), ["1 1773498660.000", "1 1773498780.000"]);
    assert_eq!(points(&calls, r#"e2shark_calls_total{verdict="phase2"}"#)[0], running_total[0]);
}

#[test]
fn values_that_make_the_same_label_make_one_series() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), Error(UnrecognizedKey));
    for (second, company) in [(20, ""), (40, "A\u{1}"), (50, "A\\x01")] {
        link.at(second.s()).ask(Initial, ESRK).answer_after(100.ms(), agps(CALLER).sent_by(company));
    }
    let capture = scenario.capture();
    for interval in [&[][..], &["--interval", "1m"]] {
        for by in [&["--by", "company_id"][..], &["--calls", "--by", "company_id,reasons"]] {
            let metrics =
                e2shark(&["stats", "-T", "openmetrics"]).args(interval).args(by).reading(&capture).text();
            assert!(!metrics.contains("=\"\""), "{metrics}");
            let mut seen = BTreeSet::new();
            for line in metrics.lines().filter(|line| !line.starts_with('#')) {
                let mut words = line.split(' ');
                assert!(seen.insert((words.next(), words.nth(1))), "{line} twice in {metrics}");
            }
        }
    }
}

#[test]
#[ignore = "needs promtool"]
fn promtool_loads_every_point_of_the_history() {
    for flags in [&["--by", "carrier,mpc"][..], &["--calls", "--by", "carrier"]] {
        let folder = tempfile::tempdir().unwrap();
        let metrics = history(flags);
        std::fs::write(folder.path().join("history"), &metrics).unwrap();
        let script = "promtool tsdb create-blocks-from openmetrics history data >&2 \
            && mkdir data/wal && promtool tsdb dump data";
        let output = Command::new("sh").args(["-c", script]).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let loaded = String::from_utf8(output.stdout).unwrap();
        assert_eq!(loaded.lines().count(), metrics.lines().filter(|line| !line.starts_with('#')).count());
    }
}
