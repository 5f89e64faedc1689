//! On a replay, the counts are those of the other commands.

use std::collections::BTreeMap;

use serde_json::Value;

use super::watching::Metrics;
use crate::builder::site::Site;
use crate::builder::*;
use crate::run::{Run, Status, e2shark};

fn on(captures: &[Capture], arguments: &[&str]) -> Run {
    captures.iter().fold(e2shark(arguments), Run::reading).may_say("warning")
}

/// A series with these of a record's fields as labels, and perhaps one more.
fn series(name: &str, record: &Value, fields: &[&str], last: Option<String>) -> String {
    let labels = fields.iter().filter_map(|field| Some(format!("{field}={}", record.get(field)?)));
    format!("{name}{{{}}}", labels.chain(last).collect::<Vec<_>>().join(","))
}

fn expected_counters(captures: &[Capture]) -> BTreeMap<String, f64> {
    let mut expected = BTreeMap::new();
    let mut add = |series, count: f64| *expected.entry(series).or_default() += count;
    for row in on(captures, &["stats", "--by", "carrier,mpc", "-Y", "protocol == esp"]).records() {
        for outcome in ["result", "error", "reject", "abort", "unanswered", "unknown", "orphan"] {
            let label = Some(format!("outcome=\"{outcome}\""));
            let count = row[format!("{outcome}_count")].as_f64().unwrap();
            add(series("e2shark_requests_total", &row, &["carrier", "mpc", "kind"], label), count);
        }
    }
    for row in on(captures, &["stats", "--calls", "--by", "carrier,verdict"]).records() {
        add(
            series("e2shark_calls_total", &row, &["carrier", "verdict"], None),
            row["calls"].as_f64().unwrap(),
        );
    }
    let lint = on(captures, &["lint"]).exits_with_one_of(&[Status::Done, Status::Failed]).may_say("");
    for finding in lint.records() {
        add(series("e2shark_findings_total", &finding, &["rule", "severity"], None), 1.0);
    }
    expected.retain(|_, count| *count > 0.0);
    expected
}

#[track_caller]
fn assert_counts_agree(captures: &[Capture]) {
    let Metrics(mut found) = Metrics::parse(&on(captures, &["monitor", "-T", "openmetrics"]).text());
    let compared = ["e2shark_request", "e2shark_calls", "e2shark_findings"];
    found.retain(|series, count| *count > 0.0 && compared.iter().any(|name| series.starts_with(name)));
    assert_eq!(found, expected_counters(captures));
}

#[test]
fn the_samples_count_as_in_stats_and_lint() {
    for capture in [samples::outage(), samples::vendor(), samples::whole_call(), samples::gsm_and_lte()] {
        assert_counts_agree(&[capture]);
    }
    assert_counts_agree(&samples::site());
}

#[test]
fn so_do_sites_of_any_habits_with_and_without_loss() {
    for seed in 0..8 {
        let mut captures = Site::random(seed).captures;
        assert_counts_agree(&captures);
        let mut dice = Dice::seeded(seed);
        captures
            .iter_mut()
            .for_each(|capture| capture.frames.retain(|_| dice.pick(&[0, 1, 2, 3, 4, 5, 6, 7]) > 0));
        assert_counts_agree(&captures);
    }
}

#[test]
fn the_last_word_on_each_request_is_that_of_transactions() {
    const FAILED: &str = "outcome in {error, reject, abort, unanswered} && !duplicate";
    let fields = ["link", "tid", "request_time", "outcome", "cause", "duplicate"];
    for seed in 0..8 {
        let captures = Site::random(seed).captures;
        let told = on(&captures, &["monitor", "-Y", "record == transaction"]).rows(&fields);
        let request = |row: &String| row.split_once('Z').unwrap().0.to_owned();
        let last_words: BTreeMap<_, _> = told.into_iter().map(|row| (request(&row), row)).collect();
        let is_failure =
            |row: &String| !row.ends_with("true") && !row.contains("result") && !row.contains("unknown");
        let mut expected =
            on(&captures, &["transactions", "-Y", FAILED]).may_say("nothing matches").rows(&fields);
        expected.sort();
        assert_eq!(last_words.into_values().filter(is_failure).collect::<Vec<_>>(), expected, "{seed}");
    }
}

#[test]
fn each_incident_begins_and_then_ends_as_incidents_lists_it() {
    let captures = samples::site();
    let fields = ["start", "end", "kind", "carrier", "calls", "no_position_calls", "message"];
    let mut ended = on(&captures, &["monitor", "-Y", "event in {ended, unfinished}"]).rows(&fields);
    ended.sort();
    assert_eq!(ended, on(&captures, &["incidents"]).rows(&fields));

    let news = on(&captures, &["monitor", "-Y", "record == incident && kind == outage"]);
    assert_eq!(news.rows(&["event", "ongoing", "carrier"]), ["began true BRAVO", "ended false BRAVO"]);
}

#[test]
fn a_company_id_stays_a_label_whatever_it_holds() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), agps(CALLER).sent_by("A\"}\\"));
    let page = on(&[scenario.capture()], &["monitor", "-T", "openmetrics"]).text();
    assert!(page.contains(r#"e2shark_calls_total{carrier="A\"}\\",verdict="phase2"} 1"#), "{page}");
    assert!(page.contains("e2shark_latency_seconds_bucket{le=\"+Inf\"} 1\n"), "{page}");
    assert!(!page.contains("=\"\"") && !page.contains("55501"), "{page}");
}
