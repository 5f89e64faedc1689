//! The way of one message: decode it, pair it, pass it on, and settle what it answers.

use super::decoded::{Answered, DecodedMessage};
use super::event::{Emit, PairingEvent};
use super::link::Link;
use super::matcher::RequestMatcher;
use super::pairer::Pairer;
use crate::codec::ansi_tcap::package_type;
use crate::codec::message::{Package, PackageType, Stage};
use crate::codec::operation::Protocol;
use crate::codec::{self, WireFormat};
use crate::transport::{Medium, Message, MessageState};

impl Pairer {
    pub(super) fn message(&mut self, message: &Message, bytes: &[u8], emit: &mut Emit<'_>) {
        let origin = message.origin;
        let Some(state) = self.links.get_mut(&origin.link) else { return };
        let presumed = presumed_protocol(&state.link, bytes);
        let matcher = RequestMatcher::new(&self.pending, &self.ss7_parties, state, message, presumed);
        codec::decode(message.format, bytes, self.decoding, &matcher, &mut (), &mut self.package);
        let only_request = matcher
            .last_found
            .get()
            .filter(|_| self.package.components.len() == 1 && self.package.defects.is_empty());
        if state.link.medium != Medium::Tcp
            && only_request.is_none()
            && can_be_early(&self.package)
            && let Some(tid) = self.package.answered_tid()
            && matcher.all(tid).is_empty()
            && self.early.hold(state, tid, message, bytes)
        {
            return;
        }

        let silence = state.silence(origin.place.time).filter(|_| message.state == MessageState::Whole);
        state.count_message(message);
        if message.state != MessageState::Returned {
            state.learn_roles(&self.package, origin.side);
        }
        let mut reuses = None;
        let opened_before = self.pending.opened();
        let mut is_copy = false;
        match message.state {
            MessageState::Incomplete => self.totals.incomplete_messages += 1,
            MessageState::Returned => self.give_up_returned(message, emit),
            MessageState::Whole | MessageState::NearGap => {
                if let Some(signal) = self.package.circuit {
                    self.pair_on_circuit(message, signal, emit);
                } else if message.format == WireFormat::Diameter && self.take_relayed(message) {
                    is_copy = true;
                } else {
                    self.pair_answers(message, presumed, only_request, emit);
                    reuses = self.open_requests(message, silence, emit);
                }
            }
        }
        let opened_requests = (self.pending.opened() - opened_before) as usize;
        let Some(state) = self.links.get(&origin.link) else { return };
        let decoded = DecodedMessage {
            link: &state.link,
            message,
            bytes,
            package: &self.package,
            answers: &self.answers,
            opened_requests,
            is_copy,
            reuses,
            silence,
            presumed,
        };
        self.totals.messages += u64::from(message.state != MessageState::Incomplete && !is_copy);
        self.totals.e2_messages += u64::from(decoded.is_e2());
        emit(PairingEvent::Message(&decoded));
        self.settle_answers(message, emit);
        if opened_requests > 0 {
            self.pair_early_answers(emit);
        }
    }

    fn settle_answers(&mut self, message: &Message, emit: &mut Emit<'_>) {
        let mut answers = std::mem::take(&mut self.answers);
        let mut answer_link = message.origin.link;
        let arrived = answers.drain(..).filter(|answer| !answer.is_on_its_way);
        for Answered { component, mut transaction, .. } in arrived {
            if let Some(index) = component {
                transaction.take_values(&mut self.package.components[index].parameters, self.decoding);
            }
            let own_link = self.settle(transaction, emit);
            self.move_answer(answer_link, own_link);
            answer_link = own_link;
        }
        self.answers = answers;
    }

    /// SCCP sent a query back to the node that it came from.
    fn give_up_returned(&mut self, message: &Message, emit: &mut Emit<'_>) {
        let Some(state) = self.links.get(&message.origin.link) else { return };
        let is_query = self.package.stage == Some(Stage::Opens);
        let Some(tid) = self.package.tid.filter(|_| is_query) else { return };
        let matcher = RequestMatcher::new(&self.pending, &self.ss7_parties, state, message, Protocol::Other);
        let mut counted_on = message.origin.link;
        for slot in matcher.all(tid) {
            let Some(request) = self.pending.get_mut(slot) else { continue };
            request.transaction.evidence.returned = true;
            let asked_on = request.transaction.link;
            self.move_answer(counted_on, asked_on);
            counted_on = asked_on;
            self.give_up(slot, emit);
        }
    }
}

/// Whether it may be an answer that was stamped before its request. A bare End of ITU TCAP most often
/// follows the last answer, and must not end the next dialogue on its ID.
fn can_be_early(package: &Package) -> bool {
    let is_bare = package.format == WireFormat::ItuTcap && package.components.is_empty();
    package.stage == Some(Stage::Ends) && !is_bare
}

/// An answer does not name its operation. On TCP, one that opens a capture is most likely E2.
fn presumed_protocol(link: &Link, bytes: &[u8]) -> Protocol {
    link.protocol.unwrap_or_else(|| {
        let kind = bytes.first().and_then(|octet| package_type(*octet));
        let is_answer = matches!(kind, Some(PackageType::Response | PackageType::Abort));
        if is_answer && link.medium == Medium::Tcp { Protocol::Esp } else { Protocol::Other }
    })
}
