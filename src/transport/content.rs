//! What one packet or SS7 message carries, when it comes with no capture around it.

use std::net::SocketAddr;

use crate::codec::Variant;

pub struct Unwrapped {
    /// None in an acknowledgement or a management message.
    pub contents: Vec<Content>,
    /// How many of the bytes it is known to take. Options, padding or a checksum may follow.
    pub length: usize,
    /// It says that it is longer than the bytes.
    pub is_cut: bool,
}

pub enum Content {
    /// A whole message of some user of SCCP or SCTP.
    Data(Vec<u8>),
    Isup(Variant, Vec<u8>),
    /// A TCP segment's data, which need not begin or end with a message.
    Stream {
        ends: [SocketAddr; 2],
        seq: u32,
        bytes: Vec<u8>,
    },
    /// A piece that cannot be read by itself: it was cut short, or split by IP, SCTP or SCCP.
    Part,
}

impl Unwrapped {
    pub fn is_whole(&self) -> bool {
        !self.is_cut && !self.contents.iter().any(|content| matches!(content, Content::Part))
    }
}
