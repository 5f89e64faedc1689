//! Opens a transaction for each Invoke in a message.

use super::event::Emit;
use super::keys::{NodeTid, ScopedTid};
use super::link_state::SentRequest;
use super::missed::Missed;
use super::pairer::{Pairer, may_have_missed_answer};
use super::pending::{Excess, PendingRequest, Slot, Slots};
use super::routes::RequestRoute;
use super::timers::Timers;
use super::transaction::Kind;
use crate::base::limits::{Limit, REQUESTS_ON_ONE_ID};
use crate::base::time::{Elapsed, Time};
use crate::capture::{DISORDER, Place};
use crate::codec::WireFormat;
use crate::codec::message::{Component, Stage, Tid};
use crate::codec::operation::{Answer, Operation, Protocol};
use crate::transport::{Message, MessageState, Origin};

/// How long an operation with no timer of its own is awaited.
const UNTIMED_WAIT: Elapsed = Elapsed::seconds(30);

/// What the Invokes of one message have in common.
pub(super) struct Asking {
    pub tid: ScopedTid,
    /// The time since the link's last message.
    pub silence: Option<Elapsed>,
    /// An open request has the same ID.
    pub is_ambiguous: bool,
}

impl Pairer {
    /// Returns the pending request whose transaction ID the message wrongly uses again.
    pub(super) fn open_requests(
        &mut self,
        message: &Message,
        silence: Option<Elapsed>,
        emit: &mut Emit<'_>,
    ) -> Option<Place> {
        let (stage, tid) = (self.package.stage, self.package.tid?);
        let expects_nothing = matches!(stage, Some(Stage::Ends | Stage::Alone));
        if expects_nothing || !self.package.components.iter().any(Component::is_invoke) {
            return None;
        }
        let is_conversation = stage == Some(Stage::Continues);
        let reuses = if is_conversation { None } else { self.supersede(message.origin, tid, emit) };

        let scope = self.links.get(&message.origin.link)?.senders[message.origin.side].tid_scope;
        let asking = Asking { tid: ScopedTid { scope, tid }, silence, is_ambiguous: reuses.is_some() };
        self.open_invokes(message, asking, emit);
        reuses
    }

    pub(super) fn open_invokes(&mut self, message: &Message, asking: Asking, emit: &mut Emit<'_>) {
        let Asking { tid, silence, is_ambiguous } = asking;
        let Origin { link, side, place } = message.origin;
        let Some(state) = self.links.get_mut(&link) else { return };
        // ANSI TCAP's Invoke in a Conversation may itself be the answer to another.
        let may_be_answer =
            message.format == WireFormat::AnsiTcap && self.package.stage == Some(Stage::Continues);
        let dialogue_peer = self.package.peer_tid.filter(|_| message.format == WireFormat::ItuTcap);
        if let Some(hop) = message.hop.as_ref().filter(|_| !state.senders[side].has_asked) {
            self.ss7_parties.entry(hop.calling).and_modify(|party| party.has_asked = true);
        }
        state.senders[side].has_asked = true;
        state.link.last_request = Some(place.time);
        // A request held behind a hole can come after the gap that hides its answer.
        let is_near_gap =
            message.state == MessageState::NearGap || state.senders[side.other()].last_gap > Some(place.time);
        for component in self.package.components.iter().filter(|component| component.is_invoke()) {
            self.last_serial += 1;
            let mut transaction =
                state.new_transaction(side, tid.tid, component.operation, &component.parameters);
            transaction.serial = self.last_serial;
            transaction.request = Some(place);
            transaction.request_message = Some(message.number);
            transaction.operation_code = component.operation_code;
            transaction.invoke_id = component.id;
            transaction.kind = transaction.is_e2().then(|| Kind::of_request(&component.parameters));
            transaction.deadline = place.time + longest_wait(component.operation, &self.timers);
            transaction.evidence.ambiguous = is_ambiguous;
            transaction.evidence.follows_idleness = silence > Some(self.timers.idleness());
            transaction.evidence.gaps_before = self.totals.gaps_outside_diameter() as u32;
            let hop = message.hop.as_ref();
            if let Some(hop) = hop {
                transaction.responder.node = self.routes.node_behind(hop.called);
                transaction.hosts = hop.hosts.map(Box::new);
            }
            let slot = self.pending.insert(Box::new(PendingRequest {
                route: hop.map(|&hop| Box::new(RequestRoute::new(hop))),
                far_answer: None,
                sent_from: hop.filter(|hop| hop.origin != hop.calling).map(|hop| hop.origin),
                peer_tid: hop.zip(dialogue_peer).map(|(hop, tid)| NodeTid { node: hop.called, tid }),
                end_to_end: self.package.end_to_end,
                hops: Vec::new(),
                is_ordinary: transaction.is_ordinary(),
                transaction,
                asker: side,
                tid,
                gaps_when_sent: state.gap_counts(),
                missed: is_near_gap.then_some(Missed::Answer),
                is_answer_due: component.operation.answer != Answer::NotDue && !may_be_answer,
            }));
            state.add_request(SentRequest { message: message.number, slot }, &self.pending);
        }
        self.enforce_limits(place.time, emit);
    }

    fn enforce_limits(&mut self, now: Time, emit: &mut Emit<'_>) {
        while let Some(Excess { slot, limit }) = self.pending.excess() {
            let request = self.pending.get(slot);
            // Its wait is over, so all that is lost is the pairing of a late answer.
            if request
                .is_some_and(|request| request.is_ordinary && now - request.transaction.deadline > DISORDER)
            {
                self.give_up(slot, emit);
            } else {
                self.abandon(slot, limit, now, emit);
            }
        }
    }

    /// Stops waiting for want of room. It counts as a gap, so that its answer is no one's fault.
    fn abandon(&mut self, slot: Slot, limit: &'static Limit, now: Time, emit: &mut Emit<'_>) {
        self.notices.reached(limit);
        if let Some(request) = self.pending.get_mut(slot) {
            request.note_missed(Missed::Answer);
            if let Some(state) = self.links.get_mut(&request.transaction.link) {
                state.senders[request.asker].last_gap = Some(now);
            }
        }
        self.give_up(slot, emit);
    }

    /// Ends the pending requests whose ID a new query lawfully takes, and returns one that still needs it.
    fn supersede(&mut self, origin: Origin, tid: Tid, emit: &mut Emit<'_>) -> Option<Place> {
        let scope = self.links.get(&origin.link)?.senders[origin.side].tid_scope;
        let is_on_link = |slot: &Slot| {
            self.pending.get(*slot).is_some_and(|request| request.transaction.link == origin.link)
        };
        let earlier: Slots = self.pending.with_tid(scope, tid).iter().copied().filter(is_on_link).collect();
        let now = origin.place.time;
        let mut reuses = None;
        for (position, &slot) in earlier.iter().enumerate() {
            let request = self.pending.get_mut(slot)?;
            let is_one_too_many = earlier.len() - position > REQUESTS_ON_ONE_ID.max;
            // Only later packets can show whether the capture missed the rest of its answer's way.
            if request.far_answer.is_some() {
                if is_one_too_many {
                    self.abandon(slot, &REQUESTS_ON_ONE_ID, now, emit);
                }
                continue;
            }
            let may_be_answered = may_have_missed_answer(request, self.links.get(&origin.link)?);
            if may_be_answered || now > request.transaction.deadline || !request.is_answer_due {
                self.give_up(slot, emit);
                continue;
            }
            request.transaction.evidence.ambiguous = true;
            reuses = request.transaction.request;
            if is_one_too_many {
                self.abandon(slot, &REQUESTS_ON_ONE_ID, now, emit);
            }
        }
        reuses
    }
}

/// How long the requester waits for an answer.
fn longest_wait(operation: &Operation, timers: &Timers) -> Elapsed {
    match operation.answer {
        Answer::Within(timer) | Answer::Awaited(timer) => timer,
        _ if operation.protocol == Protocol::Esp => timers.accept,
        _ => UNTIMED_WAIT,
    }
}
