//! An SCTP association that carries Diameter, between 192.0.2.40 (the MME) and 198.51.100.7 (the GMLC).

use std::cell::Cell;
use std::rc::Rc;

use etherparse::IpNumber;

use super::capture::{TIME_TO_LIVE, ethernet};
use super::exchange::{Link, Side};
use super::legs::diameter::DIAMETER_PORT;
use super::scenario::{Moment, Scenario};
use super::sctp::chunk;
use super::sigtran::{Fragment, Tsn, sack_chunk};
use super::time::{Duration, Units};

const DIAMETER: u32 = 46;

const DATA: u8 = 0;
const INIT: u8 = 1;
const INIT_ACK: u8 = 2;
const ABORT: u8 = 6;
const SHUTDOWN: u8 = 7;

struct End {
    /// Its primary address, and its other one.
    addresses: [[u8; 4]; 2],
    port: u16,
    /// What it wants on the packets that it receives.
    tag: u32,
    latest_tsn: Cell<u32>,
}

/// What a story sets here holds for the steps that it tells from then on.
#[derive(Clone)]
pub struct Association {
    scenario: Scenario,
    ends: Rc<[End; 2]>,
    payload_protocol: u32,
    path: usize,
}

impl Scenario {
    /// One that is older than the capture, unless the story gives it a `handshake`.
    pub fn association(&self) -> Association {
        self.association_with_tags(0x1000)
    }

    /// Another between the same ends.
    pub fn association_with_tags(&self, first_tag: u32) -> Association {
        let mme = End {
            addresses: [[192, 0, 2, 40], [203, 0, 113, 40]],
            port: DIAMETER_PORT,
            tag: first_tag,
            latest_tsn: Cell::new(7000),
        };
        let gmlc = End {
            addresses: [[198, 51, 100, 7], [203, 0, 113, 7]],
            port: 40_400,
            tag: first_tag + 1,
            // So that every test crosses the wrap of the TSNs.
            latest_tsn: Cell::new(u32::MAX - 1),
        };
        Association {
            scenario: self.clone(),
            ends: Rc::new([mme, gmlc]),
            payload_protocol: DIAMETER,
            path: 0,
        }
    }
}

impl Association {
    pub fn with_payload_protocol(&self, payload_protocol: u32) -> Self {
        Self { payload_protocol, ..self.clone() }
    }

    /// The same association, between the other addresses of its ends.
    pub fn second_path(&self) -> Self {
        Self { path: 1, ..self.clone() }
    }

    fn end(&self, side: Side) -> &End {
        &self.ends[side as usize]
    }

    /// The chunks are made when the step runs, so that TSNs rise with time.
    fn plan(&self, time: Duration, from: Side, chunks: impl FnOnce(&Self) -> Vec<u8> + 'static) {
        let association = self.clone();
        self.scenario.plan(time, move || Some(association.frame(from, &chunks(&association))));
    }

    fn frame(&self, from: Side, chunks: &[u8]) -> Vec<u8> {
        let (sender, receiver) = (self.end(from), self.end(from.peer()));
        let tag = if chunks[0] == INIT { 0 } else { receiver.tag };
        let ports = u32::from(sender.port) << 16 | u32::from(receiver.port);
        let sctp = [&[ports, tag, 0].map(u32::to_be_bytes).concat(), chunks].concat();
        let ip = ethernet().ipv4(sender.addresses[self.path], receiver.addresses[self.path], TIME_TO_LIVE);
        let mut frame = Vec::new();
        ip.write(&mut frame, IpNumber::SCTP, &sctp).unwrap();
        frame
    }

    fn next_tsn(&self, from: Side) -> u32 {
        self.end(from).latest_tsn.get().wrapping_add(1)
    }
}

impl Link for Association {
    fn deliver(&self, time: Duration, from: Side, message: Vec<u8>) {
        self.at(time).push(from, Fragment::Whole, &message);
        self.at(time + 2.ms()).acknowledge(from.peer());
    }
}

impl Moment<'_, Association> {
    /// The GMLC dials.
    pub fn handshake(self) {
        for (from, kind) in [(Side::Mpc, INIT), (Side::Esme, INIT_ACK)] {
            self.place.plan(self.time, from, move |association| {
                let (window, streams) = (65_535, 0x0002_0002);
                let fields = [association.end(from).tag, window, streams, association.next_tsn(from)];
                chunk(kind, 0, &fields.map(u32::to_be_bytes).concat())
            });
        }
    }

    /// One chunk, which draws no acknowledgement.
    pub fn push(self, from: Side, fragment: Fragment, bytes: &[u8]) {
        let bytes = bytes.to_vec();
        self.place.plan(self.time, from, move |association| {
            let tsn = association.next_tsn(from);
            association.end(from).latest_tsn.set(tsn);
            let header = [tsn, 0, association.payload_protocol].map(u32::to_be_bytes).concat();
            chunk(DATA, fragment as u8, &[header, bytes].concat())
        });
    }

    /// That side acknowledges all that its peer has sent.
    pub fn acknowledge(self, from: Side) {
        self.place.plan(self.time, from, move |association| {
            sack_chunk(Tsn(association.end(from.peer()).latest_tsn.get()))
        });
    }

    pub fn shut_down(self, from: Side) {
        self.place.plan(self.time, from, move |association| {
            chunk(SHUTDOWN, 0, &association.end(from.peer()).latest_tsn.get().to_be_bytes())
        });
    }

    pub fn abort(self, from: Side) {
        self.place.plan(self.time, from, |_| chunk(ABORT, 0, &[]));
    }
}
