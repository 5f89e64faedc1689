//! SCTP, M3UA and SCCP between the point codes 4-5-`from` and 4-5-`to`.

use etherparse::{IpNumber, PacketBuilder};

use super::Capture;

/// An SCTP chunk or a SIGTRAN parameter.
pub fn framed(head: [u8; 2], body: &[u8]) -> Vec<u8> {
    let mut bytes = [&head[..], &(body.len() as u16 + 4).to_be_bytes(), body].concat();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

pub fn sigtran(class: u8, body: &[u8]) -> Vec<u8> {
    [&[1, 0, class, 1], &(body.len() as u32 + 8).to_be_bytes()[..], body].concat()
}

/// The called and calling addresses and the user data, each after its length.
pub fn sccp_parts([from, to]: [u8; 2], data: &[u8]) -> Vec<u8> {
    [&[5, 0xC3, 8, to, 5, 4, 5, 0xC3, 8, from, 5, 4, data.len() as u8], data].concat()
}

/// `kind` is 9 for UDT, 10 for UDTS.
pub fn unitdata(kind: u8, nodes: [u8; 2], data: &[u8]) -> Vec<u8> {
    [vec![kind, 0, 3, 8, 13], sccp_parts(nodes, data)].concat()
}

pub fn m3ua([from, to]: [u8; 2], sccp: &[u8]) -> Vec<u8> {
    sigtran(1, &framed([2, 0x10], &[&[0, 4, 5, from, 0, 4, 5, to, 3, 2, 0, 0], sccp].concat()))
}

/// `flags` has 2 for a message's first fragment and 1 for its last.
pub fn data(flags: u8, tsn: u32, bytes: &[u8]) -> Vec<u8> {
    framed([0, flags], &[&tsn.to_be_bytes()[..], &[0, 1, 0, 0, 0, 0, 0, 3], bytes].concat())
}

impl Capture {
    pub fn sctp(&mut self, at: u64, [from, to]: [u8; 2], chunks: &[u8]) {
        let sctp = [&[0x0B, 0x59, 0x0B, 0x59, 0, 0, 1, to, 0, 0, 0, 0], chunks].concat();
        let ip = PacketBuilder::ethernet2([2, 0, 0, 0, 0, 1], [2, 0, 0, 0, 0, 2]).ipv4(
            [203, 0, 113, from],
            [203, 0, 113, to],
            64,
        );
        let mut frame = Vec::new();
        ip.write(&mut frame, IpNumber::SCTP, &sctp).unwrap();
        self.frames.push((at, frame));
    }

    /// A package in one UDT, in one chunk.
    pub fn ss7(&mut self, at: u64, nodes: [u8; 2], tsn: u32, package: &[u8]) {
        self.sctp(at, nodes, &data(3, tsn, &m3ua(nodes, &unitdata(9, nodes, package))));
    }
}
