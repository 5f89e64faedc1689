//! Folders, pipes and files that change, however many threads read them.

use std::io::{BufRead, BufReader, BufWriter, Write};

use tempfile::{NamedTempFile, TempDir};

use crate::builder::workload::Workload;
use crate::builder::*;
use crate::run::e2shark;
use crate::sample_files::assert_lists_the_healthy_sample;

/// Three frames a file part requests from answers, and put e2.pcap10 before e2.pcap2 by name.
fn rotated(capture: &Capture) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (number, frames) in capture.frames.chunks(3).enumerate() {
        let path = folder.path().join(format!("e2.pcap{number}"));
        std::fs::write(path, Capture::ethernet(frames.into()).pcap()).unwrap();
    }
    folder
}

#[test]
fn rotated_files_read_as_one_and_a_stray_is_skipped() {
    let folder = rotated(&samples::healthy());
    std::fs::write(folder.path().join("notes.txt"), "no capture").unwrap();
    assert_lists_the_healthy_sample(
        e2shark(&["transactions"]).arg(folder.path()).says("notes.txt"),
        "rotated",
    );
}

#[test]
fn causes_are_traced_across_rotated_files() {
    let folder = rotated(&samples::outage());
    let unanswered = e2shark(&["transactions", "-Y", "outcome != result"]).arg(folder.path());
    assert_eq!(
        unanswered.rows(&["outcome", "cause"]),
        ["unanswered peer-silent", "unanswered not-delivered"]
    );
}

#[test]
#[cfg(unix)]
fn many_overlapping_files_count_once_with_few_descriptors() {
    let folder = tempfile::tempdir().unwrap();
    let pcap = samples::healthy().pcap();
    for number in 0..300 {
        std::fs::write(folder.path().join(number.to_string()), &pcap).unwrap();
    }
    let run = crate::run::shell(r#"ulimit -n 64 && "$0" "$@""#).arg("transactions").arg(folder.path());
    assert_lists_the_healthy_sample(run, "300 copies");
}

#[test]
fn a_live_pipe_gets_each_record_before_it_ends() {
    let mut running = e2shark(&["transactions", "-", "-T", "ndjson"]).spawn();
    let pipe = running.child.stdin.as_mut().unwrap();
    for few_bytes in samples::healthy().pcap().chunks(3) {
        pipe.write_all(few_bytes).unwrap();
    }
    let records = BufReader::new(running.child.stdout.as_mut().unwrap()).lines();
    assert_eq!(records.take(8).count(), 8);
    assert_eq!(running.finish(), b"");
}

#[test]
fn a_file_that_shrinks_while_read_gives_a_warning() {
    let (scenario, link) = one_link();
    for number in 1..9000 {
        link.at(20.ms() * number).heartbeat();
    }
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, scenario.capture().pcap()).unwrap();

    let run = e2shark(&["transactions", "-T", "ndjson", "--threads", "1"]).arg(file.path());
    let mut running = run.says("shrank").may_say("cut short at byte").spawn();
    // The full pipe holds the reader up part of the way through.
    BufReader::new(running.child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    file.as_file().set_len(0).unwrap();
    running.finish();
}

#[test]
fn output_is_the_same_at_any_thread_count() {
    let mut file = NamedTempFile::new().unwrap();
    Workload { transactions: 6000, noise_per_request: 0 }.write(&mut BufWriter::new(&mut file)).unwrap();

    for command in [
        &["transactions", "-T", "ndjson"][..],
        &["transactions"],
        &["calls", "-T", "csv"],
        &["lint", "--profile", "sr-ali", "--fail-on", "never", "-T", "ndjson"],
        &["stats", "--by", "link"],
        &["summary", "-T", "json"],
    ] {
        let output = |flags: &[&str]| e2shark(command).args(flags).arg(file.path()).bytes();
        let on_one_thread = output(&["--threads", "1"]);
        assert!(!on_one_thread.is_empty(), "{command:?}");
        for flags in [&["--threads", "2"][..], &["--threads", "4"], &["--no-mmap"]] {
            assert!(output(flags) == on_one_thread, "{command:?} {flags:?}");
        }
    }
}

#[test]
fn a_transaction_from_a_pipe_has_its_carrier() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK).answer_after(1.s(), agps(CALLER).sent_by("ALPHA"));
    let mut running = e2shark(&["transactions", "-", "-T", "fields", "-e", "carrier"]).spawn();
    running.child.stdin.as_mut().unwrap().write_all(&scenario.capture().pcap()).unwrap();
    assert_eq!(running.finish(), b"ALPHA\n");
}
