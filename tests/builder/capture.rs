//! Frames as a tap saw them, and their pcap file.

use etherparse::{Ethernet2Header, PacketBuilder, PacketBuilderStep};

use super::time::{Duration, START};

#[derive(Clone, Copy, Debug)]
pub enum LinkType {
    Null = 0,
    Ethernet = 1,
    Ppp = 9,
    RawIp = 101,
    CiscoHdlc = 104,
    FrameRelay = 107,
    Loop = 108,
    LinuxCooked = 113,
    Mtp2WithPseudoHeader = 139,
    Mtp2 = 140,
    Mtp3 = 141,
    Private = 147,
    JuniperEthernet = 178,
    Ppi = 192,
    Nflog = 239,
    ExportedPdu = 252,
    LinuxCooked2 = 276,
}

#[derive(Clone)]
pub struct Frame {
    pub at: Duration,
    pub bytes: Vec<u8>,
}

/// A test loses, delays or damages packets by editing `frames`.
#[derive(Clone)]
pub struct Capture {
    pub link_type: LinkType,
    pub frames: Vec<Frame>,
}

impl Capture {
    pub fn ethernet(frames: Vec<Frame>) -> Self {
        Self { link_type: LinkType::Ethernet, frames }
    }

    /// The frames go into the file in time order.
    pub fn pcap(&self) -> Vec<u8> {
        let mut sorted = self.clone();
        sorted.frames.sort_by_key(|frame| frame.at);
        sorted.unsorted_pcap()
    }

    pub fn unsorted_pcap(&self) -> Vec<u8> {
        let mut file = pcap_header(self.link_type);
        for frame in &self.frames {
            frame.append_record(&mut file);
        }
        file
    }
}

impl Frame {
    pub(super) fn append_record(&self, file: &mut Vec<u8>) {
        let time = START + self.at;
        let length = self.bytes.len() as u32;
        file.extend(
            [time.as_secs() as u32, time.subsec_micros(), length, length]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
        file.extend(&self.bytes);
    }
}

pub(super) fn pcap_header(link_type: LinkType) -> Vec<u8> {
    const MAGIC: u32 = 0xA1B2_C3D4;
    const VERSION_2_4: u32 = 0x0004_0002;
    const SNAP_LENGTH: u32 = 262_144;
    [MAGIC, VERSION_2_4, 0, 0, SNAP_LENGTH, link_type as u32].map(u32::to_le_bytes).concat()
}

pub(super) const TIME_TO_LIVE: u8 = 64;

pub(super) fn ethernet() -> PacketBuilderStep<Ethernet2Header> {
    PacketBuilder::ethernet2([2, 0, 0, 0, 0, 1], [2, 0, 0, 0, 0, 2])
}
