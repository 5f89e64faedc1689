//! Tells the capture formats apart by content, and gives them one shape.

use std::ops::Range;

use super::Cause;
use super::pcap::Pcap;
use super::pcapng::Pcapng;
use super::snoop::Snoop;
use crate::base::limits::RECORD_BYTES;
use crate::base::text::Hex;
use crate::base::time::{Precision, Time};

/// A packet, located within the bytes given to the parser.
#[derive(Default)]
pub struct Record {
    pub time: Option<Time>,
    pub precision: Precision,
    pub link_type: u16,
    pub bytes: Range<usize>,
    pub wire_length: usize,
}

pub enum Step {
    /// A packet was read, and its whole record has this size.
    Packet(usize),
    /// This many bytes hold no packet.
    Skip(usize),
    /// Nothing can be said with fewer bytes than this.
    Need(usize),
    Broken(String),
}

impl Step {
    #[cold]
    pub fn too_large(size: usize) -> Self {
        Self::Broken(format!("a record claims {size} bytes, past the limit of {}", RECORD_BYTES.max))
    }
}

pub enum Container {
    Pcap(Pcap),
    Pcapng(Pcapng),
    Snoop(Snoop),
}

const EDITCAP: &str = "convert it with `editcap -F pcapng IN OUT.pcapng`";
const UNPACK: &str = "unpack it and give the files or their folder";

/// Offset, magic bytes, name and remedy of the formats that people mistake for captures.
const UNSUPPORTED: &[(usize, &[u8], &str, &str)] = &[
    (0, b"GMBU", "a Microsoft Network Monitor (NetMon) capture", EDITCAP),
    (0, b"RTSS", "a Microsoft Network Monitor (NetMon) capture", EDITCAP),
    (0, b"TRSNIFF data", "a Sniffer capture", EDITCAP),
    (0, b"XCP\0", "a NetXRay capture", EDITCAP),
    (0, b"\x7fver", "an OmniPeek capture", EDITCAP),
    (0, b"iptrace ", "an AIX iptrace capture", EDITCAP),
    (0, b"PK\x03\x04", "a zip archive", "unzip it and give the files or their folder"),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK),
    (0, b"Rar!", "a RAR archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
];

impl Container {
    /// Enough to recognise a format that can be read, and one that cannot.
    pub const MAGIC_BYTES: usize = 8;
    pub const DIAGNOSIS_BYTES: usize = 512;

    pub fn recognise(start: &[u8]) -> Option<Self> {
        match start {
            [0x0A, 0x0D, 0x0D, 0x0A, ..] => Some(Self::Pcapng(Pcapng::default())),
            [b's', b'n', b'o', b'o', b'p', 0, 0, 0, ..] => Some(Self::Snoop(Snoop::default())),
            _ => Pcap::recognise(start).map(Self::Pcap),
        }
    }

    /// Why these bytes are no capture that can be read.
    pub fn diagnose(start: &[u8], name: &str) -> Cause {
        let holds = |at: usize, magic: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(magic));
        if let Some(&(.., format, remedy)) = UNSUPPORTED.iter().find(|(at, magic, ..)| holds(*at, magic)) {
            return Cause::Unsupported { format, remedy };
        }
        // ETL has no magic number, but its first event has this header at a fixed place.
        let etl = holds(72, b"\x02\x00\x02\xc0") || holds(72, b"\x02\x00\x01\xc0");
        match start {
            [] => Cause::Empty,
            _ if etl || name.to_ascii_lowercase().ends_with(".etl") => Cause::Unsupported {
                format: "a Windows event trace (ETL)",
                remedy: "convert it with `pktmon etl2pcap IN.etl` or etl2pcapng",
            },
            _ => Cause::Foreign(Hex(&start[..start.len().min(4)]).to_string()),
        }
    }

    /// A packet is described in `record`, which is otherwise left alone.
    #[inline(always)]
    pub fn next(&mut self, bytes: &[u8], record: &mut Record) -> Step {
        match self {
            Self::Pcap(format) => format.next(bytes, record),
            Self::Pcapng(format) => format.next(bytes, record),
            Self::Snoop(format) => format.next(bytes, record),
        }
    }
}
