//! Whose side failed.

use super::{PromptExchange, on_one_host};
use crate::builder::PositionResult::NotAvailable;
use crate::builder::carrier::{Carrier, MPC_ON_SS7, MSC};
use crate::builder::legs::{ansi41, lsp};
use crate::builder::links::{Links, MATE_MPC};
use crate::builder::*;
use crate::run::e2shark;

/// The ESME asks at 40 s, and at 48 s is told that there is no position.
fn failed_side(behind_the_mpc: impl FnOnce(&Carrier)) -> String {
    let carrier = Carrier::default();
    carrier.orreq(1.s()..1100.ms(), ansi41::route_by(ESRK));
    carrier.e2.at(40.s()).ask(Initial, ESRK).answer_after(8.s(), NotAvailable);
    behind_the_mpc(&carrier);
    e2shark(&["calls"]).reading(&carrier.capture()).rows(&["failed_side"]).join(" ")
}

#[test]
fn a_bare_not_available_is_the_carriers() {
    assert_eq!(failed_side(|_| {}), "mpc");
}

#[test]
fn the_switch_is_named_if_it_fails_or_keeps_silent() {
    let answering = |answer| failed_side(|carrier| carrier.isposreq(41.s()..42.s(), Initial, answer));
    assert_eq!(answering(ansi41::system_failure()), "msc");
    assert_eq!(answering(ansi41::located(41.s())), "mpc");
    assert_eq!(answering(ansi41::channel_information()), "mpc");
    let request = ansi41::position_request(ansi41::ISPOSREQ, Initial);
    assert_eq!(failed_side(|carrier| carrier.ask_in_vain(41.s(), MPC_ON_SS7, MSC, &request)), "msc");
}

#[test]
fn the_position_equipment_is_named_if_it_fails_or_keeps_silent() {
    let answering = |answer| failed_side(|carrier| carrier.gposreq(41.s()..42.s(), Initial, answer));
    assert_eq!(answering(lsp::system_failure()), "pde");
    assert_eq!(answering(lsp::located(41.s())), "mpc");
    assert_eq!(
        failed_side(|carrier| _ = carrier.e5.at(41.s()).query(Mpc, &lsp::position_request(Initial))),
        "pde"
    );
}

#[test]
fn a_switch_that_did_its_part_is_not_blamed_for_the_position_equipment() {
    let side = failed_side(|carrier| {
        carrier.isposreq(41.s()..42.s(), Initial, ansi41::channel_information());
        carrier.gposreq(43.s()..47.s(), Initial, lsp::system_failure());
    });
    assert_eq!(side, "pde");
}

#[test]
fn a_switch_is_not_blamed_for_the_failure_that_it_passes_on() {
    let side = failed_side(|carrier| {
        carrier.isposreq_after_handoff(41.s()..47.s(), Initial, ansi41::system_failure())
    });
    assert_eq!(side, "pde");
}

#[test]
fn a_failure_outside_the_request_explains_nothing() {
    for wait in [2.s()..3.s(), 50.s()..51.s()] {
        assert_eq!(failed_side(|carrier| carrier.isposreq(wait, Initial, ansi41::system_failure())), "mpc");
    }
}

#[test]
fn the_sentence_names_the_node_and_its_carrier() {
    let capture = on_one_host(|link| {
        link.at(1.s()).initial(agps(CALLER).sent_by("ALPHA"));
        link.at(100.s()).ask(Initial, ESRK);
    });
    let ladders = e2shark(&["calls", "--timeline"]).reading(&capture).text();
    let unfolded = ladders.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(unfolded.contains("he MPC 198.51.100.7 (ALPHA)"), "{ladders}");
}

#[test]
fn an_mpc_that_waits_for_slow_position_equipment_is_not_blamed() {
    let pde_answers_at = |time| {
        let carrier = Carrier::default();
        carrier.orreq(1.s()..1100.ms(), ansi41::route_by(ESRK));
        carrier.e2.at(40.s()).ask(Initial, ESRK).answer_after(20.s(), agps(CALLER));
        carrier.gposreq(41.s()..time, Initial, lsp::located(50.s()));
        e2shark(&["calls"]).reading(&carrier.capture()).rows(&["failed_side"])
    };
    assert_eq!(pde_answers_at(56.s()), ["pde"]);
    assert_eq!(pde_answers_at(54.s()), ["mpc"]);
}

#[test]
fn two_mpcs_that_fail_alike_are_told_of_once() {
    let links = Links::default();
    links.open(MPC, EAST).at(1.s()).initial(NotAvailable);
    links.open(MATE_MPC, WEST).at(2.s()).initial(NotAvailable);
    let ladder = e2shark(&["calls", "--timeline"]).reading(&links.capture()).text().replace('\n', " ");
    assert!(ladder.contains("the MPC 198.51.100.7 and the MPC 198.51.100.8 said"), "{ladder}");
    assert!(ladder.ends_with("The failure lies on the carrier's side. "), "{ladder}");
}

#[test]
fn position_equipment_that_recovers_in_time_excuses_no_mpc() {
    let recovers_at = |time| {
        failed_side(|carrier| {
            carrier.gposreq(41.s()..42.s(), Initial, lsp::system_failure());
            carrier.gposreq(43.s()..time, Initial, lsp::located(43.s()));
        })
    };
    assert_eq!(recovers_at(47.s()), "mpc");
    assert_eq!(recovers_at(49.s()), "pde");
}

#[test]
fn one_mpcs_failed_leg_does_not_excuse_its_mate() {
    let carrier = Carrier::default();
    let mate = carrier.scenario.at(0.s()).connect(MATE_MPC, WEST);
    carrier.orreq(1.s()..1100.ms(), ansi41::route_by(ESRK));
    carrier.e2.at(40.s()).ask(Initial, ESRK).answer_after(8.s(), NotAvailable);
    mate.at(40_100.ms()).ask(Initial, ESRK).answer_after(8.s(), NotAvailable);
    carrier.gposreq(41.s()..42.s(), Initial, lsp::system_failure());
    assert_eq!(e2shark(&["calls"]).reading(&carrier.capture()).rows(&["failed_side"]), ["mpc,pde"]);
}
