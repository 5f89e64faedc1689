//! An extract of ISUP, MAP or Diameter holds one caller, and reads back as it was.

use crate::builder::legs::diameter::{self, Command, Event, GMLC, MME, PHONE, Phone};
use crate::builder::legs::isup::*;
use crate::builder::legs::map::{self, Enquiry, MapError, Report};
use crate::builder::sigtran::{Node, Route};
use crate::builder::*;
use crate::isup::on_trunks;
use crate::run::{Run, e2shark};

const OTHER: Callback = Callback("3035550177");
const OTHER_PHONE: Phone = Phone { number: OTHER.0, imsi: "310150000007700", imei: "001001005550770" };
const RELAY: Listener = Listener::host(50).port(diameter::DIAMETER_PORT);

const TRANSACTION: &[&str] = &[
    "time",
    "operation",
    "requester",
    "responder",
    "outcome",
    "cause",
    "latency_ms",
    "release_cause",
    "error",
];
const CALL: &[&str] = &["start", "verdict", "trunk_mode", "release_cause"];

fn extract(capture: &Capture, flags: &[&str]) -> Vec<u8> {
    e2shark(&["extract", "-w", "-"]).args(flags).reading(capture).says("wrote").bytes()
}

fn reading(command: &str, extract: &[u8]) -> Run {
    e2shark(&[command]).reading_bytes(extract).may_say("one direction")
}

/// Returns the operations of the extract's messages, which are those that `dissect` finds.
#[track_caller]
fn round_trip(capture: &Capture) -> Vec<String> {
    let find = ["--find", CALLER.0];
    let in_source = |command, fields| e2shark(&[command]).args(&find).reading(capture).rows(fields);
    let messages = in_source("dissect", &["operation"]);
    for flags in [&[][..], &["--redact"]] {
        let extract = extract(capture, &[&find[..], flags].concat());
        assert_eq!(
            reading("transactions", &extract).rows(TRANSACTION),
            in_source("transactions", TRANSACTION)
        );
        assert_eq!(reading("calls", &extract).rows(CALL), in_source("calls", CALL), "{flags:?}");
        assert_eq!(reading("dissect", &extract).rows(&["operation"]), messages, "{flags:?}");
        assert!(!reading("dissect", &extract).arg("-V").text().contains(OTHER.0));
        assert!(reading("dissect", &extract).args(&["-Y", "malformed"]).may_say("").records().is_empty());
    }
    messages
}

fn whole_call(circuit: Circuit, start: Duration, caller: Callback) {
    circuit.at(start).seize(Iam::ncas(caller, ESRD)).answer_after(120.ms(), AddressComplete);
    circuit.at(start + 3.s()).signal(Router, Answered);
    circuit.at(start + 20.s()).release(Switch, NORMAL_CLEARING);
}

#[test]
fn a_call_brings_its_circuit_until_it_is_free() {
    let capture = on_trunks(|trunks| {
        whole_call(trunks.circuit(7), 1.s(), OTHER);
        whole_call(trunks.circuit(7), 30.s(), CALLER);
        whole_call(trunks.circuit(8), 31.s(), Callback("3035550178"));
        whole_call(trunks.circuit(7), 60.s(), OTHER);
    });
    assert_eq!(round_trip(&capture), ["iam", "acm", "anm", "rel", "rlc"]);
}

#[test]
fn a_circuit_is_followed_no_further_than_its_next_iam_or_its_reset() {
    let ending = |end: fn(&Trunks)| {
        round_trip(&on_trunks(|trunks| {
            trunks
                .circuit(7)
                .at(1.s())
                .seize(Iam::ncas(CALLER, ESRD))
                .answer_after(120.ms(), AddressComplete);
            end(trunks);
            trunks.circuit(7).at(50.s()).signal(Router, Answered);
            trunks.circuit(7).at(60.s()).signal(Router, Release(NORMAL_CLEARING));
        }))
    };
    assert_eq!(
        ending(|trunks| _ = trunks.circuit(7).at(40.s()).seize(Iam::ncas(OTHER, ESRD))),
        ["iam", "acm"]
    );
    assert_eq!(
        ending(|trunks| trunks.circuit(1).at(40.s()).signal(Router, GroupReset(23))),
        ["iam", "acm", "grs"]
    );
}

#[test]
fn a_refusal_and_the_second_attempt_read_back() {
    let capture = on_trunks(|trunks| {
        whole_call(trunks.circuit(9), 1.s(), OTHER);
        trunks.circuit(7).at(2.s()).seize(Iam::ncas(CALLER, ESRD));
        trunks.circuit(7).at(2100.ms()).release(Router, NO_CIRCUIT_AVAILABLE);
        whole_call(trunks.circuit(8), 5.s(), CALLER);
    });
    assert_eq!(round_trip(&capture), ["iam", "rel", "rlc", "iam", "acm", "anm", "rel", "rlc"]);
}

#[test]
fn refusals_on_a_busy_trunk_read_back_as_refusals() {
    let capture = on_trunks(|trunks| {
        for start in [1.s(), 30.s(), 60.s()] {
            trunks.circuit(7).at(start).seize(Iam::ncas(CALLER, ESRD));
            whole_call(trunks.circuit(8), start + 100.ms(), OTHER);
            trunks.circuit(7).at(start + 400.ms()).release(Router, NO_CIRCUIT_AVAILABLE);
        }
    });
    let extract = extract(&capture, &["-Y", "outcome == error"]);
    let fields = ["outcome", "release_cause", "latency_ms", "ack_ms"];
    let source = e2shark(&["transactions", "-Y", "cic == 7"]).reading(&capture).rows(&fields);
    assert!(
        source.len() == 3 && source.iter().all(|row| row.starts_with("error no-circuit-available 400.0"))
    );
    assert_eq!(reading("transactions", &extract).rows(&fields), source);
}

#[test]
fn an_ordinary_iam_brings_its_circuit_too() {
    let capture = on_trunks(|trunks| {
        let iam = Iam::to("3035550122").calling("3035550121");
        trunks.circuit(7).at(1.s()).seize(iam).answer_after(120.ms(), AddressComplete);
        trunks.circuit(7).at(9.s()).release(Router, NORMAL_CLEARING);
        whole_call(trunks.circuit(8), 2.s(), OTHER);
    });
    for flags in [&["-Y", "cic == 7"][..], &["-Y", "cic == 7", "--redact"]] {
        let messages = reading("dissect", &extract(&capture, flags)).rows(&["operation"]);
        assert_eq!(messages, ["iam", "acm", "rel", "rlc"], "{flags:?}");
    }
}

#[test]
fn a_release_after_a_missed_answer_does_not_become_a_refusal() {
    let mut capture = on_trunks(|trunks| {
        whole_call(trunks.circuit(8), 1.s(), OTHER);
        trunks.circuit(7).at(5.s()).seize(Iam::ncas(CALLER, ESRD)).answer_after(120.ms(), AddressComplete);
        trunks.circuit(7).at(9.s()).release(Router, NORMAL_CLEARING);
    });
    capture.frames.retain(|frame| frame.at != 5120.ms());
    let run = e2shark(&["extract", "-w", "-", "--find", CALLER.0]).reading(&capture);
    let extract = run.says("wrote").may_say("gap").bytes();
    assert_eq!(reading("transactions", &extract).may_say("").rows(&["outcome"]), ["unknown"]);
}

#[test]
fn a_call_on_map_reads_back() {
    let scenario = Scenario::default();
    let lg = scenario.ss7_link(Route { from: Node(1), to: Node(2) });
    for (start, caller, key) in [(1.s(), OTHER, Esrk("7205550102")), (2.s(), CALLER, ESRK)] {
        let report = Report::origination(caller).asking_for_key().located(ANYTOWN);
        lg.at(start).invoke(map::SWITCH, report.slr()).end_after(40.ms(), map::assigning(key));
        let failure = MapError::PositionMethodFailure.with_diagnostic(0);
        lg.at(start + 5.s()).invoke(map::GMLC, Enquiry::about(caller).psl()).end_after(3.s(), failure);
        lg.at(start + 20.s())
            .invoke(map::SWITCH, Report::release(caller).slr())
            .end_after(40.ms(), map::acknowledged());
    }
    let capture = scenario.capture();
    assert_eq!(round_trip(&capture), ["slr", "slr", "psl", "psl", "slr", "slr"]);
    let lines = e2shark(&["dissect"]).reading(&capture).text();
    for text in [
        "slr origination 3035550142",
        "slr result ESRK 7205550101",
        "psl position-method-failure (congestion)",
    ] {
        assert!(lines.contains(text), "{lines}");
    }
}

fn two_lte_calls(slg: &impl Link) {
    for (start, phone) in [(1.s(), OTHER_PHONE), (2.s(), PHONE)] {
        let report = |event| diameter::report(event, phone);
        slg.at(start).command(Esme, report(Event::Origination)).answer_after(40.ms(), diameter::success());
        let request = diameter::provide_location(phone);
        slg.at(start + 5.s()).command(Mpc, request).answer_after(3.s(), diameter::located(ANYTOWN));
        slg.at(start + 20.s())
            .command(Esme, report(Event::Release))
            .answer_after(40.ms(), diameter::success());
    }
}

#[test]
fn a_call_on_diameter_reads_back_from_tcp_and_from_sctp() {
    let (on_tcp, on_sctp) = (Scenario::default(), Scenario::default());
    two_lte_calls(&on_tcp.at(0.s()).connect(GMLC, MME));
    two_lte_calls(&on_sctp.association());
    for (scenario, transport) in [(on_tcp, "\nTransmission Control"), (on_sctp, "\nStream Control")] {
        let capture = scenario.capture();
        assert_eq!(round_trip(&capture), ["lrr", "lrr", "plr", "plr", "lrr", "lrr"]);
        assert!(e2shark(&["dissect", "-V"]).reading(&capture).text().contains(transport));
    }
}

#[test]
fn a_relayed_request_keeps_its_far_end() {
    let scenario = Scenario::default();
    let near = scenario.at(0.s()).connect(GMLC, RELAY);
    let far = scenario.at(0.s()).connect(Dialer::host(40), RELAY);
    for (id, phone) in [(1, PHONE), (20, OTHER_PHONE)] {
        let request: Command = diameter::provide_location(phone).numbered(id);
        let start = u64::from(id).s();
        let failure = || diameter::experimental_result(diameter::POSITIONING_FAILED);
        near.at(start).command(Mpc, request.clone()).answer_after(3.s(), failure());
        far.at(start + 5.ms()).command(Esme, request.relayed(100 + id)).answer_after(2990.ms(), failure());
    }
    assert_eq!(round_trip(&scenario.capture()), ["plr"; 4]);
}

#[test]
fn a_silent_mme_is_blamed_for_no_more_than_in_the_source() {
    fn story(slg: &impl Link) {
        slg.at(1.s()).watchdog();
        slg.at(2.s()).command(Mpc, diameter::provide_location(PHONE));
        slg.at(3.s())
            .command(Mpc, diameter::provide_location(OTHER_PHONE))
            .answer_after(1.s(), diameter::success());
        slg.at(90.s()).watchdog();
    }
    let (on_tcp, on_sctp) = (Scenario::default(), Scenario::default());
    story(&on_tcp.at(0.s()).connect(GMLC, MME));
    story(&on_sctp.association());
    for scenario in [on_tcp, on_sctp] {
        let extract = extract(&scenario.capture(), &["-Y", "cause == peer-silent"]);
        let causes = reading("transactions", &extract).rows(&["cause"]);
        assert!(matches!(&causes.concat()[..], "peer-silent" | "capture-ended"), "{causes:?}");
    }
}

#[test]
fn a_redacted_extract_of_every_leg_keeps_each_outcome() {
    let capture = samples::gsm_and_lte();
    let source = e2shark(&["transactions"]).reading(&capture).rows(TRANSACTION);
    assert_eq!(reading("transactions", &extract(&capture, &["--redact"])).rows(TRANSACTION), source);
}
