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
    has_own_tags: bool,
    esme_tsn: Rc<Cell<u32>>,
    mpc_tsn: Rc<Cell<u32>>,
}

impl Scenario {
    pub fn ss7_link(&self, to_mpc: Route) -> Ss7Link {
        Ss7Link {
            scenario: self.clone(),
            to_mpc,
            has_own_tags: false,
            esme_tsn: Rc::default(),
            mpc_tsn: Rc::default(),
        }
    }
}

impl Ss7Link {
    /// Otherwise every association to one node has the same tag, and an extract cannot tell their chunks apart.
    pub fn with_own_tags(self) -> Self {
        Self { has_own_tags: true, ..self }
    }

    /// Gives the frame that carries some chunks from that side.
    fn framer(&self, from: Side) -> impl FnOnce(&[u8]) -> Vec<u8> + use<> {
        let route = self.route(from);
        let sender = if self.has_own_tags { route.from.0 } else { 0 };
        move |chunks| frame(route, [0, sender, 1, route.to.0], chunks)
    }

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
        let frame = self.place.framer(from);
        let next_tsn = self.place.tsn_source(from);
        let step = move || Some(frame(&data_chunk(Fragment::Whole, next_tsn(), &message)));
        self.place.scenario.plan(self.time, step);
    }

    /// One SCTP packet. Any TSNs in it are the story's own affair.
    pub fn send_chunks(self, from: Side, chunks: &[u8]) {
        let frame = self.place.framer(from)(chunks);
        self.place.scenario.plan(self.time, || Some(frame));
    }

    /// That side acknowledges all that its peer has sent.
    pub fn acknowledge(self, from: Side) {
        let frame = self.place.framer(from);
        let received = self.place.latest_tsn(from.peer());
        self.place.scenario.plan(self.time, move || Some(frame(&sack_chunk(Tsn(received.get())))));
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

fn frame(route: Route, verification_tag: [u8; 4], chunks: &[u8]) -> Vec<u8> {
    let address = |node: Node| [203, 0, 113, node.0];
    let checksum = [0; 4];
    let sctp = [&M3UA_PORT[..], &M3UA_PORT, &verification_tag, &checksum, chunks].concat();
    let ip = ethernet().ipv4(address(route.from), address(route.to), TIME_TO_LIVE);
    let mut frame = Vec::new();
    ip.write(&mut frame, IpNumber::SCTP, &sctp).unwrap();
    frame
}
