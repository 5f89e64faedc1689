//! Tells the capture formats apart by content, and gives them one shape.

use super::pcap::Pcap;
use super::pcapng::Pcapng;
use super::record::{NextRecord, PacketRecord};
use super::snoop::Snoop;

pub enum Container {
    Pcap(Pcap),
    Pcapng(Pcapng),
    Snoop(Snoop),
}

impl Container {
    /// Enough to recognise a format.
    pub const MAGIC_BYTES: usize = 8;

    pub fn recognise(start: &[u8]) -> Option<Self> {
        match start {
            [0x0A, 0x0D, 0x0D, 0x0A, ..] => Some(Self::Pcapng(Pcapng::default())),
            [b's', b'n', b'o', b'o', b'p', 0, 0, 0, ..] => Some(Self::Snoop(Snoop::default())),
            _ => Pcap::recognise(start).map(Self::Pcap),
        }
    }

    /// How many packets the file has so far said that its capture dropped.
    #[inline]
    pub fn dropped_packets(&self) -> u64 {
        match self {
            Self::Pcap(_) => 0,
            Self::Pcapng(format) => format.dropped_packets,
            Self::Snoop(format) => format.dropped_packets,
        }
    }

    /// `rest` is all that is left, and its record claims more. Is that damage, rather than a file cut short?
    pub fn has_false_length(&self, rest: &[u8]) -> bool {
        match self {
            Self::Pcap(format) => format.has_false_length(rest),
            Self::Pcapng(format) => format.has_false_length(rest),
            Self::Snoop(format) => format.has_false_length(rest),
        }
    }

    /// A packet is described in `record`, which is otherwise left alone.
    #[inline]
    pub fn next(&mut self, bytes: &[u8], record: &mut PacketRecord) -> NextRecord {
        match self {
            Self::Pcap(format) => format.next(bytes, record),
            Self::Pcapng(format) => format.next(bytes, record),
            Self::Snoop(format) => format.next(bytes, record),
        }
    }
}
