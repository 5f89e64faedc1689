//! The switch routes the call, and the ESME then asks for its first position.

use super::expected::*;
use crate::builder::carrier::*;
use crate::builder::legs::{ansi41, lsp};
use crate::builder::*;

/// J 4.2.2.1
#[test]
fn the_esme_asks_while_the_pde_is_still_at_work() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), return_result(&[]));
    carrier.gposreq(2200.ms()..7.s(), Initial, lsp::located(6.s()));
    carrier.e2.at(5.s()).ask_by_callback(CALLER, ESRD).answer_after(2100.ms(), agps(CALLER).taken_at(6.s()));
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.2.2.2
#[test]
fn the_pde_reports_unasked_and_the_esme_fetches_it() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), return_result(&[]));
    carrier.gposdir(4.s());
    carrier.e2.at(8.s()).ask_by_callback(CALLER, ESRD).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.2.2.3
#[test]
fn a_test_message_is_no_call() {
    let carrier = Carrier::default();
    carrier.e2.at(2.s()).ask(Test, ESRK).answer_after(20.ms(), PositionResult::Test);
    check_no_call(&carrier.capture());
}

/// J 4.2.3.1
#[test]
fn the_position_picks_the_route_and_its_esrk() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..4700.ms(), ansi41::route_by(ESRK));
    carrier.gposreq(2200.ms()..4500.ms(), Initial, lsp::located(4.s()));
    carrier.posroutreq(4600.ms());
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    carrier.ctrpt(40.s());
    carrier.ctrpt_to_pde(40_100.ms());
    LOCATED_ON_E2
        .check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE, column::CRDB]);
}

/// J 4.2.3.1, where the MPC returns an ESRD
#[test]
fn the_position_picks_the_route_and_its_esrd() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..4700.ms(), ansi41::route_by_esrd());
    carrier.gposreq(2200.ms()..4500.ms(), Initial, lsp::located(4.s()));
    carrier.posroutreq(4600.ms());
    carrier.e2.at(8.s()).ask_by_callback(CALLER, ESRD).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2
        .check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE, column::CRDB]);
}

/// J 4.2.3.2
#[test]
fn the_serving_systems_position_picks_the_route() {
    let carrier = Carrier::default();
    carrier.flashreq(1.s());
    carrier.orreq(2.s()..4700.ms(), ansi41::route_by(ESRK));
    carrier.isposreq_after_handoff(2200.ms()..4500.ms(), Initial, ansi41::located(4.s()));
    carrier.posroutreq(4600.ms());
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2.check(
        &carrier.capture(),
        &[
            column::EAST,
            column::MPC,
            column::MSC,
            column::CRDB,
            column::SERVING_MSC,
            column::SERVING_MPC,
            column::SERVING_PDE,
        ],
    );
}

/// J 4.2.3.3
#[test]
fn the_cell_picks_the_route_and_the_position_comes_later() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.gposreq(2200.ms()..4500.ms(), Initial, lsp::located(4.s()));
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.2.6.1
#[test]
fn the_switch_reports_the_end_of_the_call() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    carrier.ctrpt(40.s());
    carrier.ctrpt_to_pde(40_100.ms());
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.2.7.1
#[test]
fn the_pde_asks_the_switch_for_pilot_strengths() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.gposreq_on_ss7(2200.ms()..4500.ms(), Initial);
    let measure = ansi41::position_request(ansi41::ISPOSREQ, Initial);
    carrier.exchange(2300.ms()..3.s(), PDE_ON_SS7, MSC, &measure, ansi41::channel_information());
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.2.7.2
#[test]
fn the_mpc_asks_the_switch_for_measurements_after_setup() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.isposreq(2200.ms()..3.s(), Initial, ansi41::channel_information());
    carrier.gposreq(3100.ms()..4500.ms(), Initial, lsp::located(4.s()));
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.2.7.3
#[test]
fn the_phone_is_handed_off_before_the_esme_asks() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(3.s(), agps(CALLER));
    carrier.isposreq_after_handoff(8100.ms()..10_900.ms(), Initial, ansi41::located(8.s()));
    LOCATED_ON_E2.check(
        &carrier.capture(),
        &[
            column::EAST,
            column::MPC,
            column::MSC,
            column::SERVING_MSC,
            column::SERVING_MPC,
            column::SERVING_PDE,
        ],
    );
}
