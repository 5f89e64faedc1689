//! Messages into transactions, links and calls.

mod answers;
mod awaiting;
mod call;
mod calls;
mod desk;
mod followed;
mod link;
mod listener;
mod located;
mod messages;
mod ongoing;
mod open;
mod requests;
mod routing_key;
mod sighting;
mod story;
mod topology;
mod tracker;
mod transaction;

pub use call::{Call, FailureReason, Verdict};
pub use calls::{Calls, Detail};
pub use desk::{CallDesk, Caller};
pub use link::{CloseKind, Link};
pub use listener::Listener;
pub use located::{Phase, PhaseRule, usable_area};
pub use ongoing::Step;
pub use sighting::{Answered, DecodeContext, DecodedMessage};
pub use story::{LinkLog, LoggedEvent, LoggedEventKind};
pub use topology::{Network, Outage, Redundancy, Topology};
pub use tracker::{Totals, Tracker};
pub use transaction::{Cause, Kind, Orphan, Outcome, Party, Transaction};

use crate::base::time::Elapsed;
use crate::codec;

/// How long a late answer is still paired.
const PAIRING_TIME: Elapsed = Elapsed::seconds(300);

#[derive(Clone, Copy, Debug)]
pub struct Timers {
    pub response: Elapsed,
    pub accept: Elapsed,
    pub rebid: Elapsed,
    pub heartbeat: Elapsed,
    pub reconnect: Elapsed,
    /// Unanswered requests in a row before the ESME closes the link.
    pub missed: u32,
}

impl Default for Timers {
    fn default() -> Self {
        let [response, accept, rebid, heartbeat, reconnect] = [10, 15, 15, 60, 30].map(Elapsed::seconds);
        Self { response, accept, rebid, heartbeat, reconnect, missed: 5 }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub timers: Timers,
    pub codec: codec::Options,
    pub phase_rule: PhaseRule,
    /// J-STD-036 gives the ESRK's time of assignment, so a change means a new call.
    pub esrk_time_splits_calls: bool,
}
