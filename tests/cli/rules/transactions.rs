//! Rules on requests and their answers.

use super::case::*;
use super::stories::*;
use crate::builder::legs::ansi41;
use crate::builder::*;

#[test]
fn each_rule_fires_past_its_boundary_and_not_at_it() {
    check(cases());
}

const TID: Tid = Tid(0x0A0B_0C0D);

pub fn cases() -> Vec<Case> {
    [timer_cases(), pairing_cases(), content_cases(), reject_cases(), test_call_cases(), routing_cases()]
        .into_iter()
        .flatten()
        .collect()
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

/// Only the position request after it shows who is who.
fn first_heartbeat_from(side: Side) -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).query(side, &heartbeat()).answer_after(9.ms(), PositionResult::Test);
    link.at(2.s()).ask(Initial, ESRK).answer_after(100.ms(), agps(CALLER));
    scenario.capture()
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
        error("wrong-direction", Party::Mpc)
            .when(first_heartbeat_from(Mpc))
            .but_not(first_heartbeat_from(Esme)),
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

fn reject_cases() -> Vec<Case> {
    let nameless = || request(Initial, ESRK).without(request_tag::ESME_ID);
    let wrong_operation = |answer: Vec<u8>| {
        let request = invoke(Operation { family: 1, specifier: 2 }, &request(Initial, ESRK));
        on_link(|link| link.at(1.s()).query(Esme, &request).answer_after(100.ms(), answer))
    };
    let rejected = |specifier| reject(INVOKE_ID, Problem { kind: 2, specifier });
    let missing = [error("missing-parameter", Party::Esme)];
    let wrong_code = [error("operation-code", Party::Esme)];
    vec![
        warning("reject-missing", Party::Mpc)
            .when(exchange(nameless(), agps(CALLER)))
            .but_not(exchange(nameless(), rejected(3)))
            .faulty_also_gets(&missing)
            .twin_still_gets(&missing),
        warning("reject-missing", Party::Mpc)
            .when(exchange(nameless(), PositionResult::NotAvailable))
            .but_not(exchange(nameless(), Error(UnexpectedDataValue)))
            .faulty_also_gets(&missing)
            .twin_still_gets(&missing),
        warning("reject-missing", Party::Mpc)
            .when(wrong_operation(return_result(&good_answer())))
            .but_not(wrong_operation(rejected(2)))
            .faulty_also_gets(&wrong_code)
            .twin_still_gets(&wrong_code),
    ]
}

fn test_call_cases() -> Vec<Case> {
    let test_call = || request(Test, ESRK);
    let no_position =
        |result: PositionResult| warning("test-position-missing", Party::Mpc).marking(&result.parameter());
    let filler = agps(CALLER).centred_on(Point { latitude: 0.0, longitude: 0.0 });
    vec![
        no_position(PositionResult::Test)
            .when(exchange(test_call(), PositionResult::Test))
            .but_not(exchange(test_call(), agps(CALLER).with_result(PositionResult::Test))),
        no_position(PositionResult::NotAvailable)
            .when(exchange(test_call(), filler.with_result(PositionResult::NotAvailable)))
            .but_not(exchange(test_call(), Error(UnrecognizedKey))),
        no_position(PositionResult::Refused)
            .when(exchange(test_call(), PositionResult::Refused))
            .but_not(exchange(test_call(), PositionResult::Initial))
            .twin_still_gets(&[error("position-missing", Party::Mpc)]),
    ]
}

fn routing_cases() -> Vec<Case> {
    let routed_after = |latency| core_exchange(&ansi41::origination(CALLER), latency, ansi41::route_by(ESRK));
    let ordinary_call = core_exchange(&ansi41::dialling("3035550100", CALLER), 16.s(), return_result(&[]));
    vec![
        warning("slow-routing", Party::Responder).when(routed_after(5001.ms())).but_not(routed_after(5.s())),
        // Past the operation's own timer of 16 s, it is still one fault.
        warning("slow-routing", Party::Responder).when(routed_after(17.s())).but_not(ordinary_call),
    ]
}
