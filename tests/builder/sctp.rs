//! SCTP packet by packet, for stories about addresses, tags and the rarer chunks.

use etherparse::{IpNumber, Ipv4Header};

use super::capture::{Capture, Frame, LinkType, TIME_TO_LIVE};
use super::sigtran::{Fragment, Tsn};
use super::time::Duration;

const M3UA_PORT: [u8; 2] = 2905_u16.to_be_bytes();

/// From 203.0.113.`from` to 203.0.113.`to`.
#[derive(Clone, Copy)]
pub struct Path {
    pub from: u8,
    pub to: u8,
    pub tag: u32,
}

impl Path {
    pub fn sctp_packet(self, chunks: &[u8]) -> Vec<u8> {
        let checksum = [0; 4];
        [&M3UA_PORT[..], &M3UA_PORT, &self.tag.to_be_bytes(), &checksum, chunks].concat()
    }
}

/// Each packet gets its own IPv4 identification.
#[derive(Default)]
pub struct SctpTap {
    frames: Vec<Frame>,
}

impl SctpTap {
    pub fn send(&mut self, at: Duration, path: Path, chunks: &[u8]) {
        self.send_ip(at, path, IpNumber::SCTP, &path.sctp_packet(chunks));
    }

    pub fn send_over_udp(&mut self, at: Duration, path: Path, ports: [u16; 2], chunks: &[u8]) {
        let sctp = path.sctp_packet(chunks);
        let udp = [ports[0], ports[1], sctp.len() as u16 + 8, 0].map(u16::to_be_bytes).concat();
        self.send_ip(at, path, IpNumber::UDP, &[udp, sctp].concat());
    }

    fn send_ip(&mut self, at: Duration, path: Path, protocol: IpNumber, payload: &[u8]) {
        let [from, to] = [path.from, path.to].map(|host| [203, 0, 113, host]);
        let mut header = Ipv4Header::new(payload.len() as u16, TIME_TO_LIVE, protocol, from, to).unwrap();
        header.identification = self.frames.len() as u16 + 1;
        self.frames.push(Frame { at, bytes: [&header.to_bytes()[..], payload].concat() });
    }

    pub fn capture(self) -> Capture {
        Capture { link_type: LinkType::RawIp, frames: self.frames }
    }
}

pub(super) fn chunk(kind: u8, flags: u8, body: &[u8]) -> Vec<u8> {
    let mut bytes = [&[kind, flags][..], &(body.len() as u16 + 4).to_be_bytes(), body].concat();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

pub fn forward_tsn_chunk(abandoned: Tsn) -> Vec<u8> {
    const FORWARD_TSN: u8 = 192;
    chunk(FORWARD_TSN, 0, &abandoned.0.to_be_bytes())
}

/// The first or the last of two fragments, or a whole message. Each is its stream's first message.
pub fn i_data_chunk(fragment: Fragment, tsn: Tsn, stream: u16, bytes: &[u8]) -> Vec<u8> {
    const I_DATA: u8 = 64;
    const M3UA: u32 = 3;
    let protocol_or_fragment = if matches!(fragment, Fragment::Last) { 1 } else { M3UA };
    let header = [tsn.0, u32::from(stream) << 16, 0, protocol_or_fragment].map(u32::to_be_bytes).concat();
    chunk(I_DATA, fragment as u8, &[&header, bytes].concat())
}
