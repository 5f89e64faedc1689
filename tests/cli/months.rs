//! Memory stays flat over a month on a pipe. It is read from `/proc`.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::sync::mpsc;

use crate::builder::month::Month;
use crate::builder::*;
use crate::run::e2shark;

/// In kilobytes. The program's own pages are left out, since they come and go with the machine's load.
fn memory_of(process: u32) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status.lines().find(|line| line.starts_with("RssAnon:")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse().unwrap()
}

/// `command` must write NDJSON, with some record in the last hours of each day.
fn assert_flat(command: &[&str]) {
    let mut running = e2shark(command).args(&["-", "-T", "ndjson"]).spawn();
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
    let mut memory = Vec::new();
    for day in 1..=30 {
        month.write_day(&mut input).unwrap();
        while times.recv_timeout(5.minutes()).unwrap() < START + (24 * day - 2).hours() {}
        memory.push(memory_of(running.child.id()));
    }
    drop(input);
    running.finish();
    println!("{command:?}, in kB after each day: {memory:?}");
    assert!(memory[29] * 10 <= memory[1] * 11, "{memory:?}");
}

#[test]
#[ignore = "replays thirty days"]
fn statistics_need_no_more_memory_after_thirty_days_than_after_two() {
    assert_flat(&["stats", "--calls", "--by", "carrier", "--interval", "10m", "--fill"]);
}

#[test]
#[ignore = "replays thirty days"]
fn monitor_needs_no_more_memory_after_thirty_days_than_after_two() {
    assert_flat(&["monitor"]);
}
