//! What the engine hands on.

use std::ops::ControlFlow;

use crate::base::cache::prefetch;
use crate::base::time::Time;
use crate::calls::Call;
use crate::incidents::Incident;
use crate::lint::Finding;
use crate::pairing::{DecodedMessage, PairingEvent, Transaction};
use crate::site::Site;
use crate::transport::Tick;

/// Consumers match it without a wildcard, so that a new kind does not compile until each has met it.
pub enum Event<'a> {
    Message(&'a DecodedMessage<'a>),
    /// In order of their requests where calls are assembled, and otherwise as they settle.
    /// Ordinary ones always come as they settle, unless the stages ask for their order.
    Transaction(Box<Transaction>),
    /// Each after its transactions; in order of their start if the stages ask for calls, but not promptly.
    Call(Box<Call>),
    /// One about a transaction comes right after it.
    Finding(Box<Finding>),
    /// The links and outages: once at the end, and before that if there are too many to keep.
    /// With prompt incidents, each holds only the links that have just ended.
    Site(Box<Site>),
    /// In order of their start, after the last site. With prompt incidents, whenever there is `news` of one.
    Incident(Box<Incident>),
    /// Every message and transaction that began before this time has been handed on.
    Horizon(Time),
    /// How far time has got. It does not wait for the review, so earlier events may follow it.
    Tick(Tick),
    /// What pairing tells, at once. The review may still give a transaction its carrier and its twin.
    Pairing(&'a PairingEvent<'a>),
    /// The input has run dry for now.
    Idle,
}

impl Event<'_> {
    pub(super) fn prefetch(&self) {
        if let Self::Transaction(transaction) = self {
            prefetch::<Transaction>(transaction);
        } else if let Self::Call(call) = self {
            prefetch::<Call>(call);
        }
    }
}

/// A break ends the reading early.
pub type Consumer<'c> = dyn FnMut(Event<'_>) -> ControlFlow<()> + 'c;
