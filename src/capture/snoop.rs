//! Solaris snoop (RFC 1761).

use super::container::{Record, Step};
use crate::base::limits::RECORD_BYTES;
use crate::base::time::{Precision, Time};

const FILE_HEADER: usize = 16;
const RECORD_HEADER: usize = 24;
const LINKTYPE_ETHERNET: u16 = 1;
const LINKTYPE_IPNET: u16 = 226;

#[derive(Default)]
pub struct Snoop {
    link_type: Option<u16>,
}

impl Snoop {
    #[inline(never)]
    pub fn next(&mut self, bytes: &[u8], record: &mut Record) -> Step {
        let words = bytes.as_chunks().0;
        let Some(link_type) = self.link_type else {
            let Some(datalink) = words.get(3) else {
                return Step::Need(FILE_HEADER);
            };
            self.link_type = Some(match u32::from_be_bytes(*datalink) {
                0 | 4 => LINKTYPE_ETHERNET,
                0x8000_0005 => LINKTYPE_IPNET,
                other => {
                    return Step::Broken(format!("snoop datalink type {other} is not Ethernet or IPNET"));
                }
            });
            return Step::Skip(FILE_HEADER);
        };
        let Some(header) = words.first_chunk::<6>() else {
            return Step::Need(RECORD_HEADER);
        };
        let [wire_length, length, size, _drops, seconds, micros] =
            header.map(|w| u32::from_be_bytes(w) as usize);
        if size > RECORD_BYTES.max {
            return Step::too_large(size);
        }
        if size < RECORD_HEADER.saturating_add(length) {
            return Step::Broken("a packet is longer than its record".into());
        }
        if bytes.len() < size {
            return Step::Need(size);
        }
        let time = Some(Time(seconds as i64 * 1_000_000_000 + micros as i64 * 1000));
        let bytes = RECORD_HEADER..RECORD_HEADER + length;
        *record = Record { time, precision: Precision::Micro, link_type, bytes, wire_length };
        Step::Packet(size)
    }
}
