//! Solaris snoop (RFC 1761).

use super::drops::RunningCount;
use super::link_type;
use super::record::{NextRecord, PacketRecord};
use crate::base::limits::RECORD_BYTES;
use crate::base::time::{Precision, Time};

const FILE_HEADER: usize = 16;
const RECORD_HEADER: usize = 24;
/// More than any writer puts after a packet.
const MOST_PADDING: usize = 64;
const DATALINK_IEEE_802_3: u32 = 0;
const DATALINK_ETHERNET: u32 = 4;
const DATALINK_IPNET: u32 = 0x8000_0005;

#[derive(Default)]
pub struct Snoop {
    link_type: Option<u16>,
    drops: RunningCount,
    pub dropped_packets: u64,
}

impl Snoop {
    /// The record is far longer than its packet.
    pub fn has_false_length(&self, rest: &[u8]) -> bool {
        let (Some(_), Some(header)) = (self.link_type, rest.as_chunks().0.first_chunk()) else {
            return false;
        };
        let [_, length, size] = header.map(|word| u32::from_be_bytes(word) as usize);
        size.saturating_sub(length) > RECORD_HEADER + MOST_PADDING
    }

    pub fn next(&mut self, bytes: &[u8], record: &mut PacketRecord) -> NextRecord {
        let words = bytes.as_chunks().0;
        let Some(link_type) = self.link_type else {
            let Some(datalink) = words.get(3) else {
                return NextRecord::Need(FILE_HEADER);
            };
            self.link_type = Some(match u32::from_be_bytes(*datalink) {
                DATALINK_IEEE_802_3 | DATALINK_ETHERNET => link_type::ETHERNET,
                DATALINK_IPNET => link_type::IPNET,
                other => {
                    return NextRecord::Broken(format!(
                        "snoop datalink type {other} is not Ethernet or IPNET"
                    ));
                }
            });
            return NextRecord::Skip(FILE_HEADER);
        };
        let Some(header) = words.first_chunk::<6>() else {
            return NextRecord::Need(RECORD_HEADER);
        };
        let [wire_length, length, size, drops, seconds, micros] =
            header.map(|w| u32::from_be_bytes(w) as usize);
        if size > RECORD_BYTES.max {
            return NextRecord::too_large(size);
        }
        if size < RECORD_HEADER.saturating_add(length) {
            return NextRecord::Broken("a packet is longer than its record".into());
        }
        if bytes.len() < size {
            return NextRecord::Need(size);
        }
        self.dropped_packets = self.dropped_packets.saturating_add(self.drops.rise_to(drops as u64));
        let time = Some(Time(seconds as i64 * 1_000_000_000 + micros as i64 * 1000));
        let bytes = RECORD_HEADER..RECORD_HEADER + length;
        *record = PacketRecord { time, precision: Precision::Micro, link_type, bytes, wire_length };
        NextRecord::Packet(size)
    }
}
