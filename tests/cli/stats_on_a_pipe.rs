//! On a pipe, the rows of an interval come once it is settled, and are those of the file.

use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc;

use crate::builder::*;
use crate::run::{Run, e2shark};

/// Two hours. A test call recurs throughout, BRAVO first appears after one hour, and a request goes unanswered.
fn two_hours() -> Capture {
    let (scenario, link) = one_link();
    for round in 0..24 {
        let request_type = if round == 0 { Initial } else { Updated };
        let answer = agps(CALLER).sent_by("ALPHA");
        link.at((5 * round).minutes() + 1.s()).ask(request_type, ESRK).answer_after(200.ms(), answer);
    }
    link.at(22.minutes()).ask(Initial, Esrk("7205550102"));
    let bravo = scenario.at(61.minutes()).connect(Dialer::host(8), EAST);
    let answer = cell_sector(Callback("3035550143")).sent_by("BRAVO");
    bravo.at(62.minutes()).ask(Initial, Esrk("7205550103")).answer_after(400.ms(), answer);
    link.at(2.hours()).heartbeat();
    scenario.capture()
}

fn piped(run: Run, pcap: Vec<u8>) -> String {
    let mut running = run.arg("-").spawn();
    let mut input = running.child.stdin.take().unwrap();
    std::thread::spawn(move || input.write_all(&pcap));
    String::from_utf8(running.finish()).unwrap()
}

fn sorted(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn the_rows_are_those_of_the_file() {
    let capture = two_hours();
    let window = ["--fill", "--from", "2026-03-14 14:45", "--to", "2026-03-14 15:20"];
    let wide_window = ["--fill", "--from", "2026-03-14 14:00", "--to", "2026-03-14 17:00"];
    for subject in [&[][..], &["--by", "carrier"], &["--calls"], &["--calls", "--by", "carrier"]] {
        for fill in [&[][..], &["--fill"], &window, &wide_window] {
            let stats = || e2shark(&["stats", "--interval", "2m", "-T", "csv"]).args(subject).args(fill);
            let (of_file, of_pipe) = (stats().reading(&capture).text(), piped(stats(), capture.pcap()));
            assert_eq!(sorted(&of_pipe), sorted(&of_file), "{subject:?} {fill:?}");
            if fill.is_empty() && !subject.contains(&"--calls") {
                assert_eq!(of_pipe, of_file);
            }
        }
    }
}

#[test]
fn a_settled_row_waits_neither_for_the_end_nor_for_an_unrelated_call() {
    for (subject, count) in [(None, "count"), (Some("--calls"), "calls")] {
        let fields = format!("time,{count}");
        let stats = e2shark(&["stats", "-", "--interval", "1m", "-T", "csv", "-e", &fields]);
        let mut running = stats.args(subject.as_slice()).spawn();
        let output = BufReader::new(running.child.stdout.take().unwrap());
        let (send_line, lines) = mpsc::channel();
        std::thread::spawn(move || output.lines().for_each(|line| _ = send_line.send(line.unwrap())));
        running.child.stdin.as_mut().unwrap().write_all(&two_hours().pcap()).unwrap();
        while lines.recv_timeout(2.minutes()).unwrap() != "2026-03-14T15:32:00.000000Z,1" {}
        running.finish();
    }
}

#[test]
fn a_record_from_an_interval_already_written_gets_a_further_row() {
    let (scenario, link) = one_link();
    (0..10).for_each(|minute| link.at(minute.minutes() + 1.s()).heartbeat());
    let mut capture = scenario.capture();
    let late = Scenario::default();
    late.at(5.s()).connect(Dialer::host(8), WEST).at(6.s()).heartbeat();
    capture.frames.extend(late.capture().frames);
    let stats = e2shark(&["stats", "--interval", "1m", "-T", "fields", "-e", "count"]);
    let rows = piped(stats.says("has further rows").may_say("time went back"), capture.unsorted_pcap());
    assert_eq!(rows, "1\n".repeat(11));
}
