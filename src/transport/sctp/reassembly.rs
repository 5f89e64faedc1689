//! Joins the DATA chunks of messages that SCTP split.

use std::collections::BTreeMap;

use super::packet::DataChunk;
use crate::base::budget::ByteBudget;
use crate::base::limits::HELD_BYTES;
use crate::net::Skip;
use crate::transport::collector::Collector;
use crate::transport::pdu::PduSource;

const CHUNK_OVERHEAD: usize = 256;

struct HeldChunk {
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
    /// By TSN.
    held: BTreeMap<i64, HeldChunk>,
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
        self.held.insert(
            tsn,
            HeldChunk { begins: data.begins, ends: data.ends, bytes: data.bytes.to_vec(), source },
        );
        let mut last_tsn = tsn;
        while !self.held.get(&last_tsn)?.ends {
            last_tsn += 1;
        }
        let mut first_tsn = tsn;
        while !self.held.get(&first_tsn)?.begins {
            first_tsn -= 1;
        }
        let mut joined = JoinedChunks { bytes: Vec::new(), sources: Vec::new(), last_tsn };
        for chunk in (first_tsn..=last_tsn).filter_map(|tsn| self.held.remove(&tsn)) {
            self.budget.refund_with(&mut out.buffered, chunk.bytes.len());
            joined.bytes.extend(chunk.bytes);
            joined.sources.push(chunk.source);
        }
        Some(joined)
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
            let data = DataChunk { tsn, begins: tsn == 1, ends: tsn == 3, protocol: 0, bytes, is_cut: false };
            let unit = Unit::Chunk { ports: [1, 2], tag: 0, tsn };
            let source = PduSource { place: Place::default(), unit, length: bytes.len() };
            reassembly.add(tsn.into(), &data, source, &mut out)
        };
        assert!(add(3, b"ef").is_none());
        assert!(add(1, b"ab").is_none());
        let joined = add(2, b"cd").unwrap();
        assert_eq!(joined.bytes, b"abcdef");
        assert_eq!(joined.last_tsn, 3);
    }
}
