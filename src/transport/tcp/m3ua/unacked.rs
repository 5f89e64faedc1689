//! The messages of one direction that await TCP's acknowledgement.

use std::collections::VecDeque;

use crate::base::limits::{RECENT_SEGMENTS, UNACKED_MESSAGES};
use crate::base::notices::Notices;
use crate::capture::Place;
use crate::net::Segment;
use crate::transport::event::MessageNumber;
use crate::transport::sctp::Delivered;
use crate::transport::tcp::recent::RecentSegment;
use crate::transport::tcp::shift::beyond;

struct UnackedMessage {
    /// The sequence number after it.
    end: u32,
    message: Delivered,
}

#[derive(Default)]
pub struct Unacked {
    messages: VecDeque<UnackedMessage>,
    recent: VecDeque<RecentSegment>,
}

impl Unacked {
    pub fn push(&mut self, message: Delivered, end: u32, notices: &Notices) {
        if self.messages.len() >= UNACKED_MESSAGES.max {
            notices.reached(&UNACKED_MESSAGES);
            self.messages.pop_front();
        }
        self.messages.push_back(UnackedMessage { end, message });
    }

    pub fn forget_before(&mut self, message: MessageNumber) {
        self.messages.retain(|unacked| unacked.message.number >= message);
    }

    pub fn pop_acknowledged(&mut self, ack: u32) -> Option<Delivered> {
        Some(self.messages.pop_front_if(|first| beyond(ack, first.end) >= 0)?.message)
    }

    /// Notes a segment with data, and gives the messages whose ends it sends again.
    pub fn resent_by(&mut self, segment: &Segment<'_>, place: Place, notices: &Notices) -> Vec<Delivered> {
        let recent = RecentSegment::new(segment, place.time);
        let is_copy = recent.is_copy_among(self.recent.make_contiguous());
        let may_be_copy = recent.may_copy_one_before(self.recent.make_contiguous());
        self.recent.truncate(RECENT_SEGMENTS.max - 1);
        self.recent.push_front(recent);
        let ending_by = |seq| self.messages.partition_point(|unacked| beyond(unacked.end, seq) <= 0);
        let first = ending_by(recent.seq);
        let count = ending_by(recent.seq.wrapping_add(segment.length() as u32)).saturating_sub(first);
        if may_be_copy && count > 0 {
            notices.reached(&RECENT_SEGMENTS);
        }
        self.messages
            .range(first..)
            .take(if is_copy { 0 } else { count })
            .map(|unacked| unacked.message)
            .collect()
    }
}
