//! How long each side waits.

use crate::base::time::Elapsed;

/// How long a late answer is still paired.
pub const PAIRING_TIME: Elapsed = Elapsed::seconds(300);

#[derive(Clone, Copy, Debug)]
pub struct Timers {
    /// The PSAP gets stale data if an answer takes longer.
    pub response: Elapsed,
    /// The ESME throws a later answer away.
    pub accept: Elapsed,
    /// Within this time of a position, the ESME answers the PSAP from its own copy.
    pub rebid: Elapsed,
    /// The longest silence on a link.
    pub heartbeat: Elapsed,
    /// How often the MPC tries to connect again.
    pub reconnect: Elapsed,
    /// How long after a call's last request an ESME with no position may send Initial again.
    pub retry: Elapsed,
    /// Unanswered requests in a row before the ESME closes the link.
    pub missed: u32,
}

impl Timers {
    /// A link that is silent for longer has missed a heartbeat, and not merely sent it late.
    pub fn idleness(&self) -> Elapsed {
        self.heartbeat + self.heartbeat
    }
}

impl Default for Timers {
    fn default() -> Self {
        Self {
            response: Elapsed::seconds(10),
            accept: Elapsed::seconds(15),
            rebid: Elapsed::seconds(15),
            heartbeat: Elapsed::seconds(60),
            reconnect: Elapsed::seconds(30),
            retry: Elapsed::seconds(60),
            missed: 5,
        }
    }
}
