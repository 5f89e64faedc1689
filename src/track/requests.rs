//! The tracker's opening of requests.

use super::open::{Slot, Slots};
use super::tracker::Tracker;
use super::{Kind, Listener, Settings};
use crate::base::time::{Elapsed, Time};
use crate::capture::Place;
use crate::codec::codes::RequestType;
use crate::codec::operation::{Answer, Operation, Protocol};
use crate::codec::parameters::Parameters;
use crate::codec::tcap::{Component, PackageType, Tid};
use crate::transport::{Message, Origin, State};

/// How long an operation with no timer of its own is awaited.
const UNTIMED_WAIT: Elapsed = Elapsed::seconds(30);
/// More open requests than this on one ID are beyond telling apart.
const SAME_ID: usize = 256;

impl Tracker {
    pub(super) fn open_requests(&mut self, message: &Message, listener: &mut impl Listener) -> Option<Place> {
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
                message.state == State::NearGap || followed.last_gap[side.other()] > Some(place.time);
            request.watch.is_due = component.operation.answer != Answer::NotDue && !is_conversation;
            followed.requests.push_back((message.number, self.open.insert(request)));
        }
        while let Some(limit) = self.open.exceeded()
            && let Some((slot, _)) = self.open.oldest()
        {
            self.notices.reached(limit);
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
