//! Keeps an extract from blaming anyone whom its source did not.
//!
//! What excused a silence often lies in other callers' packets, which an extract may not hold.

use std::collections::BTreeSet;
use std::net::SocketAddr;

use super::holes::Holes;
use super::ss7_acks::Ss7Acks;
use crate::base::Set;
use crate::base::time::Time;
use crate::codec::operation::Protocol;
use crate::pairing::{Cause, Link, Party, Transaction};
use crate::transport::{Hop, LinkId, Unit};

/// How a request was sent.
pub struct SentRequest {
    /// The one that holds its last byte.
    pub unit: Unit,
    /// On SS7, the first hop, which is the only one in an extract.
    pub hop: Option<Hop>,
}

#[derive(Default)]
pub struct Safeguards {
    pub acks: Ss7Acks,
    pub holes: Holes,
    /// The ends of the waits that the source did not wholly show.
    unseen_deadlines: BTreeSet<Time>,
    /// SS7 links whose close cut a request off, and reads back the same.
    shown_closes: Set<LinkId>,
    /// SS7 links whose close would be misread.
    hidden_closes: Set<LinkId>,
    shown_close_times: Set<Time>,
    hidden_close_times: Set<Time>,
}

impl Safeguards {
    pub fn unanswered(&mut self, request: &Transaction, sent: &SentRequest) {
        // What a relay's far hop lacked, an extract cannot show.
        let rests_on_far_hop =
            request.operation.protocol == Protocol::Diameter && request.cause == Some(Cause::NoAnswer);
        if rests_on_far_hop || matches!(request.cause, Some(Cause::CaptureGap | Cause::CaptureEnded)) {
            self.unseen_deadlines.insert(request.deadline);
        }
        match (&sent.hop, sent.unit) {
            (Some(hop), unit) => self.unanswered_on_ss7(request, hop, unit),
            (None, Unit::Stream { source, destination }) if request.cause == Some(Cause::CaptureGap) => {
                let answers: [SocketAddr; 2] = [destination, source];
                self.holes.show_after(request.time(), answers);
            }
            (None, _) => {}
        }
    }

    fn unanswered_on_ss7(&mut self, request: &Transaction, hop: &Hop, unit: Unit) {
        let may_show = may_show_acknowledgement(request, hop);
        if !may_show {
            self.acks.withhold(unit);
        } else if request.evidence.acked.is_some() {
            self.acks.want(unit);
        }
        if request.evidence.closed_by.is_some() {
            let closes = if may_show { &mut self.shown_closes } else { &mut self.hidden_closes };
            closes.insert(request.link);
        }
    }

    /// To be called once all the link's requests are known.
    pub fn ss7_link(&mut self, link: &Link) {
        let Some(close) = link.close else { return };
        if self.hidden_closes.contains(&link.id) {
            self.hidden_close_times.insert(close.place.time);
        } else if close.by.is_some() || self.shown_closes.contains(&link.id) {
            self.shown_close_times.insert(close.place.time);
        }
    }

    /// Not so for an association whose links went on over a standby, which the extract may lack.
    pub fn shows_ss7_close_at(&self, time: Time) -> bool {
        self.shown_close_times.contains(&time) && !self.hidden_close_times.contains(&time)
    }

    /// Whether a packet is the first past a wait that the source did not wholly show.
    /// It must then say that packets were missed, or the wait would look like silence.
    pub fn passes_unseen_wait(&mut self, time: Time) -> bool {
        let later = self.unseen_deadlines.split_off(&time);
        !std::mem::replace(&mut self.unseen_deadlines, later).is_empty()
    }
}

/// Whether the first hop's acknowledgement leads to the source's verdict, with no other message to go by.
fn may_show_acknowledgement(request: &Transaction, hop: &Hop) -> bool {
    let evidence = &request.evidence;
    let is_plainly_relayed = hop.called.is_title() && hop.destination != request.responder.node;
    match request.cause {
        // The extract lacks the answer that clears the responder.
        _ if evidence.answer_undelivered => is_plainly_relayed && evidence.acked.is_some(),
        None | Some(Cause::PeerSilent | Cause::CaptureEnded | Cause::NoneDue) => true,
        // A DUNA or a later hop may have overruled it.
        Some(Cause::NotDelivered) => evidence.returned,
        // Otherwise only other messages show that the next hop is a gateway.
        Some(Cause::NoAnswer | Cause::AnswerLost) => is_plainly_relayed && evidence.acked.is_some(),
        Some(Cause::LinkClosed) => is_plainly_relayed || evidence.closed_by != Some(Party::Network),
        Some(Cause::CaptureGap) => false,
    }
}
