//! Classic pcap: either byte order, micro- or nanoseconds, and the forms with longer record headers.

use pcap_parser::{parse_pcap_frame, parse_pcap_frame_be};

use super::byte_order::ByteOrder;
use super::pcap_variant;
use super::record::{NextRecord, PacketRecord};
use crate::base::limits::RECORD_BYTES;
use crate::base::time::{Precision, Time};

const MAGIC_MICROSECONDS: u32 = 0xA1B2_C3D4;
const MAGIC_NANOSECONDS: u32 = 0xA1B2_3C4D;
const MAGIC_MODIFIED: u32 = 0xA1B2_CD34;
const FILE_HEADER: usize = 24;
const RECORD_HEADER: usize = 16;
const MODIFIED_RECORD_HEADER: usize = 24;
const NOKIA_RECORD_HEADER: usize = 20;
const RED_HAT_RECORD_HEADER: usize = 24;
const SUSE_RECORD_HEADER: usize = 28;
/// Past this, a captured length above the wire length is garbage rather than a writer's quirk.
const PLAUSIBLE_LENGTH: usize = 65_535;
/// A record found among unread bytes is taken for one only if its time is this near to theirs.
const NEARBY_SECONDS: u32 = 86_400;

pub struct Pcap {
    order: ByteOrder,
    precision: Precision,
    record_header: usize,
    /// Known once the file header is read.
    link_type: Option<u16>,
    /// Some writers' quirks make one, and so does a false length.
    has_odd_header: bool,
}

impl Pcap {
    pub fn recognise(start: &[u8]) -> Option<Self> {
        let magic = *start.first_chunk()?;
        let order = if magic[0] == 0xA1 { ByteOrder::Big } else { ByteOrder::Little };
        let (precision, record_header) = match order.u32(magic) {
            MAGIC_MICROSECONDS => (Precision::Micro, RECORD_HEADER),
            MAGIC_NANOSECONDS => (Precision::Nano, RECORD_HEADER),
            MAGIC_MODIFIED => (Precision::Micro, MODIFIED_RECORD_HEADER),
            _ => return None,
        };
        Some(Self { order, precision, record_header, link_type: None, has_odd_header: false })
    }

    #[inline]
    pub fn next(&mut self, bytes: &[u8], record: &mut PacketRecord) -> NextRecord {
        let Some(link_type) = self.link_type else {
            return self.file_header(bytes);
        };
        let Some(&[.., a, b, c, d]) = bytes.first_chunk::<12>() else {
            return NextRecord::Need(self.record_header);
        };
        let length = self.order.u32([a, b, c, d]) as usize;
        if length > RECORD_BYTES.max {
            return NextRecord::too_large(length);
        }
        let size = self.record_header + length;
        // The longer forms only add bytes after these fields, so one parser serves all.
        let parsed = match self.order {
            ByteOrder::Little => parse_pcap_frame(bytes),
            ByteOrder::Big => parse_pcap_frame_be(bytes),
        };
        let header = match parsed {
            Ok((_, header)) if bytes.len() >= size => header,
            _ => return NextRecord::Need(size),
        };
        let wire_length = header.origlen as usize;
        let is_zero_fill = length == 0 && wire_length == 0 && header.ts_sec == 0;
        if is_zero_fill || length > wire_length.max(PLAUSIBLE_LENGTH) {
            return self.not_a_record(bytes);
        }
        let unit = if self.precision == Precision::Nano { 1 } else { 1000 };
        let time = Time(i64::from(header.ts_sec) * 1_000_000_000 + i64::from(header.ts_usec) * unit);
        if length == 0 && Self::recognise(bytes).is_some() {
            return self.not_a_record(bytes);
        }
        self.has_odd_header |= self.is_odd(header.ts_usec, header.caplen, header.origlen);
        let bytes = self.record_header..size;
        *record = PacketRecord { time: Some(time), precision: self.precision, link_type, bytes, wire_length };
        NextRecord::Packet(size)
    }

    /// After a false length, other bytes may pass for headers until one of them runs past the end.
    pub fn has_false_length(&self, rest: &[u8]) -> bool {
        let Some([seconds, fraction, length, wire_length]) = self.header(rest) else {
            return self.has_odd_header;
        };
        self.has_odd_header
            || self.is_odd(fraction, length, wire_length)
            || (self.record_header..rest.len()).any(|at| self.begins_with_record(&rest[at..], seconds))
    }

    fn header(&self, bytes: &[u8]) -> Option<[u32; 4]> {
        let words = bytes.as_chunks().0.first_chunk().filter(|_| self.link_type.is_some())?;
        Some(words.map(|word| self.order.u32(word)))
    }

    /// A whole one from about that time, which the end of the file or another header follows.
    fn begins_with_record(&self, bytes: &[u8], near_seconds: u32) -> bool {
        let plausible_size = |bytes: &[u8]| {
            let [seconds, fraction, length, wire_length] = self.header(bytes)?;
            let is_plausible = seconds.abs_diff(near_seconds) <= NEARBY_SECONDS
                && length > 0
                && !self.is_odd(fraction, length, wire_length);
            is_plausible.then(|| self.record_header.saturating_add(length as usize))
        };
        let after = plausible_size(bytes).and_then(|size| bytes.get(size..));
        after.is_some_and(|after| after.len() < self.record_header || plausible_size(after).is_some())
    }

    fn is_odd(&self, fraction: u32, length: u32, wire_length: u32) -> bool {
        let second = if self.precision == Precision::Nano { 1_000_000_000 } else { 1_000_000 };
        length > wire_length || fraction > second
    }

    /// Files joined with `cat` have a file header where a record should be.
    fn not_a_record(&mut self, bytes: &[u8]) -> NextRecord {
        match Self::recognise(bytes) {
            Some(next_file) => {
                *self = next_file;
                self.file_header(bytes)
            }
            None => NextRecord::Broken("these bytes are no packet header".into()),
        }
    }

    fn file_header(&mut self, bytes: &[u8]) -> NextRecord {
        let Some(&[.., a, b, c, d]) = bytes.first_chunk::<FILE_HEADER>() else {
            return NextRecord::Need(FILE_HEADER);
        };
        // The upper half holds flags about the frame check sequence.
        self.link_type = Some(self.order.u32([a, b, c, d]) as u16);
        let variants: &[usize] = match (self.precision, self.record_header) {
            (Precision::Micro, RECORD_HEADER) => &[NOKIA_RECORD_HEADER, RED_HAT_RECORD_HEADER],
            (Precision::Micro, _) => &[SUSE_RECORD_HEADER],
            _ => &[],
        };
        self.record_header =
            pcap_variant::record_header(&bytes[FILE_HEADER..], self.order, self.record_header, variants);
        NextRecord::Skip(FILE_HEADER)
    }
}
