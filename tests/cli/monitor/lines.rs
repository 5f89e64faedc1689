//! What is told, and when by the capture's clock.

use crate::builder::legs::isup::Iam;
use crate::builder::legs::map::{Event, Report};
use crate::builder::links::Links;
use crate::builder::mobile::MobileNetwork;
use crate::builder::*;
use crate::run::{Status, e2shark};

/// A third link's heartbeats keep the clock going for a minute.
fn on_two_hosts(story: impl FnOnce(&TcpLink, &TcpLink)) -> Capture {
    let links = Links::default();
    let clock = links.open(Dialer::host(9), EAST);
    (1..60).for_each(|second| clock.at(second.s()).heartbeat());
    story(&links.open_until_it_fails(MPC, EAST), &links.open_until_it_fails(MPC, WEST));
    links.capture()
}

/// Each with the second of the story at which it was told.
fn requests_told(story: impl FnOnce(&TcpLink, &TcpLink)) -> Vec<String> {
    let run = e2shark(&["monitor", "-Y", "record == transaction"]).reading(&on_two_hosts(story));
    let rows = run.rows(&["event_time", "event", "outcome", "cause", "duplicate"]);
    let from_second = |row: &String| {
        format!("{}{}", &row["2026-03-14T14:30:".len()..][..2], row.split_once('Z').unwrap().1)
    };
    rows.iter().map(from_second).collect()
}

#[test]
fn a_refusal_is_told_at_once_and_a_position_is_not() {
    let told = requests_told(|east, _| {
        east.at(1.s()).ask(Initial, ESRK).answer_after(100.ms(), Error(UnrecognizedKey));
        east.at(2.s()).ask(Initial, ESRK).answer_after(100.ms(), duplicate_invoke());
        east.at(3.s()).with(Tid(7)).ask(Initial, ESRK);
        east.at(4.s()).send(Mpc, &abort(Tid(7), 1));
        east.at(5.s()).ask(Initial, ESRK).answer_after(100.ms(), agps(CALLER));
    });
    assert_eq!(told, ["01 failed error - -", "02 failed reject - -", "04 failed abort - -"]);
}

#[test]
fn a_silence_is_told_once_when_its_timer_ends() {
    let told = requests_told(|east, _| _ = east.at(1500.ms()).ask(Initial, ESRK));
    assert_eq!(told, ["17 failed unanswered peer-silent -"]);
}

#[test]
fn a_late_answer_corrects_it() {
    let told =
        requests_told(|east, _| east.at(1500.ms()).ask(Initial, ESRK).answer_after(30.s(), agps(CALLER)));
    assert_eq!(told, ["17 failed unanswered peer-silent -", "31 corrected result - -"]);
}

#[test]
fn a_gap_that_shows_later_corrects_it() {
    let told = requests_told(|east, _| {
        east.at(1500.ms()).ask(Initial, ESRK);
        east.at(2.s()).miss_bytes(Mpc, 70);
        east.at(30.s()).heartbeat();
    });
    assert_eq!(told.len(), 2, "{told:?}");
    assert!(told[1].ends_with("corrected unknown capture-gap -"), "{told:?}");
}

#[test]
fn a_lawful_duplicate_is_not_told_whether_ignored_or_rejected() {
    let told = requests_told(|east, west| {
        east.at(1.s()).ask(Initial, ESRK).answer_after(3.s(), agps(CALLER));
        west.at(1010.ms()).ask(Initial, ESRK);
        east.at(30.s()).ask(UpdatedOrLastKnown, ESRK).answer_after(3.s(), agps(CALLER));
        west.at(30_010.ms()).ask(UpdatedOrLastKnown, ESRK).answer_after(10.ms(), duplicate_invoke());
    });
    assert_eq!(told, [""; 0]);
}

#[test]
fn a_reject_is_told_once_its_twin_has_failed_too() {
    let told = requests_told(|east, west| {
        east.at(1.s()).ask(Initial, ESRK).answer_after(3.s(), PositionResult::NotAvailable);
        west.at(1010.ms()).ask(Initial, ESRK).answer_after(10.ms(), duplicate_invoke());
    });
    assert_eq!(told, ["04 failed reject - -"]);
}

#[test]
fn a_slow_twin_excuses_a_silence_afterwards() {
    let told = requests_told(|east, west| {
        east.at(1500.ms()).ask(Initial, ESRK);
        west.at(12.s()).ask(Initial, ESRK).answer_after(8.s(), agps(CALLER));
    });
    assert_eq!(told, ["17 failed unanswered peer-silent -", "20 corrected unanswered peer-silent true"]);
}

#[test]
fn a_gap_casts_doubt_on_the_silence_of_another_link_for_an_hour() {
    for (asked, first_word) in [(50, "capture-gap"), (70, "peer-silent")] {
        let scenario = Scenario::default();
        let [lossy, silent] = [EAST, WEST].map(|esme| scenario.at(0.s()).connect(MPC, esme));
        lossy.at(30.s()).miss_bytes(Mpc, 70);
        (0..80).for_each(|minute| lossy.at(minute.minutes() + 20.s()).heartbeat());
        (0..asked).for_each(|minute| silent.at(minute.minutes() + 1.s()).heartbeat());
        silent.at(asked.minutes()).ask(Initial, ESRK);
        silent.at(asked.minutes() + 2.minutes()).heartbeat();
        let causes = e2shark(&["monitor", "-Y", "cause"]).reading(&scenario.capture()).rows(&["cause"]);
        assert_eq!([&causes[0], causes.last().unwrap()], [first_word, "peer-silent"]);
    }
}

#[test]
fn a_request_that_the_end_of_the_input_cuts_off_has_not_failed() {
    let (scenario, link) = one_link();
    link.at(1.s()).ask(Initial, ESRK);
    assert_eq!(
        e2shark(&["monitor"]).reading(&scenario.capture()).rows(&["record", "event"]),
        ["link opened"]
    );
}

#[test]
fn links_are_told_as_they_open_and_close() {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    link.at(10.s()).close(Mpc);
    scenario.at(40.s()).connect(MPC.port(40_101), EAST).at(50.s()).close(Esme);
    let rows =
        e2shark(&["monitor"]).reading(&scenario.capture()).rows(&["link", "event", "closed_by", "down_ms"]);
    assert_eq!(rows, ["1 opened - -", "1 closed mpc -", "2 opened - 30000.0", "2 closed esme -"]);
}

#[test]
fn ordinary_traffic_gives_no_lines() {
    let capture = MobileNetwork::capture(|net| {
        net.route(1.s(), 1, Iam::to("3035550111").calling(CALLER.0).oli(Iam::WIRELESS));
        net.slr(2.s(), Report::of(Event::MobileOriginated, CALLER));
        net.hang_up(9.s(), 1);
    });
    assert_eq!(e2shark(&["monitor", "-Y", "!(protocol == esp)"]).reading(&capture).text(), "");
}

#[test]
fn a_caller_is_found_by_the_true_number_and_then_redacted() {
    let text = e2shark(&["monitor", "samples/site", "--redact", "-T", "ndjson"]).text();
    assert!(text.contains("\"no-position\"") && !text.contains("\"callback\":\"303555"), "{text}");
    let found =
        e2shark(&["monitor", "samples/outage.pcap", "--redact", "--find", "720-555-0102"]).rows(&["record"]);
    assert_eq!(found, ["transaction", "transaction", "call"]);
}

#[test]
fn a_file_is_added_to_and_an_input_never_is() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    let once = e2shark(&["monitor", "samples/outage.pcap"]).text();
    (0..2).for_each(|_| e2shark(&["monitor", "samples/outage.pcap", "-o"]).arg(&log).check());
    assert_eq!(std::fs::read_to_string(&log).unwrap(), once.repeat(2));
    std::fs::copy("samples/outage.pcap", &log).unwrap();
    e2shark(&["monitor"]).arg(&log).arg("-o").arg(&log).exits(Status::Refused).says("also an input").check();
}

#[test]
fn a_second_run_leaves_a_file_valid_in_its_format() {
    let folder = tempfile::tempdir().unwrap();
    for format in ["json", "csv", "ndjson"] {
        let (run, log) =
            (|| e2shark(&["monitor", "samples/outage.pcap", "-T", format]), folder.path().join(format));
        let once = run().text();
        let added = match format {
            "json" => "",
            "csv" => once.split_once('\n').unwrap().1,
            _ => &once,
        };
        (0..2).for_each(|_| run().arg("-o").arg(&log).check());
        assert_eq!(std::fs::read_to_string(&log).unwrap(), format!("{once}{added}"));
    }
}

#[test]
fn a_capture_filter_is_refused_without_an_interface() {
    for source in [&["samples/outage.pcap"][..], &["-r", "samples/outage.pcap"], &["--follow", "samples"]] {
        e2shark(&["monitor", "-f", "tcp"])
            .args(source)
            .exits(Status::Refused)
            .says("--capture-filter")
            .check();
    }
}

/// The lines of incidents, while another MPC's heartbeats keep the clock going for 25 minutes.
fn incidents_told(story: impl FnOnce(&Scenario, &TcpLink)) -> String {
    let (scenario, link) = one_link();
    let clock = scenario.at(0.s()).connect(Dialer::host(9), WEST);
    (1..150).for_each(|turn| clock.at((10 * turn).s()).heartbeat());
    story(&scenario, &link);
    e2shark(&["monitor", "-Y", "record == incident"])
        .reading(&scenario.capture())
        .may_say("sent no company ID")
        .text()
}

#[test]
fn an_empty_connection_beside_slow_heartbeats_is_no_outage() {
    for period in [60, 75, 90, 115] {
        let told = incidents_told(|scenario, link| {
            link.at(1.s()).ask(Initial, ESRK).answer_after(1.s(), agps(CALLER));
            (0..=1500 / period).for_each(|turn| link.at((5 + turn * period).s()).heartbeat());
            scenario.at(183.s()).connect(MPC.port(40_101), EAST).at(184.s()).close(Mpc);
        });
        assert_eq!(told, "", "{period}");
    }
}

#[test]
fn the_calls_before_an_outage_are_told_only_once_all_are_counted() {
    let told = incidents_told(|_, link| {
        link.at(50.s()).ask(Initial, ESRK).answer_after(1.s(), agps(CALLER));
        link.at(100.s()).close(Mpc);
    });
    let (first, last) = (told.lines().next().unwrap(), told.lines().last().unwrap());
    assert!(first.contains("began: outage") && !first.contains(" before)"), "{told}");
    assert!(last.contains("(there was 1 call in the "), "{told}");
}
