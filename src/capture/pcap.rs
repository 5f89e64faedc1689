//! Classic pcap: either byte order, micro- or nanoseconds, and the modified Linux form.

use pcap_parser::{parse_pcap_frame, parse_pcap_frame_be};

use super::container::{Record, Step};
use crate::base::limits::RECORD_BYTES;
use crate::base::time::{Precision, Time};

const FILE_HEADER: usize = 24;
const RECORD_HEADER: usize = 16;
/// Past this, a captured length above the wire length is garbage rather than a writer's quirk.
const PLAUSIBLE_LENGTH: usize = 65_535;

pub struct Pcap {
    big_endian: bool,
    precision: Precision,
    record_header: usize,
    /// Known once the file header is read.
    link_type: Option<u16>,
}

impl Pcap {
    pub fn recognise(start: &[u8]) -> Option<Self> {
        let magic = *start.first_chunk()?;
        let big_endian = magic[0] == 0xA1;
        let (precision, record_header) = match word(magic, big_endian) {
            0xA1B2_C3D4 => (Precision::Micro, RECORD_HEADER),
            0xA1B2_3C4D => (Precision::Nano, RECORD_HEADER),
            0xA1B2_CD34 => (Precision::Micro, RECORD_HEADER + 8),
            _ => return None,
        };
        Some(Self { big_endian, precision, record_header, link_type: None })
    }

    #[inline(always)]
    pub fn next(&mut self, bytes: &[u8], record: &mut Record) -> Step {
        let Some(link_type) = self.link_type else {
            return self.file_header(bytes);
        };
        let Some(&[.., a, b, c, d]) = bytes.first_chunk::<12>() else {
            return Step::Need(self.record_header);
        };
        let length = word([a, b, c, d], self.big_endian) as usize;
        if length > RECORD_BYTES.max {
            return Step::too_large(length);
        }
        let size = self.record_header + length;
        // The modified form only adds bytes after these fields, so one parser serves both.
        let parsed = if self.big_endian { parse_pcap_frame_be(bytes) } else { parse_pcap_frame(bytes) };
        let (Ok((_, header)), true) = (parsed, bytes.len() >= size) else {
            return Step::Need(size);
        };
        let wire_length = header.origlen as usize;
        if length > wire_length.max(PLAUSIBLE_LENGTH) || (length | wire_length == 0 && header.ts_sec == 0) {
            return self.not_a_record(bytes);
        }
        let unit = if self.precision == Precision::Nano { 1 } else { 1000 };
        let time = Time(i64::from(header.ts_sec) * 1_000_000_000 + i64::from(header.ts_usec) * unit);
        if length == 0 && Self::recognise(bytes).is_some() {
            return self.not_a_record(bytes);
        }
        let bytes = self.record_header..size;
        *record = Record { time: Some(time), precision: self.precision, link_type, bytes, wire_length };
        Step::Packet(size)
    }

    /// Files joined with `cat` have a file header where a record should be.
    #[cold]
    fn not_a_record(&mut self, bytes: &[u8]) -> Step {
        match Self::recognise(bytes) {
            Some(next_file) => {
                *self = next_file;
                self.file_header(bytes)
            }
            None => Step::Broken("these bytes are no packet header".into()),
        }
    }

    #[cold]
    fn file_header(&mut self, bytes: &[u8]) -> Step {
        let Some(&[.., a, b, c, d]) = bytes.first_chunk::<FILE_HEADER>() else {
            return Step::Need(FILE_HEADER);
        };
        // The upper half holds flags about the frame check sequence.
        self.link_type = Some(word([a, b, c, d], self.big_endian) as u16);
        Step::Skip(FILE_HEADER)
    }
}

pub fn word(bytes: [u8; 4], big_endian: bool) -> u32 {
    if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
}
