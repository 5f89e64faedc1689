//! The SCTP packet format (RFC 9260), with FORWARD-TSN (RFC 3758) and I-DATA (RFC 8260).

use std::ops::Range;

use crate::transport::octets::{u16_at, u32_at};
use crate::transport::trace::Unit;

const COMMON_HEADER: usize = 12;
const CHUNK_HEADER: usize = 4;
const CHUNK_ALIGNMENT: usize = 4;
const DATA_HEADER: usize = 16;
const I_DATA_HEADER: usize = 20;

const DATA: u8 = 0;
const INIT: u8 = 1;
const INIT_ACK: u8 = 2;
const SACK: u8 = 3;
const ABORT: u8 = 6;
const SHUTDOWN: u8 = 7;
const I_DATA: u8 = 64;
const FORWARD_TSN: u8 = 192;
const I_FORWARD_TSN: u8 = 194;

const ENDS_MESSAGE: u8 = 1;
const BEGINS_MESSAGE: u8 = 2;
const UNORDERED: u8 = 4;
/// The T bit.
const TAG_IS_REFLECTED: u8 = 1;

#[derive(Clone, Copy)]
pub struct SctpPacket<'a> {
    pub ports: [u16; 2],
    pub tag: u32,
    bytes: &'a [u8],
}

pub enum Chunk<'a> {
    /// DATA or I-DATA.
    Data(DataChunk<'a>),
    /// INIT or INIT ACK.
    Init {
        /// What the sender wants on its peer's packets.
        tag: u32,
        /// Of the sender's first chunk. Absent if the snap length cut it off.
        initial_tsn: Option<u32>,
    },
    Sack(Sack<'a>),
    /// Its sender abandons every chunk up to `tsn` that has not arrived.
    ForwardTsn {
        tsn: u32,
    },
    Abort {
        /// Its sender has no association, and so used the tag of the packet that it answers.
        is_reflected: bool,
    },
    /// It acknowledges too.
    Shutdown(Sack<'a>),
    Other,
}

pub struct DataChunk<'a> {
    pub tsn: u32,
    pub begins: bool,
    pub ends: bool,
    /// 0 where the chunk does not say.
    pub protocol: u32,
    /// Absent for DATA, whose fragments have consecutive TSNs.
    pub interleaving: Option<Interleaving>,
    pub bytes: &'a [u8],
    /// The snap length cut it.
    pub is_cut: bool,
}

/// Where an I-DATA chunk belongs.
#[derive(Clone, Copy)]
pub struct Interleaving {
    pub message: MessageId,
    /// Counts from 0 in each message.
    pub fragment: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct MessageId {
    pub stream: u16,
    pub is_unordered: bool,
    pub number: u32,
}

pub struct Sack<'a> {
    /// Everything up to this has arrived.
    pub tsn: u32,
    /// What has arrived beyond: the first and last of each run, as offsets from `tsn`.
    blocks: &'a [[u8; 4]],
}

impl Sack<'_> {
    /// Whether the chunk at this offset from `tsn` has arrived.
    pub fn covers(&self, offset: i64) -> bool {
        let in_block = |&[a, b, c, d]: &[u8; 4]| {
            let first = i64::from(u16::from_be_bytes([a, b]));
            let last = i64::from(u16::from_be_bytes([c, d]));
            (first..=last).contains(&offset)
        };
        offset <= 0 || self.blocks.iter().any(in_block)
    }
}

impl<'a> SctpPacket<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let packet = Self { ports: [u16_at(bytes, 0)?, u16_at(bytes, 2)?], tag: u32_at(bytes, 4)?, bytes };
        (bytes.len() >= COMMON_HEADER).then_some(packet)
    }

    pub fn unit(&self, tsn: u32) -> Unit {
        Unit::Chunk { ports: self.ports, tag: self.tag, tsn }
    }

    /// Each chunk with its place in the packet, padding aside.
    pub fn chunks(self) -> impl Iterator<Item = (Range<usize>, Chunk<'a>)> {
        let mut at = COMMON_HEADER;
        std::iter::from_fn(move || {
            let length = usize::from(u16_at(self.bytes, at + 2)?);
            if length < CHUNK_HEADER {
                return None;
            }
            let span = at..self.bytes.len().min(at + length);
            at += length.next_multiple_of(CHUNK_ALIGNMENT);
            let bytes = &self.bytes[span.clone()];
            Some((span, chunk(bytes, bytes.len() < length).unwrap_or(Chunk::Other)))
        })
    }
}

/// A packet with another's common header, and some of its chunks.
pub struct PacketBuilder<'a> {
    source: &'a [u8],
    bytes: Vec<u8>,
}

impl<'a> PacketBuilder<'a> {
    pub fn new(source: SctpPacket<'a>) -> Self {
        Self { source: source.bytes, bytes: source.bytes[..COMMON_HEADER].to_vec() }
    }

    pub fn copy(&mut self, chunk: Range<usize>) {
        self.bytes.extend(&self.source[chunk]);
        self.pad();
    }

    /// `payload` stands in for the chunk's own, and is as long.
    pub fn copy_data(&mut self, chunk: Range<usize>, data: &DataChunk<'_>, payload: &[u8]) {
        self.bytes.extend(&self.source[chunk.start..chunk.end - data.bytes.len()]);
        self.bytes.extend(payload);
        if !data.is_cut {
            self.pad();
        }
    }

    /// Only the chunk's type and flags.
    pub fn copy_emptied(&mut self, chunk: Range<usize>) {
        self.bytes.extend(self.source[chunk].iter().take(2));
        self.bytes.extend((CHUNK_HEADER as u16).to_be_bytes());
    }

    fn pad(&mut self) {
        self.bytes.resize(self.bytes.len().next_multiple_of(CHUNK_ALIGNMENT), 0);
    }

    /// The checksum is still the source's.
    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }
}

#[inline]
fn chunk(bytes: &[u8], is_cut: bool) -> Option<Chunk<'_>> {
    let first = u32_at(bytes, 4);
    Some(match *bytes {
        [DATA, flags, ..] => Chunk::Data(DataChunk {
            tsn: first?,
            begins: flags & BEGINS_MESSAGE != 0,
            ends: flags & ENDS_MESSAGE != 0,
            protocol: u32_at(bytes, 12)?,
            interleaving: None,
            bytes: bytes.get(DATA_HEADER..)?,
            is_cut,
        }),
        [I_DATA, flags, ..] => Chunk::Data(interleaved_data(bytes, flags, is_cut)?),
        [FORWARD_TSN | I_FORWARD_TSN, ..] => Chunk::ForwardTsn { tsn: first? },
        [INIT | INIT_ACK, ..] => Chunk::Init { tag: first?, initial_tsn: u32_at(bytes, 16) },
        [SACK, ..] => {
            let count = usize::from(u16_at(bytes, 12)?);
            Chunk::Sack(Sack { tsn: first?, blocks: bytes.get(16..)?.as_chunks().0.get(..count)? })
        }
        [ABORT, flags, ..] => Chunk::Abort { is_reflected: flags & TAG_IS_REFLECTED != 0 },
        [SHUTDOWN, ..] => Chunk::Shutdown(Sack { tsn: first?, blocks: &[] }),
        _ => Chunk::Other,
    })
}

fn interleaved_data(bytes: &[u8], flags: u8, is_cut: bool) -> Option<DataChunk<'_>> {
    let begins = flags & BEGINS_MESSAGE != 0;
    let message = MessageId {
        stream: u16_at(bytes, 8)?,
        is_unordered: flags & UNORDERED != 0,
        number: u32_at(bytes, 12)?,
    };
    // The first fragment has the payload protocol where the others have their number.
    let protocol_or_fragment = u32_at(bytes, 16)?;
    Some(DataChunk {
        tsn: u32_at(bytes, 4)?,
        begins,
        ends: flags & ENDS_MESSAGE != 0,
        protocol: if begins { protocol_or_fragment } else { 0 },
        interleaving: Some(Interleaving { message, fragment: if begins { 0 } else { protocol_or_fragment } }),
        bytes: bytes.get(I_DATA_HEADER..)?,
        is_cut,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sack_covers_all_up_to_its_tsn_and_its_blocks() {
        let sack = Sack { tsn: 100, blocks: &[[0, 2, 0, 3], [0, 6, 0, 6]] };
        let covered: Vec<_> = (-1..8).filter(|offset| sack.covers(*offset)).collect();
        assert_eq!(covered, [-1, 0, 2, 3, 6]);
    }
}
