//! A carrier's GSM and LTE networks: the legs to its GMLC, its trunks to a router, and E2.

use super::legs::diameter::{self, Phone};
use super::legs::isup::{AddressComplete, Iam, NORMAL_CLEARING, Switch, TO_ROUTER, Trunks};
use super::legs::map::{self, Report};
use super::sigtran::{Node, Route};
use super::ss7::Ss7Link;
use super::*;

pub struct MobileNetwork {
    scenario: Scenario,
    pub e2: TcpLink,
    pub lg: Ss7Link,
    pub slg: TcpLink,
    pub trunks: Trunks,
}

impl MobileNetwork {
    /// A heartbeat at the start and another a minute after the story show that the capture was running.
    pub fn capture(story: impl FnOnce(&Self)) -> Capture {
        let (scenario, e2) = one_link();
        let network = Self {
            lg: scenario.ss7_link(Route { from: TO_ROUTER.from, to: Node(6) }),
            slg: scenario.at(0.s()).connect(diameter::GMLC, diameter::MME),
            trunks: scenario.trunks(TO_ROUTER),
            e2,
            scenario,
        };
        network.e2.at(100.ms()).heartbeat();
        story(&network);
        network.e2.at(network.scenario.end() + 61.s()).heartbeat();
        network.scenario.capture()
    }

    /// The GMLC acknowledges it.
    pub fn slr(&self, time: Duration, report: Report) {
        self.lg.at(time).invoke(map::SWITCH, report.slr()).end_after(40.ms(), map::acknowledged());
    }

    /// An origination report with a key and a position.
    pub fn report(&self, time: Duration, caller: Callback, esrk: Esrk) {
        self.slr(time, Report::origination(caller).with_esrk(esrk).located(ANYTOWN));
    }

    pub fn lrr(&self, time: Duration, event: diameter::Event, phone: Phone) {
        let report = diameter::report(event, phone);
        self.slg.at(time).command(Esme, report).answer_after(40.ms(), diameter::success());
    }

    /// The router takes the call.
    pub fn route(&self, time: Duration, cic: u16, iam: Iam) {
        self.trunks.circuit(cic).at(time).seize(iam).answer_after(120.ms(), AddressComplete);
    }

    pub fn hang_up(&self, time: Duration, cic: u16) {
        self.trunks.circuit(cic).at(time).release(Switch, NORMAL_CLEARING);
    }

    /// An Initial request.
    pub fn ask(&self, time: Duration, esrk: Esrk, answer: impl Answer) {
        self.e2.at(time).ask(Initial, esrk).answer_after(400.ms(), answer);
    }
}
