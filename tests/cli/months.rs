//! Memory stays flat over a month on a pipe. It is read from `/proc`.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::sync::mpsc;

use crate::builder::month::Month;
use crate::builder::*;
use crate::run::e2shark;

/// In kilobytes.
fn memory_of(process: u32, measure: &str) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status.lines().find(|line| line.starts_with(measure)).unwrap();
    line.split_whitespace().nth(1).unwrap().parse().unwrap()
}

#[test]
#[ignore = "replays thirty days"]
fn monitor_needs_no_more_memory_after_thirty_days_than_after_two() {
    let mut running = e2shark(&["monitor", "-", "-T", "ndjson"]).spawn();
    let mut input = running.child.stdin.take().unwrap();
    let output = BufReader::new(running.child.stdout.take().unwrap());
    let (send_time, times) = mpsc::channel();
    std::thread::spawn(move || {
        for line in output.lines() {
            let record: serde_json::Value = serde_json::from_str(&line.unwrap()).unwrap();
            let time = record["time"].as_str().and_then(|time| time.parse::<jiff::Timestamp>().ok());
            time.into_iter().for_each(|time| _ = send_time.send((time.as_second() as u64).s()));
        }
    });

    let mut month = Month::begin(&mut input).unwrap();
    let (mut resident, mut data) = (Vec::new(), Vec::new());
    for day in 1..=30 {
        month.write_day(&mut input).unwrap();
        while times.recv_timeout(5.minutes()).unwrap() < START + (24 * day - 2).hours() {}
        resident.push(memory_of(running.child.id(), "VmRSS:"));
        data.push(memory_of(running.child.id(), "RssAnon:"));
    }
    drop(input);
    running.finish();
    println!("in kB after each day: {resident:?}, of which data: {data:?}");
    assert!(resident[29] * 10 <= resident[1] * 11, "{resident:?}");

    // The program's own pages would hide a slow leak. Its data is level once the longest lifetime, a week, has passed.
    let (after_a_week, at_the_end) = (data[7..12].iter().max().unwrap(), data[25..].iter().min().unwrap());
    assert!(at_the_end * 10 <= after_a_week * 11, "{data:?}");
}
