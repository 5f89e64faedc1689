//! One MPC or two, with each of their links working or not.

use super::expected::*;
use crate::builder::links::{Links, MATE_MPC};
use crate::builder::*;

fn ask_on_a_cut_link(link: &TcpLink, time: Duration) {
    link.at(time - 500.ms()).heartbeat();
    let package = query(Tid(1), &esposreq(&request(Initial, ESRK)));
    link.at(time).push(Esme, &package);
    for delay in [200.ms(), 600.ms(), 1400.ms()] {
        link.at(time + delay).retransmit(Esme, &package);
    }
}

/// N 4.1, option a
#[test]
fn a_lone_mpc_ignores_the_second_query() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    links.open(MPC, WEST).at(2010.ms()).ask(Initial, ESRK);
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::WEST, column::MPC]);
}

/// N 4.1, option b
#[test]
fn a_lone_mpc_answers_both_queries() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    links.open(MPC, WEST).at(2010.ms()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::WEST, column::MPC]);
}

/// N 4.1
#[test]
fn a_lone_mpc_is_out_of_service() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK);
    links.open(MPC, WEST).at(2010.ms()).ask(Initial, ESRK);
    failed_by("mpc")
        .with_a_request_unanswered()
        .check(&links.capture(), &[column::EAST, column::WEST, column::MPC]);
}

/// N 4.1
#[test]
fn one_link_to_a_lone_mpc_is_out_and_both_hosts_ask() {
    let links = Links::default();
    ask_on_a_cut_link(&links.open_until_it_fails(MPC, EAST), 2.s());
    links.open(MPC, WEST).at(2010.ms()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    LOCATED_ON_E2
        .with_a_request_unanswered()
        .check(&links.capture(), &[column::EAST, column::WEST, column::MPC]);
}

/// N 4.1 and 4.2
#[test]
fn the_only_host_that_asks_has_lost_its_link() {
    let links = Links::default();
    ask_on_a_cut_link(&links.open_until_it_fails(MPC, EAST), 2.s());
    links.open(MPC, WEST);
    failed_by("network").with_a_request_unanswered().check(&links.capture(), &[column::EAST, column::MPC]);
}

/// N 4.2
#[test]
fn companion_mpcs_agree_on_one_answer() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK);
    links.open(MATE_MPC, WEST).at(2010.ms()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::WEST, column::MPC, column::MATE_MPC]);
}

/// N 4.2
#[test]
fn companion_mpcs_both_answer() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    links.open(MATE_MPC, WEST).at(2010.ms()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::WEST, column::MPC, column::MATE_MPC]);
}

/// N 4.2
#[test]
fn one_companion_mpc_is_out_of_service() {
    let links = Links::default();
    ask_on_a_cut_link(&links.open_until_it_fails(MPC, EAST), 2.s());
    links.open(MATE_MPC, WEST).at(2010.ms()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    LOCATED_ON_E2
        .with_a_request_unanswered()
        .check(&links.capture(), &[column::EAST, column::WEST, column::MPC, column::MATE_MPC]);
}

/// N 4.3
#[test]
fn both_hosts_ask_both_mpcs_and_the_standby_keeps_silent() {
    let links = Links::default();
    links.open(MPC, EAST).at(2.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    links.open(MATE_MPC, EAST).at(2001.ms()).ask(Initial, ESRK);
    links.open(MPC, WEST).at(2010.ms()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    links.open(MATE_MPC, WEST).at(2011.ms()).ask(Initial, ESRK);
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::WEST, column::MPC, column::MATE_MPC]);
}

/// N 4.3
#[test]
fn one_mpc_has_gone_and_both_hosts_ask_its_mate() {
    let links = Links::default();
    for host in [EAST, WEST] {
        let link = links.open_until_it_fails(MPC, host);
        link.at(1.s()).reset(Mpc);
    }
    links.open(MATE_MPC, EAST).at(2.s()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    links.open(MATE_MPC, WEST).at(2010.ms()).ask(Initial, ESRK).answer_after(300.ms(), agps(CALLER));
    LOCATED_ON_E2.check(&links.capture(), &[column::EAST, column::WEST, column::MATE_MPC]);
}
