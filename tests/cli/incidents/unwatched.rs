//! A capture that stops, starts late or lacks files neither invents an incident nor hides one.

use std::ops::Range;

use tempfile::TempDir;

use super::shift;
use crate::builder::shift::{ALPHA, BRAVO, CEDAR, Operator, Trouble};
use crate::builder::*;
use crate::run::{Run, e2shark};

/// Each host's folder has a file for every half hour with packets, less those in its `missing` minutes.
fn rotated(captures: [Capture; 2], missing: [Range<u64>; 2]) -> TempDir {
    let site = TempDir::new().unwrap();
    for ((host, capture), missing) in ["east", "west"].into_iter().zip(captures).zip(missing) {
        std::fs::create_dir(site.path().join(host)).unwrap();
        for minute in (0..360).step_by(30).filter(|minute| !missing.contains(minute)) {
            let span = minute.minutes()..(minute + 30).minutes();
            let frames: Vec<_> =
                capture.frames.iter().filter(|frame| span.contains(&frame.at)).cloned().collect();
            if !frames.is_empty() {
                let path = site.path().join(format!("{host}/e2-{:02}.pcap", minute / 30));
                std::fs::write(path, Capture::ethernet(frames).pcap()).unwrap();
            }
        }
    }
    site
}

fn on(site: &TempDir, arguments: &[&str]) -> Run {
    e2shark(arguments).arg(site.path()).may_say("seems to be missing")
}

/// Each incident's kind, with its length in whole minutes.
fn incidents(faults: &[(Trouble, Operator, Range<u64>)], missing: [Range<u64>; 2]) -> Vec<String> {
    let site = rotated(shift(20, faults).captures(), missing);
    let told = |record: &serde_json::Value| {
        format!(
            "{} {:.0}",
            record["kind"].as_str().unwrap(),
            record["duration_ms"].as_f64().unwrap() / 60_000.0
        )
    };
    on(&site, &["incidents"]).records().iter().map(told).collect()
}

#[test]
fn one_watched_host_shows_the_whole_outage_whatever_the_other_missed() {
    for missing in [0..0, 60..360, 120..360, 0..120, 0..240, 90..120, 120..150, 150..180] {
        let found = incidents(&[(Trouble::Down, BRAVO, 100..160)], [0..0, missing.clone()]);
        assert_eq!(found, ["outage 60"], "{missing:?}");
    }
}

#[test]
fn an_outage_lasts_only_as_long_as_it_was_watched() {
    let outage = [(Trouble::Down, BRAVO, 100..200)];
    assert_eq!(incidents(&outage, [120..360, 120..360]), ["outage 20"]);
    assert_eq!(incidents(&outage, [120..210, 120..210]), ["outage 20"]);
    assert_eq!(incidents(&outage, [120..180, 120..180]), ["outage 20", "outage 20"]);
    assert_eq!(incidents(&outage, [90..210, 90..210]), [""; 0]);
}

#[test]
fn what_was_not_watched_is_laid_on_no_one_and_counts_in_no_availability() {
    let site = rotated(shift(20, &[(Trouble::Down, BRAVO, 100..200)]).captures(), [120..180, 120..180]);
    assert_eq!(on(&site, &["incidents"]).rows(&["failed_side"]), ["mpc", "-"]);
    // Five hours were watched, and BRAVO was down for 40 minutes of them.
    for pair in on(&site, &["links", "--pairs"]).records() {
        let minutes = |field: &str| (pair[field].as_f64().unwrap() / 60_000.0).round();
        assert!((299.0..=300.0).contains(&minutes("watched_ms")), "{pair}");
        assert_eq!(minutes("down_ms"), if pair["carrier"] == "BRAVO" { 40.0 } else { 0.0 }, "{pair}");
    }
}

#[test]
fn an_outage_that_leaves_nothing_to_capture_is_no_stop_of_the_capture() {
    let all_down = [ALPHA, BRAVO, CEDAR].map(|operator| (Trouble::Down, operator, 100..200));
    assert_eq!(incidents(&all_down, [0..0, 0..0]), ["outage 100"]);
}

#[test]
fn two_short_breaks_at_the_edges_of_missing_files_are_no_outage_while_another_link_lives() {
    let scenario = Scenario::default();
    let steady = scenario.at(0.s()).connect(Dialer::host(8), EAST);
    steady.at(1.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).sent_by("BRAVO"));
    let lost = scenario.at(0.s()).connect(MPC, EAST);
    lost.at(5.s()).ask(Initial, Esrk("7205550102")).answer_after(300.ms(), agps(Callback("3035550143")));
    lost.at(29.minutes()).reset(Mpc);
    scenario.at(60.minutes()).connect(MPC.port(41_000), EAST).at(61.minutes()).heartbeat();
    steady.at(62.minutes()).heartbeat();
    let site = rotated([scenario.capture(), Capture::ethernet(Vec::new())], [30..60, 0..0]);
    assert_eq!(on(&site, &["incidents"]).rows(&["kind"]), [""; 0]);
}
