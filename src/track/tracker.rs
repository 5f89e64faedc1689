//! Follows each link's events, and decides why a request had no answer.

use std::collections::VecDeque;

use super::followed::{LinkState, Links};
use super::link::Close;
use super::open::{Open, Slot};
use super::{Answered, Cause, CloseKind, Listener, PAIRING_TIME, Settings, Transaction};
use crate::base::Map;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::codec::tcap::{Package, Tid};
use crate::transport::*;

/// Counts over the whole capture.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub links: u64,
    pub messages: u64,
    pub e2_messages: u64,
    pub incomplete_messages: u64,
    pub transactions: u64,
    pub gaps: u64,
    pub missed_bytes: u64,
    /// Captured, but in no message.
    pub unread_bytes: u64,
}

pub struct Tracker {
    pub(super) settings: Settings,
    pub(super) notices: Notices,
    pub(super) links: Links,
    pub(super) open: Open,
    pub(super) totals: Totals,
    /// Requests lately ended by a close, whose answers may turn up on the next connection.
    pub(super) cut_off: VecDeque<(Node, Tid, LinkId, Time)>,
    /// Reused for each message.
    pub(super) package: Package,
    pub(super) answers: Vec<Answered>,
    pub(super) serial: u64,
    node_askers: Map<Node, u32>,
    askers: u32,
}

const REMEMBERED_CUT_OFF: usize = 256;

impl Tracker {
    pub fn new(settings: Settings, notices: &Notices) -> Self {
        Self {
            settings,
            notices: notices.clone(),
            links: Links::default(),
            open: Open::default(),
            totals: Totals::default(),
            cut_off: VecDeque::new(),
            package: Package::default(),
            answers: Vec::new(),
            serial: 0,
            node_askers: Map::default(),
            askers: 0,
        }
    }

    pub fn take(&mut self, batch: &Batch, listener: &mut impl Listener) {
        for event in &batch.events {
            match event {
                TransportEvent::Message(message) => {
                    self.message(message, message.bytes(&batch.bytes), listener)
                }
                TransportEvent::Link(origin, what) => self.happened(*origin, what, listener),
                TransportEvent::Opened(opening) => self.opened(opening, listener),
                TransportEvent::Attempt(attempt) => listener.attempt(attempt),
                TransportEvent::Gone { link, health, at, why } => {
                    self.gone(*link, *health, *at, *why, listener)
                }
                TransportEvent::Clock(horizon) => self.clock(*horizon, listener),
            }
        }
    }

    pub fn finish(self, listener: &mut impl Listener) -> Totals {
        listener.timely_horizon(Time::MAX);
        listener.horizon(Time::MAX);
        self.totals
    }

    fn opened(&mut self, opening: &Opening, listener: &mut impl Listener) {
        let askers = opening.ends.map(|end| {
            self.askers = self.askers.wrapping_add(1);
            match opening.medium {
                Medium::Tcp => self.askers,
                Medium::Ss7 => *self.node_askers.entry(end.node).or_insert(self.askers),
            }
        });
        let followed = LinkState::new(opening, askers);
        self.totals.links += 1;
        listener.link_opened(&followed.link);
        self.links.insert(followed);
    }

    fn happened(&mut self, origin: Origin, what: &LinkEvent, listener: &mut impl Listener) {
        let Origin { side, place, .. } = origin;
        let Some(followed) = self.links.get_mut(origin.link) else { return };
        let link = &mut followed.link;
        if *what != LinkEvent::CaptureEnded {
            link.health.last_packet = link.health.last_packet.max(place.time);
        }
        if matches!(what, LinkEvent::Resent(Some(_))) {
            followed.quiet_since = None;
        }
        let mut update = |number: MessageNumber, change: &dyn Fn(&mut Transaction)| {
            let recent = followed.requests.iter().rev().take_while(|request| request.0 >= number);
            for (_, slot) in recent.filter(|request| request.0 == number) {
                self.open.get_mut(*slot).map(change);
            }
        };
        match *what {
            LinkEvent::Acked(number) => {
                followed.shows_acks = true;
                return update(number, &|request| request.evidence.acked = Some(place.time));
            }
            LinkEvent::Resent(Some(number)) => update(number, &|request| {
                request.evidence.retransmissions = request.evidence.retransmissions.saturating_add(1);
            }),
            LinkEvent::Heard => followed.heard[side] = true,
            LinkEvent::Gap { missing, .. } => {
                followed.gaps[side] = followed.gaps[side].wrapping_add(1);
                (followed.last_gap[side], followed.quiet_since) =
                    (followed.last_gap[side].max(Some(place.time)), None);
                let (missed, unread) = match missing {
                    Missing::Bytes(count) => (Some(count), 0),
                    Missing::Chunks(_) => (Some(0), 0),
                    Missing::Remnant(count) => (None, count),
                };
                link.gaps += u64::from(missed.is_some());
                link.missed_bytes += missed.unwrap_or(0);
                self.totals.gaps += u64::from(missed.is_some());
                self.totals.missed_bytes += missed.unwrap_or(0);
                self.totals.unread_bytes += unread;
            }
            LinkEvent::Stray { count, .. } => self.totals.unread_bytes += count,
            LinkEvent::Fin | LinkEvent::Reset => {
                let kind = if *what == LinkEvent::Fin { CloseKind::Fin } else { CloseKind::Reset };
                link.close.get_or_insert(Close { kind, by: side, place });
            }
            LinkEvent::CaptureEnded => {
                link.unwatched = Some(place.time);
                for (_, slot) in &followed.requests {
                    if let Some(request) = self.open.get_mut(*slot) {
                        request.watch.is_unwatched |= request.deadline > place.time;
                    }
                }
            }
            LinkEvent::Resent(None) | LinkEvent::ZeroWindow => {}
        }
        listener.link_event(&followed.link, origin, what);
        match what {
            LinkEvent::Reset => self.give_up_on_link(origin.link, |_| true, listener),
            LinkEvent::Fin => {
                self.give_up_on_link(origin.link, |request| request.watch.side != side, listener)
            }
            _ => {}
        }
    }

    fn gone(&mut self, id: LinkId, health: Health, at: Time, why: Ending, listener: &mut impl Listener) {
        let Some(followed) = self.links.get_mut(id) else { return };
        let end = followed.link.close.map_or(health.last_packet, |close| close.place.time);
        followed.link.final_silence = followed.silence(end);
        if followed.link.medium == Medium::Tcp && followed.heard != [true; 2] && followed.link.messages > 0 {
            self.notices.warn(
                "a link was captured in one direction only, so its requests and answers cannot be paired; \
                 check the mirror port or the capture filter"
                    .into(),
            );
        }
        let link = &mut followed.link;
        (link.health, link.watched_until) = (health, link.unwatched.unwrap_or(at));
        for (_, slot) in &followed.requests {
            let Some(request) = self.open.get_mut(*slot).filter(|_| link.close.is_none()) else { continue };
            // It ended unseen, so the capture has missed something.
            request.watch.is_obscured |=
                why == Ending::Evicted || why == Ending::Replaced && request.deadline > at;
            request.watch.is_unwatched |= request.deadline > link.watched_until;
        }
        self.give_up_on_link(id, |_| true, listener);
        if let Some(followed) = self.links.remove(id) {
            listener.link_ended(followed.link);
        }
    }

    fn clock(&mut self, horizon: Time, listener: &mut impl Listener) {
        let is_over = |request: &Transaction| {
            (horizon - request.time()).abs() > PAIRING_TIME
                && !(request.time()..request.deadline).contains(&horizon)
        };
        while let Some((slot, _)) = self.open.oldest().filter(|(_, request)| is_over(request)) {
            self.give_up(slot, listener);
        }
        while let Some(request) = self.open.oldest_awaited().filter(|request| request.deadline < horizon) {
            request.evidence.was_overdue = true;
            listener.overdue(request);
        }
        listener.timely_horizon(
            self.open.oldest_awaited().map_or(horizon, |request| request.time().min(horizon)),
        );
        listener.horizon(self.open.oldest().map_or(horizon, |(_, request)| request.time().min(horizon)));
    }

    fn give_up_on_link(
        &mut self,
        id: LinkId,
        choose: impl Fn(&Transaction) -> bool,
        listener: &mut impl Listener,
    ) {
        let requests = self.links.get(id).into_iter().flat_map(|followed| &followed.requests);
        let slots: Vec<_> = requests
            .map(|request| request.1)
            .filter(|slot| self.open.get(*slot).is_some_and(&choose))
            .collect();
        slots.into_iter().for_each(|slot| self.give_up(slot, listener));
    }

    /// Settles a request that has no answer.
    #[cold]
    pub(super) fn give_up(&mut self, slot: Slot, listener: &mut impl Listener) {
        let Some(mut request) = self.open.remove(slot) else { return };
        let Some(followed) = self.links.get(request.link) else { return };
        let cause = cause(&mut request, followed, self.totals.gaps > 0);
        (request.cause, request.outcome) = (Some(cause), cause.outcome());
        if cause == Cause::LinkClosed {
            self.cut_off.truncate(REMEMBERED_CUT_OFF);
            self.cut_off.push_front((request.responder.node, request.tid, request.link, request.time()));
        }
        self.settle(request, listener);
    }

    #[inline]
    pub(super) fn settle(&mut self, transaction: Box<Transaction>, listener: &mut impl Listener) {
        self.totals.transactions += 1;
        if let Some(followed) = self.links.get_mut(transaction.link) {
            followed.link.count(&transaction);
            while followed.requests.pop_front_if(|(_, slot)| self.open.get(*slot).is_none()).is_some() {}
        }

        listener.transaction(transaction);
    }
}

/// The first cause that fits. `is_lossy` says that the capture has missed packets somewhere.
fn cause(request: &mut Transaction, followed: &LinkState, is_lossy: bool) -> Cause {
    let asked = request.time();
    let (link, watch, evidence) = (&followed.link, request.watch, &mut request.evidence);
    let responder = watch.side.other();
    let close = link.close.filter(|close| close.place.time < request.deadline);
    evidence.closed_by = close.map(|close| link.party(close.by));
    // Lost packets show only in later ones. With none, silence and loss look the same.
    let is_stuck = evidence.acked.is_none() && evidence.retransmissions > 0;
    let is_witnessed = match followed.shows_acks {
        true => link.health.last_packet >= request.deadline || is_stuck,
        // Then only the responder's own numbering, before and after, can show a loss.
        false => {
            followed.spoke[responder].is_some_and(|(first, last)| first < asked && last >= request.deadline)
        }
    };
    evidence.unconfirmed = close.is_none() && !is_witnessed;
    match () {
        () if evidence.returned => Cause::NotDelivered,
        () if !watch.is_due => Cause::NoneDue,
        () if watch.is_obscured || followed.gaps[responder] != watch.gaps[responder] => Cause::CaptureGap,
        () if !followed.heard[responder] => Cause::CaptureGap,
        () if close.is_some() => Cause::LinkClosed,
        () if watch.is_unwatched => Cause::CaptureEnded,
        () if evidence.unconfirmed && is_lossy => Cause::CaptureGap,
        () if evidence.acked.is_some() => Cause::PeerSilent,
        () if followed.shows_acks => Cause::NotDelivered,
        () => Cause::NoAnswer,
    }
}
