//! Builds synthetic captures for the tests, the samples and the benchmark.

pub mod samples;
pub mod ss7;
pub mod wire;
pub mod workload;

use etherparse::PacketBuilder;

/// 2026-03-14 14:30:00 UTC. All other times are milliseconds after it.
const START_SECONDS: u64 = 1_773_498_600;

#[derive(Clone, Default)]
pub struct Capture {
    /// Milliseconds and an Ethernet frame.
    pub frames: Vec<(u64, Vec<u8>)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum From {
    Esme,
    Mpc,
}

pub struct Link {
    ends: [([u8; 4], u16); 2],
    pub seq: [u32; 2],
}

pub fn pcap_header(link_type: u32) -> Vec<u8> {
    [0xA1B2_C3D4, 0x0004_0002, 0, 0, 262_144, link_type].map(u32::to_le_bytes).concat()
}

impl Capture {
    /// The frames in time order, as pcap records.
    pub fn records(&self) -> Vec<u8> {
        let mut frames: Vec<_> = self.frames.iter().collect();
        frames.sort_by_key(|(at, _)| *at);
        let record = |(at, frame): &(u64, Vec<u8>)| {
            let header =
                [START_SECONDS + at / 1000, at % 1000 * 1000, frame.len() as u64, frame.len() as u64];
            [&header.map(|word| (word as u32).to_le_bytes()).concat()[..], frame].concat()
        };
        frames.into_iter().flat_map(record).collect()
    }

    pub fn pcap(&self) -> Vec<u8> {
        [pcap_header(1), self.records()].concat()
    }

    /// `flags` are letters: S, F, R, and A for an acknowledgement.
    pub fn segment(&mut self, at: u64, link: &mut Link, from: From, flags: &str, payload: &[u8]) {
        let (own, other) = (from as usize, 1 - from as usize);
        let ((source, source_port), (destination, destination_port)) = (link.ends[own], link.ends[other]);
        let ip =
            PacketBuilder::ethernet2([2, 0, 0, 0, 0, 1], [2, 0, 0, 0, 0, 2]).ipv4(source, destination, 64);
        let tcp =
            flags.chars().fold(ip.tcp(source_port, destination_port, link.seq[own], 65_535), |tcp, flag| {
                match flag {
                    'S' => tcp.syn(),
                    'F' => tcp.fin(),
                    'R' => tcp.rst(),
                    _ => tcp.ack(link.seq[other]),
                }
            });
        let mut frame = Vec::new();
        tcp.write(&mut frame, payload).unwrap();
        link.seq[own] =
            link.seq[own].wrapping_add(payload.len() as u32 + u32::from(flags.contains(['S', 'F'])));
        self.frames.push((at, frame));
    }

    /// The MPC sends a SYN to ESME 192.0.2.`esme`. Its sequence numbers wrap almost at once.
    pub fn dial(&mut self, at: u64, esme: u8, port: u16) -> Link {
        let mut link =
            Link { ends: [([192, 0, 2, esme], 9200), ([198, 51, 100, 7], port)], seq: [1000, u32::MAX - 50] };
        self.segment(at, &mut link, From::Mpc, "S", &[]);
        link
    }

    pub fn connect(&mut self, at: u64, esme: u8, port: u16) -> Link {
        let mut link = self.dial(at, esme, port);
        self.segment(at, &mut link, From::Esme, "SA", &[]);
        self.segment(at, &mut link, From::Mpc, "A", &[]);
        link
    }

    /// Data, and the peer's acknowledgement 2 ms later.
    pub fn send(&mut self, at: u64, link: &mut Link, from: From, bytes: &[u8]) {
        self.segment(at, link, from, "A", bytes);
        self.segment(at + 2, link, if from == From::Esme { From::Mpc } else { From::Esme }, "A", &[]);
    }

    /// A request and its answer. The transaction ID is the time.
    pub fn ask(&mut self, at: u64, link: &mut Link, request: &[u8], latency: u64, answer: &[u8]) {
        self.send(at, link, From::Esme, &wire::query(at, request));
        self.send(at + latency, link, From::Mpc, &wire::response(at, answer));
    }

    pub fn heartbeat(&mut self, at: u64, link: &mut Link) {
        self.ask(at, link, &wire::request(4, ""), 9, &wire::result(&[wire::tlv(0xC0, &[10])]));
    }
}
