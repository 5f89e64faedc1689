//! Something behind the MPC fails, or the caller hangs up.

use super::expected::*;
use crate::builder::carrier::*;
use crate::builder::legs::{ansi41, lsp};
use crate::builder::*;

/// J 4.2.4.3, for a caller who has had no position
#[test]
fn the_switch_fails_the_request() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..2100.ms(), ansi41::route_by(ESRK));
    carrier.e2.at(4.s()).ask(Initial, ESRK).answer_after(300.ms(), PositionResult::NotAvailable);
    carrier.e2.at(30.s()).ask(Updated, ESRK).answer_after(400.ms(), PositionResult::NotAvailable);
    carrier.isposreq(4100.ms()..4200.ms(), Initial, ansi41::system_failure());
    carrier.isposreq(30_100.ms()..30_300.ms(), Updated, ansi41::system_failure());
    failed_by("msc").check(&carrier.capture(), &[column::EAST, column::MPC, column::MSC]);
}

/// J 4.2.5.1. The switch routes the call by itself.
#[test]
fn the_mpc_does_not_answer_the_origination() {
    let carrier = Carrier::default();
    carrier.ask_in_vain(2.s(), MSC, MPC_ON_SS7, &ansi41::origination(CALLER));
    NOT_ASKED_FOR.with_a_request_unanswered().check(&carrier.capture(), &[column::MSC, column::MPC]);
}

/// J 4.2.5.2
#[test]
fn the_caller_hangs_up_while_the_pde_is_at_work() {
    let carrier = Carrier::default();
    carrier.orreq(2.s()..4600.ms(), return_result(&[]));
    carrier.gposreq(2200.ms()..4500.ms(), Initial, lsp::not_available());
    carrier.ctrpt(3.s());
    carrier.ctrpt_to_pde(3100.ms());
    NOT_ASKED_FOR.check(&carrier.capture(), &[column::MSC, column::MPC, column::PDE]);
}
