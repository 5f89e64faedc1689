//! The link events that bear on a call.

use std::collections::VecDeque;

use super::{Call, CloseKind, Link, Outcome};
use crate::base::limits::{CALL_LEGS, LINK_EVENTS};
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::capture::Place;
use crate::transport::{Attempt, Happening, LinkId, Medium, MessageNumber, Missing, Node, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkEventKind {
    Opened,
    Closed(CloseKind),
    Refused,
    Resent(MessageNumber),
    ZeroWindow,
    Gap(Missing),
}

#[derive(Clone, Copy, Debug)]
pub struct LinkEvent {
    pub place: Place,
    pub link: Option<LinkId>,
    pub from: Node,
    pub to: Node,
    pub kind: LinkEventKind,
}

/// The latest link events, in time order.
pub struct LinkLog {
    events: VecDeque<LinkEvent>,
    notices: Notices,
}

impl LinkLog {
    pub fn new(notices: &Notices) -> Self {
        Self { events: VecDeque::new(), notices: notices.clone() }
    }

    fn add(&mut self, event: LinkEvent) {
        if self.events.len() >= LINK_EVENTS.max {
            self.notices.reached(&LINK_EVENTS);
            self.events.pop_front();
        }
        self.events.insert(self.events.partition_point(|known| known.place.time <= event.place.time), event);
    }

    fn add_on(&mut self, link: &Link, Origin { side, place, .. }: Origin, kind: LinkEventKind) {
        self.add(LinkEvent {
            place,
            link: Some(link.id),
            from: link.ends[side].node,
            to: link.ends[side.other()].node,
            kind,
        });
    }

    pub fn opened(&mut self, link: &Link) {
        if let (Medium::Tcp, Some(side)) = (link.medium, link.opener) {
            self.add_on(link, Origin { link: link.id, side, place: link.first }, LinkEventKind::Opened);
        }
    }

    pub fn happened(&mut self, link: &Link, origin: Origin, what: &Happening) {
        let kind = match (what, link.close) {
            (Happening::Fin | Happening::Reset, Some(close)) if close.place == origin.place => {
                LinkEventKind::Closed(close.kind)
            }
            (Happening::Resent(Some(number)), _) => LinkEventKind::Resent(*number),
            (Happening::ZeroWindow, _) => LinkEventKind::ZeroWindow,
            (Happening::Gap { missing, .. }, _) => LinkEventKind::Gap(*missing),
            _ => return,
        };
        self.add_on(link, origin, kind);
    }

    pub fn attempt(&mut self, attempt: &Attempt) {
        if attempt.refusals > 0 {
            let (from, to) = (Node::Ip(attempt.listener.ip()), Node::Ip(attempt.client));
            self.add(LinkEvent { place: attempt.place, link: None, from, to, kind: LinkEventKind::Refused });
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
                LinkEventKind::Resent(number) => call.legs.iter().any(|leg| leg.messages[0] == number),
                _ if time <= end => is_between(),
                LinkEventKind::Closed(_) | LinkEventKind::Gap(_) => is_awaited(&|_| true),
                _ => is_awaited(&|deadline| time <= deadline),
            };
            if bears && call.events.len() < CALL_LEGS.max {
                call.events.push(*event);
            }
            if matches!(event.kind, LinkEventKind::Closed(_)) {
                awaited.retain(|&(link, asked, _)| event.link != Some(link) || asked > time);
            }
        }
    }
}
