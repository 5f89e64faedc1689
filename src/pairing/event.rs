//! What pairing tells the later stages.

use super::decoded::DecodedMessage;
use super::link::Link;
use super::transaction::Transaction;
use crate::base::time::Time;
use crate::transport::{Attempt, LinkEvent, Origin};

pub enum PairingEvent<'a> {
    Message(&'a DecodedMessage<'a>),
    /// Its outcome is final.
    Settled(Box<Transaction>),
    /// A request is still open past its deadline. It comes again once it is settled.
    Overdue(&'a Transaction),
    LinkOpened(&'a Link),
    OnLink {
        link: &'a Link,
        origin: Origin,
        what: &'a LinkEvent,
    },
    LinkEnded(Box<Link>),
    Attempt(&'a Attempt),
    Horizon(Horizon),
}

/// How far the events so far are complete. Transactions settle out of order, and this lets a
/// later stage put them back in order.
#[derive(Clone, Copy, Debug)]
pub struct Horizon {
    /// Every message and transaction that began before this time has been passed on.
    /// An unanswered request holds it back for minutes.
    pub settled: Time,
    /// Every request before this time has been passed on, as settled or as overdue.
    pub timely: Time,
}

impl Horizon {
    pub const END: Self = Self { settled: Time::MAX, timely: Time::MAX };
}

pub(super) type Emit<'s> = dyn FnMut(PairingEvent<'_>) + 's;
