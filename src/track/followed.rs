//! The links being followed, each with what pairing needs to know of it.

use std::cell::Cell;
use std::collections::VecDeque;

use super::open::Slot;
use super::transaction::{Evidence, Watch};
use super::{Link, Outcome, Transaction};
use crate::base::Map;
use crate::base::time::{Elapsed, Time};
use crate::codec::operation::{Operation, Protocol};
use crate::codec::parameters::{Parameter, Parameters};
use crate::codec::tcap::{Component, Package, PackageType, Tid};
use crate::transport::{LinkId, Medium, Message, MessageNumber, Opening, Origin, Side, State};

pub(super) struct LinkState {
    pub link: Link,
    /// The scope of each side's transaction IDs: the connection on TCP, the node on SS7.
    pub askers: [u32; 2],
    pub from_start: bool,
    pub heard: [bool; 2],
    pub has_asked: [bool; 2],
    /// Each side's first and latest message.
    pub spoke: [Option<(Time, Time)>; 2],
    pub gaps: [u32; 2],
    pub last_gap: [Option<Time>; 2],
    /// Its requests in order; settled ones are dropped from the front.
    pub requests: VecDeque<(MessageNumber, Slot)>,
    /// The latest IDs that were answered, with the side that asked.
    pub answered: VecDeque<(Side, Tid, Time)>,
    /// The last message, unless a gap or a retransmission has come since: either may hide a heartbeat.
    pub quiet_since: Option<Time>,
    pub shows_acks: bool,
}

impl LinkState {
    pub fn new(opening: &Opening, askers: [u32; 2]) -> Self {
        Self {
            link: Link::new(opening),
            askers,
            from_start: opening.from_start,
            heard: opening.heard,
            has_asked: [false; 2],
            spoke: [None; 2],
            gaps: [0; 2],
            last_gap: [None; 2],
            requests: VecDeque::new(),
            answered: VecDeque::new(),
            quiet_since: opening.from_start.then_some(opening.first.time),
            shows_acks: opening.medium == Medium::Tcp,
        }
    }

    /// The silence up to `now`, where the capture can vouch for it.
    pub fn silence(&self, now: Time) -> Option<Elapsed> {
        Some(now - self.quiet_since.filter(|_| self.heard == [true; 2])?)
    }

    /// Counts a message, and learns the link's protocol and roles from it.
    #[inline]
    pub fn note(&mut self, package: &Package, message: &Message) {
        let (link, Origin { side, place, .. }) = (&mut self.link, message.origin);
        link.messages += u64::from(message.state != State::Incomplete);
        link.first_message.get_or_insert(place.time);
        self.spoke[side].get_or_insert((place.time, place.time)).1 = place.time;
        (link.unwatched, link.health.last_packet) = (None, link.health.last_packet.max(place.time));
        let is_overtaken = self.last_gap.iter().any(|gap| *gap > Some(place.time));
        self.quiet_since = (message.state == State::Whole && !is_overtaken).then_some(place.time);
        if link.is_e2() && link.requester.is_some() || message.state == State::Returned {
            return;
        }
        let shows = |component: &Component| component.is_invoke() || component.has(Parameter::PositionResult);
        let protocol = package
            .components
            .iter()
            .find(|component| shows(component))
            .map(|component| component.operation.protocol);
        let asks = match package.kind {
            Some(PackageType::Response | PackageType::Abort) => false,
            _ => package.components.first().is_none_or(Component::is_invoke),
        };
        if link.requester.is_none() || protocol == Some(Protocol::Esp) && link.protocol.is_some() {
            link.requester = Some(if asks { side } else { side.other() });
        }
        if protocol == Some(Protocol::Esp) || link.protocol.is_none() {
            link.protocol = protocol;
        }
    }

    /// A transaction that `side` asked, with nothing yet known of its messages.
    #[inline(always)]
    pub fn transaction(
        &self,
        side: Side,
        tid: Tid,
        operation: &'static Operation,
        parameters: &Parameters,
        serial: u64,
        gaps: u64,
    ) -> Box<Transaction> {
        let link = &self.link;
        Box::new(Transaction {
            serial,
            link: link.id,
            requester: link.ends[side],
            responder: link.ends[side.other()],
            is_reversed: operation.protocol == Protocol::Esp && link.requester == Some(side.other()),
            operation,
            operation_code: None,
            tid,
            invoke_id: None,
            kind: None,
            outcome: Outcome::Unknown,
            cause: None,
            orphan: None,
            request: None,
            response: None,
            messages: [MessageNumber::default(); 2],
            deadline: Time::MAX,
            is_slow: false,
            error: None,
            problem: None,
            parameters: parameters.clone(),
            asked_by_callback: false,
            asked_with_esrd: false,
            evidence: Evidence { gaps_before: gaps as u32, ..Evidence::default() },
            watch: Watch { side, asker: self.askers[side], gaps: self.gaps, ..Watch::default() },
        })
    }
}

#[derive(Default)]
pub(super) struct Links {
    followed: Vec<LinkState>,
    places: Map<LinkId, usize>,
    /// A message asks for its link several times over, so the last place found is tried first.
    last: Cell<usize>,
}

impl Links {
    #[inline(always)]
    fn place(&self, id: LinkId) -> Option<usize> {
        if self.followed.get(self.last.get()).is_none_or(|followed| followed.link.id != id) {
            self.last.set(*self.places.get(&id)?);
        }
        Some(self.last.get())
    }

    #[inline(always)]
    pub fn get(&self, id: LinkId) -> Option<&LinkState> {
        self.followed.get(self.place(id)?)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, id: LinkId) -> Option<&mut LinkState> {
        let place = self.place(id)?;
        self.followed.get_mut(place)
    }

    pub fn iter(&self) -> impl Iterator<Item = &LinkState> {
        self.followed.iter()
    }

    pub fn insert(&mut self, followed: LinkState) {
        self.places.insert(followed.link.id, self.followed.len());
        self.followed.push(followed);
    }

    pub fn remove(&mut self, id: LinkId) -> Option<LinkState> {
        let place = self.places.remove(&id)?;
        let removed = self.followed.swap_remove(place);
        self.places.extend(self.followed.get(place).map(|moved| (moved.link.id, place)));
        Some(removed)
    }
}
