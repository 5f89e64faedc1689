//! SS7 links: SCCP in M3UA, on one SCTP association.

use std::cell::Cell;
use std::rc::Rc;

use etherparse::IpNumber;

use super::capture::{TIME_TO_LIVE, ethernet};
use super::exchange::{Link, Side};
use super::scenario::{Moment, Scenario};
use super::sigtran::{Fragment, Node, Route, Tsn, Unitdata, data_chunk, m3ua, sack_chunk, unitdata};
use super::time::Duration;

const M3UA_PORT: [u8; 2] = 2905_u16.to_be_bytes();

/// The capture starts with the association already up. Each side's TSNs count from 1.
pub struct Ss7Link {
    scenario: Scenario,
    to_mpc: Route,
    esme_tsn: Rc<Cell<u32>>,
    mpc_tsn: Rc<Cell<u32>>,
}

impl Scenario {
    pub fn ss7_link(&self, to_mpc: Route) -> Ss7Link {
        Ss7Link { scenario: self.clone(), to_mpc, esme_tsn: Rc::default(), mpc_tsn: Rc::default() }
    }
}

impl Ss7Link {
    /// To be called before the story runs.
    pub fn number_after(&self, from: Side, latest: Tsn) {
        self.latest_tsn(from).set(latest.0);
    }

    pub(super) fn route(&self, from: Side) -> Route {
        match from {
            Side::Esme => self.to_mpc,
            Side::Mpc => self.to_mpc.reversed(),
        }
    }

    fn latest_tsn(&self, from: Side) -> Rc<Cell<u32>> {
        match from {
            Side::Esme => self.esme_tsn.clone(),
            Side::Mpc => self.mpc_tsn.clone(),
        }
    }

    /// To be called when the step runs, so that TSNs rise with time.
    fn tsn_source(&self, from: Side) -> impl FnOnce() -> Tsn + use<> {
        let latest = self.latest_tsn(from);
        move || {
            latest.set(latest.get() + 1);
            Tsn(latest.get())
        }
    }
}

impl Link for Ss7Link {
    fn deliver(&self, time: Duration, from: Side, package: Vec<u8>) {
        self.at(time).send_sccp(from, &unitdata(Unitdata::Udt, self.route(from), &package));
    }
}

impl Moment<'_, Ss7Link> {
    pub fn send_sccp(self, from: Side, sccp: &[u8]) {
        let message = m3ua(self.place.route(from), sccp);
        self.send_sigtran(from, message);
    }

    pub fn send_sigtran(self, from: Side, message: Vec<u8>) {
        let route = self.place.route(from);
        let next_tsn = self.place.tsn_source(from);
        let step = move || Some(frame(route, &data_chunk(Fragment::Whole, next_tsn(), &message)));
        self.place.scenario.plan(self.time, step);
    }

    /// One SCTP packet. Any TSNs in it are the story's own affair.
    pub fn send_chunks(self, from: Side, chunks: &[u8]) {
        let frame = frame(self.place.route(from), chunks);
        self.place.scenario.plan(self.time, || Some(frame));
    }

    /// That side acknowledges all that its peer has sent.
    pub fn acknowledge(self, from: Side) {
        let route = self.place.route(from);
        let received = self.place.latest_tsn(from.peer());
        self.place.scenario.plan(self.time, move || Some(frame(route, &sack_chunk(Tsn(received.get())))));
    }

    /// That side sends a chunk which the capture misses.
    pub fn miss_chunk(self, from: Side) {
        let next_tsn = self.place.tsn_source(from);
        self.place.scenario.plan(self.time, || {
            next_tsn();
            None
        });
    }
}

fn frame(route: Route, chunks: &[u8]) -> Vec<u8> {
    let address = |node: Node| [203, 0, 113, node.0];
    let verification_tag = [0, 0, 1, route.to.0];
    let checksum = [0; 4];
    let sctp = [&M3UA_PORT[..], &M3UA_PORT, &verification_tag, &checksum, chunks].concat();
    let ip = ethernet().ipv4(address(route.from), address(route.to), TIME_TO_LIVE);
    let mut frame = Vec::new();
    ip.write(&mut frame, IpNumber::SCTP, &sctp).unwrap();
    frame
}
