//! Writes pcapng, with an interface for each link type.

use std::io::{self, Write};

use crate::base::time::{Precision, Time};
use crate::capture::link_type;

const SECTION: u32 = 0x0A0D_0D0A;
const INTERFACE: u32 = 1;
const ENHANCED_PACKET: u32 = 6;
const BYTE_ORDER: u32 = 0x1A2B_3C4D;
/// Its code and its length, which the number of decimal places follows.
const RESOLUTION_OPTION: &[u8] = &[9, 0, 1, 0];
const COMMENT_OPTION: u32 = 1;
/// Its code and its length, and a count of one.
const ONE_DROP_OPTION: &[u8] = &[4, 0, 8, 0, 1, 0, 0, 0, 0, 0, 0, 0];
const END_OF_OPTIONS: &[u8] = &[0; 4];

pub struct PacketBlock<'a> {
    pub time: Time,
    pub link_type: u16,
    pub bytes: &'a [u8],
    /// Bytes on the wire after those.
    pub missing: usize,
    pub comment: &'a str,
    /// Whether to say that a packet before it was missed.
    pub follows_drop: bool,
}

pub struct PcapngWriter<W> {
    out: W,
    precision: Precision,
    pub packets: u64,
    link_types: Vec<u16>,
}

/// Each part is padded to a multiple of four bytes.
fn block(kind: u32, parts: &[&[u8]]) -> Vec<u8> {
    let mut body = Vec::new();
    for part in parts {
        body.extend_from_slice(part);
        body.resize(body.len().next_multiple_of(4), 0);
    }
    let length = (body.len() as u32 + 12).to_le_bytes();
    [&kind.to_le_bytes()[..], &length, &body, &length].concat()
}

impl<W: Write> PcapngWriter<W> {
    pub fn new(precision: Precision, mut out: W) -> io::Result<Self> {
        // Version 1.0, and a section of unknown length.
        out.write_all(&block(SECTION, &[&BYTE_ORDER.to_le_bytes(), &[1, 0, 0, 0], &[0xFF; 8]]))?;
        Ok(Self { out, precision, packets: 0, link_types: Vec::new() })
    }

    fn interface(&mut self, link_type: u16) -> io::Result<usize> {
        if let Some(known) = self.link_types.iter().position(|known| *known == link_type) {
            return Ok(known);
        }
        self.link_types.push(link_type);
        let no_snap_length = &[0; 4];
        let places = match self.precision {
            Precision::Micro => 6,
            Precision::Nano => 9,
        };
        self.out.write_all(&block(
            INTERFACE,
            &[&link_type.to_le_bytes(), no_snap_length, RESOLUTION_OPTION, &[places], END_OF_OPTIONS],
        ))?;
        Ok(self.link_types.len() - 1)
    }

    pub fn finish(mut self) -> io::Result<W> {
        // tcpdump refuses a file with no interface.
        if self.link_types.is_empty() {
            self.interface(link_type::ETHERNET)?;
        }
        Ok(self.out)
    }

    pub fn write(&mut self, packet: &PacketBlock<'_>) -> io::Result<()> {
        let interface = self.interface(packet.link_type)? as u32;
        let ticks = match self.precision {
            Precision::Micro => packet.time.0 as u64 / 1000,
            Precision::Nano => packet.time.0 as u64,
        };
        let length = packet.bytes.len() as u32;
        let wire_length = (packet.bytes.len() + packet.missing) as u32;
        let header =
            [interface, (ticks >> 32) as u32, ticks as u32, length, wire_length].map(u32::to_le_bytes);
        let comment = &packet.comment[..packet.comment.floor_char_boundary(u16::MAX.into())];
        let option = (COMMENT_OPTION | (comment.len() as u32) << 16).to_le_bytes();
        let mut parts = vec![header.as_flattened(), packet.bytes];
        if !comment.is_empty() {
            parts.extend([&option, comment.as_bytes()]);
        }
        if packet.follows_drop {
            parts.push(ONE_DROP_OPTION);
        }
        if packet.follows_drop || !comment.is_empty() {
            parts.push(END_OF_OPTIONS);
        }
        self.packets += 1;
        self.out.write_all(&block(ENHANCED_PACKET, &parts))
    }
}
