//! pcapng: sections, interfaces, and the three kinds of packet block.

use pcap_parser::{
    EPB_MAGIC, IDB_MAGIC, ISB_MAGIC, OptionCode, SHB_MAGIC, SPB_MAGIC, parse_interfacedescriptionblock_be,
    parse_interfacedescriptionblock_le,
};

use super::byte_order::ByteOrder;
use super::drops::RunningCount;
use super::record::{NextRecord, PacketRecord};
use crate::base::limits::{INTERFACES, RECORD_BYTES};
use crate::base::time::{Precision, Time};

const OBSOLETE_PACKET: u32 = 2;
const CUSTOM: u32 = 0x0BAD;
const CUSTOM_NOT_TO_COPY: u32 = 0x4000_0BAD;
const JOURNAL_ENTRY: u32 = 9;
const STATISTICS_HEADER: usize = 20;
const END_OF_OPTIONS: u16 = 0;
/// A packet's option: how many were lost since the one before.
const DROP_COUNT: u16 = 4;
/// A statistics block's options, which count from the start of the capture.
const DROPPED_BY_INTERFACE: u16 = 5;
const DROPPED_BY_SYSTEM: u16 = 7;
/// Type, length, and the length again.
const EMPTY_BLOCK: usize = 12;
const PACKET_HEADER: usize = 28;
/// An interface's resolution is a negative power of ten, or with this bit, of two.
const BINARY_RESOLUTION: u8 = 0x80;
const MICROSECOND_RESOLUTION: u8 = 6;
const NO_INTERFACE: &str = "a packet names an interface that was never described";

#[derive(Default)]
pub struct Pcapng {
    order: ByteOrder,
    interfaces: Vec<Interface>,
    pub dropped_packets: u64,
}

struct Interface {
    link_type: u16,
    snap_length: usize,
    ticks_per_second: i128,
    offset_seconds: i64,
    dropped_by_interface: RunningCount,
    dropped_by_system: RunningCount,
}

impl Interface {
    fn precision(&self) -> Precision {
        if self.ticks_per_second > 1_000_000 { Precision::Nano } else { Precision::Micro }
    }

    fn time(&self, ticks: u64) -> Time {
        let nanos = match self.ticks_per_second {
            1_000_000 => i128::from(ticks) * 1000,
            1_000_000_000 => i128::from(ticks),
            rate => i128::from(ticks) * 1_000_000_000 / rate,
        };
        Time::from_nanos(nanos + i128::from(self.offset_seconds) * 1_000_000_000)
    }
}

impl Pcapng {
    pub fn next(&mut self, bytes: &[u8], record: &mut PacketRecord) -> NextRecord {
        let Some(start) = bytes.first_chunk::<EMPTY_BLOCK>() else {
            return NextRecord::Need(EMPTY_BLOCK);
        };
        let kind = self.word(start, 0);
        if kind == SHB_MAGIC {
            self.order = match start[8..] {
                [0x1A, 0x2B, 0x3C, 0x4D] => ByteOrder::Big,
                [0x4D, 0x3C, 0x2B, 0x1A] => ByteOrder::Little,
                _ => return NextRecord::Broken("a section header has no byte-order mark".into()),
            };
            self.interfaces.clear();
        }
        let size = self.word(start, 4) as usize;
        if size > RECORD_BYTES.max {
            return NextRecord::too_large(size);
        }
        let Some(block) = bytes.get(..size) else {
            return NextRecord::Need(size);
        };
        if size < EMPTY_BLOCK || self.word(block, size - 4) as usize != size {
            return NextRecord::Broken("a block's two lengths disagree".into());
        }
        let packet = |found| {
            *record = found;
            NextRecord::Packet(size)
        };
        let next = match kind {
            IDB_MAGIC => self.interface(block).map(|()| NextRecord::Skip(size)),
            EPB_MAGIC | OBSOLETE_PACKET => self.packet(kind, block).map(packet),
            SPB_MAGIC => self.simple_packet(block).map(packet),
            ISB_MAGIC => {
                self.statistics(block);
                Ok(NextRecord::Skip(size))
            }
            CUSTOM | CUSTOM_NOT_TO_COPY | JOURNAL_ENTRY => Ok(NextRecord::Numbered(size)),
            _ => Ok(NextRecord::Skip(size)),
        };
        next.unwrap_or_else(|why| NextRecord::Broken(why.into()))
    }

    /// A block ends with its length, so an earlier word that states its own end shows the true one.
    /// So does a whole packet block among its bytes.
    pub fn has_false_length(&self, rest: &[u8]) -> bool {
        let is_packet = [EPB_MAGIC, OBSOLETE_PACKET].contains(&self.word(rest, 0));
        // A packet's header and bytes may hold any number.
        let least = if is_packet {
            (self.word(rest, 20) as usize).saturating_add(PACKET_HEADER + 4)
        } else {
            EMPTY_BLOCK
        };
        (least..=rest.len()).any(|size| size % 4 == 0 && self.word(rest, size - 4) as usize == size)
            || (EMPTY_BLOCK..rest.len()).step_by(4).any(|at| self.begins_with_packet(&rest[at..]))
    }

    fn begins_with_packet(&self, bytes: &[u8]) -> bool {
        let size = self.word(bytes, 4) as usize;
        self.word(bytes, 0) == EPB_MAGIC
            && size > PACKET_HEADER
            && self.word(bytes, size - 4) as usize == size
    }

    fn word(&self, block: &[u8], at: usize) -> u32 {
        block.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| self.order.u32(*bytes))
    }

    /// The value of a counter among the options that begin at `at`. All ones means that it is unknown.
    fn counter(&self, block: &[u8], at: usize, wanted: u16) -> Option<u64> {
        let mut options = block.get(at..block.len() - 4)?;
        while let Some((&[a, b, c, d], rest)) = options.split_first_chunk() {
            let length = usize::from(self.order.u16([c, d]));
            match self.order.u16([a, b]) {
                END_OF_OPTIONS => break,
                code if code == wanted => {
                    return self.order.i64(rest.get(..length)?.try_into().ok()?).try_into().ok();
                }
                _ => options = rest.get(length.next_multiple_of(4)..)?,
            }
        }
        None
    }

    fn statistics(&mut self, block: &[u8]) {
        let by_interface = self.counter(block, STATISTICS_HEADER, DROPPED_BY_INTERFACE);
        let by_system = self.counter(block, STATISTICS_HEADER, DROPPED_BY_SYSTEM);
        let number = self.word(block, 8) as usize;
        let Some(interface) = self.interfaces.get_mut(number) else { return };
        let by_interface = by_interface.map_or(0, |count| interface.dropped_by_interface.rise_to(count));
        let by_system = by_system.map_or(0, |count| interface.dropped_by_system.rise_to(count));
        self.dropped_packets = self.dropped_packets.saturating_add(by_interface).saturating_add(by_system);
    }

    fn interface(&mut self, block: &[u8]) -> Result<(), &'static str> {
        let parse = match self.order {
            ByteOrder::Little => parse_interfacedescriptionblock_le,
            ByteOrder::Big => parse_interfacedescriptionblock_be,
        };
        let (_, description) = parse(block).map_err(|_| "an interface description cannot be read")?;
        if self.interfaces.len() >= INTERFACES.max {
            return Err("a section describes more interfaces than the limit");
        }
        // pcap-parser misreads these two options when base 2 or big-endian.
        let option = |code| description.options.iter().find(|option| option.code == code).map(|o| &*o.value);
        let resolution =
            option(OptionCode::IfTsresol).and_then(<[u8]>::first).copied().unwrap_or(MICROSECOND_RESOLUTION);
        let base: i128 = if resolution & BINARY_RESOLUTION == 0 { 10 } else { 2 };
        let offset =
            option(OptionCode::IfTsoffset).and_then(<[u8]>::first_chunk).copied().unwrap_or_default();
        self.interfaces.push(Interface {
            link_type: description.linktype.0 as u16,
            snap_length: if description.snaplen == 0 { usize::MAX } else { description.snaplen as usize },
            ticks_per_second: base.saturating_pow(u32::from(resolution & !BINARY_RESOLUTION)),
            offset_seconds: self.order.i64(offset),
            dropped_by_interface: RunningCount::default(),
            dropped_by_system: RunningCount::default(),
        });
        Ok(())
    }

    /// The enhanced and the obsolete block differ only in the width of the interface number.
    fn packet(&mut self, kind: u32, block: &[u8]) -> Result<PacketRecord, &'static str> {
        let word = self.word(block, 8);
        let number = match self.order {
            _ if kind == EPB_MAGIC => word,
            ByteOrder::Little => word & 0xFFFF,
            ByteOrder::Big => word >> 16,
        };
        let interface = self.interfaces.get(number as usize).ok_or(NO_INTERFACE)?;
        let end = PACKET_HEADER.saturating_add(self.word(block, 20) as usize);
        if end > block.len() - 4 {
            return Err("a packet is longer than its block");
        }
        if let Some(count) = self.counter(block, end.next_multiple_of(4), DROP_COUNT) {
            self.dropped_packets = self.dropped_packets.saturating_add(count);
        }
        let ticks = u64::from(self.word(block, 12)) << 32 | u64::from(self.word(block, 16));
        Ok(PacketRecord {
            time: Some(interface.time(ticks)),
            precision: interface.precision(),
            link_type: interface.link_type,
            bytes: PACKET_HEADER..end,
            wire_length: self.word(block, 24) as usize,
        })
    }

    fn simple_packet(&self, block: &[u8]) -> Result<PacketRecord, &'static str> {
        let interface = self.interfaces.first().ok_or(NO_INTERFACE)?;
        let wire_length = self.word(block, 8) as usize;
        let room = block.len().checked_sub(EMPTY_BLOCK + 4).ok_or("a simple packet block has no length")?;
        let bytes = EMPTY_BLOCK..EMPTY_BLOCK + wire_length.min(interface.snap_length).min(room);
        Ok(PacketRecord { link_type: interface.link_type, bytes, wire_length, ..PacketRecord::default() })
    }
}
