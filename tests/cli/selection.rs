//! `--find`, `--from`, `--to` and `-Y`.

use std::io::Write;

use crate::builder::*;
use crate::run::{Run, Status, e2shark};

/// A result from 1 s to 3 s, and an error at 9 s.
fn transactions(flags: &[&str]) -> Run {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(2.s(), agps(CALLER));
    link.at(9.s()).ask(Updated, Esrk("7205550102")).answer_after(50.ms(), Error(UnrecognizedKey));
    e2shark(&["transactions"]).args(flags).reading(&scenario.capture())
}

fn outcomes(flags: &[&str]) -> Vec<String> {
    transactions(flags).rows(&["outcome"])
}

#[test]
fn selection_follows_pairing() {
    assert_eq!(outcomes(&["--find", "+1 (303) 555-0142"]), ["result"]);
    assert_eq!(outcomes(&["--to", "2026-03-14T14:30:02Z"]), ["result"]);
    assert_eq!(outcomes(&["--tz", "-06:00", "--from", "2026-03-14T08:30:02"]), ["error"]);
}

#[test]
fn filters_know_wiresharks_names() {
    assert_eq!(outcomes(&["-Y", "ip.addr == 192.0.2.0/24 && tcp.port == 9200"]), ["result", "error"]);
    assert_eq!(outcomes(&["-Y", "e2.request_type == updated"]), ["error"]);
}

#[test]
fn unequal_needs_the_field_but_negation_does_not() {
    assert_eq!(transactions(&["-Y", "phase != 2"]).says("nothing matches").records().len(), 0);
    assert_eq!(outcomes(&["-Y", "!(phase == 2)"]), ["error"]);
}

#[test]
fn a_wrong_filter_is_refused_before_any_reading() {
    e2shark(&["transactions", "-Y", "latncy_ms > 5", "absent.pcap"])
        .exits(Status::Refused)
        .says("latency_ms")
        .check();
}

#[test]
fn an_empty_selection_gives_the_span_of_the_capture() {
    let too_late = |command: &[&str]| {
        let run = e2shark(command).args(&["samples/outage.pcap", "--from", "20:00"]);
        run.says("nothing matches the selection; the capture runs from 2026-03-14 14:31:00")
    };
    for command in ["calls", "transactions", "dissect", "stats"] {
        too_late(&[command]).check();
    }
    too_late(&["lint"]).exits(Status::Failed).check();
    too_late(&["extract", "-w", "-"])
        .says("window: from 2026-03-14 20:00:00 UTC on")
        .says("wrote 0 packets")
        .check();
}

/// A heartbeat at each of these hours after the start, which is at 14:30 UTC. The hour is its ID.
fn heartbeats(esme: Listener, hours: &[u32]) -> Capture {
    let scenario = Scenario::default();
    let time = |hour: u32| u64::from(hour).hours();
    let link = scenario.at(time(hours[0])).connect(MPC, esme);
    for &hour in hours {
        link.at(time(hour)).with(Tid(hour)).heartbeat();
    }
    scenario.capture()
}

fn hours_kept(captures: &[Capture], flags: &[&str]) -> Vec<u32> {
    let run = captures.iter().fold(e2shark(&["transactions"]).args(flags), Run::reading);
    run.rows(&["tid"]).iter().map(|tid| u32::from_str_radix(tid, 16).unwrap()).collect()
}

#[test]
fn a_bare_time_is_on_the_first_day_morning_or_afternoon() {
    let from_half_past_midnight = [heartbeats(EAST, &[10, 18, 24, 33, 42, 48])];
    assert_eq!(hours_kept(&from_half_past_midnight, &["--from", "08:00", "--to", "09:00"]), [18]);
    assert_eq!(hours_kept(&from_half_past_midnight, &["--from", "14:30", "--to", "14:40"]), [24]);
    assert_eq!(hours_kept(&from_half_past_midnight, &["--from", "23:00", "--to", "09:00"]), [33, 42]);
}

#[test]
fn a_bare_time_before_the_start_is_the_next_days_only_if_the_capture_runs_into_it() {
    let until_half_past_two = [heartbeats(EAST, &[8, 10, 12])];
    assert_eq!(hours_kept(&until_half_past_two, &["--from", "02:30"]), [12]);
    assert_eq!(hours_kept(&until_half_past_two, &["--from", "02:31"]), [8, 10, 12]);
    assert_eq!(hours_kept(&until_half_past_two, &["--to", "01:00"]), [8, 10]);
}

#[test]
fn any_file_may_run_into_the_next_day() {
    let rotated = [heartbeats(EAST, &[8]), heartbeats(WEST, &[12])];
    assert_eq!(hours_kept(&rotated, &["--from", "02:00"]), [12]);
    let first_outlasts_last = [heartbeats(EAST, &[7, 12]), heartbeats(WEST, &[8, 9])];
    assert_eq!(hours_kept(&first_outlasts_last, &["--from", "02:00"]), [12]);
}

#[test]
fn on_a_pipe_a_bare_time_before_the_first_frame_is_the_next_days() {
    let mut running = e2shark(&["transactions", "-", "--from", "02:00", "-T", "fields", "-e", "tid"]).spawn();
    running.child.stdin.as_mut().unwrap().write_all(&heartbeats(EAST, &[8, 12]).pcap()).unwrap();
    assert_eq!(String::from_utf8(running.finish()).unwrap().to_lowercase(), "0000000c\n");
}

#[test]
fn days_are_those_of_the_zone() {
    let capture = [heartbeats(EAST, &[8, 12, 16])];
    assert_eq!(hours_kept(&capture, &["--to", "2026-03-14"]), [8]);
    assert_eq!(hours_kept(&capture, &["--tz", "UTC-6", "--to", "2026-03-14"]), [8, 12]);
    assert_eq!(hours_kept(&capture, &["--tz", "GMT-6", "--from", "20:00", "--to", "21:00"]), [12]);
}

#[test]
fn a_zone_behind_utc_is_labelled_so() {
    let ladders = e2shark(&["calls", "samples/healthy.pcap", "--timeline", "--tz", "UTC-6"]).text();
    assert!(ladders.contains("2026-03-14 08:30:05 -06"), "{ladders}");
}
