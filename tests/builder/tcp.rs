//! TCP links. The MPC dials and the ESME listens.

use std::cell::Cell;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::rc::Rc;

use super::capture::{TIME_TO_LIVE, ethernet};
use super::exchange::{Link, Side};
use super::scenario::{Moment, Scenario};
use super::time::{Duration, Units};

pub const EAST: Listener = Listener::host(10);
pub const WEST: Listener = Listener::host(11);
pub const MPC: Dialer = Dialer::host(7);

/// The SYN, the SYN-ACK and its acknowledgement.
pub const HANDSHAKE_FRAMES: usize = 3;

/// Ethernet, IPv4 and TCP, before the data of a segment.
pub const HEADER_BYTES: usize = 14 + 20 + 20;

const WINDOW: u16 = 65_535;

#[derive(Clone, Copy)]
pub struct Listener(SocketAddrV4);

impl Listener {
    pub const fn host(number: u8) -> Self {
        Self(SocketAddrV4::new(Ipv4Addr::new(192, 0, 2, number), 9200))
    }

    pub const fn port(self, port: u16) -> Self {
        Self(SocketAddrV4::new(*self.0.ip(), port))
    }
}

#[derive(Clone, Copy)]
pub struct Dialer(SocketAddrV4);

impl Dialer {
    pub const fn host(number: u8) -> Self {
        Self(SocketAddrV4::new(Ipv4Addr::new(198, 51, 100, number), 40_100))
    }

    pub const fn port(self, port: u16) -> Self {
        Self(SocketAddrV4::new(*self.0.ip(), port))
    }
}

/// A scenario with one link, from `MPC` to `EAST`, that opens at the start.
pub fn one_link() -> (Scenario, TcpLink) {
    let scenario = Scenario::default();
    let link = scenario.at(0.s()).connect(MPC, EAST);
    (scenario, link)
}

impl Moment<'_, Scenario> {
    pub fn connect(self, mpc: Dialer, esme: Listener) -> TcpLink {
        let time = self.time;
        let link = self.dial(mpc, esme);
        link.plan(time, Side::Esme, Segment::SynAck);
        link.at(time).acknowledge(Side::Mpc);
        link
    }

    /// Only the SYN.
    pub fn dial(self, mpc: Dialer, esme: Listener) -> TcpLink {
        let ends = Ends {
            esme: End::new(esme.0, 1000),
            // So that every test crosses the wrap of the sequence numbers.
            mpc: End::new(mpc.0, u32::MAX - 50),
        };
        let link = TcpLink { scenario: self.place.clone(), ends: Rc::new(ends) };
        link.plan(self.time, Side::Mpc, Segment::Syn);
        link
    }
}

pub struct TcpLink {
    scenario: Scenario,
    ends: Rc<Ends>,
}

impl TcpLink {
    /// Links with like numbers that send like bytes within a second are taken for one, seen twice.
    /// To be called before the story runs.
    pub fn number_from(&self, esme: u32, mpc: u32) {
        self.ends.esme.next_sequence.set(esme);
        self.ends.mpc.next_sequence.set(mpc);
    }

    /// How long that side takes to acknowledge what is sent from here on in the story.
    pub fn set_ack_delay(&self, side: Side, delay: Duration) {
        self.ends.of(side).ack_delay.set(delay);
    }

    fn plan(&self, time: Duration, from: Side, segment: Segment) {
        let ends = self.ends.clone();
        self.scenario.plan(time, move || Some(ends.frame(from, &segment)));
    }
}

impl Link for TcpLink {
    fn deliver(&self, time: Duration, from: Side, package: Vec<u8>) {
        let receiver = from.peer();
        self.plan(time, from, Segment::Data(package));
        self.at(time + self.ends.of(receiver).ack_delay.get()).acknowledge(receiver);
    }
}

/// Single segments. Unlike `send`, these draw no acknowledgement.
impl Moment<'_, TcpLink> {
    pub fn push(self, from: Side, bytes: &[u8]) {
        self.place.plan(self.time, from, Segment::Data(bytes.to_vec()));
    }

    /// Sends `bytes` under the sequence numbers of that side's latest bytes.
    pub fn retransmit(self, from: Side, bytes: &[u8]) {
        self.place.plan(self.time, from, Segment::Retransmission(bytes.to_vec()));
    }

    pub fn acknowledge(self, from: Side) {
        self.push(from, &[]);
    }

    pub fn close(self, from: Side) {
        self.place.plan(self.time, from, Segment::Fin);
    }

    pub fn reset(self, from: Side) {
        self.place.plan(self.time, from, Segment::Reset);
    }

    /// That side sends bytes which the capture misses.
    pub fn miss_bytes(self, from: Side, count: u32) {
        let ends = self.place.ends.clone();
        self.place.scenario.plan(self.time, move || {
            ends.of(from).advance(count);
            None
        });
    }
}

enum Segment {
    Syn,
    SynAck,
    Data(Vec<u8>),
    Retransmission(Vec<u8>),
    Fin,
    Reset,
}

struct End {
    socket: SocketAddrV4,
    next_sequence: Cell<u32>,
    ack_delay: Cell<Duration>,
}

impl End {
    fn new(socket: SocketAddrV4, first_sequence: u32) -> Self {
        Self { socket, next_sequence: Cell::new(first_sequence), ack_delay: Cell::new(2.ms()) }
    }

    /// Uses up `count` sequence numbers, and gives the first.
    fn advance(&self, count: u32) -> u32 {
        self.next_sequence.replace(self.next_sequence.get().wrapping_add(count))
    }
}

struct Ends {
    esme: End,
    mpc: End,
}

impl Ends {
    fn of(&self, side: Side) -> &End {
        match side {
            Side::Esme => &self.esme,
            Side::Mpc => &self.mpc,
        }
    }

    fn frame(&self, from: Side, segment: &Segment) -> Vec<u8> {
        let sender = self.of(from);
        let receiver = self.of(from.peer());
        let sequence = match segment {
            Segment::Syn | Segment::SynAck | Segment::Fin => sender.advance(1),
            Segment::Data(bytes) => sender.advance(bytes.len() as u32),
            Segment::Retransmission(bytes) => sender.next_sequence.get().wrapping_sub(bytes.len() as u32),
            Segment::Reset => sender.next_sequence.get(),
        };
        let acknowledged = receiver.next_sequence.get();
        let tcp = ethernet()
            .ipv4(sender.socket.ip().octets(), receiver.socket.ip().octets(), TIME_TO_LIVE)
            .tcp(sender.socket.port(), receiver.socket.port(), sequence, WINDOW);
        let mut frame = Vec::new();
        match segment {
            Segment::Syn => tcp.syn().write(&mut frame, &[]),
            Segment::SynAck => tcp.syn().ack(acknowledged).write(&mut frame, &[]),
            Segment::Data(bytes) | Segment::Retransmission(bytes) => {
                tcp.ack(acknowledged).write(&mut frame, bytes)
            }
            Segment::Fin => tcp.fin().ack(acknowledged).write(&mut frame, &[]),
            Segment::Reset => tcp.rst().ack(acknowledged).write(&mut frame, &[]),
        }
        .unwrap();
        frame
    }
}
