//! A pcapng file with one Ethernet interface, block by block.

use super::capture::{Frame, LinkType};
use super::time::START;

pub struct Pcapng(pub Vec<u8>);

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn counter(code: u32, count: u64) -> Vec<u8> {
    [words(&[8 << 16 | code]), count.to_le_bytes().into()].concat()
}

impl Pcapng {
    pub fn of(frames: &[Frame]) -> Self {
        const SECTION: u32 = 0x0A0D_0D0A;
        const INTERFACE: u32 = 1;
        Self(Vec::new())
            .block(SECTION, &words(&[0x1A2B_3C4D, 1, u32::MAX, u32::MAX]))
            .block(INTERFACE, &words(&[LinkType::Ethernet as u32, 0]))
            .packets(frames)
    }

    pub fn packets(self, frames: &[Frame]) -> Self {
        frames.iter().fold(self, |file, frame| file.packet(frame, &[]))
    }

    pub fn packet_after_drops(self, frame: &Frame, count: u64) -> Self {
        const DROP_COUNT: u32 = 4;
        self.packet(frame, &counter(DROP_COUNT, count))
    }

    pub fn statistics(self, dropped_so_far: u64) -> Self {
        const STATISTICS: u32 = 5;
        const DROPPED_BY_INTERFACE: u32 = 5;
        self.block(STATISTICS, &[words(&[0; 3]), counter(DROPPED_BY_INTERFACE, dropped_so_far)].concat())
    }

    pub fn custom_block(self) -> Self {
        const CUSTOM: u32 = 0x0BAD;
        const ENTERPRISE_FOR_EXAMPLES: u32 = 32_473;
        self.block(CUSTOM, &words(&[ENTERPRISE_FOR_EXAMPLES]))
    }

    fn packet(self, frame: &Frame, options: &[u8]) -> Self {
        const PACKET: u32 = 6;
        let micros = (START + frame.at).as_micros();
        let length = frame.bytes.len() as u32;
        let mut body = words(&[0, (micros >> 32) as u32, micros as u32, length, length]);
        body.extend(&frame.bytes);
        body.resize(body.len().next_multiple_of(4), 0);
        body.extend(options);
        self.block(PACKET, &body)
    }

    fn block(mut self, kind: u32, body: &[u8]) -> Self {
        let length = body.len() as u32 + 12;
        self.0.extend([&words(&[kind, length]), body, &words(&[length])].concat());
        self
    }
}
