//! What a link's opening, events and end do to its pending requests.

use super::event::{Emit, PairingEvent};
use super::keys::TidScope;
use super::link::{Close, CloseKind};
use super::link_state::LinkState;
use super::missed::Missed;
use super::pairer::{Pairer, Totals};
use super::parties::{Parties, Ss7Party};
use super::pending::{PendingRequest, PendingRequests};
use crate::base::time::Time;
use crate::codec::operation::Protocol;
use crate::transport::{
    Ending, Health, LinkEvent, LinkId, Medium, MessageNumber, Missing, Node, Opening, Origin, RouteEvent,
    Side,
};

impl Pairer {
    pub(super) fn link_opened(&mut self, opening: &Opening, emit: &mut Emit<'_>) {
        let tid_scopes = opening.ends.map(|end| self.tid_scope(opening.medium, end.node));
        let state = LinkState::new(opening, tid_scopes, self.fresh_scope());
        self.totals.links += 1;
        if opening.medium == Medium::Ss7 {
            self.ss7_links.insert(Parties::of(&state.link), opening.id);
        }
        emit(PairingEvent::LinkOpened(&state.link));
        self.links.insert(opening.id, Box::new(state));
    }

    fn fresh_scope(&mut self) -> TidScope {
        self.last_tid_scope.0 += 1;
        self.last_tid_scope
    }

    fn tid_scope(&mut self, medium: Medium, node: Node) -> TidScope {
        let fresh = self.fresh_scope();
        if medium != Medium::Ss7 {
            return fresh;
        }
        let party = self.ss7_parties.entry(node).or_insert(Ss7Party {
            tid_scope: fresh,
            has_asked: false,
            link_ends: 0,
        });
        party.link_ends += 1;
        party.tid_scope
    }

    pub(super) fn link_event(&mut self, origin: Origin, what: &LinkEvent, emit: &mut Emit<'_>) {
        let is_close = matches!(what, LinkEvent::Fin | LinkEvent::Reset | LinkEvent::NetworkReset);
        if is_close && self.links.get(&origin.link).is_some_and(|state| state.link.medium == Medium::Ss7) {
            self.association_lost(origin, what, emit);
        } else {
            self.apply_link_event(origin, what, emit);
        }
    }

    pub(super) fn apply_link_event(&mut self, origin: Origin, what: &LinkEvent, emit: &mut Emit<'_>) {
        let Origin { link, side, place } = origin;
        let Some(state) = self.links.get_mut(&link) else { return };
        if !matches!(what, LinkEvent::CaptureEnded) {
            state.link.health.last_packet = state.link.health.last_packet.max(place.time);
        }
        match *what {
            LinkEvent::Acked(message) => {
                state.shows_acks = true;
                add_evidence(&mut self.pending, state, message, |request| {
                    request.note_hop_acked(message);
                    if request.transaction.request_message == Some(message) {
                        request.transaction.evidence.acked = Some(place.time);
                    }
                });
                // No later stage wants the commonest event.
                return;
            }
            LinkEvent::Resent(Some(message)) => {
                state.quiet_since = None;
                add_evidence(&mut self.pending, state, message, |request| {
                    let evidence = &mut request.transaction.evidence;
                    evidence.retransmissions = evidence.retransmissions.saturating_add(1);
                });
            }
            LinkEvent::Heard => state.senders[side].is_heard = true,
            LinkEvent::Gap { missing, .. } => count_gap(state, origin, missing, &mut self.totals),
            LinkEvent::Stray { count, .. } => self.totals.unread_bytes += count,
            LinkEvent::Fin => {
                _ = state.link.close.get_or_insert(Close { kind: CloseKind::Fin, by: Some(side), place })
            }
            LinkEvent::Reset => {
                state.link.close.get_or_insert(Close { kind: CloseKind::Reset, by: Some(side), place });
            }
            LinkEvent::NetworkReset => {
                state.link.close.get_or_insert(Close { kind: CloseKind::Reset, by: None, place });
            }
            LinkEvent::CaptureEnded => {
                state.link.capture_ended = Some(place.time);
                note_missed_after(&mut self.pending, state, place.time, Missed::RestOfWait);
            }
            LinkEvent::Resent(None) | LinkEvent::ZeroWindow => {}
        }
        emit(PairingEvent::OnLink { link: &state.link, origin, what });
        // On SS7 the answer may yet come by another route.
        if state.link.medium == Medium::Ss7 {
            return;
        }
        match what {
            LinkEvent::Reset | LinkEvent::NetworkReset => self.give_up_on_link(link, &Side::BOTH, emit),
            // A side that has sent its FIN can still be answered, but cannot answer.
            LinkEvent::Fin => self.give_up_on_link(link, &[side.other()], emit),
            _ => {}
        }
    }

    pub(super) fn route_event(&mut self, event: &RouteEvent, emit: &mut Emit<'_>) {
        match *event {
            RouteEvent::NextHop { link, message, ref hop } => {
                let hop = **hop;
                let Some(state) = self.links.get_mut(&link) else { return };
                state.relays.note_copy(message, hop, &self.notices);
                add_evidence(&mut self.pending, state, message, |request| {
                    if request.route.as_mut().is_some_and(|route| route.add(hop)) {
                        request.transaction.evidence.acked = None;
                    }
                });
                self.answer_went_on(message, hop, emit);
            }
            RouteEvent::Acked { origin, message, direction } => {
                let Some(state) = self.links.get_mut(&origin.link) else { return };
                state.shows_acks = true;
                state.link.health.last_packet = state.link.health.last_packet.max(origin.place.time);
                add_evidence(&mut self.pending, state, message, |request| {
                    if request.route.as_ref().is_some_and(|route| route.last_hop.direction == Some(direction))
                    {
                        request.transaction.evidence.acked = Some(origin.place.time);
                    }
                });
            }
            RouteEvent::AckedUnseen { direction, ack } => self.routes.note_unseen_ack(direction, ack),
            RouteEvent::FarEnd(direction, far_end) => _ = self.routes.far_ends.insert(direction, far_end),
            RouteEvent::Forgotten(direction) => self.routes.forget(direction),
            RouteEvent::ClosedBySender { direction, time } => {
                _ = self.routes.closed_by_sender.insert(direction, time)
            }
            RouteEvent::TapEnded { tap, time } => self.routes.note_tap_ended(tap, time),
            RouteEvent::Unavailable(unavailable) => self.routes.note_unavailable(unavailable, &self.notices),
            RouteEvent::Up { link, since } => {
                self.links.entry(link).and_modify(|state| state.link.up_since = Some(since));
            }
            RouteEvent::FailedOver(link) => {
                let Some(state) = self.links.get_mut(&link) else { return };
                state.link.close = None;
                state.halves.withheld = None;
            }
        }
    }

    pub(super) fn link_gone(
        &mut self,
        id: LinkId,
        health: Health,
        at: Time,
        why: Ending,
        emit: &mut Emit<'_>,
    ) {
        let Some(state) = self.links.get_mut(&id) else { return };
        if why == Ending::Merged && state.link.messages == 0 {
            self.links.remove(&id);
            self.totals.links -= 1;
            return emit(PairingEvent::LinkUnlisted(id));
        }
        state.link.health = health;
        state.link.watched_until = state.link.capture_ended.unwrap_or(at);
        state.link.final_silence = state.silence(state.link.last_seen());
        if state.link.medium != Medium::Ss7 && !state.is_heard_both_ways() && state.link.messages > 0 {
            self.notices.warn(
                "a link was captured in one direction only, so its requests and answers cannot be paired; \
                 check the mirror port or the capture filter"
                    .into(),
            );
        }
        if state.link.close.is_none() {
            note_missed_after(&mut self.pending, state, state.link.watched_until, Missed::RestOfWait);
            match why {
                Ending::Evicted => note_missed_after(&mut self.pending, state, Time::MIN, Missed::Answer),
                // The capture missed its close, and perhaps answers before that.
                Ending::Replaced | Ending::Merged => {
                    note_missed_after(&mut self.pending, state, at, Missed::Answer)
                }
                Ending::Over => {}
            }
        }
        note_answers_on_their_way(&mut self.pending, state, at);
        self.give_up_on_link(id, &Side::BOTH, emit);
        match self.links.remove(&id).and_then(|state| self.listed_link(*state)) {
            Some(link) => emit(PairingEvent::LinkEnded(Box::new(link))),
            None => emit(PairingEvent::LinkUnlisted(id)),
        }
    }

    fn give_up_on_link(&mut self, id: LinkId, askers: &[Side], emit: &mut Emit<'_>) {
        let Some(state) = self.links.get(&id) else { return };
        let slots: Vec<_> = state.requests.iter().map(|request| request.slot).collect();
        for slot in slots {
            let Some(request) = self.pending.get_mut(slot) else { continue };
            if askers.contains(&request.asker) && !request.outlives(id, &self.links) {
                self.give_up(slot, emit);
            }
        }
    }
}

/// Adds to the evidence of each pending request that `message` holds.
fn add_evidence(
    pending: &mut PendingRequests,
    state: &LinkState,
    message: MessageNumber,
    add: impl Fn(&mut PendingRequest),
) {
    let recent = state.requests.iter().rev().take_while(|sent| sent.message >= message);
    for sent in recent.filter(|sent| sent.message == message) {
        if let Some(request) = pending.get_mut(sent.slot) {
            add(request);
        }
    }
}

/// Marks the link's requests whose timers run past `time`.
fn note_missed_after(pending: &mut PendingRequests, state: &LinkState, time: Time, missed: Missed) {
    for sent in &state.requests {
        if let Some(request) = pending.get_mut(sent.slot)
            && request.transaction.deadline > time
        {
            request.note_missed(missed);
        }
    }
}

/// The link is followed no further, so a far answer that could still arrive in time would not be seen to.
fn note_answers_on_their_way(pending: &mut PendingRequests, state: &LinkState, now: Time) {
    for sent in &state.requests {
        if let Some(request) = pending.get_mut(sent.slot)
            && request.far_answer.is_some()
            && request.transaction.deadline > now
        {
            request.note_missed(Missed::Answer);
        }
    }
}

fn count_gap(state: &mut LinkState, origin: Origin, missing: Missing, totals: &mut Totals) {
    let sender = &mut state.senders[origin.side];
    sender.gaps = sender.gaps.wrapping_add(1);
    sender.last_gap = sender.last_gap.max(Some(origin.place.time));
    state.quiet_since = None;
    let missed_bytes = match missing {
        Missing::Bytes(count) => count,
        Missing::Chunks(_) => 0,
        Missing::Remnant(count) => {
            totals.unread_bytes += count;
            return;
        }
    };
    state.link.gaps += 1;
    state.link.missed_bytes += missed_bytes;
    totals.gaps += 1;
    totals.diameter_gaps += u64::from(state.link.protocol == Some(Protocol::Diameter));
    totals.missed_bytes += missed_bytes;
}
