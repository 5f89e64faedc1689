//! End-to-end tests of the binary.

#[path = "../builder/mod.rs"]
mod builder;
mod captures;
mod dissect;
mod incident;
mod outside;
mod properties;
mod rules;
mod ss7;
mod tcp;
mod transactions;
mod usage;

use std::process::{Command, Output};

use builder::samples;
use serde_json::Value;

/// Runs a command line, split at spaces, from the project's root.
fn run(line: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_e2shark")).args(line.split(' ')).output().unwrap()
}

fn run_on(capture: &[u8], line: &str) -> Output {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, capture).unwrap();
    run(&format!("{line} {}", file.path().display()))
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into()
}

fn records(capture: &[u8], line: &str) -> Vec<Value> {
    text(&run_on(capture, &format!("{line} -T ndjson")).stdout)
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Each record's chosen fields, separated by spaces.
fn column(capture: &[u8], line: &str) -> Vec<String> {
    text(&run_on(capture, &format!("{line} -T fields -E separator=/s")).stdout)
        .lines()
        .map(|line| line.trim().into())
        .collect()
}

#[test]
fn samples_are_fresh() {
    for (name, capture) in [
        ("healthy", samples::healthy()),
        ("outage", samples::outage()),
        ("vendor", samples::vendor()),
        ("whole-call", samples::whole_call()),
    ] {
        let path = format!("samples/{name}.pcap");
        if std::env::var_os("UPDATE").is_some() {
            std::fs::write(&path, capture.pcap()).unwrap();
        }
        assert!(std::fs::read(&path).unwrap() == capture.pcap(), "{path} is stale: run UPDATE=1 cargo test");
    }
}
