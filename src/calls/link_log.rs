//! The link events that bear on a call.

use std::collections::VecDeque;

use crate::base::limits::{CALL_LEGS, LINK_EVENTS};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::Place;
use crate::pairing::{CloseKind, Link, Outcome, PAIRING_TIME, PairingEvent, Transaction};
use crate::transport::{LinkEvent, LinkId, Medium, MessageNumber, Missing, Node, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoggedEventKind {
    Opened,
    Closed(CloseKind),
    Refused,
    Resent(MessageNumber),
    ZeroWindow,
    Gap(Missing),
}

impl LoggedEventKind {
    fn of(link: &Link, origin: Origin, what: &LinkEvent) -> Option<Self> {
        match (what, link.close) {
            (LinkEvent::Fin | LinkEvent::Reset | LinkEvent::NetworkReset, Some(close))
                if close.place == origin.place =>
            {
                Some(Self::Closed(close.kind))
            }
            (LinkEvent::Resent(Some(message)), _) => Some(Self::Resent(*message)),
            (LinkEvent::ZeroWindow, _) => Some(Self::ZeroWindow),
            (LinkEvent::Gap { missing, .. }, _) => Some(Self::Gap(*missing)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct LoggedEvent {
    pub place: Place,
    pub link: Option<LinkId>,
    pub from: Node,
    pub to: Node,
    pub kind: LoggedEventKind,
}

impl LoggedEvent {
    /// None for an event that no timeline shows.
    pub fn of(event: &PairingEvent<'_>) -> Option<Self> {
        match *event {
            PairingEvent::LinkOpened(link) if link.medium == Medium::Tcp => Some(Self::on(
                link,
                Origin { link: link.id, side: link.opener?, place: link.first },
                LoggedEventKind::Opened,
            )),
            PairingEvent::OnLink { link, origin, what } => {
                Some(Self::on(link, origin, LoggedEventKind::of(link, origin, what)?))
            }
            PairingEvent::Attempt(attempt) if attempt.refusals > 0 => Some(Self {
                place: attempt.place,
                link: None,
                from: Node::Ip(attempt.listener.ip()),
                to: Node::Ip(attempt.client),
                kind: LoggedEventKind::Refused,
            }),
            _ => None,
        }
    }

    fn on(link: &Link, Origin { side, place, .. }: Origin, kind: LoggedEventKind) -> Self {
        Self {
            place,
            link: Some(link.id),
            from: link.ends[side].node,
            to: link.ends[side.other()].node,
            kind,
        }
    }

    fn is_between_ends_of(&self, transaction: &Transaction) -> bool {
        let nodes = [self.from, self.to];
        nodes.contains(&transaction.requester.node) && nodes.contains(&transaction.responder.node)
    }

    fn follows_on_link(&self, request: &Transaction) -> bool {
        self.link == Some(request.link) && request.time() <= self.place.time
    }
}

/// The latest link events, in time order.
pub(super) struct LinkLog {
    events: VecDeque<LoggedEvent>,
    notices: Notices,
}

impl LinkLog {
    pub(super) fn new(notices: &Notices) -> Self {
        Self { events: VecDeque::new(), notices: notices.clone() }
    }

    pub(super) fn add(&mut self, event: LoggedEvent) {
        if self.events.len() >= LINK_EVENTS.max {
            self.notices.reached(&LINK_EVENTS);
            self.events.pop_front();
        }
        self.events.insert(self.events.partition_point(|known| known.place.time <= event.place.time), event);
    }

    pub(super) fn forget_before(&mut self, time: Time) {
        while self.events.pop_front_if(|event| event.place.time < time).is_some() {}
    }

    /// The events between a call's nodes while it lasted, and on each link that left it without an
    /// answer, those up to that link's next close.
    pub(super) fn events_for(&self, start: Time, end: Time, legs: &[Transaction]) -> Vec<LoggedEvent> {
        let mut unanswered: Vec<_> =
            legs.iter().filter(|leg| matches!(leg.outcome, Outcome::Unanswered | Outcome::Unknown)).collect();
        let end = legs.iter().map(Transaction::end).fold(end, Ord::max);
        let last_wait_ends =
            unanswered.iter().map(|request| request.time() + PAIRING_TIME).fold(end, Ord::max);

        let mut found = Vec::new();
        let from_start = self.events.range(self.events.partition_point(|event| event.place.time < start)..);
        for event in from_start.take_while(|event| event.place.time <= last_wait_ends) {
            let mut waiting = unanswered.iter().filter(|request| event.follows_on_link(request));
            let bears_on_call = match event.kind {
                LoggedEventKind::Resent(message) => {
                    legs.iter().any(|leg| leg.request_message == Some(message))
                }
                _ if event.place.time <= end => legs.iter().any(|leg| event.is_between_ends_of(leg)),
                LoggedEventKind::Closed(_) | LoggedEventKind::Gap(_) => waiting.next().is_some(),
                _ => waiting.any(|request| event.place.time <= request.deadline),
            };
            if bears_on_call {
                if found.len() == CALL_LEGS.max {
                    self.notices.reached(&CALL_LEGS);
                    break;
                }
                found.push(*event);
            }
            if matches!(event.kind, LoggedEventKind::Closed(_)) {
                unanswered.retain(|request| !event.follows_on_link(request));
            }
        }
        found
    }
}
