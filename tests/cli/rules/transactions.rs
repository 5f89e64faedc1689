//! Rules on requests and their answers.

use super::case::*;
use super::stories::*;
use crate::builder::*;

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

const TID: Tid = Tid(0x0A0B_0C0D);

pub fn cases() -> Vec<Case> {
    [timer_cases(), pairing_cases(), content_cases()].into_iter().flatten().collect()
}

fn timer_cases() -> Vec<Case> {
    let answered_after =
        |latency| on_link(|link| link.at(1.s()).ask(Initial, ESRK).answer_after(latency, agps(CALLER)));
    let captured_until = |end| {
        on_link(|link| {
            link.at(1.s()).ask(Initial, ESRK);
            link.at(end).heartbeat();
        })
    };
    let id_reused_after = |wait| {
        on_link(|link| {
            link.at(1.s()).with(TID).ask(Initial, ESRK);
            link.at(1.s() + wait).with(TID).ask(Initial, ESRK);
        })
    };
    vec![
        error("unanswered-request", Party::Mpc)
            .when(captured_until(16_100.ms()))
            .but_not(captured_until(15_900.ms())),
        warning("slow-response", Party::Mpc)
            .when(answered_after(10_001.ms()))
            .but_not(answered_after(10.s())),
        error("late-response", Party::Mpc)
            .when(answered_after(15_001.ms()))
            .but_not(answered_after(15.s()))
            .twin_still_gets(&[warning("slow-response", Party::Mpc)]),
        error("transaction-id-reused", Party::Esme)
            .marking(&[0x0A, 0x0B, 0x0C, 0x0D])
            .when(id_reused_after(15.s()))
            .but_not(id_reused_after(15_001.ms()))
            .twin_still_gets(&[error("unanswered-request", Party::Mpc)]),
    ]
}

fn pairing_cases() -> Vec<Case> {
    let answered_under = |tids: &[Tid]| {
        on_link(|link| {
            link.at(1.s()).with(TID).ask(Initial, ESRK);
            for (tid, time) in tids.iter().zip([1100.ms(), 1200.ms()]) {
                link.at(time).with(*tid).answer(Error(UnrecognizedKey));
            }
        })
    };
    let with_a_mate = |answer: fn(&TcpLink, &TcpLink)| {
        in_scenario(|scenario, link| {
            let mate = scenario.at(0.s()).connect(MPC, WEST);
            mate.at(500.ms()).heartbeat();
            link.at(1.s()).with(TID).ask(Initial, ESRK);
            answer(link, &mate);
        })
    };
    let heartbeat_from = |side| on_link(|link| _ = link.at(1.s()).query(side, &heartbeat()));
    vec![
        error("orphan-response", Party::Mpc).when(answered_under(&[Tid(2)])).but_not(answered_under(&[TID])),
        error("duplicate-response", Party::Mpc)
            .when(answered_under(&[TID, TID]))
            .but_not(answered_under(&[TID])),
        error("wrong-link-response", Party::Mpc)
            .when(with_a_mate(|_, mate| mate.at(1100.ms()).with(TID).answer(agps(CALLER))))
            .but_not(with_a_mate(|link, _| link.at(1100.ms()).with(TID).answer(agps(CALLER)))),
        error("wrong-direction", Party::Mpc)
            .marking(&[0xE2])
            .when(heartbeat_from(Mpc))
            .but_not(heartbeat_from(Esme)),
    ]
}

fn content_cases() -> Vec<Case> {
    vec![
        error("component-id-mismatch", Party::Mpc)
            .marking(&[0xCF, 1, 2])
            .when(answered(return_result_for(&[2], &good_answer())))
            .but_not(answered(return_result_for(INVOKE_ID, &good_answer()))),
        warning("result-mismatch", Party::Mpc)
            .marking(&[0xC0, 1, 10])
            .when(answered(PositionResult::Test))
            .but_not(answered(PositionResult::Refused)),
        warning("callback-mismatch", Party::Mpc)
            .marking(&[0xC2, 9, 2, 0, 0x21, 10, 0x03, 0x53, 0x55, 0x10, 0x24])
            .when(exchange(request_by_callback(Callback("3035550143")), agps(CALLER)))
            .but_not(exchange(request_by_callback(CALLER), agps(CALLER))),
    ]
}
