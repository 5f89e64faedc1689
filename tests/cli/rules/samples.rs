//! The samples draw only the findings that their stories explain.

use std::collections::BTreeSet;

use crate::run::{Status, e2shark};

fn kinds_of_finding(sample: &str, profile: &str, status: Status) -> Vec<String> {
    let lint = e2shark(&["lint", sample, "--profile", profile]).exits(status);
    BTreeSet::from_iter(lint.rows(&["rule", "carrier"])).into_iter().collect()
}

#[test]
fn the_site_draws_only_what_its_faults_explain() {
    // ALPHA's errors are lawful, and only SR/ALI says when to redial or to close a silent link.
    let found = |profile| kinds_of_finding("samples/site", profile, Status::Failed);
    assert_eq!(found("nena"), ["unanswered-request CEDAR"]);
    assert_eq!(found("j-std-036"), ["unanswered-request CEDAR"]);
    assert_eq!(
        found("sr-ali"),
        ["slow-reconnect BRAVO", "teardown-missing CEDAR", "unanswered-request CEDAR"]
    );
}

#[test]
fn the_outage_draws_only_its_slow_and_missing_answers() {
    for profile in ["nena", "sr-ali"] {
        let found = kinds_of_finding("samples/outage.pcap", profile, Status::Failed);
        assert_eq!(found, ["slow-response ACME", "unanswered-request ACME"], "{profile}");
    }
}

#[test]
fn the_whole_calls_conform() {
    for sample in ["samples/whole-call.pcap", "samples/gsm-and-lte.pcap"] {
        for profile in ["nena", "sr-ali"] {
            assert_eq!(kinds_of_finding(sample, profile, Status::Done), [""; 0], "{sample} {profile}");
        }
    }
}
