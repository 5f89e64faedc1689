//! The state of pairing, its clock, and how a transaction is settled.

use super::answered_requests::AnsweredRequests;
use super::cause::{Cause, Delivery, Silence};
use super::cut_off::CutOffRequests;
use super::decoded::Answered;
use super::early::EarlyAnswers;
use super::event::{Emit, PairingEvent};
use super::keys::TidScope;
use super::link_state::LinkState;
use super::missed::Missed;
use super::open_links::OpenLinks;
use super::overdue::OverdueRequests;
use super::parties::{Parties, Ss7Party};
use super::pending::{PendingRequest, PendingRequests, Slot};
use super::routes::Routes;
use super::timers::{PAIRING_TIME, Timers};
use super::transaction::{Outcome, Transaction};
use crate::base::Map;
use crate::base::expiry::Sweeps;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::codec;
use crate::codec::message::Package;
use crate::codec::operation::Protocol;
use crate::transport::{EventBatch, LinkId, Medium, Node, Tick, TransportEvent};

/// Counts over the whole capture.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub links: u64,
    pub messages: u64,
    pub e2_messages: u64,
    pub incomplete_messages: u64,
    pub transactions: u64,
    pub gaps: u64,
    /// Those of them that are on links of Diameter.
    pub diameter_gaps: u64,
    pub missed_bytes: u64,
    /// Captured, but in no message.
    pub unread_bytes: u64,
    /// When a file's own counters last showed that packets were dropped.
    pub last_drop: Option<Time>,
}

impl Totals {
    /// Whether the capture is known to lose packets, on any link. Loss of Diameter excuses only Diameter.
    pub(super) fn may_lack_packets_of(&self, request: &Transaction) -> bool {
        let is_diameter = request.operation.protocol == Protocol::Diameter;
        let gaps = if is_diameter { self.gaps } else { self.gaps_outside_diameter() };
        gaps > 0 || self.last_drop > Some(request.time())
    }

    pub(super) fn gaps_outside_diameter(&self) -> u64 {
        self.gaps - self.diameter_gaps
    }
}

pub struct Pairer {
    pub(super) timers: Timers,
    pub(super) decoding: codec::DecodeOptions,
    pub(super) notices: Notices,
    /// Boxed, since the table's empty places would otherwise take as much room as its links.
    pub(super) links: Map<LinkId, Box<LinkState>>,
    pub(super) pending: PendingRequests,
    pub(super) early: EarlyAnswers,
    pub(super) answered_requests: AnsweredRequests,
    pub(super) totals: Totals,
    pub(super) cut_off: CutOffRequests,
    pub(super) sweeps: Sweeps,
    /// The present message, and the transactions that it settles. Both are used again for the next.
    pub(super) package: Package,
    pub(super) answers: Vec<Answered>,
    pub(super) last_serial: u64,
    pub(super) ss7_parties: Map<Node, Ss7Party>,
    pub(super) ss7_links: Map<Parties, LinkId>,
    pub(super) routes: Routes,
    pub(super) last_tid_scope: TidScope,
    pub(super) overdue: Option<OverdueRequests>,
}

impl Pairer {
    pub fn new(timers: Timers, decoding: codec::DecodeOptions, notices: &Notices) -> Self {
        Self {
            timers,
            decoding,
            notices: notices.clone(),
            links: Map::default(),
            pending: PendingRequests::default(),
            early: EarlyAnswers::default(),
            answered_requests: AnsweredRequests::default(),
            totals: Totals::default(),
            cut_off: CutOffRequests::default(),
            sweeps: Sweeps::default(),
            package: Package::default(),
            answers: Vec::new(),
            last_serial: 0,
            ss7_parties: Map::default(),
            ss7_links: Map::default(),
            routes: Routes::default(),
            last_tid_scope: TidScope(0),
            overdue: None,
        }
    }

    pub fn push(&mut self, batch: &EventBatch, emit: &mut Emit<'_>) {
        for event in &batch.events {
            self.give_up_early_answers(event, batch, emit);
            match event {
                TransportEvent::Message(message) => {
                    self.message(&batch.message(message), batch.bytes_of(message), emit)
                }
                TransportEvent::Link(origin, what) => self.link_event(*origin, what, emit),
                TransportEvent::Route(event) => self.route_event(event, emit),
                TransportEvent::Opened(opening) => self.link_opened(opening, emit),
                TransportEvent::Attempt(attempt) => emit(PairingEvent::Attempt(attempt)),
                TransportEvent::Gone { link, health, at, why } => {
                    self.link_gone(*link, *health, *at, *why, emit)
                }
                TransportEvent::Dropped(until) => {
                    self.totals.last_drop = self.totals.last_drop.max(Some(*until))
                }
                TransportEvent::Clock(tick) => {
                    self.advance_clock(*tick, emit);
                    emit(PairingEvent::Tick(*tick));
                    emit(PairingEvent::OpenLinks(OpenLinks(self)));
                    self.tell_overdue(*tick, emit);
                }
            }
        }
    }

    pub fn finish(&self, emit: &mut Emit<'_>) -> Totals {
        emit(PairingEvent::Horizon(Time::MAX));
        self.totals
    }

    fn advance_clock(&mut self, tick: Tick, emit: &mut Emit<'_>) {
        let now = self.early.horizon(tick.horizon);
        // The clock may also have jumped back, far before the request.
        let has_expired = |request: &Transaction| {
            let is_within_timer = (request.time()..request.deadline).contains(&now);
            (now - request.time()).abs() > PAIRING_TIME && !is_within_timer
        };
        while let Some((slot, oldest)) = self.pending.oldest()
            && has_expired(oldest)
        {
            // Minutes without a frame of any kind are more likely a capture that has stopped.
            if tick.is_wall_clock
                && oldest.deadline > tick.last_frame
                && let Some(request) = self.pending.get_mut(slot)
            {
                request.note_missed(Missed::RestOfWait);
            }
            self.give_up(slot, emit);
        }
        let horizon = self.pending.oldest().map_or(now, |(_, request)| request.time().min(now));
        self.routes.forget_before(horizon);
        self.sweep_if_due(now);
        emit(PairingEvent::Horizon(horizon));
    }

    /// Settles a request that has no answer.
    pub(super) fn give_up(&mut self, slot: Slot, emit: &mut Emit<'_>) {
        let Some(mut request) = self.pending.remove(slot) else { return };
        if let Some(answer) = request.far_answer.take() {
            let answer_link = answer.link;
            return self.settle_answered(self.with_far_answer(request, *answer), answer_link, emit);
        }
        let Some(state) = self.links.get(&request.transaction.link) else { return };
        let capture_has_gaps = self.totals.may_lack_packets_of(&request.transaction);
        let transaction = self.unanswered(request, state, capture_has_gaps);
        if transaction.cause == Some(Cause::LinkClosed) {
            self.cut_off.add(&transaction, &self.notices);
        }
        self.settle(transaction, emit);
    }

    /// Its answer, which came on `answer_link`, is counted with it.
    pub(super) fn settle_answered(
        &mut self,
        transaction: Box<Transaction>,
        answer_link: LinkId,
        emit: &mut Emit<'_>,
    ) {
        let own_link = self.settle(transaction, emit);
        self.move_answer(answer_link, own_link);
    }

    /// Returns the link that the transaction is counted on.
    pub(super) fn settle(&mut self, mut transaction: Box<Transaction>, emit: &mut Emit<'_>) -> LinkId {
        self.totals.transactions += 1;
        let mut state = self.links.get_mut(&transaction.link);
        if let Some(state) = &mut state {
            while state.requests.pop_front_if(|request| self.pending.get(request.slot).is_none()).is_some() {}
        }
        if transaction.is_on_ss7()
            && state.as_ref().is_some_and(|state| !state.link.joins_parties_of(&transaction))
        {
            self.move_to_own_link(&mut transaction);
            state = self.links.get_mut(&transaction.link);
        }
        if let Some(state) = state {
            state.link.count(&transaction);
        }
        let link = transaction.link;
        emit(PairingEvent::Settled(transaction));
        link
    }

    /// The request with its cause, from what its link showed while it waited.
    pub(super) fn unanswered(
        &self,
        request: Box<PendingRequest>,
        state: &LinkState,
        capture_has_gaps: bool,
    ) -> Box<Transaction> {
        let close = state.link.close.filter(|close| close.place.time < request.transaction.deadline);
        let lacks_later_packets = close.is_none() && !has_later_packets(&request, state);
        let later_packets = lacks_later_packets.then_some(Missed::LaterPackets);
        let was_unseen_data_acked = request.route.as_ref().is_some_and(|route| {
            let hops = [&route.first_hop, &route.last_hop];
            hops.iter().any(|hop| self.routes.has_received_unseen(hop, request.transaction.time()))
        });
        let answer =
            (was_unseen_data_acked || may_have_missed_answer(&request, state)).then_some(Missed::Answer);
        let silence = Silence {
            delivery: match &request.route {
                Some(route) => self.routes.delivery(&request.transaction, route),
                None => connection_delivery(&request.transaction, state),
            },
            is_answer_due: request.is_answer_due,
            link_closed: close.is_some(),
            missed: request.missed.max(answer).max(later_packets),
            capture_has_gaps,
        };
        let cause = request.cause_over_hops(silence.cause(), &self.links);
        let mut transaction = request.transaction;
        transaction.cause = Some(cause);
        transaction.outcome = cause.into();
        transaction.evidence.closed_by = close.map(|close| state.link.closer(close));
        transaction.evidence.unavailable = silence.delivery == Delivery::Unavailable;
        transaction.evidence.missed =
            if transaction.outcome == Outcome::Unknown { silence.missed } else { later_packets };
        transaction
    }
}

fn connection_delivery(request: &Transaction, state: &LinkState) -> Delivery {
    match request.evidence.acked {
        Some(_) => Delivery::Acknowledged,
        // A capture filter may leave out every SACK.
        None if !state.shows_acks && request.evidence.retransmissions == 0 => Delivery::NotShown,
        None => Delivery::Unacknowledged,
    }
}

pub(super) fn may_have_missed_answer(request: &PendingRequest, state: &LinkState) -> bool {
    let side = request.asker.other();
    let responder = &state.senders[side];
    request.missed == Some(Missed::Answer)
        || !responder.is_heard
        || responder.gaps != request.gaps_when_sent[side]
}

/// Whether the link has a packet that would have shown a lost answer as a gap.
pub(super) fn has_later_packets(request: &PendingRequest, state: &LinkState) -> bool {
    let transaction = &request.transaction;
    let responder = &state.senders[request.asker.other()];
    let has_sent_before = responder.first_message.is_some_and(|first| first < transaction.time());
    if state.shows_acks {
        // A SACK, unlike an ACK, does not show where its sender's own numbering stands.
        let is_numbering_known = state.link.medium == Medium::Tcp || state.from_start || has_sent_before;
        let is_stuck = transaction.evidence.acked.is_none() && transaction.evidence.retransmissions > 0;
        return is_stuck || is_numbering_known && state.link.health.last_packet >= transaction.deadline;
    }
    // Without acknowledgements, only the responder's own numbering, before and after, shows a loss.
    has_sent_before && responder.last_message >= Some(transaction.deadline)
}
