//! Baselines that keep a rate for each kind of finding, and those of version 1, which keep none.

use tempfile::NamedTempFile;

use crate::builder::*;
use crate::run::Status::Failed;
use crate::run::{Run, e2shark};

/// The first `faulty` callbacks have eleven digits.
fn calls(count: u32, faulty: u32) -> Capture {
    let (scenario, link) = one_link();
    for index in 0..count {
        let caller = if index < faulty { Callback("13035550142") } else { CALLER };
        link.at(1.s() + 20.minutes() * index).ask(Initial, ESRK).answer_after(100.ms(), agps(caller));
    }
    scenario.capture()
}

fn lint(capture: &Capture) -> Run {
    e2shark(&["lint", "--select", "digits-count"]).reading(capture)
}

fn baseline_of(capture: &Capture) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    lint(capture).arg("--write-baseline").arg(file.path()).check();
    file
}

fn against(baseline: &NamedTempFile, capture: &Capture) -> Run {
    lint(capture).arg("--baseline").arg(baseline.path())
}

#[test]
fn a_like_rate_is_accepted_in_a_capture_of_any_length() {
    let baseline = baseline_of(&calls(100, 10));
    for capture in [calls(100, 14), calls(500, 50), calls(10, 2)] {
        assert!(against(&baseline, &capture).text().contains("PASS"));
    }
}

#[test]
fn a_worse_rate_fails_and_every_format_says_what_it_was_and_is() {
    let (baseline, worse) = (baseline_of(&calls(100, 1)), calls(100, 40));
    let rates = "its rate was 1 in 100 requests in the baseline, and is 40 in 100";
    for format in ["json", "csv", "junit", "sarif"] {
        let text = against(&baseline, &worse).args(&["-T", format]).exits(Failed).says(rates).text();
        assert!(text.matches(rates).count() >= 40, "{text}");
    }
    let view = against(&baseline, &worse).exits(Failed).text();
    assert!(view.contains("rose from 1.00% to 40.00%") && view.contains("FAIL (nena): 40 errors"), "{view}");
}

#[test]
fn a_baseline_too_small_to_judge_a_rise_says_so() {
    let view = against(&baseline_of(&calls(100, 2)), &calls(1000, 100)).text();
    assert!(view.contains("a baseline of 100 requests") && view.contains("INCONCLUSIVE"), "{view}");
}

#[test]
fn a_tiny_baseline_accepts_its_own_rate_and_not_any() {
    let baseline = baseline_of(&calls(3, 1));
    against(&baseline, &calls(150, 50)).check();
    against(&baseline, &calls(150, 150)).exits(Failed).check();
}

#[test]
fn findings_past_those_held_are_announced_and_counted() {
    let report = NamedTempFile::new().unwrap();
    let baseline = baseline_of(&calls(100, 1));
    let run = against(&baseline, &calls(10_001, 10_001));
    let run = run.args(&["-T", "ndjson", "-o"]).arg(report.path()).exits(Failed);
    run.says("limit of 10,000 findings").says("rose from").says("10,001 errors").check();
    assert_eq!(std::fs::read_to_string(&report).unwrap().lines().count(), 10_000);
}

#[test]
fn version_1_accepts_any_number() {
    let baseline = NamedTempFile::new().unwrap();
    let entry = r#"{"rule": "digits-count", "party": "mpc", "parameter": "Callback Number"}"#;
    std::fs::write(&baseline, format!(r#"{{"version": 1, "findings": [{entry}]}}"#)).unwrap();
    assert!(against(&baseline, &calls(100, 100)).text().contains("PASS"));
}

#[test]
fn writing_a_baseline_says_that_it_does_not_apply_the_old_one() {
    let (old, new, worse) = (baseline_of(&calls(100, 1)), NamedTempFile::new().unwrap(), calls(100, 40));
    against(&old, &worse)
        .arg("--write-baseline")
        .arg(new.path())
        .says("accepts every present finding")
        .check();
    against(&new, &worse).check();
}
