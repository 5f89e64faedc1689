//! The link events that bear on a call.

use std::collections::VecDeque;

use super::{Call, CloseKind, Link, Outcome};
use crate::base::limits::{CALL_LEGS, LINK_EVENTS};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::Place;
use crate::transport::{Attempt, LinkEvent, LinkId, Medium, MessageNumber, Missing, Node, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoggedEventKind {
    Opened,
    Closed(CloseKind),
    Refused,
    Resent(MessageNumber),
    ZeroWindow,
    Gap(Missing),
}

#[derive(Clone, Copy, Debug)]
pub struct LoggedEvent {
    pub place: Place,
    pub link: Option<LinkId>,
    pub from: Node,
    pub to: Node,
    pub kind: LoggedEventKind,
}

/// The latest link events, in time order.
pub struct LinkLog {
    events: VecDeque<LoggedEvent>,
    notices: Notices,
}

impl LinkLog {
    pub fn new(notices: &Notices) -> Self {
        Self { events: VecDeque::new(), notices: notices.clone() }
    }

    fn add(&mut self, event: LoggedEvent) {
        if self.events.len() >= LINK_EVENTS.max {
            self.notices.reached(&LINK_EVENTS);
            self.events.pop_front();
        }
        self.events.insert(self.events.partition_point(|known| known.place.time <= event.place.time), event);
    }

    fn add_on(&mut self, link: &Link, Origin { side, place, .. }: Origin, kind: LoggedEventKind) {
        self.add(LoggedEvent {
            place,
            link: Some(link.id),
            from: link.ends[side].node,
            to: link.ends[side.other()].node,
            kind,
        });
    }

    pub fn opened(&mut self, link: &Link) {
        if let (Medium::Tcp, Some(side)) = (link.medium, link.opener) {
            self.add_on(link, Origin { link: link.id, side, place: link.first }, LoggedEventKind::Opened);
        }
    }

    pub fn happened(&mut self, link: &Link, origin: Origin, what: &LinkEvent) {
        let kind = match (what, link.close) {
            (LinkEvent::Fin | LinkEvent::Reset, Some(close)) if close.place == origin.place => {
                LoggedEventKind::Closed(close.kind)
            }
            (LinkEvent::Resent(Some(number)), _) => LoggedEventKind::Resent(*number),
            (LinkEvent::ZeroWindow, _) => LoggedEventKind::ZeroWindow,
            (LinkEvent::Gap { missing, .. }, _) => LoggedEventKind::Gap(*missing),
            _ => return,
        };
        self.add_on(link, origin, kind);
    }

    pub fn attempt(&mut self, attempt: &Attempt) {
        if attempt.refusals > 0 {
            let (from, to) = (Node::Ip(attempt.listener.ip()), Node::Ip(attempt.client));
            self.add(LoggedEvent {
                place: attempt.place,
                link: None,
                from,
                to,
                kind: LoggedEventKind::Refused,
            });
        }
    }

    /// Gives a call the events between its nodes while it lasted, and on each link that left it
    /// without an answer, those up to that link's next close. Calls must come in order of their start.
    pub fn explain(&mut self, call: &mut Call) {
        while self.events.pop_front_if(|event| event.place.time < call.start).is_some() {}
        let lost =
            call.legs.iter().filter(|leg| matches!(leg.outcome, Outcome::Unanswered | Outcome::Unknown));
        let mut awaited: Vec<_> = lost.map(|leg| (leg.link, leg.time(), leg.deadline)).collect();
        let end = call.legs.iter().map(|leg| leg.end()).fold(call.end, Ord::max);
        let last_chance =
            awaited.iter().map(|(_, asked, _)| *asked + super::PAIRING_TIME).fold(end, Ord::max);
        for event in self.events.iter().take_while(|event| event.place.time <= last_chance) {
            let (time, nodes) = (event.place.time, [event.from, event.to]);
            let is_awaited = |by: &dyn Fn(Time) -> bool| {
                awaited
                    .iter()
                    .any(|&(link, asked, deadline)| event.link == Some(link) && asked <= time && by(deadline))
            };
            let is_between = || {
                call.legs
                    .iter()
                    .any(|leg| nodes.contains(&leg.requester.node) && nodes.contains(&leg.responder.node))
            };
            let bears = match event.kind {
                LoggedEventKind::Resent(number) => call.legs.iter().any(|leg| leg.messages[0] == number),
                _ if time <= end => is_between(),
                LoggedEventKind::Closed(_) | LoggedEventKind::Gap(_) => is_awaited(&|_| true),
                _ => is_awaited(&|deadline| time <= deadline),
            };
            if bears && call.events.len() < CALL_LEGS.max {
                call.events.push(*event);
            }
            if matches!(event.kind, LoggedEventKind::Closed(_)) {
                awaited.retain(|&(link, asked, _)| event.link != Some(link) || asked > time);
            }
        }
    }
}
