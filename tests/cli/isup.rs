//! An IAM is paired by its circuit.

use crate::builder::legs::isup::*;
use crate::builder::sigtran::{Node, Route};
use crate::builder::*;
use crate::run::e2shark;

const STP: Node = Node(5);
const BLOCKING: u8 = 0x13;
const ALERTING: u8 = 1;

/// The capture goes on until every wait has ended, on a circuit that the story does not use.
pub fn on_trunks(story: impl FnOnce(&Trunks)) -> Capture {
    let scenario = Scenario::default();
    let trunks = scenario.trunks(TO_ROUTER);
    story(&trunks);
    trunks.circuit(999).at(scenario.end() + 60.s()).release(Router, NORMAL_CLEARING);
    scenario.capture()
}

fn outcomes(capture: &Capture) -> Vec<String> {
    let fields = ["cic", "outcome", "latency_ms", "release_cause", "cause"];
    e2shark(&["transactions"]).reading(capture).rows(&fields)
}

/// Of one IAM on circuit 7, sent at 1 s.
fn outcome_after(sequel: impl FnOnce(&Trunks)) -> String {
    let capture = on_trunks(|trunks| {
        trunks.circuit(7).at(1.s()).seize(Iam::wireline(ESRK));
        sequel(trunks);
    });
    outcomes(&capture).join("; ")
}

fn outcome_of(from: End, signal: Signal) -> String {
    outcome_after(|trunks| trunks.circuit(7).at(1200.ms()).signal(from, signal))
}

const SILENT: &str = "7 unanswered - - peer-silent";

#[test]
fn each_mode_gives_its_keys_in_both_variants_and_on_every_carrier() {
    for variant in [Variant::Ansi, Variant::Itu] {
        for signalling in [Signalling::M3ua, Signalling::M2pa, Signalling::Mtp3] {
            let scenario = Scenario::default();
            let trunks = scenario.trunks(TO_ROUTER).speaking(variant).over(signalling);
            let iams = [
                Iam::wireline(ESRK),
                Iam::ncas(CALLER, ESRD),
                Iam::cas(CALLER, ESRD, &circle(ANYTOWN, WITHIN_21_M)),
                Iam::to("3035550122").calling("3035550121").oli(Iam::WIRELESS),
            ];
            for (cic, iam) in (1..).zip(iams) {
                let circuit = trunks.circuit(cic);
                circuit.at(u64::from(cic).s()).seize(iam).answer_after(120.ms(), AddressComplete);
                circuit.at(u64::from(cic + 10).s()).release(Switch, NORMAL_CLEARING);
            }
            let link_type = if signalling == Signalling::Mtp3 { LinkType::Mtp3 } else { LinkType::Ethernet };
            let run = e2shark(&["transactions"]).reading(&Capture { link_type, ..scenario.capture() });
            let fields = ["cic", "tid", "trunk_mode", "esrk", "callback", "esrd", "latency_ms", "requester"];
            let switch = if variant == Variant::Ansi { "4-5-9" } else { "9" };
            let expected = [
                "1 - wireline 7205550101 - -",
                "2 - ncas - 3035550142 7205550190",
                "3 - cas - 3035550142 7205550190",
                "4 - - - - -",
            ];
            assert_eq!(
                run.rows(&fields),
                expected.map(|row| format!("{row} 120.0 {switch}")),
                "{signalling:?}"
            );
        }
    }
}

#[test]
fn the_far_end_accepts_or_refuses() {
    for signal in [AddressComplete, Answered, Connect] {
        assert_eq!(outcome_of(Router, signal), "7 result 200.0 - -");
    }
    assert_eq!(outcome_of(Router, Release(NO_CIRCUIT_AVAILABLE)), "7 error 200.0 no-circuit-available -");
}

#[test]
fn the_senders_release_or_a_reset_from_either_end_aborts() {
    assert_eq!(outcome_of(Switch, Release(NORMAL_CLEARING)), "7 abort 200.0 normal-clearing -");
    for end in [Switch, Router] {
        assert_eq!(outcome_of(end, Reset), "7 abort 200.0 - -");
    }
}

#[test]
fn a_group_reset_reaches_only_its_range() {
    let reset = |first, further| {
        outcome_after(|trunks| trunks.circuit(first).at(1200.ms()).signal(Router, GroupReset(further)))
    };
    assert_eq!(reset(7, 1), "7 abort 200.0 - -");
    assert_eq!(reset(1, 6), "7 abort 200.0 - -");
    assert_eq!(reset(1, 5), SILENT);
    assert_eq!(reset(8, 23), SILENT);
}

#[test]
fn nothing_else_settles_an_iam() {
    assert_eq!(outcome_after(|_| {}), SILENT);
    assert_eq!(outcome_of(Switch, AddressComplete), SILENT);
    for signal in [Progress(ALERTING), ReleaseComplete, Raw(vec![BLOCKING])] {
        assert_eq!(outcome_of(Router, signal), SILENT);
    }
    assert_eq!(outcome_after(|trunks| trunks.circuit(8).at(2.s()).signal(Router, AddressComplete)), SILENT);
}

#[test]
fn only_the_first_answer_counts() {
    let outcome = outcome_after(|trunks| {
        let circuit = trunks.circuit(7);
        circuit.at(1100.ms()).signal(Router, AddressComplete);
        circuit.at(4.s()).signal(Router, Answered);
        circuit.at(9.s()).release(Router, NO_CIRCUIT_AVAILABLE);
    });
    assert_eq!(outcome, "7 result 100.0 - -");
}

#[test]
fn the_next_iam_takes_the_circuit_and_its_answer() {
    let outcome = outcome_after(|trunks| {
        trunks.circuit(7).at(40.s()).seize(Iam::ncas(CALLER, ESRD)).answer_after(100.ms(), AddressComplete);
    });
    assert_eq!(outcome, format!("{SILENT}; 7 result 100.0 - -"));
}

#[test]
fn one_cic_toward_two_routers_is_two_circuits() {
    let scenario = Scenario::default();
    let first = scenario.trunks(TO_ROUTER);
    let second = scenario.trunks(Route { to: Node(41), ..TO_ROUTER });
    first.circuit(7).at(1.s()).seize(Iam::wireline(ESRK)).answer_after(3.s(), AddressComplete);
    second
        .circuit(7)
        .at(2.s())
        .seize(Iam::ncas(CALLER, ESRD))
        .answer_after(1.s(), Release(NO_CIRCUIT_AVAILABLE));
    assert_eq!(
        outcomes(&scenario.capture()),
        ["7 result 3000.0 - -", "7 error 1000.0 no-circuit-available -"]
    );
}

#[test]
fn a_circuit_whose_iam_was_not_captured_is_listed_and_makes_nothing() {
    let capture = on_trunks(|trunks| trunks.circuit(7).at(1.s()).signal(Router, Answered));
    let listed = e2shark(&["dissect"]).reading(&capture).rows(&["cic", "operation"]);
    assert_eq!(listed, ["7 anm", "999 rel", "999 rlc"]);
    for command in ["transactions", "calls"] {
        assert!(e2shark(&[command]).reading(&capture).may_say("").records().is_empty(), "{command}");
    }
}

#[test]
fn a_message_on_both_sides_of_an_stp_counts_once() {
    let scenario = Scenario::default();
    let near = scenario.trunks(TO_ROUTER).on_hop(Route { to: STP, ..TO_ROUTER });
    let far = scenario.trunks(TO_ROUTER).on_hop(Route { from: STP, ..TO_ROUTER });
    // The second call's answer and release are the first's, byte for byte.
    for start in [1.s(), 3.s()] {
        near.circuit(7).at(start).seize(Iam::wireline(ESRK)).answer_after(120.ms(), AddressComplete);
        far.circuit(7).at(start + 5.ms()).seize(Iam::wireline(ESRK)).answer_after(110.ms(), AddressComplete);
        near.circuit(7).at(start + 1.s()).signal(Switch, Release(NORMAL_CLEARING));
        far.circuit(7).at(start + 1005.ms()).signal(Switch, Release(NORMAL_CLEARING));
    }
    let capture = scenario.capture();
    let transactions =
        e2shark(&["transactions"]).reading(&capture).rows(&["requester", "responder", "outcome"]);
    assert_eq!(transactions, ["4-5-9 4-5-40 result"; 2]);
    let listed = e2shark(&["dissect"]).reading(&capture).rows(&["operation"]);
    assert_eq!(listed, ["iam", "acm", "rel", "iam", "acm", "rel"]);
}

#[test]
fn a_broken_iam_is_a_finding_and_is_still_paired() {
    let mut iam = InitialAddress(Iam::wireline(ESRK)).bytes(7, Variant::Ansi).split_off(2);
    iam.pop();
    let capture = on_trunks(|trunks| {
        trunks.circuit(7).at(1.s()).signal(Switch, Raw(iam));
        trunks.circuit(7).at(2.s()).signal(Router, AddressComplete);
    });
    assert_eq!(outcomes(&capture), ["7 result 1000.0 - -"]);
    let rules = e2shark(&["lint", "--fail-on", "never"]).may_say("No E2").reading(&capture).rows(&["rule"]);
    assert_eq!(rules.iter().filter(|rule| *rule == "malformed-message").count(), 1, "{rules:?}");
}

#[test]
fn the_listings_name_the_circuit_the_mode_and_the_cause() {
    let capture = on_trunks(|trunks| {
        let circuit = trunks.circuit(7);
        circuit.at(1.s()).seize(Iam::ncas(CALLER, ESRD)).answer_after(50.ms(), Progress(ALERTING));
        circuit.at(2.s()).release(Router, NO_CIRCUIT_AVAILABLE);
        circuit.at(3.s()).signal(Switch, GroupReset(23));
    });
    let shows = |command: &[&str], texts: &[&str]| {
        let output = e2shark(command).reading(&capture).text();
        assert!(texts.iter().all(|text| output.contains(text)), "{output}");
        output
    };
    shows(
        &["dissect"],
        &[
            "iam CIC 7 ncas 3035550142",
            "cpg CIC 7 alerting",
            "rel CIC 7 no-circuit-available",
            "grs CIC 7 to 30",
        ],
    );
    shows(&["transactions"], &["iam ncas 3035550142", "refused: no-circuit-available"]);
    let tree = shows(&["dissect", "-V"], &["OPC: 4-5-9", ".010 0010 = Cause: No circuit available (34)"]);
    assert!(!tree.contains("SCCP U"), "{tree}");
}

#[test]
fn a_release_after_a_missed_answer_is_no_refusal() {
    let outcome = outcome_after(|trunks| {
        trunks.circuit(9).at(500.ms()).release(Router, NORMAL_CLEARING);
        trunks.miss_message(1100.ms(), Router);
        trunks.circuit(7).at(2.s()).release(Router, NORMAL_CLEARING);
    });
    assert_eq!(outcome, "7 unknown - - capture-gap");
}

#[test]
fn a_release_after_a_gap_gives_the_call_no_cause() {
    const USER_BUSY: u8 = 17;
    let cause_and_reasons = |missed_from: Option<End>| {
        let capture = on_trunks(|trunks| {
            trunks.circuit(7).at(1.s()).seize(Iam::wireline(ESRK)).answer_after(100.ms(), AddressComplete);
            missed_from.into_iter().for_each(|end| trunks.miss_message(20.s(), end));
            trunks.circuit(8).at(21.s()).seize(Iam::to("7205550100")).answer_after(100.ms(), AddressComplete);
            trunks.circuit(7).at(40.s()).release(Router, USER_BUSY);
        });
        e2shark(&["calls"]).reading(&capture).rows(&["release_cause", "reasons"])
    };
    assert_eq!(cause_and_reasons(None), ["user-busy trunk-dropped"]);
    assert_eq!(cause_and_reasons(Some(Switch)), ["- -"]);
    assert_eq!(cause_and_reasons(Some(Router)), ["- -"]);
}

#[test]
fn ordinary_iams_beyond_their_limit_crowd_out_no_emergency_call() {
    let scenario = Scenario::default();
    let to_router = scenario.trunks(TO_ROUTER);
    to_router.circuit(1).at(1.s()).seize(Iam::wireline(ESRK)).answer_after(25.s(), AddressComplete);
    for exchange in [Node(50), Node(51)] {
        let trunks = scenario.trunks(Route { to: exchange, ..TO_ROUTER });
        for cic in 0..11_000 {
            trunks.circuit(cic).at(2.s() + u64::from(cic).ms()).seize(Iam::to("7205550100"));
        }
    }
    let emergencies = e2shark(&["transactions", "-Y", "trunk_mode"]).reading(&scenario.capture());
    let rows = emergencies.says("of no emergency call").rows(&["esrk", "outcome"]);
    assert_eq!(rows, ["7205550101 result"]);
}
