//! A signal ends the input, nothing is left behind, and no output takes an input's place.

use std::io::{BufWriter, Read};
use std::os::unix::process::ExitStatusExt;

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::builder::workload::Workload;
use crate::builder::*;
use crate::run::{Run, Running, Status, e2shark, shell};
use crate::signals::{CUT_SHORT, Signal, make_fifo, wait_until};

const MANY: u64 = 6000;

fn large_capture() -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    Workload { transactions: MANY, noise_per_request: 0 }.write(&mut BufWriter::new(&mut file)).unwrap();
    file
}

fn fed(run: Run, bytes: &[u8]) -> Running {
    let mut running = run.spawn();
    running.feed(bytes);
    running
}

fn records(json: &[u8]) -> Vec<Value> {
    serde_json::from_slice(json).unwrap()
}

#[test]
fn every_command_ends_an_open_pipe_as_it_would_a_closed_one() {
    let pcap = samples::outage().pcap();
    for (command, signal) in [
        (&["transactions", "-", "-T", "json"][..], Signal::INT),
        (&["transactions", "-", "-T", "json", "--threads", "1"], Signal::TERM),
        (&["dissect", "-", "-T", "json"], Signal::TERM),
        (&["calls", "-", "-T", "json"], Signal::INT),
        (&["incidents", "-", "-T", "json"], Signal::TERM),
        (&["links", "-", "-T", "json"], Signal::INT),
        (&["stats", "-", "-T", "json"], Signal::TERM),
        (&["lint", "-", "--fail-on", "never", "-T", "csv"], Signal::INT),
        (&["extract", "-", "-w", "-"], Signal::TERM),
    ] {
        let run = || e2shark(command).may_say("wrote");
        let interrupted = fed(run().says(CUT_SHORT), &pcap).interrupt(signal);
        assert!(interrupted == fed(run(), &pcap).finish(), "{command:?}");
    }
}

#[test]
fn the_summary_and_the_report_are_whole() {
    for command in [&["summary", "-"][..], &["report", "-", "-o", "-"]] {
        let page = fed(e2shark(command).says(CUT_SHORT), &samples::outage().pcap()).interrupt(Signal::INT);
        let page = String::from_utf8(page).unwrap();
        assert!(page.contains("1 of 4 calls got no position"), "{page}");
    }
}

#[test]
fn a_pipe_with_no_frame_yet_is_an_empty_capture() {
    let pcap = samples::healthy().pcap();
    for length in [0, 24, 30] {
        let run = |command| e2shark(command).says(CUT_SHORT).may_say("cut short at byte").may_say("No E2");
        let listing = fed(run(&["calls", "-", "-T", "json"]), &pcap[..length]).interrupt(Signal::INT);
        assert_eq!(records(&listing), [Value::Null; 0]);
        let page = fed(run(&["report", "-", "-o", "-"]), &pcap[..length]).interrupt(Signal::INT);
        assert!(page.trim_ascii_end().ends_with(b"</html>"));
    }
}

#[test]
fn a_fifo_is_not_waited_for_after_a_signal() {
    let folder = tempfile::tempdir().unwrap();
    let fifo = folder.path().join("fifo");
    make_fifo(&fifo);
    let run = e2shark(&["calls", "-T", "json"]).arg(&fifo).says(CUT_SHORT).may_say("No E2");
    assert_eq!(records(&run.spawn().interrupt(Signal::TERM)), [Value::Null; 0]);
}

#[test]
fn decode_reads_what_was_pasted() {
    let hex = b"e412c70400000001e80aea08cf0101f203c0010a\n";
    let interrupted = fed(e2shark(&["decode"]).says(CUT_SHORT), hex).interrupt(Signal::INT);
    assert_eq!(interrupted, fed(e2shark(&["decode"]), hex).finish());
}

#[test]
fn a_file_is_left_unread_and_the_output_is_whole() {
    let file = large_capture();
    for script in [r#"exec "$0" "$@" "$FILE""#, r#"exec "$0" "$@" - < "$FILE""#] {
        let run =
            shell(script).env("FILE", file.path()).args(&["transactions", "-T", "json", "--threads", "1"]);
        let mut running = run.says(CUT_SHORT).spawn();
        // The full pipe holds the reader up part of the way through.
        let mut json = vec![0];
        running.child.stdout.as_mut().unwrap().read_exact(&mut json).unwrap();
        json.extend(running.interrupt(Signal::INT));
        let listed = records(&json);
        assert!((1..MANY as usize).contains(&listed.len()));
    }
}

/// The program is held up at its configuration until the signal has been sent.
fn interrupted_before_reading(run: Run) -> String {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("config");
    make_fifo(&config);
    let running = run.arg("--config").arg(&config).says(CUT_SHORT).spawn();
    let writer = std::fs::File::create(&config).unwrap();
    running.signal(Signal::TERM);
    wait_until("the signal is taken", || {
        running.kernel_says("status", "ShdPnd:").trim_matches('0').is_empty()
    });
    // `compare` reads it again for its second side.
    std::fs::remove_file(&config).unwrap();
    std::fs::write(&config, "").unwrap();
    drop(writer);
    String::from_utf8(running.finish()).unwrap()
}

#[test]
fn a_gate_does_not_pass_on_a_file_that_it_left_unread() {
    let gate = |flags| {
        let run = e2shark(flags).arg("samples/healthy.pcap").exits(Status::Failed);
        interrupted_before_reading(run.may_say("No E2").may_say("interrupted").may_say("no-e2-traffic"))
    };
    assert!(gate(&["lint", "-T", "junit"]).contains("the reading was interrupted after"));
    assert!(gate(&["compare", "samples/healthy.pcap"]).contains("the reading was interrupted after"));
    gate(&["lint", "--fail-on", "never"]);
}

#[test]
fn a_signal_during_a_later_pass_cuts_nothing() {
    let file = large_capture();
    let run = || e2shark(&["extract", "-w", "-"]).arg(file.path()).says("wrote");
    let mut running = run().spawn();
    let mut extract = vec![0];
    running.child.stdout.as_mut().unwrap().read_exact(&mut extract).unwrap();
    extract.extend(running.interrupt(Signal::INT));
    assert!(extract == run().bytes());
}

#[test]
fn a_second_signal_stops_a_program_that_cannot_write() {
    let file = large_capture();
    let mut running = e2shark(&["dissect", "-V"]).arg(file.path()).spawn();
    running.child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    wait_until("it stops", || {
        running.signal(Signal::INT);
        running.has_ended()
    });
    assert_eq!(running.child.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
}

#[test]
fn a_kill_leaves_no_copy_and_no_part_of_the_output() {
    let pcap = std::fs::read(large_capture()).unwrap();
    for command in [["report", "-o"], ["extract", "-w"], ["transactions", "-o"]] {
        let folder = tempfile::tempdir().unwrap();
        let run = e2shark(&command).args(&["out", "-"]).in_folder(folder.path()).env("TMPDIR", folder.path());
        // More than any buffer holds, so most of it has been read.
        let mut running = fed(run, &pcap);
        running.child.kill().unwrap();
        running.child.wait().unwrap();
        assert_eq!(folder.path().read_dir().unwrap().count(), 0, "{command:?}");
    }
}

#[test]
fn no_command_writes_over_its_standard_input() {
    let pcap = samples::healthy().pcap();
    let hex = b"e412c70400000001e80aea08cf0101f203c0010a".to_vec();
    let readers = ["summary", "dissect", "transactions", "calls", "incidents", "links", "lint", "stats"];
    let readers = readers.into_iter().chain(["report", "extract", "compare samples/healthy.pcap"]);
    // A gate also writes a report of an input that it cannot open.
    for (command, bytes) in
        readers.map(|name| (name, &pcap)).chain([("decode", &hex), ("lint -T junit", &hex)])
    {
        for output in [r#"-o "$1""#, r#"-o - >> "$1""#] {
            let run = shell(&format!(r#""$0" {command} - {output} < "$1""#));
            let file = NamedTempFile::new().unwrap();
            std::fs::write(&file, bytes).unwrap();
            run.arg(file.path())
                .exits(Status::Refused)
                .says("also an input")
                .may_say("not a capture")
                .may_say("this is")
                .check();
            assert!(std::fs::read(&file).unwrap() == *bytes, "{command} {output}");
        }
    }
}
