//! The files in `samples/`.

use std::fs::File;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use crate::builder::samples;
use crate::run::{Run, e2shark};

#[test]
fn samples_are_fresh() {
    for (path, capture) in [
        ("samples/gsm-and-lte.pcap", samples::gsm_and_lte()),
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

/// What it holds is compared, since another release of the compressor may give other bytes.
#[test]
fn the_site_sample_is_fresh_and_small() {
    let mut size = 0;
    for (host, capture) in ["east", "west"].into_iter().zip(samples::site()) {
        let path = format!("samples/site/{host}.pcap.gz");
        let stored = || {
            let mut bytes = Vec::new();
            GzDecoder::new(File::open(&path).ok()?).read_to_end(&mut bytes).ok()?;
            Some(bytes)
        };
        if std::env::var_os("UPDATE").is_some() && stored() != Some(capture.pcap()) {
            let mut file = GzEncoder::new(File::create(&path).unwrap(), Compression::best());
            file.write_all(&capture.pcap()).unwrap();
            file.finish().unwrap();
        }
        assert!(stored() == Some(capture.pcap()), "{path} is stale: run UPDATE=1 cargo test");
        size += std::fs::metadata(&path).unwrap().len();
    }
    assert!(size < 300_000, "{size} bytes");
}

#[test]
fn the_site_sample_shows_its_three_faults_and_no_more() {
    let incidents = e2shark(&["incidents", "samples/site"]).rows(&["kind", "carrier", "mpc", "failed_side"]);
    assert_eq!(incidents, ["outage BRAVO - mpc", "errors ALPHA - -", "silent CEDAR 198.51.100.41 mpc"]);
}

#[test]
fn the_gsm_and_lte_sample_is_two_whole_calls() {
    let fields = ["esrk", "imsi", "verdict", "requests", "release_cause"];
    assert_eq!(
        e2shark(&["calls", "samples/gsm-and-lte.pcap"]).rows(&fields),
        [
            "7205550171 001010000000171 phase2 2 normal-clearing",
            "7205550172 001010000000172 phase2 2 normal-clearing"
        ]
    );
}

#[test]
fn the_samples_read_together_as_they_do_apart() {
    let count = |input| e2shark(&["transactions", input]).records().len();
    assert_eq!(count("samples/healthy.pcap"), 8);
    assert_eq!(count("samples/outage.pcap"), 9);
    assert_eq!(count("samples/vendor.pcap"), 6);
    assert_eq!(count("samples/whole-call.pcap"), 4);
    assert_eq!(count("samples/gsm-and-lte.pcap"), 12);
    let together = e2shark(&["transactions", "samples"]).says("README.md").records();
    assert_eq!(together.len(), 8 + 9 + 6 + 4 + 12 + count("samples/site"));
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
