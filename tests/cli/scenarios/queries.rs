//! Who makes the ESME ask, and how a pair of hosts shares the asking.

use super::expected::*;
use crate::builder::links::{Links, MATE_MPC};
use crate::builder::*;

/// N 4.3 and 7, figure 3
#[test]
fn one_host_asks_both_mpcs_for_the_selective_router() {
    let links = Links::default();
    links.open(MPC, WEST).at(2.s()).ask_by_callback(CALLER, ESRD);
    links
        .open(MATE_MPC, WEST)
        .at(2001.ms())
        .ask_by_callback(CALLER, ESRD)
        .answer_after(300.ms(), agps(CALLER));
    LOCATED_ON_E2.check(&links.capture(), &[column::WEST, column::MPC, column::MATE_MPC]);
}

/// N 7, figure 3 and then the PSAP's own query
#[test]
fn the_psap_asks_after_the_selective_router() {
    let links = Links::default();
    let west = links.open(MPC, WEST);
    west.at(2.s()).ask_by_callback(CALLER, ESRD).answer_after(300.ms(), cell_sector(CALLER));
    west.at(7.s()).ask_by_callback(CALLER, ESRD).answer_after(300.ms(), agps(CALLER));
    links
        .open(MPC, EAST)
        .at(7010.ms())
        .ask_by_callback(CALLER, ESRD)
        .answer_after(300.ms(), PositionResult::Inactive);
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::WEST, column::MPC]);
}

/// N 7, figure 4, option 1
#[test]
fn in_both_mode_one_query_of_four_gets_the_position() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK).answer_after(300.ms(), PositionResult::Inactive);
    links
        .open(MATE_MPC, EAST)
        .at(2001.ms())
        .ask(Initial, ESRK)
        .answer_after(300.ms(), PositionResult::Inactive);
    links.open(MPC, WEST).at(2010.ms()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    links
        .open(MATE_MPC, WEST)
        .at(2011.ms())
        .ask(Initial, ESRK)
        .answer_after(300.ms(), PositionResult::Inactive);
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::WEST, column::MPC, column::MATE_MPC]);
}

/// N 7, option 3
#[test]
fn a_lone_mpc_tells_the_second_host_inactive() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    links.open(MPC, WEST).at(2010.ms()).ask(Initial, ESRK).answer_after(20.ms(), PositionResult::Inactive);
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::WEST, column::MPC]);
}

/// N 7, figure 5, option 2
#[test]
fn in_primary_mode_one_host_asks_and_rebids() {
    let links = Links::default();
    let east = links.open(MPC, EAST);
    east.at(2.s()).ask(Initial, ESRK).answer_after(300.ms(), cell_sector(CALLER));
    let update = agps(CALLER).with_result(PositionResult::Updated);
    east.at(32.s()).ask(UpdatedOrLastKnown, ESRK).answer_after(3.s(), update);
    let last_known = agps(CALLER).taken_at(32.s()).with_result(PositionResult::LastKnown);
    east.at(122.s()).ask(UpdatedOrLastKnown, ESRK).answer_after(3.s(), last_known);
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::MPC]);
}

/// N 7, figure 5
#[test]
fn in_primary_mode_an_error_sends_the_host_to_the_other_mpc() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK).answer_after(50.ms(), Error(SystemFailure));
    links.open(MATE_MPC, EAST).at(2100.ms()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::MPC, column::MATE_MPC]);
}

/// N 7, figure 5. The host waits out the accept timer, so the silence is not that of a duplicate.
#[test]
fn in_primary_mode_silence_sends_the_host_to_the_other_mpc() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK);
    links.open(MATE_MPC, EAST).at(18.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    LOCATED_ON_E2
        .with_a_request_unanswered()
        .check(&links.capture(), &[column::EAST, column::MPC, column::MATE_MPC]);
}

/// N 7
#[test]
fn the_psap_tests_the_path_with_a_test_esrk() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Test, ESRK).answer_after(300.ms(), agps(CALLER));
    links.open(MPC, WEST).at(2010.ms()).ask(Test, ESRK).answer_after(300.ms(), agps(CALLER));
    check_no_call(&links.capture());
}

/// N 7, figure 6
#[test]
fn an_idle_link_carries_heartbeats_with_a_key_of_zero() {
    let links = Links::default();
    links.open(MPC, EAST).at(60.s()).ask(Test, Esrk("0")).answer_after(20.ms(), PositionResult::Test);
    check_no_call(&links.capture());
}
