//! Joins the DATA and I-DATA chunks of messages that SCTP split.

use std::collections::BTreeMap;

use super::packet::{DataChunk, MessageId};
use crate::base::budget::ByteBudget;
use crate::base::limits::HELD_BYTES;
use crate::net::Skip;
use crate::transport::collector::Collector;
use crate::transport::pdu::PduSource;

const CHUNK_OVERHEAD: usize = 256;

/// The fragments of a message have consecutive positions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    /// Absent for DATA.
    message: Option<MessageId>,
    /// I-DATA's fragment number, or DATA's TSN.
    index: i64,
}

impl Position {
    fn of(tsn: i64, data: &DataChunk<'_>) -> Self {
        match data.interleaving {
            Some(place) => Self { message: Some(place.message), index: place.fragment.into() },
            None => Self { message: None, index: tsn },
        }
    }
}

struct HeldChunk {
    tsn: i64,
    begins: bool,
    ends: bool,
    bytes: Vec<u8>,
    source: PduSource,
}

pub struct JoinedChunks {
    pub bytes: Vec<u8>,
    pub sources: Vec<PduSource>,
    pub last_tsn: i64,
}

pub struct ChunkReassembly {
    held: BTreeMap<Position, HeldChunk>,
    budget: ByteBudget,
}

impl ChunkReassembly {
    pub fn new() -> Self {
        Self { held: BTreeMap::new(), budget: ByteBudget::new(&HELD_BYTES, CHUNK_OVERHEAD) }
    }

    /// Holds a chunk, and returns its message if that is now whole.
    pub fn add(
        &mut self,
        tsn: i64,
        data: &DataChunk<'_>,
        source: PduSource,
        out: &mut Collector,
    ) -> Option<JoinedChunks> {
        if self.budget.overflows(&out.notices) || out.buffered.overflows(&out.notices) {
            self.discard(out);
        }
        self.budget.charge_with(&mut out.buffered, data.bytes.len());
        let position = Position::of(tsn, data);
        let chunk =
            HeldChunk { tsn, begins: data.begins, ends: data.ends, bytes: data.bytes.to_vec(), source };
        if let Some(replaced) = self.held.insert(position, chunk) {
            self.drop_chunk(&replaced, out);
        }
        let at = |index| Position { index, ..position };
        let mut last = position.index;
        while !self.held.get(&at(last))?.ends {
            last += 1;
        }
        let mut first = position.index;
        while !self.held.get(&at(first))?.begins {
            first -= 1;
        }
        let mut joined = JoinedChunks { bytes: Vec::new(), sources: Vec::new(), last_tsn: tsn };
        for chunk in (first..=last).filter_map(|index| self.held.remove(&at(index))) {
            joined.last_tsn = joined.last_tsn.max(chunk.tsn);
            self.budget.refund_with(&mut out.buffered, chunk.bytes.len());
            joined.bytes.extend(chunk.bytes);
            joined.sources.push(chunk.source);
        }
        Some(joined)
    }

    /// Drops the chunks up to `tsn`, whose messages their sender will not complete.
    pub fn abandon(&mut self, tsn: i64, out: &mut Collector) {
        let abandoned: Vec<_> = self.held.extract_if(.., |_, chunk| chunk.tsn <= tsn).collect();
        for (_, chunk) in abandoned {
            self.drop_chunk(&chunk, out);
        }
    }

    fn drop_chunk(&mut self, chunk: &HeldChunk, out: &mut Collector) {
        out.census.skip(Skip::PartialMessage, 1);
        self.budget.refund_with(&mut out.buffered, chunk.bytes.len());
    }

    pub fn discard(&mut self, out: &mut Collector) {
        out.census.skip(Skip::PartialMessage, self.held.len() as u64);
        self.held.clear();
        self.budget.refund_all_with(&mut out.buffered);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::notices::Notices;
    use crate::capture::Place;
    use crate::transport::options::TransportOptions;
    use crate::transport::trace::Unit;

    #[test]
    fn joins_a_message_once_no_chunk_of_it_is_missing() {
        let mut out = Collector::new(TransportOptions::default(), &Notices::default());
        let mut reassembly = ChunkReassembly::new();
        let mut add = |tsn: u32, bytes: &[u8]| {
            let data = DataChunk {
                tsn,
                begins: tsn == 1,
                ends: tsn == 3,
                protocol: 0,
                interleaving: None,
                bytes,
                is_cut: false,
            };
            let unit = Unit::Chunk { ports: [1, 2], tag: 0, tsn };
            let source = PduSource { place: Place::default(), unit, position: 0, length: bytes.len() };
            reassembly.add(tsn.into(), &data, source, &mut out)
        };
        assert!(add(3, b"ef").is_none());
        assert!(add(1, b"ab").is_none());
        let joined = add(2, b"cd").unwrap();
        assert_eq!(joined.bytes, b"abcdef");
        assert_eq!(joined.last_tsn, 3);
    }
}
