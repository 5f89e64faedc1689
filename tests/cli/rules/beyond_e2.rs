//! LSP and ANSI-41: their mandatory parameters, and the clauses that their findings cite.

use super::stories::*;
use crate::builder::legs::{ansi41, lsp};
use crate::builder::*;
use crate::run::{Run, Status, e2shark};

fn lint(capture: &Capture) -> Run {
    e2shark(&["lint"]).reading(capture).exits_with_one_of(&[Status::Done, Status::Failed])
}

fn findings(request: &[u8], answer: Vec<u8>) -> Vec<String> {
    lint(&core_exchange(request, 20.ms(), answer)).rows(&["rule", "parameter", "source"])
}

/// Gives the parameter that begins with these octets a tag that ANSI-41 does not list.
fn without(start: &[u8], mut component: Vec<u8>) -> Vec<u8> {
    let at = component.windows(start.len()).position(|octets| octets == start).expect("that parameter");
    let last_tag_octet = at + start.len() - 2;
    component[last_tag_octet] += 4;
    component
}

#[test]
fn a_mandatory_parameter_may_be_empty_but_not_absent() {
    let orreq = || ansi41::origination(CALLER);
    let forward = || ansi41::position_request(ansi41::ISPOSREQFWD, Updated);
    let smdpp = || ansi41::handset_data(ansi41::SMDPP);
    let located = || ansi41::located(1.s());
    let done = || return_result(&[]);
    for (request, answer) in [(orreq(), done()), (forward(), located()), (smdpp(), done())] {
        assert_eq!(findings(&request, answer), [""; 0]);
    }
    let lacking = [
        (without(&[0x9F, 98, 4], orreq()), done(), "Origination Triggers", "8.2.2.1.8"),
        (without(&[0x9F, 123, 2], orreq()), done(), "Transaction Capability", "8.2.2.1.8"),
        (without(&[0x86, 2], forward()), located(), "Inter-MSC Circuit ID", "8.2.2.1.7"),
        (forward(), without(&[0x95, 3], located()), "MSCID", "8.2.2.1.7"),
        (forward(), without(&[0x9F, 0x82, 0x52, 1], located()), "Position Result", "8.2.2.1.7"),
        (forward(), without(&[0x9F, 0x82, 0x4D, 10], located()), "Geographic Position", "8.2.3.2.19"),
        (without(&[0x9F, 116, 0], smdpp()), done(), "SMS Teleservice Identifier", "8.2.2.1.11"),
    ];
    for (request, answer, parameter, clause) in lacking {
        assert_eq!(
            findings(&request, answer),
            [format!("missing-parameter {parameter} J-STD-036-A {clause}")]
        );
    }
}

#[test]
fn a_finding_cites_the_chapter_of_its_own_protocol() {
    let slow = |request: Vec<u8>| lint(&core_exchange(&request, 7.s(), return_result(&[]))).rows(&["source"]);
    assert_eq!(slow(lsp::termination()), ["J-STD-036-A 9.2"]);
    assert_eq!(slow(ansi41::termination()), ["J-STD-036-A table 8-72"]);

    let overrun = |mut request: Vec<u8>| {
        request[1] += 1;
        findings(&request, return_result(&[]))
    };
    assert_eq!(overrun(lsp::termination()), ["malformed-message - J-STD-036-A 9.1"]);
    assert_eq!(overrun(ansi41::termination()), ["malformed-message - J-STD-036-A 8.2.2.1, 8.2.3.1.1"]);
}

#[test]
fn findings_of_one_rule_that_cite_different_clauses_each_show_their_own() {
    let capture = in_scenario(|scenario, e2| {
        e2.at(1.s()).ask(Initial, ESRK).answer_after(11.s(), agps(CALLER));
        let core = scenario.at(0.s()).connect(MPC, CORE_NODE);
        core.at(2.s()).query(Mpc, &lsp::termination()).answer_after(7.s(), return_result(&[]));
    });
    let view = lint(&capture).text().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(view.contains("warning[slow-response]: 2 findings -->"), "{view}");
    assert!(view.contains("the response timer of 10 s (SR/ALI 3.3.3)"), "{view}");
    assert!(view.contains("the operation's timer of 6 s (J-STD-036-A 9.2)"), "{view}");
}

#[test]
fn every_form_of_a_finding_cites_its_own_protocol() {
    let capture = core_exchange(&lsp::termination(), 7.s(), return_result(&[]));
    let forms = [
        "lint",
        "lint -T ndjson",
        "lint -T csv",
        "lint -T junit --fail-on warning",
        "lint -T sarif",
        "report -o -",
    ];
    for form in forms {
        let words: Vec<_> = form.split(' ').collect();
        let run = e2shark(&words).reading(&capture).exits_with_one_of(&[Status::Done, Status::Failed]);
        let text = run.text().split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(text.contains("J-STD-036-A 9.2"), "{form}: {text}");
    }
}
