//! The position travels with the call, and the ESME never asks.

use super::expected::*;
use crate::builder::carrier::*;
use crate::builder::legs::{ansi41, lsp};
use crate::builder::*;

/// J 4.2.1.1
#[test]
fn the_pde_is_asked_while_the_call_waits() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..4600.ms(), ansi41::route_with_position());
    carrier.gposreq(2200.ms()..4500.ms(), Initial, lsp::located(4.s()));
    LOCATED_AT_SETUP.check(&carrier.capture(), &[column::MSC, column::MPC, column::PDE]);
}

/// J 4.2.1.2
#[test]
fn the_pde_reports_before_the_switch_asks() {
    let carrier = Carrier::default();
    carrier.gposdir(1.s());
    carrier.orreq(2.s()..2100.ms(), ansi41::route_with_position());
    LOCATED_AT_SETUP.check(&carrier.capture(), &[column::MSC, column::MPC, column::PDE]);
}

/// J 4.2.1.3. The MPC keeps the position, and nobody fetches it.
#[test]
fn the_position_comes_after_the_call_has_gone_on() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..6.s(), return_result(&[]));
    carrier.gposreq(2200.ms()..9.s(), Initial, lsp::located(8.s()));
    NOT_ASKED_FOR.check(&carrier.capture(), &[column::MSC, column::MPC, column::PDE]);
}

/// J 4.2.1.4
#[test]
fn a_three_way_call_after_a_handoff_is_located_by_the_serving_system() {
    let carrier = Carrier::default();
    carrier.flashreq(1.s());
    carrier.orreq(2.s()..4600.ms(), ansi41::route_with_position());
    carrier.isposreq_after_handoff(2200.ms()..4500.ms(), Initial, ansi41::located(4.s()));
    LOCATED_AT_SETUP.check(
        &carrier.capture(),
        &[column::MSC, column::MPC, column::SERVING_MSC, column::SERVING_MPC, column::SERVING_PDE],
    );
}

/// J 4.4.1
#[test]
fn the_phone_begins_the_positioning_while_the_call_waits() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..4600.ms(), ansi41::route_with_position());
    carrier.smdpp_from_phone(2500.ms());
    carrier.smdpp_from_phone(3500.ms());
    carrier.gposdir(4500.ms());
    LOCATED_AT_SETUP.check(&carrier.capture(), &[column::MSC, column::MPC, column::PDE]);
}
