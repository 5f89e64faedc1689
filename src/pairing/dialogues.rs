//! What a package of ITU TCAP does to the Invokes that its components leave open.

use super::answers::Reply;
use super::decoded::Answered;
use super::event::Emit;
use super::keys::NodeTid;
use super::matcher::RequestMatcher;
use super::missed::Missed;
use super::pairer::{Pairer, may_have_missed_answer};
use super::pending::Slots;
use crate::codec::message::Stage;
use crate::transport::MessageState;

impl Pairer {
    /// `reply` is the whole package.
    pub(super) fn follow_dialogue(&mut self, reply: Reply<'_>, emit: &mut Emit<'_>) {
        let message = reply.message;
        let (Some(hop), Some(state)) = (&message.hop, self.links.get(&message.origin.link)) else { return };
        let matcher = RequestMatcher::new(&self.pending, &self.ss7_parties, state, message, reply.presumed);
        match (self.package.stage, self.package.tid) {
            (Some(Stage::Continues), Some(tid)) => {
                for slot in matcher.all(reply.tid) {
                    self.pending.set_peer_tid(slot, NodeTid { node: hop.calling, tid });
                }
            }
            (Some(Stage::Ends), _) => {
                let receivers = matcher.all(reply.tid);
                let in_dialogue = self.pending.with_peer_tid(NodeTid { node: hop.called, tid: reply.tid });
                let is_senders = |slot: &&_| {
                    self.pending
                        .get(**slot)
                        .is_some_and(|request| request.transaction.requester.node == hop.calling)
                };
                let senders: Slots = in_dialogue.iter().filter(is_senders).copied().collect();
                let receivers = self.not_answered_unseen(receivers, reply, emit);
                self.answer(&receivers, reply);
                let senders = self.not_answered_unseen(senders, reply, emit);
                self.withdraw(&senders, reply);
            }
            _ => {}
        }
    }

    /// Gives up on those whose answer may lie in a Continue that the capture lacks, and returns the rest.
    fn not_answered_unseen(&mut self, mut slots: Slots, reply: Reply<'_>, emit: &mut Emit<'_>) -> Slots {
        let message = reply.message;
        let is_near_hole = message.state == MessageState::NearGap || message.follows_hole();
        slots.retain(|&mut slot| {
            let Some(request) = self.pending.get_mut(slot) else { return false };
            let Some(state) = self.links.get(&request.transaction.link) else { return false };
            let is_heard_now = message.origin.link != request.transaction.link;
            let may_be_answered = is_near_hole || !is_heard_now && may_have_missed_answer(request, state);
            if may_be_answered {
                request.note_missed(Missed::Answer);
                self.give_up(slot, emit);
            }
            !may_be_answered
        });
        slots
    }

    /// The requester itself has ended the dialogue.
    fn withdraw(&mut self, slots: &Slots, reply: Reply<'_>) {
        for request in slots.iter().filter_map(|slot| self.pending.remove(*slot)) {
            let mut transaction = request.transaction;
            reply.record_in(&mut transaction, &self.package);
            self.answers.push(Answered { component: None, transaction, is_on_its_way: false });
        }
    }
}
