//! Each capture format and compression gives the same transactions, or a message that names the cause.

use std::io::Write;

use crate::builder::{Duration, LinkType, START, samples};
use crate::run::{Status, e2shark};
use crate::sample_files::assert_lists_the_healthy_sample;

#[track_caller]
fn assert_reads(name: &str, file: &[u8]) {
    assert_lists_the_healthy_sample(e2shark(&["transactions"]).reading_bytes(file), name);
}

fn big_endian(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

struct PcapForm {
    magic: u32,
    tick: Duration,
    extra_header_bytes: usize,
}

impl PcapForm {
    fn write(&self, version: u32, encode: fn(u32) -> [u8; 4]) -> Vec<u8> {
        let mut file = [self.magic, version, 0, 0, 65_535, LinkType::Ethernet as u32].map(encode).concat();
        for frame in samples::healthy().frames {
            let time = START + frame.at;
            let ticks = time.subsec_nanos() / self.tick.subsec_nanos();
            let length = frame.bytes.len() as u32;
            file.extend([time.as_secs() as u32, ticks, length, length].map(encode).concat());
            file.extend(vec![0; self.extra_header_bytes]);
            file.extend(frame.bytes);
        }
        file
    }
}

#[test]
fn every_form_of_pcap_is_read() {
    for form in [
        PcapForm { magic: 0xA1B2_C3D4, tick: Duration::from_micros(1), extra_header_bytes: 0 },
        PcapForm { magic: 0xA1B2_3C4D, tick: Duration::from_nanos(1), extra_header_bytes: 0 },
        PcapForm { magic: 0xA1B2_CD34, tick: Duration::from_micros(1), extra_header_bytes: 8 },
        // Nokia, Red Hat 6.1 and SuSE 6.3.
        PcapForm { magic: 0xA1B2_C3D4, tick: Duration::from_micros(1), extra_header_bytes: 4 },
        PcapForm { magic: 0xA1B2_C3D4, tick: Duration::from_micros(1), extra_header_bytes: 8 },
        PcapForm { magic: 0xA1B2_CD34, tick: Duration::from_micros(1), extra_header_bytes: 12 },
    ] {
        assert_reads(&format!("{:x}, little-endian", form.magic), &form.write(0x0004_0002, u32::to_le_bytes));
        assert_reads(&format!("{:x}, big-endian", form.magic), &form.write(0x0002_0004, u32::to_be_bytes));
    }
}

#[test]
fn big_endian_pcapng_is_read_with_its_own_clock_and_an_unknown_block() {
    const SECTION: u32 = 0x0A0D_0D0A;
    const INTERFACE: u32 = 1;
    const PACKET: u32 = 6;
    const UNASSIGNED: u32 = 99;
    const CLOCK_IN_MILLISECONDS: [u32; 3] = [0x0009_0001, 3 << 24, 0];
    let block = |kind, mut body: Vec<u8>| {
        body.resize(body.len().next_multiple_of(4), 0);
        let length = body.len() as u32 + 12;
        [big_endian(&[kind, length]), body, big_endian(&[length])].concat()
    };
    let interface = [big_endian(&[(LinkType::Ethernet as u32) << 16, 0]), big_endian(&CLOCK_IN_MILLISECONDS)];

    let mut file = block(SECTION, big_endian(&[0x1A2B_3C4D, 1 << 16, u32::MAX, u32::MAX]));
    file.extend(block(INTERFACE, interface.concat()));
    file.extend(block(UNASSIGNED, vec![1]));
    for frame in samples::healthy().frames {
        let length = frame.bytes.len() as u32;
        let header = big_endian(&[0, 0, frame.at.as_millis() as u32, length, length]);
        file.extend(block(PACKET, [header, frame.bytes].concat()));
    }
    assert_reads("pcapng", &file);
}

#[test]
fn snoop_is_read() {
    const VERSION: u32 = 2;
    const ETHERNET: u32 = 4;
    let mut file = [b"snoop\0\0\0".to_vec(), big_endian(&[VERSION, ETHERNET])].concat();
    for frame in samples::healthy().frames {
        let length = frame.bytes.len() as u32;
        file.extend(big_endian(&[
            length,
            length,
            length + 24,
            0,
            frame.at.as_secs() as u32,
            frame.at.subsec_micros(),
        ]));
        file.extend(frame.bytes);
    }
    assert_reads("snoop", &file);
}

#[test]
fn every_member_of_a_compressed_file_is_read() {
    fn fed<Encoder: Write>(mut encoder: Encoder, bytes: &[u8]) -> Encoder {
        encoder.write_all(bytes).unwrap();
        encoder
    }
    let plain = samples::healthy().pcap();
    let (first, second) = plain.split_at(999);
    let read = |name, pack: fn(&[u8]) -> Vec<u8>| assert_reads(name, &[pack(first), pack(second)].concat());
    read("zstd", |bytes| zstd::encode_all(bytes, 1).unwrap());
    read("lz4", |bytes| fed(lz4_flex::frame::FrameEncoder::new(Vec::new()), bytes).finish().unwrap());
    read("gzip", |bytes| {
        let encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        fed(encoder, bytes).finish().unwrap()
    });
    read("xz", |bytes| {
        let encoder = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
        fed(encoder, bytes).finish().unwrap()
    });
    read("bzip2", |bytes| {
        let encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        fed(encoder, bytes).finish().unwrap()
    });
}

#[test]
fn what_is_no_capture_is_refused_with_its_cause() {
    let refusal = |bytes: &[u8]| e2shark(&["transactions"]).reading_bytes(bytes).exits(Status::Refused);
    refusal(b"").says("empty").check();
    refusal(b"PK\x03\x04....").says("unzip").check();
    refusal(b"TR\0\x64\0\0\0\0\0\0\0\x80").says("nettl").says("editcap").check();
    refusal(b"hello, world").says("not a capture").check();
}

#[test]
fn a_file_cut_in_its_last_record_is_read_up_to_there() {
    // The last record is only an acknowledgement.
    let whole = samples::healthy().pcap();
    let run = e2shark(&["transactions"]).reading_bytes(&whole[..whole.len() - 5]).says("cut short at byte");
    assert_lists_the_healthy_sample(run, "cut short");
}
