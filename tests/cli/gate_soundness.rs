//! A gate that could not read all of its input does not pass.

use tempfile::{NamedTempFile, TempDir};

use crate::builder::pcapng::Pcapng;
use crate::builder::samples::healthy;
use crate::run::Status::{Done, Failed, Refused};
use crate::run::{Run, e2shark};

/// Where the captured length of that frame of the healthy sample is, counting from 0.
fn length_field(frame: usize) -> usize {
    24 + healthy().frames[..frame].iter().map(|frame| 16 + frame.bytes.len()).sum::<usize>() + 8
}

fn damaged() -> Vec<u8> {
    let mut pcap = healthy().pcap();
    pcap[length_field(12) + 3] = 0x7f;
    pcap
}

fn lint_damaged(flags: &[&str]) -> Run {
    e2shark(&["lint"]).args(flags).reading_bytes(&damaged()).says("damaged at byte")
}

#[test]
fn no_selection_or_baseline_leaves_damage_out() {
    let baseline = NamedTempFile::new().unwrap();
    let accepting = r#"{"version": 1, "findings": [{"rule": "capture-damaged", "party": "capture"}]}"#;
    std::fs::write(&baseline, accepting).unwrap();
    let path = baseline.path().to_str().unwrap();
    for flags in [
        &["--select", "digits-count"][..],
        &["--party", "mpc"],
        &["-Y", "rule == digits-count"],
        &["--to", "14:30:06"],
        &["--baseline", path],
        &["--fail-on", "never", "--require", "count > 0"],
    ] {
        assert_eq!(lint_damaged(flags).exits(Failed).rows(&["rule", "frame"]), ["capture-damaged 13"]);
    }
    lint_damaged(&["--write-baseline", path]).exits(Failed).says("no baseline was written").check();
    assert_eq!(std::fs::read_to_string(path).unwrap(), accepting);
}

#[test]
fn only_gates_fail_on_damage() {
    let run = |command| e2shark(&[command]).reading_bytes(&damaged()).says("damaged at byte");
    run("calls").check();
    run("summary").check();
    assert!(run("compare").reading(&healthy()).exits(Failed).text().contains("BEFORE: "));
    let after = e2shark(&["compare"]).reading(&healthy()).reading_bytes(&damaged());
    assert!(after.says("damaged at byte").exits(Failed).text().contains("AFTER: "));
}

#[test]
fn a_false_length_is_not_taken_for_a_file_cut_short() {
    for (byte, flipped) in [(0, 0x04), (1, 0x04), (1, 0x40), (2, 0x01)] {
        let mut pcap = healthy().pcap();
        pcap[length_field(12) + byte] ^= flipped;
        let lint = e2shark(&["lint", "--select", "digits-count"]).reading_bytes(&pcap).may_say("warning");
        assert_eq!(lint.exits(Failed).rows(&["rule"]), ["capture-damaged"], "{byte} {flipped}");
    }
    let pcap = healthy().pcap();
    for lost in [1, 30, healthy().frames.last().unwrap().bytes.len() + 5] {
        e2shark(&["lint"]).reading_bytes(&pcap[..pcap.len() - lost]).says("cut short").check();
    }
}

#[test]
fn records_after_a_length_that_runs_past_the_end_show_damage() {
    let frames = healthy().frames;
    for frame in [0, 12, frames.len() - 2] {
        // Each format states a record's length twice, and here both are 65,536 too large.
        let (mut pcap, mut pcapng) = (healthy().pcap(), Pcapng::of(&frames).0);
        let (record, block) = (length_field(frame), Pcapng::of(&frames[..frame]).0.len());
        [record + 2, record + 6].into_iter().for_each(|at| pcap[at] = 1);
        [block + 6, block + 22].into_iter().for_each(|at| pcapng[at] = 1);
        for file in [pcap, pcapng] {
            let lint = e2shark(&["lint", "--select", "capture-damaged"]).reading_bytes(&file).may_say("");
            let rules = lint.exits(Failed).rows(&["rule"]);
            assert!(rules.contains(&"capture-damaged".into()), "{frame}");
        }
    }
}

fn folder_with(name: &str, bytes: &[u8]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("monday.pcap"), healthy().pcap()).unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    folder
}

#[test]
fn a_file_in_a_folder_is_damage_if_it_is_a_capture_by_name_or_content() {
    for (name, bytes, status) in [
        ("tuesday.pcap", &b"no header"[..], Failed),
        ("tuesday.pcap", b"", Failed),
        ("netmon", b"GMBU....", Failed),
        ("notes.txt", b"no header", Done),
        ("logs.zip", b"PK\x03\x04....", Done),
    ] {
        e2shark(&["lint"]).arg(folder_with(name, bytes).path()).says(name).exits(status).check();
    }
}

#[test]
fn a_report_names_an_input_that_cannot_be_opened_and_is_not_green() {
    for (format, failure) in [("junit", "<failure"), ("sarif", "\"ruleId\": \"capture-damaged\"")] {
        for others in
            [&[][..], &["samples/healthy.pcap", "--fail-on", "never", "--ignore", "capture-damaged"]]
        {
            let lint = e2shark(&["lint", "absent.pcap", "-T", format]).args(others);
            let report = lint.exits(Refused).says("absent.pcap").text();
            assert!(report.contains(failure) && report.contains("absent.pcap"), "{report}");
        }
    }
    let compare = e2shark(&["compare", "samples/healthy.pcap", "absent.pcap", "-T", "junit"]);
    let report = compare.exits(Refused).says("absent.pcap").text();
    assert!(report.contains("<failure") && report.contains("absent.pcap"), "{report}");
}

#[test]
fn a_report_never_replaces_an_input_that_cannot_be_opened() {
    let junk = NamedTempFile::new().unwrap();
    std::fs::write(&junk, "no header").unwrap();
    let lint = e2shark(&["lint", "-T", "junit", "-o"]).arg(junk.path()).arg(junk.path());
    lint.exits(Refused).says("error").check();
    assert_eq!(std::fs::read_to_string(&junk).unwrap(), "no header");
}
