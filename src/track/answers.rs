//! The tracker's pairing of answers with requests.

use super::awaiting::RequestMatcher;
use super::open::Slots;
use super::tracker::Tracker;
use super::{Answered, Kind, Orphan, Outcome, PAIRING_TIME, Transaction};
use crate::base::time::Time;
use crate::capture::Place;
use crate::codec::codes::PositionResult;
use crate::codec::operation::{Operation, Protocol};
use crate::codec::parameters::Parameters;
use crate::codec::tcap::{Component, ComponentType, Package, PackageType, Tid};
use crate::transport::{Message, Origin, Side, State};

const REMEMBERED_ANSWERS: usize = 1024;

impl Tracker {
    #[inline]
    pub(super) fn pair_answers(&mut self, message: &Message, presumed: Protocol) {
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
        let awaiting = RequestMatcher { open: &self.open, followed, asker, now: place.time, presumed };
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
            let timer = transaction.response_timer(&self.settings.timers);
            transaction.is_slow = timer.is_some_and(|timer| transaction.latency() > Some(timer));
            let missed =
                |side: Side| transaction.link == link && followed.gaps[side] != transaction.watch.gaps[side];
            if missed(side) && missed(asker)
                || message.state == State::NearGap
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
