//! Rules on TCP links.

use super::case::*;
use super::stories::*;
use crate::builder::*;

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

/// On a second link, which the side called `Mpc` opens. Whichever side asks is taken for the ESME.
fn first_heartbeat_from(side: Side) -> Capture {
    in_scenario(|scenario, _| {
        let link = scenario.at(0.s()).connect(Dialer::host(8), WEST);
        link.at(1.s()).query(side, &heartbeat()).answer_after(9.ms(), PositionResult::Test);
    })
}

fn silent_for(silence: Duration) -> Capture {
    let first_heartbeat_answered = 109.ms();
    on_link(|link| link.at(first_heartbeat_answered + silence).heartbeat())
}

/// The capture ends before the last request's answer is due.
fn requests_with_no_answer(count: u32) -> Capture {
    on_link(|link| {
        for number in 1..=count {
            link.at(20.s() * number).ask(Initial, ESRK);
        }
    })
}

fn redialled_after(wait: Duration) -> Capture {
    in_scenario(|scenario, link| {
        link.at(1.s()).reset(Mpc);
        scenario.at(1.s() + wait).connect(MPC.port(40_101), EAST);
    })
}

fn refused_and_redialled_after(wait: Duration) -> Capture {
    in_scenario(|scenario, link| {
        link.at(1.s()).reset(Mpc);
        scenario.at(5.s()).dial(MPC.port(40_101), EAST).at(5.s()).reset(Esme);
        scenario.at(5.s() + wait).connect(MPC.port(40_102), EAST);
    })
}

/// For all the capture shows, the first attempt lasts until the second.
fn unanswered_and_redialled_after(wait: Duration) -> Capture {
    in_scenario(|scenario, link| {
        link.at(1.s()).reset(Mpc);
        scenario.at(5.s()).dial(MPC.port(40_101), EAST);
        scenario.at(5.s() + wait).connect(MPC.port(40_102), EAST);
    })
}

/// A second connection between the same two hosts is first used at 2 s.
fn first_connection_last_used_at(time: Duration) -> Capture {
    in_scenario(|scenario, first| {
        let second = scenario.at(500.ms()).connect(MPC.port(40_101), EAST);
        second.at(2.s()).heartbeat();
        first.at(time).heartbeat();
    })
}

pub fn cases() -> Vec<Case> {
    let unanswered = |count| vec![error("unanswered-request", Party::Mpc); count];
    vec![
        warning("role-reversed", Party::Esme)
            .when(first_heartbeat_from(Mpc))
            .but_not(first_heartbeat_from(Esme)),
        // 110% of the timers is 66 s and 33 s.
        warning("heartbeat-missing", Party::Esme).when(silent_for(66_001.ms())).but_not(silent_for(66.s())),
        warning("slow-reconnect", Party::Mpc)
            .when(redialled_after(33_001.ms()))
            .but_not(redialled_after(33.s())),
        warning("teardown-missing", Party::Esme)
            .when(requests_with_no_answer(6))
            .but_not(requests_with_no_answer(5))
            .faulty_also_gets(&unanswered(5))
            .twin_still_gets(&unanswered(4)),
        warning("slow-reconnect", Party::Mpc)
            .when(refused_and_redialled_after(33_001.ms()))
            .but_not(refused_and_redialled_after(33.s())),
        warning("slow-reconnect", Party::Mpc)
            .when(refused_and_redialled_after(64.s()))
            .but_not(unanswered_and_redialled_after(64.s())),
        warning("duplicate-connection", Party::Esme)
            .when(first_connection_last_used_at(3.s()))
            .but_not(first_connection_last_used_at(1.s())),
    ]
}
