//! Messages into transactions, each missing answer with its cause.

mod answer_values;
mod answered_requests;
mod answers;
mod carrier;
mod cause;
mod circuit_message;
mod circuits;
mod connection_hop;
mod decoded;
mod dialogues;
mod early;
mod event;
#[cfg(test)]
pub mod examples;
mod far_answers;
mod halves;
mod keys;
mod link;
mod link_events;
mod link_state;
mod matcher;
mod messages;
mod missed;
mod orphans;
mod overdue;
mod pairer;
mod parties;
mod party;
mod pending;
mod relayed;
mod relays;
mod requests;
mod routes;
mod timers;
mod transaction;

pub use carrier::Carrier;
pub use cause::Cause;
pub use circuit_message::CircuitMessage;
pub use decoded::{Answered, DecodeContext, DecodedMessage};
pub use event::PairingEvent;
pub use link::{CloseKind, Link};
pub use missed::Missed;
pub use pairer::{Pairer, Totals};
pub use party::Party;
pub use timers::{PAIRING_TIME, Timers};
pub use transaction::{CallNumber, KeyForm, Kind, Orphan, Outcome, Transaction, Twin};
