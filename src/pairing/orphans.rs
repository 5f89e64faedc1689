//! Answers that have no request, and whether that is anyone's fault.

use super::answers::Reply;
use super::decoded::Answered;
use super::missed::Missed;
use super::pairer::Pairer;
use super::pending::Slot;
use super::timers::PAIRING_TIME;
use super::transaction::{Kind, Orphan, Outcome};
use crate::base::limits::ANSWERS_OF_LINK;
use crate::codec::codes::PositionResult;
use crate::codec::message::{OperationCode, Tid};
use crate::codec::operation::{Operation, Protocol};
use crate::codec::parameters::Parameters;
use crate::transport::{Hosts, LinkId, Medium, MessageState, Node, Origin};

impl Pairer {
    pub(super) fn orphan(&mut self, reply: Reply<'_>) {
        // The answer to a watchdog, or to other upkeep of a Diameter connection, tells nothing alone.
        let code = reply.component_in(&self.package).and_then(|component| component.operation_code);
        if matches!(code, Some(OperationCode::Command { application: 0, .. })) {
            return;
        }
        let origin = reply.message.origin;
        let why = self.why_orphan(reply);
        let Some(state) = self.links.get(&origin.link) else { return };
        let component = reply.component_in(&self.package);
        let operation = match component {
            Some(component) => component.operation,
            None if reply.presumed == Protocol::Esp => Operation::ESPOSREQ,
            None => Operation::unlisted(reply.message.format, reply.presumed),
        };
        let result = component.and_then(|component| component.parameters.position_result);
        let is_test = result.is_some_and(|result| result.value == PositionResult::Test);

        self.last_serial += 1;
        let mut transaction =
            state.new_transaction(origin.side.other(), reply.tid, operation, &Parameters::default());
        reply.record_in(&mut transaction, &self.package);
        let hosts = reply.message.hop.as_ref().and_then(|hop| hop.hosts);
        transaction.hosts = hosts
            .map(|hosts| Box::new(Hosts { source: hosts.destination, destination: hosts.source, ..hosts }));
        transaction.serial = self.last_serial;
        transaction.outcome = Outcome::Orphan;
        transaction.orphan = why;
        transaction.invoke_id = component.and_then(|component| component.id);
        transaction.kind =
            transaction.is_e2().then_some(if is_test { Kind::Heartbeat } else { Kind::Position });
        transaction.evidence.missed = why.is_none().then_some(Missed::Request);
        self.answers.push(Answered { component: reply.component, transaction, is_on_its_way: false });
    }

    /// None if the capture may have missed the request.
    fn why_orphan(&mut self, reply: Reply<'_>) -> Option<Orphan> {
        let Origin { link, side, place } = reply.message.origin;
        let now = place.time;
        let state = self.links.get(&link)?;
        let asker = &state.senders[side.other()];
        if reply.message.state != MessageState::Whole || !asker.is_heard || state.link.close.is_some() {
            return None;
        }
        let first_answer = state.last_answered(side.other(), reply.tid);
        if first_answer.is_some_and(|time| now - time <= PAIRING_TIME && asker.has_no_gap_since(time)) {
            return Some(Orphan::SecondAnswer);
        }
        let was_watched = state.from_start || now - state.link.first.time > PAIRING_TIME;
        if !was_watched || !asker.has_no_gap_since(now - PAIRING_TIME) {
            return None;
        }
        let responder = state.link.ends[side].node;
        let is_any_route_right = state.link.medium == Medium::Ss7;
        if !is_any_route_right && let Some(slot) = self.pending_on_another_link(link, responder, reply.tid) {
            let request = &mut self.pending.get_mut(slot)?.transaction;
            request.evidence.answered_elsewhere = true;
            return Some(Orphan::WrongLink(request.link));
        }
        let may_be_second = self.links.get(&link)?.may_have_forgotten_answer_since(now - PAIRING_TIME);
        match self.cut_off.link_of(responder, reply.tid, now) {
            Some(_) if is_any_route_right => None,
            Some(link) => Some(Orphan::WrongLink(link)),
            None => {
                if may_be_second {
                    self.notices.reached(&ANSWERS_OF_LINK);
                }
                Some(Orphan::Unasked)
            }
        }
    }

    /// The newest request with this ID to this responder.
    fn pending_on_another_link(&mut self, link: LinkId, responder: Node, tid: Tid) -> Option<Slot> {
        let slots = self.pending.asked_of(responder, tid).into_iter();
        slots
            .rev()
            .find(|slot| self.pending.get(*slot).is_some_and(|request| request.transaction.link != link))
    }
}
