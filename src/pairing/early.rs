//! Answers on SS7 or SCTP that come before their requests, as when each direction has its own tap and clock.
//! TCP needs none of this, since its acknowledgement numbers put the two in order.

use std::collections::VecDeque;

use super::event::Emit;
use super::link_state::LinkState;
use super::pairer::Pairer;
use super::timers::PAIRING_TIME;
use crate::base::limits::EARLY_ANSWERS;
use crate::base::time::Time;
use crate::capture::DISORDER;
use crate::codec::message::Tid;
use crate::transport::{EventBatch, LinkEvent, Message, MessageNumber, MessageState, Node, TransportEvent};

struct EarlyAnswer {
    tid: Tid,
    message: Message,
    bytes: Vec<u8>,
}

impl EarlyAnswer {
    fn time(&self) -> Time {
        self.message.origin.place.time
    }

    fn is_for(&self, asker: Node) -> bool {
        self.message.hop.as_ref().is_some_and(|hop| hop.called == asker)
    }

    fn is_near(&self, time: Time) -> bool {
        (time - self.time()).abs() <= DISORDER
    }
}

#[derive(Default)]
pub(super) struct EarlyAnswers {
    /// In order of arrival.
    held: VecDeque<EarlyAnswer>,
    /// The last one that was given up, which must not be held again.
    given_up: Option<MessageNumber>,
    /// An early answer has found its request, so the clocks are known to disagree.
    has_paired: bool,
}

impl EarlyAnswers {
    /// Offers an answer that has no request. True if it now waits for one.
    pub fn hold(&mut self, state: &LinkState, tid: Tid, message: &Message, bytes: &[u8]) -> bool {
        let asker = message.origin.side.other();
        let recently = message.origin.place.time - PAIRING_TIME;
        // Either may answer an earlier request, and would give the next caller on its ID a wrong position.
        let may_be_second_answer = !self.has_paired && state.last_answered(asker, tid) >= Some(recently);
        let may_lack_request = !state.senders[asker].has_no_gap_since(message.origin.place.time - DISORDER);
        let waits = matches!(message.state, MessageState::Whole | MessageState::NearGap)
            && self.given_up != Some(message.number)
            && !may_be_second_answer
            && !may_lack_request;
        if waits {
            self.held.push_back(EarlyAnswer { tid, message: message.clone(), bytes: bytes.to_vec() });
        }
        waits
    }

    /// The time before which no message is still to be paired.
    pub fn horizon(&self, now: Time) -> Time {
        self.held.front().map_or(now, |oldest| oldest.time().min(now))
    }

    fn take(&mut self, is_due: impl Fn(&EarlyAnswer) -> bool) -> Option<EarlyAnswer> {
        self.held.remove(self.held.iter().position(is_due)?)
    }
}

impl Pairer {
    /// Lets go, as orphans, the answers whose requests can no longer be expected once `next` has happened.
    #[inline]
    pub(super) fn give_up_early_answers(
        &mut self,
        next: &TransportEvent,
        batch: &EventBatch,
        emit: &mut Emit<'_>,
    ) {
        while !self.early.held.is_empty()
            && let Some(answer) = self.take_hopeless(next, batch)
        {
            self.early.given_up = Some(answer.message.number);
            self.message(&answer.message, &answer.bytes, emit);
        }
    }

    fn take_hopeless(&mut self, next: &TransportEvent, batch: &EventBatch) -> Option<EarlyAnswer> {
        let held = &mut self.early.held;
        if held.len() > EARLY_ANSWERS.max {
            self.notices.reached(&EARLY_ANSWERS);
            return held.pop_front();
        }
        let link = match next {
            TransportEvent::Clock(tick) => return held.pop_front_if(|oldest| !oldest.is_near(tick.horizon)),
            TransportEvent::Message(message) => {
                // The hole may hide the request that an answer held for this sender belongs to.
                if let Some(hop) = batch.hop_of(message).filter(|hop| hop.follows_hole)
                    && let Some(answer) = self.early.take(|answer| answer.is_for(hop.calling))
                {
                    return Some(answer);
                }
                return self.early.held.pop_front_if(|oldest| !oldest.is_near(message.origin.place.time));
            }
            TransportEvent::Link(origin, LinkEvent::Gap { .. } | LinkEvent::Fin | LinkEvent::Reset) => {
                origin.link
            }
            TransportEvent::Link(origin, LinkEvent::CaptureEnded) => origin.link,
            TransportEvent::Gone { link, .. } => *link,
            _ => return None,
        };
        self.early.take(|answer| answer.message.origin.link == link)
    }

    /// Tries again the answers with the ID of the request just opened. One for another asker is held anew.
    pub(super) fn pair_early_answers(&mut self, emit: &mut Emit<'_>) {
        let Some(tid) = self.package.tid else { return };
        let held_with_tid =
            |early: &EarlyAnswers| early.held.iter().filter(|answer| answer.tid == tid).count();
        let count = held_with_tid(&self.early);
        for _ in 0..count {
            let Some(answer) = self.early.take(|answer| answer.tid == tid) else { break };
            self.message(&answer.message, &answer.bytes, emit);
        }
        if count > 0 {
            self.early.has_paired |= held_with_tid(&self.early) < count;
            self.early.held.make_contiguous().sort_by_key(|answer| answer.message.number);
        }
    }
}
