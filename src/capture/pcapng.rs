//! pcapng: sections, interfaces, and the three kinds of packet block.

use pcap_parser::{
    EPB_MAGIC, IDB_MAGIC, OptionCode, SHB_MAGIC, SPB_MAGIC, parse_interfacedescriptionblock_be,
    parse_interfacedescriptionblock_le,
};

use super::byte_order::ByteOrder;
use super::record::{NextRecord, PacketRecord};
use crate::base::limits::{INTERFACES, RECORD_BYTES};
use crate::base::time::{Precision, Time};

const OBSOLETE_PACKET: u32 = 2;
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
}

struct Interface {
    link_type: u16,
    snap_length: usize,
    ticks_per_second: i128,
    offset_seconds: i64,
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
            _ => Ok(NextRecord::Skip(size)),
        };
        next.unwrap_or_else(|why| NextRecord::Broken(why.into()))
    }

    fn word(&self, block: &[u8], at: usize) -> u32 {
        block.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| self.order.u32(*bytes))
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
        });
        Ok(())
    }

    /// The enhanced and the obsolete block differ only in the width of the interface number.
    fn packet(&self, kind: u32, block: &[u8]) -> Result<PacketRecord, &'static str> {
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
