//! Decodes each message, opens its requests and pairs its answers.

use super::followed::Followed;
use super::open::{Open, Slot, Slots};
use super::tracker::Tracker;
use super::{Answered, Kind, Listener, Orphan, Outcome, PAIRING_TIME, Settings, Sighting, Transaction};
use crate::base::limits::OPEN_REQUESTS;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::codec::codes::{PositionResult, RequestType};
use crate::codec::operation::{Answer, Operation, Protocol};
use crate::codec::parameters::Parameters;
use crate::codec::tcap::{Component, ComponentType, Package, PackageType, Tid};
use crate::codec::{self, Asked, Conversation};
use crate::transport::{Medium, Message, Origin, Side, State};

/// How long an operation with no timer of its own is awaited.
const UNTIMED_WAIT: Elapsed = Elapsed::seconds(30);
const REMEMBERED_ANSWERS: usize = 1024;
/// More open requests than this on one ID are beyond telling apart.
const SAME_ID: usize = 256;

/// The requests that a message could answer.
struct Awaiting<'a> {
    open: &'a Open,
    followed: &'a Followed,
    asker: Side,
    now: Time,
    presumed: Protocol,
}

impl Awaiting<'_> {
    #[inline(always)]
    fn could_answer(&self, request: &Transaction) -> bool {
        // A query routed by global title goes to a transfer point, but its answer comes from the far node.
        let any_link = || self.followed.link.medium == Medium::Ss7 && !self.followed.has_asked[self.asker];
        (request.link == self.followed.link.id || any_link())
            && (self.now <= request.deadline || self.now - request.time() <= PAIRING_TIME)
    }

    fn all(&self, tid: Tid) -> Slots {
        let slots = self.open.with_tid(self.followed.askers[self.asker], tid).iter().copied();
        slots.filter(|slot| self.open.get(*slot).is_some_and(|request| self.could_answer(request))).collect()
    }

    /// The newest with that component ID, or else the only one.
    #[inline(always)]
    fn find(&self, tid: Tid, component_id: Option<u8>) -> Option<(Slot, &Transaction)> {
        let (mut other, mut others) = (None, 0);
        for &slot in self.open.with_tid(self.followed.askers[self.asker], tid).iter().rev() {
            let Some(request) = self.open.get(slot).filter(|request| self.could_answer(request)) else {
                continue;
            };
            if request.invoke_id == component_id {
                return Some((slot, request));
            }
            (other, others) = (Some((slot, request)), others + 1);
        }
        other.filter(|_| others == 1)
    }
}

impl Conversation for Awaiting<'_> {
    #[inline]
    fn asked(&self, tid: Tid, component_id: Option<u8>) -> Option<Asked> {
        let (_, request) = self.find(tid, component_id)?;
        Some(Asked { operation: request.operation, callback: request.parameters.callback })
    }

    fn protocol(&self) -> Protocol {
        self.presumed
    }
}

impl Tracker {
    pub(super) fn message(&mut self, message: &Message, bytes: &[u8], listener: &mut impl Listener) {
        let Origin { link: id, side, place } = message.origin;
        let Some(followed) = self.links.get_mut(id) else { return };
        let is_answer = matches!(
            bytes.first().and_then(|octet| PackageType::defined(*octet)),
            Some(PackageType::Response | PackageType::Abort)
        );
        let unknown =
            if is_answer && followed.link.medium == Medium::Tcp { Protocol::Esp } else { Protocol::Other };
        let presumed = followed.link.protocol.unwrap_or(unknown);
        let awaiting =
            Awaiting { open: &self.open, followed, asker: side.other(), now: place.time, presumed };
        codec::decode(bytes, self.settings.codec, &awaiting, &mut (), &mut self.package);

        let silence = followed.silence(place.time).filter(|_| message.state == State::Whole);
        followed.note(&self.package, message);
        let mut reuses = None;
        match message.state {
            State::Incomplete => self.totals.incomplete_messages += 1,
            State::Returned => self.returned(message.origin, listener),
            State::Whole | State::Doubtful => {
                self.pair_answers(message, presumed);
                reuses = self.open_requests(message, listener);
            }
        }

        let Some(followed) = self.links.get(id) else { return };
        let (link, package, answers) = (&followed.link, &self.package, &self.answers[..]);
        let sighting = Sighting { link, message, bytes, package, answers, reuses, silence, presumed };
        self.totals.messages += u64::from(message.state != State::Incomplete);
        self.totals.e2_messages += u64::from(sighting.is_e2());
        listener.message(&sighting);

        if answers.is_empty() {
            return;
        }
        let mut answers = std::mem::take(&mut self.answers);
        for Answered { component, mut transaction } in answers.drain(..) {
            if let Some(index) = component {
                transaction.parameters.fill_from(&mut self.package.components[index].parameters);
            }
            self.settle(transaction, listener);
        }
        self.answers = answers;
    }

    /// SCCP sent a query back to the node that it came from.
    #[cold]
    fn returned(&mut self, origin: Origin, listener: &mut impl Listener) {
        let (Some(followed), Some(tid)) = (self.links.get(origin.link), self.package.tid) else { return };
        if self.package.kind.is_some_and(PackageType::is_query) {
            let (asker, now) = (origin.side.other(), origin.place.time);
            let awaiting = Awaiting { open: &self.open, followed, asker, now, presumed: Protocol::Other };
            for slot in awaiting.all(tid) {
                self.open.get_mut(slot).into_iter().for_each(|request| request.evidence.returned = true);
                self.give_up(slot, listener);
            }
        }
    }

    fn open_requests(&mut self, message: &Message, listener: &mut impl Listener) -> Option<Place> {
        let (kind, tid) = (self.package.kind, self.package.tid?);
        let closes =
            matches!(kind, Some(PackageType::Response | PackageType::Abort | PackageType::Unidirectional));
        if closes || !self.package.components.iter().any(Component::is_invoke) {
            return None;
        }
        let is_conversation = kind.is_some_and(PackageType::is_conversation);
        let reuses = if is_conversation { None } else { self.supersede(message.origin, tid, listener) };
        let followed = self.links.get_mut(message.origin.link)?;
        let Origin { side, place, .. } = message.origin;
        (followed.has_asked[side], followed.link.last_request) = (true, Some(place.time));
        for component in self.package.components.iter().filter(|component| component.is_invoke()) {
            self.serial += 1;
            let parameters = &component.parameters;
            let mut request = followed.transaction(
                side,
                tid,
                component.operation,
                parameters,
                self.serial,
                self.totals.gaps,
            );
            (request.request, request.messages[0]) = (Some(place), message.number);
            (request.operation_code, request.invoke_id) = (component.operation_code, component.id);
            request.kind = request.is_e2().then(|| kind_of_request(parameters));
            (request.asked_by_callback, request.asked_with_esrd) =
                (parameters.callback.is_some(), parameters.esrd.is_some());
            request.deadline = place.time + patience(component.operation, &self.settings);
            request.evidence.ambiguous = reuses.is_some();
            // A request held behind a hole can come after the gap that hides its answer.
            request.watch.is_obscured =
                message.state == State::Doubtful || followed.last_gap[side.other()] > Some(place.time);
            request.watch.is_due = component.operation.answer != Answer::NotDue && !is_conversation;
            followed.requests.push_back((message.number, self.open.insert(request)));
        }
        while let Some((slot, _)) = self.open.oldest().filter(|_| self.open.count() > OPEN_REQUESTS.max) {
            self.notices.reached(&OPEN_REQUESTS);
            self.abandon(slot, place.time, listener);
        }
        reuses
    }

    /// Stops waiting for want of room. Its answer, if one comes, is no fault.
    #[cold]
    fn abandon(&mut self, slot: Slot, now: Time, listener: &mut impl Listener) {
        if let Some(request) = self.open.get_mut(slot) {
            request.watch.is_obscured = true;
            if let Some(followed) = self.links.get_mut(request.link) {
                followed.last_gap[request.watch.side] = Some(now);
            }
        }
        self.give_up(slot, listener);
    }

    /// Deals with open requests whose ID a new query takes, and returns one that it should not have.
    #[inline]
    fn supersede(&mut self, origin: Origin, tid: Tid, listener: &mut impl Listener) -> Option<Place> {
        let followed = self.links.get(origin.link)?;
        let same_id = self.open.with_tid(followed.askers[origin.side], tid);
        same_id.first()?;
        let is_on_link =
            |slot: &Slot| self.open.get(*slot).is_some_and(|request| request.link == origin.link);
        let earlier: Slots = same_id.iter().copied().filter(is_on_link).collect();
        let (responder, now) = (origin.side.other(), origin.place.time);
        let (gaps, is_heard) = (followed.gaps[responder], followed.heard[responder]);
        let mut reuses = None;
        for (position, &slot) in earlier.iter().enumerate() {
            let request = self.open.get_mut(slot)?;
            let may_be_answered =
                !is_heard || request.watch.is_obscured || request.watch.gaps[responder] != gaps;
            if may_be_answered || now > request.deadline || !request.watch.is_due {
                self.give_up(slot, listener);
                continue;
            }
            (request.evidence.ambiguous, reuses) = (true, request.request);
            if earlier.len() - position > SAME_ID {
                self.abandon(slot, now, listener);
            }
        }
        reuses
    }

    #[inline]
    fn pair_answers(&mut self, message: &Message, presumed: Protocol) {
        let (kind, Some(tid)) = (self.package.kind, self.package.answered_tid()) else { return };
        let is_conversation = kind.is_some_and(PackageType::is_conversation);
        for index in 0..self.package.components.len() {
            let [component, later @ ..] = &self.package.components[index..] else { break };
            let is_continued = component.kind == Some(ComponentType::ResultNotLast)
                && (is_conversation
                    || later.iter().any(|later| later.is_result() && later.id == component.id));
            if !component.is_invoke() && !is_continued {
                self.answer(message, tid, Some(index), presumed);
            }
        }
        // These end the transaction even if no component answers it.
        if self.answers.is_empty() && matches!(kind, Some(PackageType::Response | PackageType::Abort)) {
            self.answer(message, tid, None, presumed);
        }
        if is_conversation && let Some(followed) = self.links.get(message.origin.link) {
            let asker = followed.askers[message.origin.side.other()];
            for slot in Slots::from_slice(self.open.with_tid(asker, tid)) {
                self.open
                    .get_mut(slot)
                    .into_iter()
                    .for_each(|request| request.watch.is_due = request.is_e2());
            }
        }
    }

    #[inline]
    fn answer(&mut self, message: &Message, tid: Tid, index: Option<usize>, presumed: Protocol) {
        let Origin { link, side, place } = message.origin;
        let Some(followed) = self.links.get_mut(link) else { return };
        let (asker, component) = (side.other(), index.map(|index| &self.package.components[index]));
        let awaiting = Awaiting { open: &self.open, followed, asker, now: place.time, presumed };
        let answers_all = component
            .is_none_or(|component| component.kind == Some(ComponentType::Reject) && component.id.is_none());
        let slots = match component {
            Some(component) if !answers_all => match awaiting.find(tid, component.id) {
                Some((slot, _)) => Slots::from_buf_and_len([slot; 2], 1),
                None => Slots::new(),
            },
            _ => awaiting.all(tid),
        };
        if slots.is_empty() {
            // An Invoke in a Response is its own matter, and answers nothing.
            if component.is_some() || self.package.components.is_empty() {
                self.orphan(message, tid, index, presumed);
            }
            return;
        }
        for &slot in &slots {
            let Some(mut transaction) = self.open.remove(slot) else { continue };
            record_answer(&mut transaction, &self.package, component, message);
            let timer = match transaction.operation.answer {
                Answer::Within(timer) => Some(timer),
                _ => transaction.is_e2().then_some(self.settings.timers.response),
            };
            transaction.is_slow = timer.is_some_and(|timer| transaction.latency() > Some(timer));
            let missed =
                |side: Side| transaction.link == link && followed.gaps[side] != transaction.watch.gaps[side];
            if missed(side) && missed(asker)
                || message.state == State::Doubtful
                || transaction.watch.is_obscured
            {
                let recycles =
                    || followed.answered.iter().any(|answered| (answered.0, answered.1) == (asker, tid));
                transaction.evidence.ambiguous |=
                    missed(side) && missed(asker) && (transaction.is_slow || recycles());
                transaction.evidence.doubtful = true;
            }
            if place.time < transaction.time() {
                self.notices.warn(
                    "some answers are stamped before their requests, so they have no latency; \
                    the clocks of the capture points disagree"
                        .into(),
                );
            }
            self.answers.push(Answered { component: index, transaction });
        }
        followed.answered.truncate(REMEMBERED_ANSWERS - 1);
        followed.answered.push_front((asker, tid, place.time));
    }

    #[cold]
    fn orphan(&mut self, message: &Message, tid: Tid, index: Option<usize>, presumed: Protocol) {
        let Origin { link, side, .. } = message.origin;
        let why = self.why_orphan(message, tid);
        let Some(followed) = self.links.get(link) else { return };
        let component = index.map(|index| &self.package.components[index]);
        let bare =
            if presumed == Protocol::Esp { Operation::ESPOSREQ } else { Operation::unlisted(presumed) };
        let operation = component.map_or(bare, |component| component.operation);
        self.serial += 1;
        let mut transaction = followed.transaction(
            side.other(),
            tid,
            operation,
            &Parameters::default(),
            self.serial,
            self.totals.gaps,
        );
        record_answer(&mut transaction, &self.package, component, message);
        (transaction.outcome, transaction.orphan) = (Outcome::Orphan, Some(why));
        transaction.invoke_id = component.and_then(|component| component.id);
        let result = component.and_then(|component| component.parameters.position_result);
        let is_test = result.is_some_and(|result| result.value == PositionResult::Test);
        transaction.kind =
            transaction.is_e2().then_some(if is_test { Kind::Heartbeat } else { Kind::Position });
        self.answers.push(Answered { component: index, transaction });
    }

    fn why_orphan(&mut self, message: &Message, tid: Tid) -> Orphan {
        let Origin { link, side, place: Place { time: now, .. } } = message.origin;
        let Some(followed) = self.links.get(link) else { return Orphan::Excused };
        let (asker, responder) = (side.other(), followed.link.ends[side].node);
        if message.state != State::Whole || !followed.heard[asker] || followed.link.close.is_some() {
            return Orphan::Excused;
        }
        let whole_since = |time: Time| followed.last_gap[asker].is_none_or(|gap| gap < time);
        let earlier = followed.answered.iter().find(|answered| (answered.0, answered.1) == (asker, tid));
        let is_repeat =
            earlier.is_some_and(|answered| now - answered.2 <= PAIRING_TIME && whole_since(answered.2));
        let is_vouched = whole_since(now - PAIRING_TIME)
            && (followed.from_start || now - followed.link.first.time > PAIRING_TIME);
        if is_repeat || !is_vouched {
            return if is_repeat { Orphan::Duplicate } else { Orphan::Excused };
        }
        let others = self.links.iter().filter(|other| other.link.id != link).flat_map(|other| other.askers);
        let elsewhere = others
            .flat_map(|asker| self.open.with_tid(asker, tid))
            .filter_map(|slot| Some((*slot, self.open.get(*slot)?)));
        let slot = elsewhere
            .filter(|(_, request)| request.responder.node == responder && request.link != link)
            .map(|(slot, _)| slot)
            .max();
        if let Some(request) = slot.and_then(|slot| self.open.get_mut(slot)) {
            request.evidence.answered_elsewhere = true;
            return Orphan::WrongLink(request.link);
        }
        let cut_off =
            self.cut_off.iter().find(|cut| (cut.0, cut.1) == (responder, tid) && now - cut.3 <= PAIRING_TIME);
        cut_off.map_or(Orphan::Unasked, |cut| Orphan::WrongLink(cut.2))
    }
}

fn kind_of_request(parameters: &Parameters) -> Kind {
    match parameters.request_type.map(|kind| kind.value) {
        Some(RequestType::Test) if parameters.esrk.is_none() && parameters.callback.is_none() => {
            Kind::Heartbeat
        }
        Some(RequestType::Test) => Kind::Test,
        _ => Kind::Position,
    }
}

/// How long the requester waits for an answer.
fn patience(operation: &Operation, settings: &Settings) -> Elapsed {
    match operation.answer {
        Answer::Within(timer) => timer,
        _ if operation.protocol == Protocol::Esp => settings.timers.accept,
        _ => UNTIMED_WAIT,
    }
}

#[inline]
fn record_answer(
    transaction: &mut Transaction,
    package: &Package,
    component: Option<&Component>,
    message: &Message,
) {
    (transaction.response, transaction.messages[1]) = (Some(message.origin.place), message.number);
    transaction.error = component.and_then(|component| component.error);
    transaction.problem = component.and_then(|component| component.problem).or(package.abort);
    transaction.outcome = match component.and_then(|component| component.kind) {
        Some(ComponentType::Error) => Outcome::Error,
        Some(ComponentType::Reject) => Outcome::Reject,
        None if package.abort.is_some() => Outcome::Abort,
        _ => Outcome::Result,
    };
}
