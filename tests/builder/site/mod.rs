//! A random site, and the truth about each of its callers.

mod traffic;

use super::{Capture, Dice, Duration};
use traffic::Traffic;

const CARRIERS: [&str; 3] = ["ALPHA", "BRAVO", "DELTA"];
const KEYS_PER_CARRIER: u8 = 2;

/// Which hosts ask when the PSAP wants a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Asking {
    AtOnce,
    FiveSecondsApart,
    InTurns,
}

/// When a host stops sending Initial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rebidding {
    OnceLocated,
    AfterTheFirst,
}

/// What a carrier does with a request that it already has from another link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Twins {
    Answered,
    Ignored,
    Rejected,
    ToldInactive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reply {
    CellSector,
    Agps,
    /// The caller's own fix, after the accept timer.
    Late,
    /// The last fix that an earlier caller on the key got.
    Stale,
    Silence,
    Reject,
    Abort,
    SystemFailure,
    UnrecognizedKey,
    NotAvailable,
    HandedOff,
    Inactive,
    Unresponsive,
    Refused,
    Disconnected,
}

impl Reply {
    const POSITIONS: [Self; 2] = [Self::CellSector, Self::Agps];
    pub const FAILURES: [Self; 12] = [
        Self::Late,
        Self::Stale,
        Self::Silence,
        Self::Reject,
        Self::Abort,
        Self::SystemFailure,
        Self::UnrecognizedKey,
        Self::NotAvailable,
        Self::HandedOff,
        Self::Inactive,
        Self::Unresponsive,
        Self::Refused,
    ];

    fn locates(self) -> bool {
        Self::POSITIONS.contains(&self)
    }
}

#[derive(Debug)]
pub struct Caller {
    pub esrk: String,
    pub first_request: Duration,
    pub last_request: Duration,
    /// One for each time that the PSAP asked.
    pub replies: Vec<Reply>,
}

impl Caller {
    pub fn was_located(&self) -> bool {
        self.replies.iter().any(|reply| reply.locates())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Habits {
    pub hosts: u8,
    pub asking: Asking,
    pub rebidding: Rebidding,
    pub twins: Twins,
}

pub struct Site {
    pub habits: Habits,
    /// Those of one key are in the order of their calls.
    pub callers: Vec<Caller>,
    /// One for each host, on its own clock, which is less than a second fast.
    pub captures: Vec<Capture>,
}

impl Site {
    pub fn random(seed: u64) -> Self {
        let mut dice = Dice::seeded(seed);
        let habits = Habits {
            hosts: dice.pick(&[2, 4]),
            asking: dice.pick(&[Asking::AtOnce, Asking::FiveSecondsApart, Asking::InTurns]),
            rebidding: dice.pick(&[Rebidding::OnceLocated, Rebidding::AfterTheFirst]),
            twins: dice.pick(&[Twins::Answered, Twins::Ignored, Twins::Rejected, Twins::ToldInactive]),
        };
        let mut traffic = Traffic::new(habits, dice);
        let mut callers = Vec::new();
        for carrier in 0..CARRIERS.len() {
            for key in 0..KEYS_PER_CARRIER {
                callers.extend(traffic.callers_on(carrier, &format!("72055501{carrier}{key}")));
            }
        }
        Self { habits, callers, captures: traffic.captures() }
    }
}
