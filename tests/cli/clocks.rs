//! Clocks that differ, packets out of order and rotated files that are missing.

use std::ops::Range;

use tempfile::TempDir;

use crate::builder::sigtran::{Node, Route};
use crate::builder::*;
use crate::run::{Run, Status, e2shark};
use crate::sample_files::assert_lists_the_healthy_sample;

const TO_MPC: Route = Route { from: Node(1), to: Node(2) };

fn folder_of(files: &[(&str, &Capture)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, capture) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, capture.pcap()).unwrap();
    }
    folder
}

fn later(mut capture: Capture, by: Duration) -> Capture {
    for frame in &mut capture.frames {
        frame.at += by;
    }
    capture
}

fn healthy_during(seconds: Range<u64>) -> Capture {
    let mut capture = samples::healthy();
    capture.frames.retain(|frame| seconds.contains(&frame.at.as_secs()));
    capture
}

#[track_caller]
fn assert_healthy_from(run: Run, first_request: &str) {
    let times = run.rows(&["request_time"]);
    assert_eq!(times.len(), 8);
    assert!(times[0].starts_with(&format!("2026-03-14T{first_request}.000000")), "{}", times[0]);
}

#[test]
fn inputs_with_the_same_packets_go_on_the_clock_of_the_first() {
    for [one, other] in [["east.pcap", "west.pcap"], ["tap1.pcap", "tap2.pcap"]] {
        let folder = folder_of(&[(one, &samples::healthy()), (other, &later(samples::healthy(), 10.s()))]);
        let run = |inputs: &[&str]| e2shark(&["transactions"]).args(inputs).in_folder(folder.path());
        assert_healthy_from(run(&[one, other]).says("10 s ahead of"), "14:30:01");
        assert_healthy_from(run(&[other, one]).says("10 s behind"), "14:30:11");
    }
}

#[test]
fn rotated_files_move_together_and_an_extract_sees_the_same_times() {
    let west = |seconds| later(healthy_during(seconds), 1.hours());
    let folder = folder_of(&[
        ("east/e2.pcap", &healthy_during(0..30)),
        ("west/e2-0.pcap", &west(0..50)),
        ("west/e2-1.pcap", &west(50..200)),
    ]);
    let run =
        |command: &[&str]| e2shark(command).args(&["east", "west"]).in_folder(folder.path()).says("clock");
    assert_lists_the_healthy_sample(run(&["transactions"]), "two clocks");
    let extract = run(&["extract", "-w", "-"]).says("8 transactions").bytes();
    assert_healthy_from(e2shark(&["transactions"]).reading_bytes(&extract), "14:30:01");
}

#[test]
fn shift_moves_a_file_a_folder_or_a_pipe() {
    let folder = folder_of(&[("west/e2.pcap", &samples::healthy())]);
    let run = |shift| e2shark(&["transactions", "west", "--shift", shift]).in_folder(folder.path());
    assert_healthy_from(run("west=-3s"), "14:29:58");
    assert_healthy_from(run("./west/e2.pcap=2m"), "14:32:01");
    run("east=1s").exits(Status::Refused).says("none of the captures").check();
    run("west=soon").exits(Status::Refused).says("not a duration").check();
    let piped = |command: &str| {
        crate::run::shell(&format!(r#"cat west/e2.pcap | "$0" {command} - --shift -=4s "$@""#))
            .in_folder(folder.path())
    };
    assert_healthy_from(piped("transactions"), "14:30:05");
    let extract = piped("extract -w -").says("8 transactions").bytes();
    assert_healthy_from(e2shark(&["transactions"]).reading_bytes(&extract), "14:30:05");
}

#[test]
fn packets_out_of_order_pair_as_if_sorted() {
    let mut capture = samples::healthy();
    for stretch in capture.frames.chunk_by_mut(|one, other| one.at.as_secs() / 5 == other.at.as_secs() / 5) {
        stretch.reverse();
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("e2.pcap"), capture.unsorted_pcap()).unwrap();
    assert_lists_the_healthy_sample(e2shark(&["transactions"]).arg(folder.path()), "reversed");
}

#[test]
fn no_request_joins_a_call_that_began_after_it() {
    let asked_at = |time, esme| {
        let scenario = Scenario::default();
        let link = scenario.at(time).connect(MPC, esme);
        link.at(time + 1.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
        link.at(time + 30.s()).heartbeat();
        link.at(time + 60.s()).heartbeat();
        scenario.capture().pcap()
    };
    let joined = [asked_at(100.s(), EAST), asked_at(0.s(), WEST)].concat();
    let calls = e2shark(&["calls"]).reading_bytes(&joined).says("time went back");
    assert_eq!(calls.rows(&["requests"]), ["1", "1"]);
}

fn ss7_with_answers_at(answers: &[Duration], request_at: Duration) -> Run {
    let scenario = Scenario::default();
    let link = scenario.ss7_link(TO_MPC);
    link.at(1.s()).send(Esme, &query(Tid(1), &esposreq(&request(Initial, ESRK))));
    link.at(2.s()).send(Mpc, &response(Tid(1), &return_result(&[])));
    link.at(request_at).send(Esme, &query(Tid(2), &esposreq(&request(Initial, ESRK))));
    for &time in answers {
        link.at(time).send(Mpc, &response(Tid(2), &return_result(&[])));
    }
    e2shark(&["transactions", "-Y", "tid == 00000002"]).reading(&scenario.capture())
}

#[test]
fn an_ss7_answer_pairs_up_to_five_seconds_before_its_request() {
    let fields = ["outcome", "latency_ms"];
    assert_eq!(ss7_with_answers_at(&[10.s()], 15.s()).says("clock").rows(&fields), ["result -"]);
    assert_eq!(ss7_with_answers_at(&[10.s()], 15_001.ms()).rows(&fields), ["orphan -", "unknown -"]);
}

#[test]
fn a_tcp_answer_pairs_up_to_five_seconds_before_its_request() {
    let (scenario, link) = one_link();
    link.at(10.s()).heartbeat();
    link.at(20.s()).ask(Initial, ESRK).answer_after(10.ms(), agps(CALLER));
    let mut capture = scenario.capture();
    let request = capture.frames.iter_mut().find(|frame| frame.at == 20.s()).unwrap();
    request.at += 5.s();
    let transactions = e2shark(&["transactions", "-Y", "esrk"]).reading(&capture).says("clock");
    assert_eq!(transactions.rows(&["outcome", "latency_ms"]), ["result -"]);
}

#[test]
fn a_missing_rotated_file_is_named_by_its_span() {
    let parts = [0..20, 20..40, 40..60, 80..100].map(healthy_during);
    let run = |names: [&str; 4]| {
        let folder = folder_of(&names.into_iter().zip(&parts).collect::<Vec<_>>());
        (e2shark(&["summary"]).arg(folder.path()), folder)
    };
    for names in [
        ["e2.pcap", "e2.pcap1", "e2.pcap2", "e2.pcap4"],
        ["e2-143000", "e2-143020", "e2-143040", "e2-143120"],
    ] {
        let (summary, _folder) = run(names);
        summary.says("14:30:40.302 UTC to 2026-03-14 14:31:20 UTC").check();
    }
    let (only_quiet, _folder) = run(["e2-0", "e2-1", "e2-2", "e2-3"]);
    only_quiet.check();
}
