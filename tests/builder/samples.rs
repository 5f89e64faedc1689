//! The captures in `samples/`. Each has ports of its own, so that they can be read together.

use std::ops::Range;

use super::legs::diameter::{self, Phone};
use super::legs::isup::{self, Iam};
use super::legs::lsp::Context;
use super::legs::map::{self, Enquiry, Report};
use super::legs::{ansi41, gad, lsp};
use super::shift::{ALPHA, BRAVO, CEDAR, Fault, Shift, Trouble};
use super::sigtran::{Node, Route};
use super::*;

/// A cell sector at once, and the caller's own position on a rebid 20 s later.
fn located_call(link: &TcpLink, start: Duration, esrk: Esrk, caller: Callback) {
    link.at(start).ask(Initial, esrk).answer_after(300.ms(), cell_sector(caller));
    link.at(start + 20.s()).ask(UpdatedOrLastKnown, esrk).answer_after(2400.ms(), agps(caller));
}

pub fn healthy() -> Capture {
    let (scenario, link) = one_link();
    link.at(1.s()).heartbeat();
    located_call(&link, 5.s(), ESRK, CALLER);
    located_call(&link, 40.s(), Esrk("7205550102"), Callback("3035550143"));
    located_call(&link, 80.s(), ESRK, Callback("3035550144"));
    link.at(160.s()).heartbeat();
    scenario.capture()
}

pub fn outage() -> Capture {
    let scenario = Scenario::default();
    let link = scenario.at(60.s()).connect(MPC.port(41_100), EAST);
    let mate = scenario.at(60_500.ms()).connect(MPC.port(41_101), WEST);
    located_call(&link, 70.s(), ESRK, CALLER);
    mate.at(100.s())
        .ask(Initial, Esrk("7205550103"))
        .answer_after(11_500.ms(), cell_sector(Callback("3035550150")));

    // At 14:32:10 the MPC takes a request and says nothing. The second try never reaches it.
    let unlocated = Esrk("7205550102");
    link.at(130.s()).ask(Initial, unlocated);
    let retry = query(Tid(150_000), &esposreq(&request(Initial, unlocated)));
    link.at(150.s()).push(Esme, &retry);
    for delay in [200.ms(), 600.ms(), 1400.ms()] {
        link.at(150.s() + delay).retransmit(Esme, &retry);
    }

    // The ESME gives up on the link, and refuses two attempts before it takes a new one.
    link.at(170.s()).reset(Esme);
    scenario.at(175.s()).dial(MPC.port(41_102), EAST).at(175.s()).reset(Esme);
    scenario.at(190.s()).dial(MPC.port(41_103), EAST).at(190.s()).reset(Esme);
    let link = scenario.at(205.s()).connect(MPC.port(41_104), EAST);
    located_call(&link, 215.s(), ESRK, Callback("3035550160"));

    mate.at(165.s()).heartbeat();
    mate.at(225.s()).heartbeat();
    scenario.capture()
}

/// From 15:00 to 18:00, at the east and the west host.
pub fn site() -> [Capture; 2] {
    let fault = |trouble, operator, start: u64, end: u64| Fault {
        trouble,
        operator,
        span: start.minutes()..end.minutes(),
    };
    let faults = vec![
        fault(Trouble::Down, BRAVO, 82, 117),
        fault(Trouble::UnknownKeys, ALPHA, 125, 165),
        fault(Trouble::Silent, CEDAR, 172, 190),
    ];
    Shift { seed: 1, span: 30.minutes()..210.minutes(), calls_an_hour: 40, faults }.captures()
}

pub fn vendor() -> Capture {
    let scenario = Scenario::default();
    let link = scenario.at(0.s()).connect(MPC.port(42_100), EAST);

    let at_zero = agps(CALLER).centred_on(Point { latitude: 0.0, longitude: 0.0 }).taken_at(0.s());
    link.at(5.s()).ask(Initial, ESRK).answer_after(400.ms(), at_zero);

    let from_the_future = agps(CALLER).taken_at(6.hours());
    link.at(10.s()).ask(Initial, Esrk("7205550102")).answer_after(400.ms(), from_the_future);

    let eleven_digits = agps(Callback("13035550142"));
    link.at(15.s()).ask(Initial, Esrk("7205550103")).answer_after(400.ms(), eleven_digits);

    let unclosed_tag =
        agps(CALLER).parameters(20.s()).with(tlv(result_tag::LOCATION, b"<STN>EXAMPLE<STA>CO</STA>"));
    link.at(20.s()).ask(Initial, Esrk("7205550104")).answer_after(400.ms(), unclosed_tag);

    let no_result = agps(CALLER).parameters(25.s()).without(result_tag::POSITION_RESULT);
    link.at(25.s()).ask(Initial, Esrk("7205550105")).answer_after(400.ms(), no_result);

    let undefined_error = return_error(9);
    link.at(40.s()).ask(Initial, Esrk("7205550109")).answer_after(50.ms(), undefined_error);
    scenario.capture()
}

pub fn whole_call() -> Capture {
    const SWITCH: Node = Node(9);
    const POSITION_EQUIPMENT: Listener = Listener::host(20);
    let scenario = Scenario::default();
    let e2 = scenario.at(0.s()).connect(MPC.port(43_100), EAST);
    let e5 = scenario.at(0.s()).connect(MPC.port(43_200), POSITION_EQUIPMENT);
    let e3 = scenario.ss7_link(Route { from: SWITCH, to: Node(6) });

    let origination = ansi41::origination(CALLER);
    e3.at(2.s()).with(Tid(1)).query(Esme, &origination).answer_after(3.s(), ansi41::route_by(ESRK));

    let locate = lsp::position_request(Initial);
    let located =
        return_result(&[Context(0).position(ANYTOWN), Context(1).holding(&[PositionResult::Initial as u8])]);
    e5.at(2010.ms()).with(Tid(7)).query(Mpc, &locate).answer_after(2490.ms(), located);

    e2.at(8.s()).ask(Initial, ESRK).answer_after(400.ms(), agps(CALLER).taken_at(4.s()));
    e3.at(52.s()).with(Tid(2)).query(Esme, &ansi41::termination()).answer_after(20.ms(), return_result(&[]));
    scenario.capture()
}

/// A GSM call whose key the GMLC assigns, and an LTE call that only the E2 answer ties to its trunk.
pub fn gsm_and_lte() -> Capture {
    const GSM_SWITCH: Node = Node(11);
    /// It brings LTE's calls onto the trunks.
    const GATEWAY: Node = Node(12);
    const GMLC: Node = Node(16);
    const ROUTER: Node = Node(40);
    let scenario = Scenario::default();
    let e2 = scenario.at(0.s()).connect(MPC.port(44_100), EAST);
    let slg = scenario.at(0.s()).connect(MPC.port(44_200), diameter::MME);
    let lg = scenario.ss7_link(Route { from: GSM_SWITCH, to: GMLC });
    let call_on_trunk = |switch, cic, esrk, span: Range<Duration>| {
        let trunks = scenario.trunks(Route { from: switch, to: ROUTER });
        let circuit = trunks.circuit(cic);
        circuit.at(span.start).seize(Iam::wireline(esrk)).answer_after(120.ms(), isup::AddressComplete);
        circuit.at(span.start + 2.s()).signal(isup::Router, isup::Answered);
        circuit.at(span.end).release(isup::Switch, isup::NORMAL_CLEARING);
    };
    let ask_twice = |start: Duration, esrk, caller| {
        let updated = agps(caller).with_result(PositionResult::Updated).taken_at(start + 23.s());
        e2.at(start).ask(Initial, esrk).answer_after(300.ms(), cell_sector(caller));
        e2.at(start + 20.s()).ask(Updated, esrk).answer_after(3200.ms(), updated);
    };

    let (esrk, caller, imsi) = (Esrk("7205550171"), Callback("3035550171"), "001010000000171");
    let origination = Report::origination(caller).with_imsi(imsi).with_cell().asking_for_key();
    let origination =
        origination.with(Report::ESTIMATE, &gad::circle(ANYTOWN, WITHIN_2_KM)).with(Report::AGE, &[0]);
    lg.at(2.s()).invoke(map::SWITCH, origination.slr()).end_after(60.ms(), map::assigning(esrk));
    call_on_trunk(GSM_SWITCH, 7, esrk, 2200.ms()..50.s());
    ask_twice(5.s(), esrk, caller);
    let enquiry = Enquiry::about(caller).with_imsi(imsi);
    lg.at(25_100.ms()).invoke(map::GMLC, enquiry.psl()).end_after(3.s(), map::located(ANYTOWN));
    let release = Report::release(caller).with_imsi(imsi).with_esrk(esrk);
    lg.at(50_100.ms()).invoke(map::SWITCH, release.slr()).end_after(60.ms(), map::acknowledged());

    let (esrk, caller) = (Esrk("7205550172"), Callback("3035550172"));
    let phone = Phone { number: caller.0, imsi: "001010000000172", imei: "001001005550172" };
    let report = |time, event| {
        slg.at(time).command(Esme, diameter::report(event, phone)).answer_after(40.ms(), diameter::success());
    };
    report(60.s(), diameter::Event::Origination);
    call_on_trunk(GATEWAY, 3, esrk, 60_400.ms()..110.s());
    ask_twice(63.s(), esrk, caller);
    let request = diameter::provide_location(phone);
    slg.at(83_100.ms()).command(Mpc, request).answer_after(3.s(), diameter::located(ANYTOWN));
    report(110_100.ms(), diameter::Event::Release);
    scenario.capture()
}
