//! The comparison of two sets of captures.

use crate::builder::shift::{ALPHA, BRAVO, Fault, Shift, Trouble};
use crate::builder::*;
use crate::run::Status::{Failed, Refused};
use crate::run::{Run, e2shark};

/// Three hours at the east host, with some 270 calls. BRAVO has the trouble throughout.
fn release(seed: u64, trouble: Option<Trouble>) -> Capture {
    let span = 0.s()..3.hours();
    let faults = trouble.map(|trouble| Fault { trouble, operator: BRAVO, span: span.clone() });
    let [east, _] = Shift { seed, span, calls_an_hour: 60, faults: faults.into_iter().collect() }.captures();
    east
}

fn compare(options: &[&str], before: &Capture, after: &Capture) -> Run {
    e2shark(&["compare"]).args(options).reading(before).reading(after)
}

/// The measures that are not the same, with their changes.
fn changes(run: Run) -> Vec<String> {
    let mut rows = run.rows(&["measure", "change"]);
    rows.retain(|row| !row.ends_with(" same"));
    rows
}

#[test]
fn two_days_of_one_release_pass() {
    let text = compare(&[], &release(1, None), &release(2, None)).text();
    assert!(text.ends_with("PASS: 0 measures worse, 0 better\n"), "{text}");
}

#[test]
fn each_trouble_is_worse_in_its_own_measures_and_its_end_is_better() {
    let healthy = release(1, None);
    for (trouble, measures) in [
        (Trouble::CellSectorsOnly, &["phase2_share"][..]),
        (Trouble::UnknownKeys, &["located_share", "error_share"]),
        (Trouble::Silent, &["located_share", "unanswered_share", "rule:unanswered-request"]),
    ] {
        let troubled = release(2, Some(trouble));
        let with =
            |change: &str| measures.iter().map(|measure| format!("{measure} {change}")).collect::<Vec<_>>();
        assert_eq!(changes(compare(&[], &healthy, &troubled).exits(Failed).says("FAIL")), with("worse"));
        assert_eq!(changes(compare(&[], &troubled, &healthy)), with("better"));
    }
}

#[test]
fn a_filter_compares_one_carrier_alone() {
    let (before, after) = (release(1, None), release(2, Some(Trouble::Slow)));
    let of = |carrier: &str| compare(&["-Y", &format!("carrier == \"{carrier}\"")], &before, &after);
    assert_eq!(changes(of(ALPHA.company_id)), [""; 0]);
    let expected = ["p50_ms worse", "p95_ms worse", "rule:slow-response worse"];
    assert_eq!(changes(of(BRAVO.company_id).exits(Failed).says("FAIL")), expected);
}

#[test]
fn an_error_that_is_new_is_worse_even_once_and_what_is_no_longer_exercised_is_listed() {
    let text = compare(&[], &samples::healthy(), &samples::vendor()).exits(Failed).text();
    let line =
        |start: &str| text.lines().find(|line| line.starts_with(start)).unwrap_or_else(|| panic!("{text}"));
    assert!(line("rule:digits-count").ends_with("worse") && line("rule:zero-position").ends_with("same"));
    assert!(text.contains("scenario:other-heartbeat"), "{text}");
}

#[test]
fn nothing_passes_against_a_side_with_no_e2() {
    let (empty, healthy) = (Capture::ethernet(Vec::new()), samples::healthy());
    for (side, before, after) in [("BEFORE", &empty, &healthy), ("AFTER", &healthy, &empty)] {
        let problem = format!("{side} holds no E2 transaction");
        let xml = compare(&["-T", "junit"], before, after).exits(Failed).says(&problem).says("FAIL").text();
        let document = roxmltree::Document::parse(&xml).unwrap();
        assert!(
            document
                .descendants()
                .any(|node| node.attribute("message").is_some_and(|text| text.starts_with(&problem)))
        );
    }
}

#[test]
fn it_takes_exactly_two_captures() {
    e2shark(&["compare", "samples/healthy.pcap"]).exits(Refused).says("two captures").check();
}
