//! What the targets share.

use e2shark::harness::{Frames, Message, WireFormat};
use libfuzzer_sys::{Corpus, fuzzer_mutate};

const FILE_HEADER: usize = 24;
const LINK_TYPES: [u16; 16] = [0, 1, 9, 50, 51, 100, 101, 104, 107, 108, 113, 139, 140, 141, 226, 276];

/// Decodes one message, and takes it through JSON, the rules, redaction and the tree.
pub fn examine(format: WireFormat, input: &[u8]) {
    let (message, mut json) = (Message::decode_as(format, input), Vec::new());
    message.write_json(&mut json);
    serde_json::from_slice::<serde_json::Value>(&json).expect("the record is JSON");
    assert!(!message.examine().contains(|c: char| c.is_control() && c != '\n'));
}

/// Runs every stage on a capture whose counts of TCP and SS7 packets suit the target.
pub fn analyse(input: &[u8], suits: impl Fn([usize; 2]) -> bool) -> Corpus {
    let frames = Frames::read(input);
    if !suits(frames.decapsulate()) {
        return Corpus::Reject;
    }
    frames.reassemble(true).lint();
    Corpus::Keep
}

#[derive(Clone)]
struct Packet {
    seconds: u32,
    micros: u32,
    cut: u32,
    bytes: Vec<u8>,
}

impl Packet {
    fn write(&self, file: &mut Vec<u8>) {
        let length = self.bytes.len() as u32;
        let header = [self.seconds, self.micros, length, length.saturating_add(self.cut)];
        file.extend(header.map(u32::to_le_bytes).concat());
        file.extend(&self.bytes);
    }
}

/// Some of the capture's packets, by another clock. The capture's length decides which, and the offset.
pub fn second_tap(input: &[u8]) -> Option<Vec<u8>> {
    let (header, records) = input.split_at_checked(FILE_HEADER)?;
    let mut random = fastrand::Rng::with_seed(input.len() as u64);
    let (offset, share) = (random.i32(..) >> random.u32(16..32), random.f32());
    let mut file = header.to_vec();
    for packet in packets(records).filter(|_| random.f32() < share) {
        Packet { seconds: packet.seconds.wrapping_add_signed(offset), ..packet }.write(&mut file);
    }
    Some(file)
}

fn packets(mut rest: &[u8]) -> impl Iterator<Item = Packet> {
    std::iter::from_fn(move || {
        let header = rest.split_off(..16)?.as_chunks().0;
        let [seconds, micros, length, wire_length] = [0, 1, 2, 3].map(|at| u32::from_le_bytes(header[at]));
        Some(Packet {
            seconds,
            micros,
            cut: wire_length.saturating_sub(length),
            bytes: rest.split_off(..length as usize)?.into(),
        })
    })
}

/// Changes a little-endian pcap a packet at a time, so that the file around the packets stays readable.
pub fn mutate(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut packets: Vec<_> = packets(data.get(FILE_HEADER..size).unwrap_or_default()).collect();
    if packets.is_empty() {
        return fuzzer_mutate(data, size, most);
    }
    let (mut file, mut random) = (data[..FILE_HEADER].to_vec(), fastrand::Rng::with_seed(seed.into()));
    let [one, other] = [(); 2].map(|()| random.usize(..packets.len()));
    match random.u8(..20) {
        0 => file[20..22].copy_from_slice(&random.choice(LINK_TYPES).unwrap_or(1).to_le_bytes()),
        1 | 2 => drop(packets.remove(one)),
        3 | 4 => packets.insert(other, packets[one].clone()),
        5 | 6 => packets.swap(one, other),
        7 => {
            let step = random.i32(..) >> random.u32(..32);
            packets[one..]
                .iter_mut()
                .for_each(|packet| packet.seconds = packet.seconds.wrapping_add_signed(step));
        }
        8 => packets[one].cut = random.u32(..64),
        _ => {
            let bytes = &mut packets[one].bytes;
            let length = bytes.len();
            bytes.resize(length + 64, 0);
            let length = fuzzer_mutate(bytes, length, length + 64);
            bytes.truncate(length);
        }
    }
    packets.iter().for_each(|packet| packet.write(&mut file));
    file.truncate(most);
    data[..file.len()].copy_from_slice(&file);
    file.len()
}
