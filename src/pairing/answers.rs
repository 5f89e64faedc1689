//! Pairs the answers in a message with their requests.

use super::decoded::Answered;
use super::event::Emit;
use super::link_state::LinkState;
use super::matcher::RequestMatcher;
use super::missed::Missed;
use super::pairer::Pairer;
use super::pending::{PendingRequest, Slot, Slots};
use super::transaction::{Outcome, Transaction};
use crate::codec::WireFormat;
use crate::codec::message::{Component, ComponentType, Package, Problem, Stage, Tid};
use crate::codec::operation::Protocol;
use crate::transport::{Message, MessageState, Origin, Side};

/// One answer in the present message.
#[derive(Clone, Copy)]
pub(super) struct Reply<'a> {
    pub message: &'a Message,
    pub tid: Tid,
    /// None where the package itself answers: an Abort, or an empty Response.
    pub component: Option<usize>,
    pub presumed: Protocol,
    /// The only request that it suits, if the decoder has found that.
    pub request: Option<Slot>,
}

impl Reply<'_> {
    pub fn component_in<'p>(&self, package: &'p Package) -> Option<&'p Component> {
        package.components.get(self.component?)
    }

    /// Writes what it says into its transaction, all but the parameters.
    pub fn record_in(&self, transaction: &mut Transaction, package: &Package) {
        let component = self.component_in(package);
        transaction.response = Some(self.message.origin.place);
        transaction.response_message = Some(self.message.number);
        transaction.answered_callback = component.and_then(|component| component.parameters.callback);
        transaction.error = component.and_then(|component| component.error);
        let is_left_open = component.is_none() && package.format == WireFormat::ItuTcap;
        let abort = package.abort.or(is_left_open.then_some(Problem::Ended));
        transaction.problem = component.and_then(|component| component.problem).or(abort);
        transaction.outcome = match component.and_then(|component| component.kind) {
            Some(ComponentType::Error) => Outcome::Error,
            Some(ComponentType::Reject) => Outcome::Reject,
            None if abort.is_some() => Outcome::Abort,
            _ => Outcome::Result,
        };
    }
}

impl Pairer {
    pub(super) fn pair_answers(
        &mut self,
        message: &Message,
        presumed: Protocol,
        request: Option<Slot>,
        emit: &mut Emit<'_>,
    ) {
        let Some(tid) = self.package.answered_tid() else { return };
        let whole_package = Reply { message, tid, component: None, presumed, request };
        for index in 0..self.package.components.len() {
            if is_final_answer(&self.package, index) {
                self.pair(Reply { component: Some(index), ..whole_package });
            }
        }
        match self.package.stage {
            _ if message.format == WireFormat::ItuTcap => self.follow_dialogue(whole_package, emit),
            // These end the transaction even if no component answers it.
            Some(Stage::Ends) if self.answers.is_empty() => self.pair(whole_package),
            Some(Stage::Continues) => self.carry_on(message.origin, tid),
            _ => {}
        }
    }

    /// Outside E2, a Conversation is answer enough for the requests that it leaves open.
    fn carry_on(&mut self, origin: Origin, tid: Tid) {
        let Some(state) = self.links.get(&origin.link) else { return };
        let scope = state.senders[origin.side.other()].tid_scope;
        for slot in Slots::from_slice(self.pending.with_tid(scope, tid)) {
            if let Some(request) = self.pending.get_mut(slot) {
                request.is_answer_due = request.transaction.is_e2();
            }
        }
    }

    fn pair(&mut self, reply: Reply<'_>) {
        if let Some(slot) = reply.request {
            return self.answer(&[slot], reply);
        }
        let Some(state) = self.links.get(&reply.message.origin.link) else { return };
        let matcher =
            RequestMatcher::new(&self.pending, &self.ss7_parties, state, reply.message, reply.presumed);
        let suited = matcher.all(reply.tid);
        let slots = match reply.component_in(&self.package) {
            Some(component) if !rejects_whole_transaction(&self.package, component) => {
                matcher.choose(&suited, component.id).map(|(slot, _)| slot).into_iter().collect()
            }
            _ => suited.clone(),
        };
        if slots.is_empty() {
            // A Response that holds only an Invoke answers nothing, and so is no orphan.
            if reply.component.is_some() || self.package.components.is_empty() {
                self.note_second_answer(reply);
                self.orphan(reply);
            }
            return;
        }
        if matcher.are_rivals(&suited) {
            for slot in suited {
                if let Some(request) = self.pending.get_mut(slot) {
                    request.transaction.evidence.ambiguous = true;
                }
            }
        }
        self.answer(&slots, reply);
    }

    /// Gives each of these requests its answer.
    pub(super) fn answer(&mut self, slots: &[Slot], reply: Reply<'_>) {
        if slots.is_empty() {
            return;
        }
        let origin = reply.message.origin;
        for &slot in slots {
            let unfinished = self.unfinished_route(slot, reply);
            let request = if unfinished.is_some() {
                self.pending.get(slot).cloned().map(Box::new)
            } else {
                self.pending.remove(slot)
            };
            let Some(mut request) = request else { continue };
            self.expect_spare_answers(&request, origin);
            let transaction = &mut request.transaction;
            reply.record_in(transaction, &self.package);
            let timer = transaction.response_timer(&self.timers);
            transaction.is_slow = timer.is_some_and(|timer| transaction.latency() > Some(timer));
            if origin.place.time < transaction.time() {
                self.notices.warn(
                    "some answers are stamped before their requests, so they have no latency; \
                    the clocks of the capture points disagree"
                        .into(),
                );
            }
            if let Some(hop) = &reply.message.hop {
                self.note_answerer(&mut request, hop, origin);
            }
            if let Some(state) = self.links.get(&origin.link) {
                note_doubts(&mut request, state, reply);
            }
            let transaction = request.transaction;
            if let Some(route) = unfinished {
                self.await_answer(slot, route, reply, transaction.clone());
            }
            self.answers.push(Answered {
                component: reply.component,
                transaction,
                is_on_its_way: unfinished.is_some(),
            });
        }
        if let Some(state) = self.links.get_mut(&origin.link) {
            state.remember_answer(origin.side.other(), reply.tid, origin.place.time);
            if let Some(hop) = &reply.message.hop {
                state.relays.note_answer(reply.message.number, hop, origin.place.time);
            }
        }
    }
}

/// An Invoke answers nothing, and a result that is not the last waits for the rest.
fn is_final_answer(package: &Package, index: usize) -> bool {
    let [component, later @ ..] = &package.components[index..] else { return false };
    let is_continued = component.kind == Some(ComponentType::ResultNotLast)
        && (package.stage == Some(Stage::Continues)
            || later.iter().any(|later| later.is_result() && later.id == component.id));
    !component.is_invoke() && !is_continued
}

fn rejects_whole_transaction(package: &Package, component: &Component) -> bool {
    package.format == WireFormat::AnsiTcap
        && component.kind == Some(ComponentType::Reject)
        && component.id.is_none()
}

/// With gaps both ways, the capture may have missed this request's answer and then another request
/// with its ID. That is likely if the answer is slow, or the requester is known to use IDs again.
fn note_doubts(request: &mut PendingRequest, state: &LinkState, reply: Reply<'_>) {
    let transaction = &mut request.transaction;
    let has_gap = |side: Side| state.senders[side].gaps != request.gaps_when_sent[side];
    let has_gaps_both_ways = transaction.link == state.link.id && has_gap(Side::A) && has_gap(Side::B);
    if has_gaps_both_ways {
        let is_id_recycled = state.last_answered(reply.message.origin.side.other(), reply.tid).is_some();
        transaction.evidence.ambiguous |= transaction.is_slow || is_id_recycled;
    }
    if has_gaps_both_ways
        || reply.message.state == MessageState::NearGap
        || request.missed == Some(Missed::Answer)
    {
        transaction.evidence.missed = Some(Missed::Request);
    }
}
