//! What pairing tells the later stages.

use super::circuit_message::CircuitMessage;
use super::decoded::DecodedMessage;
use super::link::Link;
use super::open_links::OpenLinks;
use super::transaction::Transaction;
use crate::base::time::Time;
use crate::transport::{Attempt, LinkEvent, LinkId, Origin, Tick};

pub enum PairingEvent<'a> {
    Message(&'a DecodedMessage<'a>),
    /// Its outcome is final.
    Settled(Box<Transaction>),
    /// Its requester has stopped waiting, and this is how it stands. It comes again if that changes, and
    /// is still settled later. Only when asked for, and never for an ordinary request.
    Overdue(&'a Transaction),
    /// One that settles nothing may come before its IAM has settled.
    OnCircuit(&'a CircuitMessage),
    LinkOpened(&'a Link),
    OnLink {
        link: &'a Link,
        origin: Origin,
        what: &'a LinkEvent,
    },
    LinkEnded(Box<Link>),
    /// It has ended, and is not listed, since it only stood in for other links.
    LinkUnlisted(LinkId),
    Attempt(&'a Attempt),
    /// Every message and transaction that began before this time has been passed on. Transactions
    /// settle out of order, and an unanswered request holds this back for minutes.
    Horizon(Time),
    /// It follows the horizon that it brought.
    Tick(Tick),
    /// It follows each tick.
    OpenLinks(OpenLinks<'a>),
}

pub(super) type Emit<'s> = dyn FnMut(PairingEvent<'_>) + 's;
