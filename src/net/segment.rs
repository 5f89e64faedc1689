//! The TCP header.

use std::net::SocketAddr;

use super::numbers::protocol;
use super::packet::Packet;
use super::skip::Skip;

const SHORTEST_HEADER: usize = 20;
const CHECKSUM_AT: usize = 16;
pub const FIN: u8 = 0x01;
pub const SYN: u8 = 0x02;
pub const RST: u8 = 0x04;
pub const ACK: u8 = 0x10;

#[derive(Clone, Copy)]
pub struct Segment<'a> {
    pub source_port: u16,
    pub destination_port: u16,
    pub seq: u32,
    /// Present when the ACK flag is set.
    pub ack: Option<u32>,
    pub syn: bool,
    pub fin: bool,
    pub rst: bool,
    pub window: u16,
    pub identification: u16,
    pub time_to_live: Option<u8>,
    /// Set only by [`Self::verified`], since most traffic is not worth the sum.
    pub has_bad_checksum: bool,
    pub payload: &'a [u8],
    /// Payload bytes that the snap length cut off.
    pub missing: usize,
}

impl<'a> Segment<'a> {
    /// Needs only the fixed header, so that a packet cut inside its options still counts.
    #[inline]
    pub fn parse(packet: &Packet<'a>) -> Result<Self, Skip> {
        let header = packet.bytes.first_chunk::<16>().ok_or(Skip::BadHeader)?;
        let half = |at: usize| u16::from_be_bytes([header[at], header[at + 1]]);
        let word = |at: usize| u32::from(half(at)) << 16 | u32::from(half(at + 2));
        let header_length = usize::from(header[12] >> 4) * 4;
        if header_length < SHORTEST_HEADER {
            return Err(Skip::BadHeader);
        }
        let flags = header[13];
        let length =
            (packet.bytes.len() + packet.missing).checked_sub(header_length).ok_or(Skip::BadHeader)?;
        let payload = packet.bytes.get(header_length..).unwrap_or_default();
        Ok(Self {
            source_port: half(0),
            destination_port: half(2),
            seq: word(4),
            ack: (flags & ACK != 0).then(|| word(8)),
            syn: flags & SYN != 0,
            fin: flags & FIN != 0,
            rst: flags & RST != 0,
            window: half(14),
            identification: packet.identification,
            time_to_live: packet.time_to_live,
            has_bad_checksum: false,
            payload,
            missing: length - payload.len(),
        })
    }

    /// With the checksum tested, if it has data and all of that was captured.
    #[inline]
    pub fn verified(&self, packet: &Packet<'_>) -> Self {
        let is_testable = !self.payload.is_empty() && self.missing == 0;
        Self { has_bad_checksum: is_testable && has_bad_checksum(packet), ..*self }
    }

    /// The payload's length on the wire.
    pub fn length(&self) -> usize {
        self.payload.len() + self.missing
    }

    /// The sequence number of the first payload byte.
    pub fn data_seq(&self) -> u32 {
        self.seq.wrapping_add(self.syn.into())
    }

    /// Source and destination.
    pub fn ends(&self, packet: &Packet<'_>) -> [SocketAddr; 2] {
        [
            (packet.source.ip(), self.source_port).into(),
            (packet.destination.ip(), self.destination_port).into(),
        ]
    }
}

/// A sender that leaves the checksum to its network card writes zero or the pseudo-header's sum,
/// and neither says anything about the data.
fn has_bad_checksum(packet: &Packet<'_>) -> bool {
    let addresses = packet.source.word_sum() + packet.destination.word_sum();
    let pseudo_header = addresses + u64::from(protocol::TCP) + packet.bytes.len() as u64;
    let Some(&[high, low]) = packet.bytes.get(CHECKSUM_AT..CHECKSUM_AT + 2) else { return false };
    let written = u16::from_be_bytes([high, low]);
    if written == 0 || fold(written.into()) == fold(pseudo_header) {
        return false;
    }
    let (words, rest) = packet.bytes.as_chunks::<4>();
    let whole_words: u64 = words.iter().map(|word| u64::from(u32::from_be_bytes(*word))).sum();
    let last_word: u64 = rest.iter().zip([24, 16, 8]).map(|(byte, shift)| u64::from(*byte) << shift).sum();
    fold(pseudo_header + whole_words + last_word) != 0
}

/// A sum in ones' complement, in which all ones is zero.
fn fold(sum: u64) -> u64 {
    sum % u64::from(u16::MAX)
}
