//! Queries to a title and their answers from a point code are two links to the transport, and may go
//! through different transfer points. Neither half is closed while the other has an association.

use smallvec::SmallVec;

use super::event::Emit;
use super::link_state::LinkState;
use super::pairer::Pairer;
use crate::base::limits::SS7_HALVES;
use crate::transport::{LinkEvent, LinkId, Origin};

/// The close of a link's last association.
pub(super) struct WithheldClose {
    origin: Origin,
    what: LinkEvent,
}

#[derive(Default)]
pub(super) struct Halves {
    /// The links that have carried this one's answers, or the queries that it answered.
    others: SmallVec<[LinkId; 2]>,
    /// Only the latest are kept.
    has_forgotten: bool,
    pub withheld: Option<WithheldClose>,
}

impl Halves {
    pub fn join(&mut self, other: LinkId) {
        if !self.others.contains(&other) {
            self.has_forgotten |= self.others.len() == SS7_HALVES.max;
            self.others.truncate(SS7_HALVES.max - 1);
            self.others.insert(0, other);
        }
    }
}

impl LinkState {
    fn has_association(&self) -> bool {
        self.link.close.is_none() && self.halves.withheld.is_none()
    }
}

impl Pairer {
    /// An SS7 link has lost its last association. That closes it and its halves, unless they have another.
    pub(super) fn association_lost(&mut self, origin: Origin, what: &LinkEvent, emit: &mut Emit<'_>) {
        let Some(state) = self.links.get_mut(&origin.link) else { return };
        state.halves.withheld = Some(WithheldClose { origin, what: what.clone() });
        for link in [origin.link].into_iter().chain(state.halves.others.clone()) {
            if let Some(close) = self.take_due_close(link) {
                self.apply_link_event(Origin { place: origin.place, ..close.origin }, &close.what, emit);
            }
        }
    }

    fn take_due_close(&mut self, link: LinkId) -> Option<WithheldClose> {
        let others = &self.links.get(&link)?.halves.others;
        if others.iter().filter_map(|other| self.links.get(other)).any(|state| state.has_association()) {
            return None;
        }
        let state = self.links.get_mut(&link)?;
        let close = state.halves.withheld.take()?;
        // Off E2 each subscriber may be a title, and no outage hangs on the close.
        if state.halves.has_forgotten && state.link.is_e2() {
            self.notices.reached(&SS7_HALVES);
        }
        Some(close)
    }
}
