//! The position equipment and the phone talk through the switch. CDMA and TDMA differ only on the radio.

use super::expected::*;
use crate::builder::carrier::*;
use crate::builder::legs::{ansi41, lsp};
use crate::builder::*;

/// J 4.3.1.1 and 4.3.2.1
#[test]
fn the_pde_talks_to_the_switch_directly() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.gposreq_on_ss7(2200.ms()..4500.ms(), Initial);
    let smdpp = ansi41::handset_data(ansi41::SMDPP);
    carrier.tell(2500.ms(), PDE_ON_SS7, MSC, &smdpp);
    carrier.tell(3500.ms(), MSC, PDE_ON_SS7, &smdpp);
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.3.1.2 and 4.3.2.2
#[test]
fn the_mpc_relays_between_the_pde_and_the_switch() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.gposreq(2200.ms()..4500.ms(), Initial, lsp::located(4.s()));
    carrier.smdpp_to_phone(2500.ms()..3.s());
    carrier.smdpp_from_phone(3500.ms());
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.3.1.3
#[test]
fn the_anchor_switch_relays_to_a_handed_off_phone() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.gposreq(2200.ms()..4500.ms(), Initial, lsp::located(4.s()));
    carrier.smdpp_to_phone(2500.ms()..3.s());
    carrier.tell(2600.ms(), MSC, SERVING_MSC, &ansi41::handset_data(ansi41::SMDFWD));
    let smdback = ansi41::handset_data(ansi41::SMDBACK);
    carrier.exchange(3400.ms()..3700.ms(), SERVING_MSC, MSC, &smdback, return_result(&[]));
    carrier.smdpp_from_phone(3500.ms());
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2.check(
        &carrier.capture(),
        &[column::EAST, column::MPC, column::MSC, column::PDE, column::SERVING_MSC],
    );
}

/// J 4.4.2
#[test]
fn the_phone_begins_the_positioning_too_late_for_setup() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..6.s(), ansi41::route_by_esrd());
    carrier.smdpp_from_phone(6500.ms());
    carrier.smdpp_from_phone(7500.ms());
    carrier.gposdir(9.s());
    carrier.e2.at(12.s()).ask_by_callback(CALLER, ESRD).answer_after(300.ms(), agps(CALLER).taken_at(9.s()));
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.4.3. The flow ends with the route, so what the PSAP got is not known.
#[test]
fn the_phone_reports_its_position_and_that_picks_the_route() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..4700.ms(), ansi41::route_by(ESRK));
    carrier.tell(3.s(), MSC, PDE_ON_SS7, &ansi41::handset_data(ansi41::SMDPP));
    carrier.tell(4.s(), PDE_ON_SS7, MPC_ON_SS7, &ansi41::position_directive(4.s()));
    carrier.posroutreq(4600.ms());
    NOT_ASKED_FOR.check(&carrier.capture(), &[column::MSC, column::MPC, column::PDE, column::CRDB]);
}

/// J 4.4.4
#[test]
fn a_handed_off_phone_reports_its_position_in_a_three_way_call() {
    let carrier = Carrier::default();
    carrier.flashreq(1.s());
    carrier.orreq(2.s()..4700.ms(), ansi41::route_by_dialling(ESRK));
    let smdback = ansi41::handset_data(ansi41::SMDBACK);
    carrier.exchange(2900.ms()..3100.ms(), SERVING_MSC, MSC, &smdback, return_result(&[]));
    carrier.tell(3.s(), MSC, PDE_ON_SS7, &ansi41::handset_data(ansi41::SMDPP));
    carrier.tell(4.s(), PDE_ON_SS7, MPC_ON_SS7, &ansi41::position_directive(4.s()));
    carrier.posroutreq(4600.ms());
    carrier.e2.at(8.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER).taken_at(4.s()));
    LOCATED_ON_E2.check(
        &carrier.capture(),
        &[column::EAST, column::MPC, column::MSC, column::PDE, column::CRDB, column::SERVING_MSC],
    );
}
