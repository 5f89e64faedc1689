//! One carrier's network, with a method for each step that the flows of J-STD-036-A chapter 4 share.
//! E2, E5 and E11 are on TCP and the rest on SS7, so the MPC has an address and a point code.

use std::cell::RefCell;
use std::ops::Range;

use super::legs::ansi41::{GPOSREQ, ISPOSREQ, ISPOSREQFWD};
use super::legs::{ansi41, lsp};
use super::sigtran::{Node, Route};
use super::ss7::Ss7Link;
use super::*;

/// The anchor switch, where the call began.
pub const MSC: Node = Node(9);
pub const MPC_ON_SS7: Node = Node(6);
/// Position equipment that speaks ANSI-41, as it must to reach the switch directly on E12.
pub const PDE_ON_SS7: Node = Node(20);
/// The system that the phone has been handed off to.
pub const SERVING_MSC: Node = Node(19);
pub const SERVING_MPC: Node = Node(16);
pub const SERVING_PDE: Node = Node(21);

const PDE: Listener = Listener::host(20);
const CRDB: Listener = Listener::host(30);

/// How long a node takes to acknowledge a report, or to pass a message on.
const HOP: Duration = Duration::from_millis(20);

/// From a query to its answer.
type Wait = Range<Duration>;

pub struct Carrier {
    pub scenario: Scenario,
    pub e2: TcpLink,
    pub e5: TcpLink,
    e11: TcpLink,
    ss7_links: RefCell<Vec<Ss7Link>>,
}

impl Default for Carrier {
    fn default() -> Self {
        let (scenario, e2) = one_link();
        e2.at(100.ms()).heartbeat();
        let e5 = scenario.at(0.s()).connect(MPC.port(40_200), PDE);
        let e11 = scenario.at(0.s()).connect(MPC.port(40_300), CRDB);
        Self { scenario, e2, e5, e11, ss7_links: RefCell::default() }
    }
}

impl Carrier {
    /// It goes on until every timer has run out.
    pub fn capture(self) -> Capture {
        self.e2.at(self.scenario.end() + 40.s()).heartbeat();
        self.scenario.capture()
    }

    pub fn exchange(&self, wait: Wait, from: Node, to: Node, invoke: &[u8], answer: impl Answer) {
        self.on_ss7(Route { from, to }, |link, side| {
            link.at(wait.start).query(side, invoke).answer_after(wait.end - wait.start, answer);
        });
    }

    /// An exchange whose answer is prompt and empty.
    pub fn tell(&self, time: Duration, from: Node, to: Node, invoke: &[u8]) {
        self.exchange(time..time + HOP, from, to, invoke, return_result(&[]));
    }

    /// The far end's SCTP takes the query, and no answer comes.
    pub fn ask_in_vain(&self, time: Duration, from: Node, to: Node, invoke: &[u8]) {
        self.on_ss7(Route { from, to }, |link, side| {
            link.at(time).query(side, invoke);
            link.at(time + HOP).acknowledge(side.peer());
        });
    }

    pub fn orreq(&self, wait: Wait, answer: impl Answer) {
        self.exchange(wait, MSC, MPC_ON_SS7, &ansi41::origination(CALLER), answer);
    }

    pub fn flashreq(&self, time: Duration) {
        self.tell(time, SERVING_MSC, MSC, &ansi41::flash());
    }

    /// The MPC asks the switch.
    pub fn isposreq(&self, wait: Wait, request_type: RequestType, answer: impl Answer) {
        self.exchange(wait, MPC_ON_SS7, MSC, &ansi41::position_request(ISPOSREQ, request_type), answer);
    }

    /// The MPC asks the switch, and the request is passed on as far as the serving system's PDE.
    /// Each node passes its answer back.
    pub fn isposreq_after_handoff(&self, wait: Wait, request_type: RequestType, answer: Vec<u8>) {
        let path = [MPC_ON_SS7, MSC, SERVING_MSC, SERVING_MPC, SERVING_PDE];
        let operations = [ISPOSREQ, ISPOSREQFWD, ISPOSREQ, GPOSREQ];
        let mut wait = wait;
        for (hop, operation) in path.windows(2).zip(operations) {
            let request = ansi41::position_request(operation, request_type);
            self.exchange(wait.clone(), hop[0], hop[1], &request, answer.clone());
            wait = wait.start + HOP..wait.end - HOP;
        }
    }

    pub fn gposreq(&self, wait: Wait, request_type: RequestType, answer: impl Answer) {
        let request = lsp::position_request(request_type);
        self.e5.at(wait.start).query(Mpc, &request).answer_after(wait.end - wait.start, answer);
    }

    /// The MPC asks the PDE that has E12, and is given a position.
    pub fn gposreq_on_ss7(&self, wait: Wait, request_type: RequestType) {
        let located = ansi41::located(wait.start);
        self.exchange(
            wait,
            MPC_ON_SS7,
            PDE_ON_SS7,
            &ansi41::position_request(GPOSREQ, request_type),
            located,
        );
    }

    pub fn gposdir(&self, time: Duration) {
        self.e5.at(time).query(Esme, &lsp::position_directive(time)).answer_after(HOP, return_result(&[]));
    }

    pub fn posroutreq(&self, time: Duration) {
        self.e11.at(time).query(Mpc, &lsp::route_request()).answer_after(HOP, lsp::emergency_zone());
    }

    /// From the PDE, through the MPC, to the switch.
    pub fn smdpp_to_phone(&self, wait: Wait) {
        let query = self.e5.at(wait.start).query(Esme, &lsp::handset_data());
        query.answer_after(wait.end - wait.start, return_result(&[]));
        let passed_on = ansi41::handset_data(ansi41::SMDPP);
        self.exchange(wait.start + HOP..wait.end - HOP, MPC_ON_SS7, MSC, &passed_on, return_result(&[]));
    }

    /// From the switch, through the MPC, to the PDE.
    pub fn smdpp_from_phone(&self, time: Duration) {
        let data = ansi41::handset_data(ansi41::SMDPP);
        self.exchange(time..time + 3 * HOP, MSC, MPC_ON_SS7, &data, return_result(&[]));
        self.e5.at(time + HOP).query(Mpc, &lsp::handset_data()).answer_after(HOP, return_result(&[]));
    }

    /// The switch tells the MPC that the call has ended.
    pub fn ctrpt(&self, time: Duration) {
        self.tell(time, MSC, MPC_ON_SS7, &ansi41::termination());
    }

    pub fn ctrpt_to_pde(&self, time: Duration) {
        self.e5.at(time).query(Mpc, &lsp::termination()).answer_after(HOP, return_result(&[]));
    }

    /// Gives `story` the association between two nodes, and the side that the route starts from.
    fn on_ss7(&self, route: Route, story: impl FnOnce(&Ss7Link, Side)) {
        let mut links = self.ss7_links.borrow_mut();
        if let Some(link) = links.iter().find(|link| link.route(Esme) == route) {
            story(link, Esme);
        } else if let Some(link) = links.iter().find(|link| link.route(Mpc) == route) {
            story(link, Mpc);
        } else {
            story(links.push_mut(self.scenario.ss7_link(route)), Esme);
        }
    }
}
