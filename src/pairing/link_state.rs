//! A link that is being followed, with what pairing needs to know of it.

use std::collections::{BTreeMap, VecDeque};

use super::halves::Halves;
use super::keys::TidScope;
use super::link::Link;
use super::pending::{PendingRequests, Slot};
use super::relays::Relays;
use super::transaction::{Evidence, KeyForm, Kind, Outcome, Transaction};
use crate::base::limits::ANSWERS_OF_LINK;
use crate::base::time::{Elapsed, Time};
use crate::codec::message::{Component, Package, Stage, Tid};
use crate::codec::operation::{Operation, Protocol};
use crate::codec::parameters::{Parameter, Parameters};
use crate::transport::{Medium, Message, MessageNumber, MessageState, Opening, Origin, Side};

/// What one side of a link has sent.
#[derive(Clone, Copy)]
pub(super) struct Sender {
    pub tid_scope: TidScope,
    /// The capture has a packet from it.
    pub is_heard: bool,
    pub has_asked: bool,
    pub first_message: Option<Time>,
    pub last_message: Option<Time>,
    pub gaps: u32,
    pub last_gap: Option<Time>,
}

impl Sender {
    pub fn has_no_gap_since(&self, time: Time) -> bool {
        self.last_gap.is_none_or(|gap| gap < time)
    }
}

#[derive(Clone, Copy)]
pub(super) struct SentRequest {
    pub message: MessageNumber,
    pub slot: Slot,
}

#[derive(Clone, Copy)]
pub(super) struct PastAnswer {
    pub asker: Side,
    pub tid: Tid,
    pub time: Time,
}

/// A circuit that an emergency call holds.
#[derive(Clone, Copy)]
pub(super) struct HeldCircuit {
    /// The serial of its IAM's transaction.
    pub seizure: u64,
    pub seized_by: Side,
    pub since: Time,
    /// Each side's count of gaps then.
    pub gaps: [u32; 2],
}

pub(super) struct LinkState {
    pub link: Link,
    /// By [`Side`].
    pub senders: [Sender; 2],
    /// The capture holds its traffic from the very beginning.
    pub from_start: bool,
    pub shows_acks: bool,
    /// It has carried a position request, whose sender is the ESME for good.
    has_settled_roles: bool,
    /// In order; some may be settled.
    pub requests: VecDeque<SentRequest>,
    /// The newest first.
    past_answers: VecDeque<PastAnswer>,
    /// Those still due on this hop of a Diameter request that is settled, the newest first.
    spare_answers: VecDeque<PastAnswer>,
    /// Either side may seize a circuit, so both share one scope.
    pub circuit_scope: TidScope,
    /// By CIC.
    pub held_circuits: BTreeMap<u16, HeldCircuit>,
    /// The last message, unless a gap or a retransmission has come since: either may hide a heartbeat.
    pub quiet_since: Option<Time>,
    pub halves: Halves,
    pub relays: Relays,
}

impl LinkState {
    pub fn new(opening: &Opening, tid_scopes: [TidScope; 2], circuit_scope: TidScope) -> Self {
        let sender = |side: Side| Sender {
            tid_scope: tid_scopes[side],
            is_heard: opening.heard[side],
            has_asked: false,
            first_message: None,
            last_message: None,
            gaps: 0,
            last_gap: None,
        };
        Self {
            link: Link::new(opening),
            senders: Side::BOTH.map(sender),
            from_start: opening.from_start,
            shows_acks: opening.medium == Medium::Tcp,
            has_settled_roles: false,
            requests: VecDeque::new(),
            past_answers: VecDeque::new(),
            spare_answers: VecDeque::new(),
            circuit_scope,
            held_circuits: BTreeMap::new(),
            quiet_since: opening.from_start.then_some(opening.first.time),
            halves: Halves::default(),
            relays: Relays::default(),
        }
    }

    /// Settled requests are dropped before the list grows, or thousands would gather behind an unanswered one.
    pub fn add_request(&mut self, request: SentRequest, pending: &PendingRequests) {
        if self.requests.len() == self.requests.capacity() {
            self.requests.retain(|sent| pending.get(sent.slot).is_some());
            self.requests.reserve(self.requests.len());
        }
        self.requests.push_back(request);
    }

    pub fn is_heard_both_ways(&self) -> bool {
        self.senders.iter().all(|sender| sender.is_heard)
    }

    /// The silence up to `now`, unless the capture may have missed a message in it.
    pub fn silence(&self, now: Time) -> Option<Elapsed> {
        let since = self.quiet_since?;
        self.is_heard_both_ways().then(|| now - since)
    }

    pub fn remember_answer(&mut self, asker: Side, tid: Tid, time: Time) {
        self.past_answers.truncate(ANSWERS_OF_LINK.max - 1);
        self.past_answers.push_front(PastAnswer { asker, tid, time });
    }

    pub fn last_answered(&self, asker: Side, tid: Tid) -> Option<Time> {
        let answer = self.past_answers.iter().find(|answer| answer.asker == asker && answer.tid == tid)?;
        Some(answer.time)
    }

    pub fn expect_spare_answer(&mut self, answer: PastAnswer) {
        self.spare_answers.truncate(ANSWERS_OF_LINK.max - 1);
        self.spare_answers.push_front(answer);
    }

    /// False if none was expected.
    pub fn take_spare_answer(&mut self, asker: Side, tid: Tid) -> bool {
        let index = self.spare_answers.iter().position(|answer| answer.asker == asker && answer.tid == tid);
        index.and_then(|index| self.spare_answers.remove(index)).is_some()
    }

    pub fn may_have_forgotten_answer_since(&self, time: Time) -> bool {
        [&self.past_answers, &self.spare_answers].iter().any(|answers| {
            answers.len() == ANSWERS_OF_LINK.max && answers.back().is_some_and(|oldest| oldest.time >= time)
        })
    }

    pub fn forget_answers_before(&mut self, time: Time) {
        for answers in [&mut self.past_answers, &mut self.spare_answers] {
            answers.retain(|answer| answer.time >= time);
            answers.shrink_to(2 * answers.len());
        }
    }

    pub fn count_message(&mut self, message: &Message) {
        let Origin { side, place, .. } = message.origin;
        let link = &mut self.link;
        link.messages += u64::from(message.state != MessageState::Incomplete);
        link.first_message.get_or_insert(place.time);
        link.capture_ended = None;
        if let (None, Some(hop)) = (link.hosts, &message.hop) {
            link.hosts = hop.hosts;
        }
        self.hear_message(side, place.time);
        let has_later_gap = self.senders.iter().any(|sender| sender.last_gap > Some(place.time));
        self.quiet_since = (message.state == MessageState::Whole && !has_later_gap).then_some(place.time);
    }

    pub fn hear_message(&mut self, side: Side, time: Time) {
        self.link.health.last_packet = self.link.health.last_packet.max(time);
        let sender = &mut self.senders[side];
        sender.is_heard = true;
        sender.first_message.get_or_insert(time);
        sender.last_message = Some(time);
    }

    pub fn hand_over_message(&mut self, to: &mut Self) {
        if self.link.messages > 0 {
            self.link.messages -= 1;
            to.link.messages += 1;
        }
    }

    /// By [`Side`].
    pub fn gap_counts(&self) -> [u32; 2] {
        self.senders.map(|sender| sender.gaps)
    }

    /// The first message gives the link its protocol and roles. Its first ESP corrects both, and its
    /// first position request settles the roles.
    pub fn learn_roles(&mut self, package: &Package, sender: Side) {
        if self.has_settled_roles {
            return;
        }
        let link = &mut self.link;
        if let Some(protocol) = package.format.only_protocol() {
            link.protocol.get_or_insert(protocol);
            link.requester.get_or_insert(if package.stage == Some(Stage::Opens) {
                sender
            } else {
                sender.other()
            });
            return;
        }
        let asks_for_position = |component: &Component| {
            component.is_invoke()
                && component.operation.protocol == Protocol::Esp
                && Kind::of_request(&component.parameters) == Kind::Position
        };
        if package.stage == Some(Stage::Opens) && package.components.iter().any(asks_for_position) {
            link.protocol = Some(Protocol::Esp);
            link.requester = Some(sender);
            self.has_settled_roles = true;
        }
        if link.is_e2() && link.requester.is_some() {
            return;
        }
        let shows_protocol =
            |component: &&Component| component.is_invoke() || component.has(Parameter::PositionResult);
        let protocol = package.components.iter().find(shows_protocol).map(|shown| shown.operation.protocol);
        let is_esp = protocol == Some(Protocol::Esp);
        let asks = match package.stage {
            Some(Stage::Ends) => false,
            _ => package.components.first().is_none_or(Component::is_invoke),
        };
        if link.requester.is_none() || is_esp && link.protocol.is_some() {
            link.requester = Some(if asks { sender } else { sender.other() });
        }
        if is_esp || link.protocol.is_none() {
            link.protocol = protocol;
        }
    }

    /// A transaction on this link, with nothing yet known but its request's parameters.
    pub fn new_transaction(
        &self,
        asker: Side,
        tid: Tid,
        operation: &'static Operation,
        parameters: &Parameters,
    ) -> Box<Transaction> {
        let link = &self.link;
        Box::new(Transaction {
            serial: 0,
            link: link.id,
            medium: link.medium,
            requester: link.ends[asker],
            responder: link.ends[asker.other()],
            hosts: None,
            is_reversed: operation.protocol == Protocol::Esp && link.requester == Some(asker.other()),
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
            request_message: None,
            response_message: None,
            deadline: Time::MAX,
            is_slow: false,
            error: None,
            problem: None,
            parameters: parameters.clone(),
            asked_by: KeyForm::of(parameters),
            request_has_position: parameters.position.is_some(),
            answered_callback: None,
            evidence: Evidence::default(),
            twin: None,
            is_fix_reused: false,
            carrier: None,
            call: None,
        })
    }
}
