//! Finds the messages in pasted bytes, inside whatever frames and SS7 layers they came with.

use std::net::SocketAddr;

use super::pasted_format::{PastedAs, begins_message, is_unfinished};
use super::pasted_stream::{SeenBytes, StreamPiece};
use crate::base::Map;
use crate::base::limits::MESSAGE_BYTES;
use crate::codec::start::Start;
use crate::codec::{WireFormat, ansi_tcap};
use crate::transport::{Content, Unwrapped, unwrap};

/// The most that SCCP's options, Ethernet's padding or a checksum leave after what a layer says is its end.
const LONGEST_TRAILER: usize = 32;
/// How far into bytes of no known layer a package is looked for.
const LONGEST_UNKNOWN_HEADER: usize = 128;

/// Bytes that the text does not part.
#[derive(Debug, PartialEq)]
pub struct PastedRun {
    pub bytes: Vec<u8>,
    /// Only a log's label or remark parts it from the run before, so the two may be one message.
    pub may_continue: bool,
}

/// One message, or several end to end.
pub struct Payload {
    pub format: WireFormat,
    pub bytes: Vec<u8>,
}

/// What was pasted and is not decoded.
#[derive(Default)]
pub struct PassedOver {
    /// Acknowledgements, keep-alives, management and the like.
    pub packets_without_message: usize,
    pub repeated_segments: usize,
    pub parts_of_messages: usize,
    pub unknown_bytes: usize,
}

#[derive(Default)]
pub struct Found {
    pub payloads: Vec<Payload>,
    pub passed_over: PassedOver,
}

#[derive(Default)]
struct Finder {
    told: PastedAs,
    found: Found,
    seen: Map<[SocketAddr; 2], SeenBytes>,
    /// Each is a keep-alive's, unless the next segment makes it the start of a message.
    lone_bytes: Map<[SocketAddr; 2], StreamPiece>,
    /// The directions of TCP whose last segment ended inside a message.
    unfinished: Map<[SocketAddr; 2], UnfinishedStream>,
    /// The payload that was just put together from segments, which tshark then dumps again.
    reassembled: Option<usize>,
}

struct UnfinishedStream {
    payload: usize,
    next_seq: u32,
}

pub fn find_payloads(runs: Vec<PastedRun>, told: PastedAs) -> Found {
    let mut finder = Finder { told, ..Finder::default() };
    for run in join_rows(runs, told) {
        finder.run(&run);
    }
    finder.found.passed_over.packets_without_message += finder.lone_bytes.len();
    finder.found
}

/// Whether the bytes begin with a message or a layer that chance would hardly make.
pub fn is_recognised(bytes: &[u8]) -> bool {
    begins_message(bytes)
        || matches!(PastedAs::default().format_of(bytes), WireFormat::Isup(_))
        || unwrap(bytes, None).is_some_and(|layer| layer.is_whole() && !layer.contents.is_empty())
}

/// Some logs put a time and a label before each row of one message.
fn join_rows(runs: Vec<PastedRun>, told: PastedAs) -> Vec<Vec<u8>> {
    let is_open = |bytes: &[u8]| {
        bytes.len() <= MESSAGE_BYTES.max
            && unwrap(bytes, told.variant)
                .map_or_else(|| is_unfinished(told.format_of(bytes), bytes), |layer| layer.is_cut)
    };
    let begins = |bytes: &[u8]| {
        begins_message(bytes) || unwrap(bytes, told.variant).is_some_and(|layer| layer.is_whole())
    };
    let mut joined: Vec<Vec<u8>> = Vec::new();
    for PastedRun { bytes, may_continue } in runs {
        match joined.last_mut() {
            Some(last) if may_continue && is_open(last) && !begins(&bytes) => last.extend(bytes),
            _ => joined.push(bytes),
        }
    }
    joined
}

impl Finder {
    fn run(&mut self, run: &[u8]) {
        let reassembled = self.reassembled.take().map(|index| &self.found.payloads[index].bytes);
        if reassembled.is_some_and(|bytes| bytes.windows(run.len().max(1)).any(|part| part == run)) {
            return;
        }
        let mut layer = self.unwrap(run);
        let mut rest = run;
        while let Some(Unwrapped { contents, length, .. }) = layer {
            self.found.passed_over.packets_without_message += usize::from(contents.is_empty());
            contents.into_iter().for_each(|content| self.content(content));
            rest = &rest[length..];
            // Lines of plain hex run together, so another packet or message may follow.
            let begins_next =
                |at: &usize| begins_message(&rest[*at..]) || self.unwrap(&rest[*at..]).is_some();
            let Some(next) = (0..rest.len().min(LONGEST_TRAILER)).find(begins_next) else {
                self.found.passed_over.unknown_bytes +=
                    if rest.len() > LONGEST_TRAILER { rest.len() } else { 0 };
                return;
            };
            rest = &rest[next..];
            layer = self.unwrap(rest);
        }
        self.bare(rest);
    }

    /// Bytes that are said to be of one protocol are that, unless they are plainly more.
    fn unwrap(&self, bytes: &[u8]) -> Option<Unwrapped> {
        unwrap(bytes, self.told.variant).filter(|layer| self.told.protocol.is_none() || layer.is_whole())
    }

    fn bare(&mut self, bytes: &[u8]) {
        let is_package =
            |at: &usize| matches!(ansi_tcap::framing::convincing(&bytes[*at..]), Start::Package(_));
        let header = if self.is_readable(bytes) {
            0
        } else {
            (0..bytes.len().min(LONGEST_UNKNOWN_HEADER)).find(is_package).unwrap_or(0)
        };
        self.found.passed_over.unknown_bytes += header;
        self.keep(&bytes[header..]);
    }

    fn content(&mut self, content: Content) {
        match content {
            Content::Part => self.found.passed_over.parts_of_messages += 1,
            Content::Isup(variant, bytes) => {
                self.found.payloads.push(Payload { format: WireFormat::Isup(variant), bytes })
            }
            Content::Data(bytes) if self.is_readable(&bytes) => self.keep(&bytes),
            Content::Data(bytes) => self.found.passed_over.unknown_bytes += bytes.len(),
            Content::Stream { ends, seq, bytes } => self.segment(ends, seq, &bytes),
        }
    }

    fn segment(&mut self, ends: [SocketAddr; 2], seq: u32, bytes: &[u8]) {
        let pieces = self.seen.entry(ends).or_default().add(seq, bytes);
        match (pieces.len(), bytes.len()) {
            (0, 1) => self.found.passed_over.packets_without_message += 1,
            (0, _) => self.found.passed_over.repeated_segments += 1,
            _ => pieces.into_iter().for_each(|piece| self.new_piece(ends, piece)),
        }
    }

    fn new_piece(&mut self, ends: [SocketAddr; 2], mut piece: StreamPiece) {
        match self.lone_bytes.remove(&ends) {
            Some(lone) if piece.continues(&lone) => {
                piece = StreamPiece { seq: lone.seq, bytes: [lone.bytes, piece.bytes].concat() }
            }
            Some(_) => self.found.passed_over.packets_without_message += 1,
            None => {}
        }
        let unfinished = self.unfinished.remove(&ends).filter(|stream| stream.next_seq == piece.seq);
        if unfinished.is_none() && piece.bytes.len() == 1 {
            self.lone_bytes.insert(ends, piece);
            return;
        }
        let bytes = &piece.bytes[..];
        let index = match unfinished {
            Some(UnfinishedStream { payload: index, .. }) => {
                let payload = &mut self.found.payloads[index];
                payload.bytes.extend(bytes);
                payload.format = self.told.format_of(&payload.bytes);
                self.reassembled = Some(index);
                index
            }
            None if self.is_readable(bytes) => {
                self.keep(bytes);
                self.found.payloads.len() - 1
            }
            None => return self.found.passed_over.unknown_bytes += bytes.len(),
        };
        let payload = &self.found.payloads[index];
        if payload.bytes.len() <= MESSAGE_BYTES.max && is_unfinished(payload.format, &payload.bytes) {
            self.unfinished.insert(ends, UnfinishedStream { payload: index, next_seq: piece.next_seq() });
        }
    }

    fn is_readable(&self, bytes: &[u8]) -> bool {
        self.told.protocol.is_some()
            || self.told.format_of(bytes) != WireFormat::AnsiTcap
            || ansi_tcap::framing::expected(bytes) != Start::No
    }

    fn keep(&mut self, bytes: &[u8]) {
        self.found.payloads.push(Payload { format: self.told.format_of(bytes), bytes: bytes.to_vec() });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::{Index, select};

    use super::*;

    const PACKAGE: &[u8] = b"\xe4\x06\xc7\x04\0\0\0\x01";
    /// A UDT between two subsystems, up to the length of its data.
    const SCCP: &[u8] = b"\x09\0\x03\x05\x07\x02\xc1\x08\x02\xc1\x08\x08";
    const MTP3: &[u8] = b"\x83\x01\x05\x04\x02\x05\x04\0";
    const M3UA: &[u8] = b"\x01\0\x01\x01\0\0\0\x2c\x02\x10\0\x24\0\x04\x05\x01\0\x04\x05\x02\x03\x02\0\0";
    const IP_AND_TCP: &[u8] = b"\x45\0\0\x30\0\0\0\0\x40\x06\0\0\xc0\0\x02\x01\xc0\0\x02\x02\
        \0\x01\0\x02\0\0\0\0\0\0\0\0\x50\x18\0\x01\0\0\0\0";

    fn wrapped() -> Vec<Vec<u8>> {
        let headers = [SCCP.to_vec(), [MTP3, SCCP].concat(), [M3UA, SCCP].concat(), IP_AND_TCP.to_vec()];
        headers.iter().map(|header| [header, PACKAGE].concat()).collect()
    }

    fn find(bytes: &[u8]) -> Found {
        find_payloads(vec![PastedRun { bytes: bytes.to_vec(), may_continue: false }], PastedAs::default())
    }

    #[test]
    fn each_of_several_layers_end_to_end_gives_its_package() {
        let found = find(&[wrapped().concat(), PACKAGE.to_vec()].concat());
        assert_eq!(found.payloads.iter().map(|payload| &payload.bytes[..]).collect::<Vec<_>>(), [PACKAGE; 5]);
    }

    #[test]
    fn bare_isup_is_never_taken_for_a_layer_whatever_its_circuit() {
        let iam = b"\x01\0\x60\0\x0a\x03\x02\x06\x04\x01\x10\x19\xf1\x0a\x07\x03\x13\x03\x53\x55\x10\x05\0";
        for message in [&iam[..], b"\x0c\x02\0\x02\x80\x90", b"\x06\x16\x14\0", b"\x10\0"] {
            for cic in 0..4096_u16 {
                let bytes = [&cic.to_le_bytes(), message].concat();
                assert!(
                    find(&bytes).payloads.first().is_some_and(|payload| payload.bytes == bytes),
                    "{bytes:02x?}"
                );
            }
        }
    }

    proptest! {
        #[test]
        fn no_damage_panics(mut bytes in select(wrapped()), edits: [(Index, u8); 2], length: Index) {
            for (at, byte) in edits {
                *at.get_mut(&mut bytes) = byte;
                find(&bytes);
            }
            find(&bytes[..length.index(bytes.len())]);
        }
    }
}
