//! What the tracker tells, and to whom.

use super::{DecodedMessage, Link, Transaction};
use crate::base::time::Time;
use crate::transport::{Attempt, LinkEvent, Origin};

/// Takes what the tracker finds, in the order that it is settled.
pub trait Listener {
    fn message(&mut self, _sighting: &DecodedMessage<'_>) {}

    fn transaction(&mut self, _transaction: Box<Transaction>) {}

    fn link_opened(&mut self, _link: &Link) {}

    fn link_event(&mut self, _link: &Link, _origin: Origin, _what: &LinkEvent) {}

    fn attempt(&mut self, _attempt: &Attempt) {}

    fn link_ended(&mut self, _link: Link) {}

    /// Every message and transaction that began before this time has been passed on.
    fn horizon(&mut self, _time: Time) {}

    /// A request is still open past its deadline. It comes again as a transaction once it is settled.
    fn overdue(&mut self, _request: &Transaction) {}
    /// Every request before this time has been passed on, as a transaction or as overdue.
    /// This runs minutes ahead of `horizon` when a request goes unanswered.
    fn timely_horizon(&mut self, _time: Time) {}
    /// The input has run dry for now.
    fn idle(&mut self) {}

    /// True ends the reading early.
    fn has_enough(&self) -> bool {
        false
    }
}

/// Two listeners share one pass.
impl<A: Listener, B: Listener> Listener for (A, B) {
    fn message(&mut self, sighting: &DecodedMessage<'_>) {
        self.0.message(sighting);
        self.1.message(sighting);
    }

    fn transaction(&mut self, transaction: Box<Transaction>) {
        self.0.transaction(transaction.clone());
        self.1.transaction(transaction);
    }

    fn link_opened(&mut self, link: &Link) {
        self.0.link_opened(link);
        self.1.link_opened(link);
    }

    fn link_event(&mut self, link: &Link, origin: Origin, what: &LinkEvent) {
        self.0.link_event(link, origin, what);
        self.1.link_event(link, origin, what);
    }

    fn attempt(&mut self, attempt: &Attempt) {
        self.0.attempt(attempt);
        self.1.attempt(attempt);
    }

    fn link_ended(&mut self, link: Link) {
        self.0.link_ended(link.clone());
        self.1.link_ended(link);
    }

    fn horizon(&mut self, time: Time) {
        self.0.horizon(time);
        self.1.horizon(time);
    }

    fn overdue(&mut self, request: &Transaction) {
        self.0.overdue(request);
        self.1.overdue(request);
    }

    fn timely_horizon(&mut self, time: Time) {
        self.0.timely_horizon(time);
        self.1.timely_horizon(time);
    }

    fn idle(&mut self) {
        self.0.idle();
        self.1.idle();
    }

    fn has_enough(&self) -> bool {
        self.0.has_enough() && self.1.has_enough()
    }
}
