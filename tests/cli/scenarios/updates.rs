//! The ESME asks again, later in the call.

use super::expected::*;
use crate::builder::carrier::*;
use crate::builder::legs::{ansi41, lsp};
use crate::builder::*;

/// The PSAP has had the cell sector, and no more.
fn call_in_progress() -> Carrier {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.e2.at(4.s()).ask(Initial, ESRK).answer_after(300.ms(), cell_sector(CALLER));
    carrier
}

/// It asks at 30 s, and has a fresh position at 33 s.
fn call_with_an_update() -> Carrier {
    let carrier = call_in_progress();
    carrier
        .e2
        .at(30.s())
        .ask(Updated, ESRK)
        .answer_after(3.s(), agps(CALLER).with_result(PositionResult::Updated));
    carrier
}

/// J 4.2.4.1
#[test]
fn the_mpc_asks_the_switch_and_then_the_pde() {
    let carrier = call_with_an_update();
    carrier.isposreq(30_100.ms()..30_300.ms(), Updated, ansi41::channel_information());
    carrier.gposreq(30_400.ms()..32_900.ms(), Updated, lsp::located(30.s()));
    LOCATED_ON_E2.check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC, column::PDE]);
}

/// J 4.2.4.2
#[test]
fn the_serving_system_supplies_the_update() {
    let carrier = call_with_an_update();
    carrier.isposreq_after_handoff(30_100.ms()..32_900.ms(), Updated, ansi41::located(30.s()));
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

/// J 4.2.4.3. The PSAP keeps what it had.
#[test]
fn the_phone_has_moved_to_a_system_that_cannot_locate_it() {
    let carrier = call_in_progress();
    carrier.e2.at(30.s()).ask(Updated, ESRK).answer_after(400.ms(), PositionResult::CallerHandedOff);
    carrier.isposreq(30_100.ms()..30_300.ms(), Updated, ansi41::handed_off());
    Expected { verdict: "phase1", ..LOCATED_ON_E2 }
        .check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC]);
}

/// J 4.3.2.3
#[test]
fn the_pde_reaches_a_handed_off_phone_for_the_update() {
    let carrier = call_with_an_update();
    carrier.gposreq_on_ss7(30_100.ms()..32_900.ms(), Updated);
    let smdpp = ansi41::handset_data(ansi41::SMDPP);
    carrier.exchange(30_200.ms()..30_500.ms(), PDE_ON_SS7, MSC, &smdpp, return_result(&[]));
    carrier.tell(30_300.ms(), MSC, SERVING_MSC, &ansi41::handset_data(ansi41::SMDFWD));
    let smdback = ansi41::handset_data(ansi41::SMDBACK);
    carrier.exchange(32.s()..32_200.ms(), SERVING_MSC, MSC, &smdback, return_result(&[]));
    carrier.tell(32_100.ms(), MSC, PDE_ON_SS7, &smdpp);
    LOCATED_ON_E2.check(
        &carrier.capture(),
        &[column::EAST, column::MPC, column::MSC, column::PDE, column::SERVING_MSC],
    );
}
