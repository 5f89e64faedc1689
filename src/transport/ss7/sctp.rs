//! The SCTP packet format (RFC 9260).

use std::ops::Range;

use crate::transport::Unit;

const COMMON_HEADER: usize = 12;
pub const DATA_HEADER: usize = 16;

#[derive(Clone, Copy)]
pub struct SctpPacket<'a> {
    pub ports: [u16; 2],
    pub tag: u32,
    bytes: &'a [u8],
}

pub enum Chunk<'a> {
    Data(Data<'a>),
    /// INIT or INIT ACK: the tag that the sender wants on its peer's packets.
    Init {
        tag: u32,
    },
    /// Everything up to `tsn` has arrived, and the blocks (pairs of offsets from it) beyond.
    Sack {
        tsn: u32,
        blocks: &'a [[u8; 4]],
    },
    Other,
}

pub struct Data<'a> {
    pub tsn: u32,
    pub begins: bool,
    pub ends: bool,
    pub protocol: u32,
    pub bytes: &'a [u8],
    /// The snap length cut it.
    pub is_cut: bool,
}

pub fn word(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().copied().map(u32::from_be_bytes)
}

pub fn half(bytes: &[u8], at: usize) -> Option<u16> {
    bytes.get(at..)?.first_chunk().copied().map(u16::from_be_bytes)
}

impl<'a> SctpPacket<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let packet = Self { ports: [half(bytes, 0)?, half(bytes, 2)?], tag: word(bytes, 4)?, bytes };
        (bytes.len() >= COMMON_HEADER).then_some(packet)
    }

    pub fn unit(&self, tsn: u32) -> Unit {
        Unit::Chunk { ports: self.ports, tag: self.tag, tsn }
    }

    /// Each chunk with its place in the packet, padding aside.
    pub fn chunks(self) -> impl Iterator<Item = (Range<usize>, Chunk<'a>)> {
        let mut at = COMMON_HEADER;
        std::iter::from_fn(move || {
            let length = usize::from(half(self.bytes, at + 2).filter(|length| *length >= 4)?);
            let span = at..self.bytes.len().min(at + length);
            at += length.next_multiple_of(4);
            let bytes = &self.bytes[span.clone()];
            Some((span, chunk(bytes, bytes.len() < length).unwrap_or(Chunk::Other)))
        })
    }
}

fn chunk(bytes: &[u8], is_cut: bool) -> Option<Chunk<'_>> {
    let first = word(bytes, 4)?;
    Some(match *bytes {
        [0, flags, ..] => Chunk::Data(Data {
            tsn: first,
            begins: flags & 2 != 0,
            ends: flags & 1 != 0,
            protocol: word(bytes, 12)?,
            bytes: bytes.get(DATA_HEADER..)?,
            is_cut,
        }),
        [1 | 2, ..] => Chunk::Init { tag: first },
        [3, ..] => {
            Chunk::Sack { tsn: first, blocks: bytes.get(16..)?.as_chunks().0.get(..half(bytes, 12)?.into())? }
        }
        // SHUTDOWN acknowledges too.
        [7, ..] => Chunk::Sack { tsn: first, blocks: &[] },
        _ => Chunk::Other,
    })
}
