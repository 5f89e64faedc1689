//! Decodes each message, opens its requests and pairs its answers.

use super::open::{Open, Slot, Slots};
use super::tracker::{Followed, Tracker};
use super::transaction::{Evidence, Watch};
use super::{Answered, Kind, Listener, Orphan, Outcome, PAIRING_TIME, Settings, Sighting, Transaction};
use crate::base::limits::OPEN_REQUESTS;
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::codec::codes::{PositionResult, RequestType};
use crate::codec::operation::{Answer, Operation, Protocol};
use crate::codec::parameters::{Parameter, Parameters};
use crate::codec::tcap::{Component, ComponentType, Package, PackageType, Tid};
use crate::codec::{self, Asked, Conversation};
use crate::transport::{Medium, Message, MessageNumber, Origin, Side, State};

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
    #[inline]
    fn all(&self, tid: Tid) -> impl DoubleEndedIterator<Item = (Slot, &Transaction)> + Clone {
        // A query routed by global title goes to a transfer point, but its answer comes from the far node.
        let any_link = self.followed.link.medium == Medium::Ss7 && !self.followed.has_asked[self.asker];
        self.open.with_tid(self.followed.askers[self.asker], tid).filter(move |(_, request)| {
            (any_link || request.link == self.followed.link.id)
                && (self.now - request.time() <= PAIRING_TIME || self.now <= request.deadline)
        })
    }

    /// The newest with that component ID, or else the only one.
    #[inline]
    fn find(&self, tid: Tid, component_id: Option<u8>) -> Option<(Slot, &Transaction)> {
        let mut all = self.all(tid).rev();
        let newest = all.next()?;
        if newest.1.invoke_id == component_id || all.clone().next().is_none() {
            return Some(newest);
        }
        all.find(|(_, request)| request.invoke_id == component_id)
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
        let Some(followed) = self.links.get_mut(&id) else { return };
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

        let Some(followed) = self.links.get(&id) else { return };
        let (link, package, answers) = (&followed.link, &self.package, &self.answers[..]);
        let sighting = Sighting { link, message, bytes, package, answers, reuses, silence, presumed };
        self.totals.messages += u64::from(message.state != State::Incomplete);
        self.totals.e2_messages += u64::from(sighting.is_e2());
        listener.message(&sighting);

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
        let (Some(followed), Some(tid)) = (self.links.get(&origin.link), self.package.tid) else { return };
        if self.package.kind.is_some_and(PackageType::is_query) {
            let (asker, now) = (origin.side.other(), origin.place.time);
            let awaiting = Awaiting { open: &self.open, followed, asker, now, presumed: Protocol::Other };
            for slot in awaiting.all(tid).map(|(slot, _)| slot).collect::<Slots>() {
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
        let followed = self.links.get_mut(&message.origin.link)?;
        let Origin { side, place, .. } = message.origin;
        (followed.has_asked[side], followed.link.last_request) = (true, Some(place.time));
        for component in self.package.components.iter().filter(|component| component.is_invoke()) {
            self.serial += 1;
            let parameters = &component.parameters;
            let mut request =
                followed.transaction(side, tid, component.operation, self.serial, self.totals.gaps);
            request.parameters.clone_from(parameters);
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
            self.links
                .entry(request.link)
                .and_modify(|followed| followed.last_gap[request.watch.side] = Some(now));
        }
        self.give_up(slot, listener);
    }

    /// Deals with open requests whose ID a new query takes, and returns one that it should not have.
    #[inline]
    fn supersede(&mut self, origin: Origin, tid: Tid, listener: &mut impl Listener) -> Option<Place> {
        let followed = self.links.get(&origin.link)?;
        let on_link = self
            .open
            .with_tid(followed.askers[origin.side], tid)
            .filter(|(_, request)| request.link == origin.link);
        let earlier: Slots = on_link.map(|(slot, _)| slot).collect();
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
        if is_conversation && let Some(followed) = self.links.get(&message.origin.link) {
            let asker = followed.askers[message.origin.side.other()];
            for slot in self.open.with_tid(asker, tid).map(|(slot, _)| slot).collect::<Slots>() {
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
        let Some(followed) = self.links.get_mut(&link) else { return };
        let (asker, component) = (side.other(), index.map(|index| &self.package.components[index]));
        let awaiting = Awaiting { open: &self.open, followed, asker, now: place.time, presumed };
        let answers_all = component
            .is_none_or(|component| component.kind == Some(ComponentType::Reject) && component.id.is_none());
        let mut slots = Slots::new();
        match component {
            Some(component) if !answers_all => {
                slots.extend(awaiting.find(tid, component.id).map(|(slot, _)| slot))
            }
            _ => slots.extend(awaiting.all(tid).map(|(slot, _)| slot)),
        }
        if slots.is_empty() {
            // An Invoke in a Response is its own matter, and answers nothing.
            if component.is_some() || self.package.components.is_empty() {
                self.orphan(message, tid, index, presumed);
            }
            return;
        }
        for slot in slots {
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
        let Some(followed) = self.links.get(&link) else { return };
        let component = index.map(|index| &self.package.components[index]);
        let bare =
            if presumed == Protocol::Esp { Operation::ESPOSREQ } else { Operation::unlisted(presumed) };
        let operation = component.map_or(bare, |component| component.operation);
        self.serial += 1;
        let mut transaction =
            followed.transaction(side.other(), tid, operation, self.serial, self.totals.gaps);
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
        let Some(followed) = self.links.get(&link) else { return Orphan::Excused };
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
        let others = self.links.values().filter(|other| other.link.id != link).flat_map(|other| other.askers);
        let elsewhere = others.flat_map(|asker| self.open.with_tid(asker, tid));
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

impl Followed {
    /// Counts a message, and learns the link's protocol and roles from it.
    #[inline]
    fn note(&mut self, package: &Package, message: &Message) {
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
    #[inline]
    fn transaction(
        &self,
        side: Side,
        tid: Tid,
        operation: &'static Operation,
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
            parameters: Parameters::default(),
            asked_by_callback: false,
            asked_with_esrd: false,
            evidence: Evidence { gaps_before: gaps as u32, ..Evidence::default() },
            watch: Watch { side, asker: self.askers[side], gaps: self.gaps, ..Watch::default() },
        })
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
