//! One direction of TCP in pasted frames: which bytes of a segment are new.

use crate::base::Map;
use crate::codec::ansi_tcap;
use crate::codec::start::Start;

use super::pasted_format::begins_message;

/// Consecutive bytes of a stream.
pub(super) struct StreamPiece {
    pub seq: u32,
    pub bytes: Vec<u8>,
}

impl StreamPiece {
    pub fn next_seq(&self) -> u32 {
        self.seq.wrapping_add(self.bytes.len() as u32)
    }

    pub fn continues(&self, lone_byte: &Self) -> bool {
        let has_own_start =
            begins_message(&self.bytes) || ansi_tcap::framing::expected(&self.bytes) != Start::No;
        lone_byte.next_seq() == self.seq && !has_own_start
    }
}

/// By sequence number. It holds no more than was pasted.
#[derive(Default)]
pub(super) struct SeenBytes(Map<u32, u8>);

impl SeenBytes {
    /// Takes a segment, and gives the parts that no earlier one had.
    pub fn add(&mut self, seq: u32, bytes: &[u8]) -> Vec<StreamPiece> {
        let numbered = || bytes.iter().enumerate().map(|(at, byte)| (seq.wrapping_add(at as u32), *byte));
        // A keep-alive's one byte may be anything. More that differ are of a new connection on the same ports.
        if bytes.len() > 1 && numbered().any(|(seq, byte)| self.0.get(&seq).is_some_and(|seen| *seen != byte))
        {
            self.0.clear();
        }
        let mut pieces: Vec<StreamPiece> = Vec::new();
        for (seq, byte) in numbered() {
            if self.0.contains_key(&seq) {
                continue;
            }
            self.0.insert(seq, byte);
            match pieces.last_mut() {
                Some(piece) if piece.next_seq() == seq => piece.bytes.push(byte),
                _ => pieces.push(StreamPiece { seq, bytes: vec![byte] }),
            }
        }
        pieces
    }
}
