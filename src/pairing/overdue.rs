//! Tells of a request when its requester stops waiting, minutes before it is settled.

use super::cause::Cause;
use super::event::{Emit, PairingEvent};
use super::pairer::Pairer;
use super::parties::Parties;
use super::pending::{PendingRequest, Slot};
use super::transaction::{Outcome, Transaction};
use crate::base::time::{Elapsed, Time};
use crate::capture::DISORDER;
use crate::transport::Tick;

/// How long a gap casts doubt on the silences of other links. Were it for good, as in a file, one lost
/// packet would excuse every silence for months.
const DOUBT_AFTER_GAP: Elapsed = Elapsed::minutes(60);

#[derive(Clone, Copy, PartialEq)]
struct Ending {
    outcome: Outcome,
    cause: Option<Cause>,
}

struct WatchedRequest {
    slot: Slot,
    told: Option<Ending>,
}

/// It watches only pending requests, so their limits bound it.
#[derive(Default)]
pub(super) struct OverdueRequests {
    watched: Vec<WatchedRequest>,
    /// The first request that has yet to be looked at.
    next: Slot,
    gaps: u64,
    last_gap: Option<Time>,
}

impl Pairer {
    /// Asks for [`PairingEvent::Overdue`].
    pub fn watch_for_overdue(&mut self) {
        self.overdue = Some(OverdueRequests::default());
    }

    pub(super) fn tell_overdue(&mut self, tick: Tick, emit: &mut Emit<'_>) {
        let Some(mut watch) = self.overdue.take() else { return };
        let new = (watch.next..self.pending.opened())
            .filter(|slot| self.pending.get(*slot).is_some_and(|request| !request.is_ordinary));
        watch.watched.extend(new.map(|slot| WatchedRequest { slot, told: None }));
        watch.next = self.pending.opened();
        if watch.gaps != self.totals.gaps {
            watch.gaps = self.totals.gaps;
            watch.last_gap = Some(tick.now);
        }
        let last_loss = watch.last_gap.max(self.totals.last_drop);
        let has_lost_lately = last_loss.is_some_and(|loss| tick.now - loss < DOUBT_AFTER_GAP);
        // An answer may be held back for reordering. A hole on one link must not hold up the rest for longer.
        let due = tick.horizon.max(tick.now - DISORDER);
        watch.watched.retain_mut(|watched| {
            let Some(request) = self.pending.get(watched.slot) else { return false };
            if request.transaction.deadline < due
                && let Some(transaction) = self.as_it_stands(Box::new(request.clone()), has_lost_lately)
            {
                let ending = Some(Ending { outcome: transaction.outcome, cause: transaction.cause });
                if watched.told != ending {
                    watched.told = ending;
                    emit(PairingEvent::Overdue(&transaction));
                }
            }
            true
        });
        self.overdue = Some(watch);
    }

    /// The transaction that the request would make if it were given up now.
    fn as_it_stands(
        &self,
        mut request: Box<PendingRequest>,
        has_lost_lately: bool,
    ) -> Option<Box<Transaction>> {
        if let Some(answer) = request.far_answer.take() {
            return Some(self.with_far_answer(request, *answer));
        }
        let state = self.links.get(&request.transaction.link)?;
        let capture_has_gaps = has_lost_lately && self.totals.may_lack_packets_of(&request.transaction);
        let mut transaction = self.unanswered(request, state, capture_has_gaps);
        // On SS7, one that was sent to a title belongs on the link to the node behind it.
        let parties = Parties::new(transaction.requester.node, transaction.responder.node);
        if let Some(own) = self.ss7_links.get(&parties).filter(|_| transaction.is_on_ss7()) {
            transaction.link = *own;
        }
        Some(transaction)
    }
}
