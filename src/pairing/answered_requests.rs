//! Emergency Diameter requests that have their answers. A hop that waited behind a hole in its stream
//! is read after them, although by its stamp it came while they were open.

use std::collections::VecDeque;

use super::timers::PAIRING_TIME;
use crate::base::Map;
use crate::base::limits::ANSWERED_REQUESTS;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::DISORDER;
use crate::codec::message::EndToEndId;
use crate::transport::{LinkId, Origin};

#[derive(Default)]
pub(super) struct AnsweredRequests {
    answers: Map<EndToEndId, Origin>,
    /// The oldest first.
    order: VecDeque<EndToEndId>,
}

impl AnsweredRequests {
    pub fn add(&mut self, id: EndToEndId, answer: Origin, notices: &Notices) {
        while let Some(oldest) = self.order.front().and_then(|id| self.answers.get(id)) {
            if (answer.place.time - oldest.place.time).abs() <= PAIRING_TIME {
                if self.order.len() < ANSWERED_REQUESTS.max {
                    break;
                }
                notices.reached(&ANSWERED_REQUESTS);
            }
            self.order.pop_front().and_then(|id| self.answers.remove(&id));
        }
        if self.answers.insert(id, answer).is_none() {
            self.order.push_back(id);
        }
    }

    /// Whether the request was still open on another link at this time, by any tap's clock.
    pub fn was_open(&self, id: EndToEndId, link: LinkId, time: Time) -> bool {
        self.answers
            .get(&id)
            .is_some_and(|answer| answer.link != link && time <= answer.place.time + DISORDER)
    }
}
