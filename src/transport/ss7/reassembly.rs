//! Joins the segments of messages that SCCP split.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::sccp::Segmentation;
use crate::base::budget::ByteBudget;
use crate::base::limits::BUFFERED_BYTES;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::net::Skip;
use crate::transport::collector::Collector;
use crate::transport::node::Node;
use crate::transport::trace::Carried;

/// SCCP's reassembly timer is at most 20 s.
const REASSEMBLY_TIME: Elapsed = Elapsed::seconds(30);
const SEGMENT_OVERHEAD: usize = 512;

/// The user data of one SCCP message, with the packets that carried it.
#[derive(Default)]
pub struct UserData<'a> {
    pub bytes: Cow<'a, [u8]>,
    pub carried: Vec<Carried>,
}

impl UserData<'_> {
    fn into_owned(self) -> UserData<'static> {
        UserData { bytes: self.bytes.into_owned().into(), carried: self.carried }
    }

    fn append(&mut self, next: Self) {
        let shift = self.bytes.len() as u32;
        for carried in next.carried {
            self.carried.push(Carried { offset: carried.offset.map(|at| at + shift), ..carried });
        }
        self.bytes.to_mut().extend_from_slice(&next.bytes);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SegmentationKey {
    calling: Node,
    reference: [u8; 3],
}

struct SegmentedMessage {
    called: Node,
    first: Place,
    /// Known once the first segment is in.
    count: Option<u8>,
    /// By the number of segments that follow each.
    segments: BTreeMap<u8, UserData<'static>>,
    budget: ByteBudget,
}

/// A message whose segments did not all come in time.
pub struct ExpiredMessage {
    pub calling: Node,
    pub called: Node,
    pub first: Place,
}

#[derive(Default)]
pub struct SccpReassembly {
    messages: BTreeMap<SegmentationKey, SegmentedMessage>,
}

impl SegmentedMessage {
    fn give_up(mut self, calling: Node, out: &mut Collector) -> ExpiredMessage {
        self.budget.refund_all_with(&mut out.buffered);
        out.census.skip(Skip::PartialMessage, self.segments.len() as u64);
        ExpiredMessage { calling, called: self.called, first: self.first }
    }
}

impl SccpReassembly {
    /// A first segment starts afresh: gives up on what is held under its reference.
    pub fn restart(
        &mut self,
        calling: Node,
        segmentation: Segmentation,
        out: &mut Collector,
    ) -> Option<ExpiredMessage> {
        let key = SegmentationKey { calling, reference: segmentation.reference };
        Some(self.messages.remove(&key)?.give_up(calling, out))
    }

    /// Holds a segment, and returns its message if that is now whole.
    pub fn add(
        &mut self,
        [calling, called]: [Node; 2],
        segmentation: Segmentation,
        segment: UserData<'_>,
        place: Place,
        out: &mut Collector,
    ) -> Option<UserData<'static>> {
        let key = SegmentationKey { calling, reference: segmentation.reference };
        let message = self.messages.entry(key).or_insert_with(|| SegmentedMessage {
            called,
            first: place,
            count: None,
            segments: BTreeMap::new(),
            budget: ByteBudget::new(&BUFFERED_BYTES, SEGMENT_OVERHEAD),
        });
        message.budget.charge_with(&mut out.buffered, segment.bytes.len());
        message.segments.insert(segmentation.remaining, segment.into_owned());
        if segmentation.is_first {
            message.count = Some(segmentation.remaining + 1);
        }
        let count = message.count?;
        if message.segments.range(..count).count() < usize::from(count) {
            return None;
        }
        let mut message = self.messages.remove(&key)?;
        message.budget.refund_all_with(&mut out.buffered);
        let mut whole = UserData::default();
        for segment in message.segments.into_values().take(count.into()).rev() {
            whole.append(segment);
        }
        Some(whole)
    }

    /// Gives up on the messages that have waited too long.
    pub fn expire(&mut self, now: Time, out: &mut Collector) -> Vec<ExpiredMessage> {
        let is_stale =
            |_: &_, message: &mut SegmentedMessage| (now - message.first.time).abs() > REASSEMBLY_TIME;
        self.messages
            .extract_if(.., is_stale)
            .map(|(key, message)| message.give_up(key.calling, out))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::notices::Notices;
    use crate::codec::Variant;
    use crate::transport::options::TransportOptions;

    #[test]
    fn joins_later_segments_in_any_order() {
        let mut out = Collector::new(TransportOptions::default(), &Notices::default());
        let mut reassembly = SccpReassembly::default();
        let nodes = [1, 2].map(|code| Node::PointCode(code, Variant::Itu));
        let mut add = |remaining, bytes: &[u8]| {
            let segmentation = Segmentation { is_first: remaining == 2, remaining, reference: [0; 3] };
            let segment = UserData { bytes: bytes.into(), carried: Vec::new() };
            reassembly.add(nodes, segmentation, segment, Place::default(), &mut out)
        };
        assert!(add(2, b"ab").is_none());
        assert!(add(0, b"ef").is_none());
        assert_eq!(add(1, b"cd").unwrap().bytes[..], *b"abcdef");
    }
}
