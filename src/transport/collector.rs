//! Where TCP, SCTP and SS7 put what they find.

use super::census::Census;
use super::event::{
    Attempt, BatchedMessage, Ending, EventBatch, Health, LinkEvent, LinkId, MessageNumber, MessageState,
    Opening, Origin, TransportEvent,
};
use super::options::TransportOptions;
use super::route::{Hop, RouteEvent};
use super::trace::Trace;
use crate::base::Set;
use crate::base::budget::ByteBudget;
use crate::base::limits::BUFFERED_BYTES;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::codec::WireFormat;

pub struct Collector {
    pub batch: EventBatch,
    pub census: Census,
    pub notices: Notices,
    pub options: TransportOptions,
    /// What all streams together hold for later.
    pub buffered: ByteBudget,
    /// The input is live, and its frames are stamped near the wall clock.
    pub is_wall_clock: bool,
    last_link: LinkId,
    /// Those that are followed.
    links: Set<LinkId>,
    messages: u64,
}

impl Collector {
    pub fn new(options: TransportOptions, notices: &Notices) -> Self {
        Self {
            batch: EventBatch::default(),
            census: Census::default(),
            notices: notices.clone(),
            options,
            buffered: ByteBudget::new(&BUFFERED_BYTES, 0),
            is_wall_clock: false,
            last_link: LinkId::default(),
            links: Set::default(),
            messages: 0,
        }
    }

    #[inline]
    pub fn message_count(&self) -> u64 {
        self.messages
    }

    pub fn open(&mut self, opening: impl FnOnce(LinkId) -> Opening) -> LinkId {
        let id = self.next_link();
        self.batch.events.push(TransportEvent::Opened(Box::new(opening(id))));
        id
    }

    /// When the numbers run out they begin again, passing over those still in use.
    fn next_link(&mut self) -> LinkId {
        loop {
            self.last_link = LinkId(self.last_link.0.checked_add(1).unwrap_or(1));
            if self.links.insert(self.last_link) {
                return self.last_link;
            }
        }
    }

    #[inline]
    pub fn message(
        &mut self,
        format: WireFormat,
        origin: Origin,
        bytes: &[u8],
        state: MessageState,
        trace: Option<Box<Trace>>,
    ) -> MessageNumber {
        self.message_by(None, format, origin, bytes, state, trace)
    }

    #[inline]
    pub fn message_by(
        &mut self,
        hop: Option<&Hop>,
        format: WireFormat,
        origin: Origin,
        bytes: &[u8],
        state: MessageState,
        trace: Option<Box<Trace>>,
    ) -> MessageNumber {
        let number = MessageNumber::after(self.messages);
        self.messages += 1;
        let start = self.batch.bytes.len() as u32;
        self.batch.bytes.extend_from_slice(bytes);
        let bytes = start..self.batch.bytes.len() as u32;
        let hop = hop.map(|hop| {
            self.batch.hops.push(*hop);
            self.batch.hops.len() as u32 - 1
        });
        self.batch.events.push(TransportEvent::Message(BatchedMessage {
            origin,
            number,
            state,
            format,
            bytes,
            trace,
            hop,
        }));
        number
    }

    #[inline]
    pub fn link_event(&mut self, origin: Origin, event: LinkEvent) {
        self.batch.events.push(TransportEvent::Link(origin, event));
    }

    pub fn route_event(&mut self, event: RouteEvent) {
        self.batch.events.push(TransportEvent::Route(event));
    }

    pub fn attempt(&mut self, attempt: Attempt) {
        self.batch.events.push(TransportEvent::Attempt(Box::new(attempt)));
    }

    pub fn gone(&mut self, link: LinkId, health: Health, at: Time, why: Ending) {
        self.links.remove(&link);
        self.batch.events.push(TransportEvent::Gone { link, health, at, why });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn link_numbers_that_run_out_pass_over_those_in_use() {
        let mut out = Collector::new(TransportOptions::default(), &Notices::default());
        let [_, second, _] = [(); 3].map(|()| out.next_link());
        out.gone(second, Health::default(), Time::default(), Ending::Over);
        out.last_link = LinkId(u32::MAX - 1);
        assert_eq!([(); 3].map(|()| out.next_link().0), [u32::MAX, 2, 4]);
    }
}
