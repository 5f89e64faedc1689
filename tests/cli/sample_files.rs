//! The files in `samples/`.

use crate::builder::samples;
use crate::run::{Run, e2shark};

#[test]
fn samples_are_fresh() {
    for (path, capture) in [
        ("samples/healthy.pcap", samples::healthy()),
        ("samples/outage.pcap", samples::outage()),
        ("samples/vendor.pcap", samples::vendor()),
        ("samples/whole-call.pcap", samples::whole_call()),
    ] {
        if std::env::var_os("UPDATE").is_some() {
            std::fs::write(path, capture.pcap()).unwrap();
        }
        assert!(std::fs::read(path).unwrap() == capture.pcap(), "{path} is stale: run UPDATE=1 cargo test");
    }
}

#[test]
fn the_samples_read_together_as_they_do_apart() {
    let count = |input| e2shark(&["transactions", input]).records().len();
    assert_eq!(count("samples/healthy.pcap"), 8);
    assert_eq!(count("samples/outage.pcap"), 9);
    assert_eq!(count("samples/vendor.pcap"), 6);
    assert_eq!(count("samples/whole-call.pcap"), 4);
    let together = e2shark(&["transactions", "samples"]).says("README.md").records();
    assert_eq!(together.len(), 8 + 9 + 6 + 4);
}

#[test]
fn the_healthy_sample_conforms_in_every_profile() {
    for profile in ["nena", "j-std-036", "sr-ali"] {
        let found =
            e2shark(&["lint", "samples/healthy.pcap", "--profile", profile]).rows(&["rule", "severity"]);
        // J-STD-036 has no location description, and each of the six answers holds one.
        let notes = if profile == "j-std-036" { 6 } else { 0 };
        assert_eq!(found, vec!["unknown-parameter note"; notes], "{profile}");
    }
}

/// Asserts that a run of `transactions` lists what `samples::healthy` tells, however that was packed.
#[track_caller]
pub fn assert_lists_the_healthy_sample(transactions: Run, packing: &str) {
    // Each ID is the request's time in milliseconds.
    let expected = [
        "000003e8 result 9.0 -",
        "00001388 result 300.0 3035550142",
        "000061a8 result 2400.0 3035550142",
        "00009c40 result 300.0 3035550143",
        "0000ea60 result 2400.0 3035550143",
        "00013880 result 300.0 3035550144",
        "000186a0 result 2400.0 3035550144",
        "00027100 result 9.0 -",
    ];
    assert_eq!(transactions.rows(&["tid", "outcome", "latency_ms", "callback"]), expected, "{packing}");
}
