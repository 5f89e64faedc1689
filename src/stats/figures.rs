//! The outcomes, latencies and positions of a set of transactions.

use super::distribution::Distribution;
use crate::base::named::Named;
use crate::base::time::{Elapsed, Time};
use crate::calls::{Phase, PhaseRule, usable_area};
use crate::codec::operation::Protocol;
use crate::codec::position::Area;
use crate::pairing::{Kind, Outcome, Transaction};

/// The upper bounds of the latency histogram, in milliseconds.
pub const LATENCY_BOUNDS: [i64; 12] = [10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 15_000, 30_000];

/// The index of the first bound that holds the latency, or one past the last.
pub fn latency_bucket(latency: Elapsed) -> usize {
    LATENCY_BOUNDS.iter().filter(|bound| latency > Elapsed::millis(**bound)).count()
}

/// What is never mixed in one row: E2's kinds, and each operation of the other protocols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestClass {
    pub protocol: Protocol,
    pub kind: Option<Kind>,
    pub operation: Option<&'static str>,
}

impl RequestClass {
    pub const POSITION: Self = Self { protocol: Protocol::Esp, kind: Some(Kind::Position), operation: None };

    pub fn of(transaction: &Transaction) -> Self {
        let operation = transaction.operation;
        Self {
            protocol: operation.protocol,
            kind: transaction.kind,
            operation: operation.name.filter(|_| !transaction.is_e2()),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Figures {
    pub first: Option<Time>,
    /// By [`Outcome`].
    pub outcomes: [u64; Outcome::ALL.len()],
    /// In nanoseconds: to the answer, to the acknowledgement, and between the two.
    pub latency: Distribution,
    pub ack: Distribution,
    pub after_ack: Distribution,
    /// Answers by latency: a count for each of [`LATENCY_BOUNDS`], and a last one for all that took longer.
    pub histogram: [u64; LATENCY_BOUNDS.len() + 1],
    pub slow: u64,
    pub late: u64,
    pub positions: u64,
    pub phase2: u64,
    /// In millimetres.
    pub uncertainty: Distribution,
}

impl Figures {
    pub fn add(&mut self, transaction: &Transaction, phase_rule: PhaseRule) {
        self.first = Some(self.first.map_or(transaction.time(), |first| first.min(transaction.time())));
        self.outcomes[transaction.outcome as usize] += 1;
        let ack = transaction.ack_time();
        if let Some(ack) = ack {
            self.ack.add(ack.0);
        }
        if let Some(latency) = transaction.latency() {
            self.latency.add(latency.0);
            self.histogram[latency_bucket(latency)] += 1;
            self.slow += u64::from(transaction.is_slow);
            self.late += u64::from(transaction.is_late());
            if let Some(ack) = ack.filter(|ack| *ack <= latency) {
                self.after_ack.add((latency - ack).0);
            }
        }
        let parameters = &transaction.parameters;
        if let Some(area) = usable_area(parameters) {
            self.positions += 1;
            self.phase2 += u64::from(phase_rule.phase(parameters) == Some(Phase::Two));
            if let Some(reach) = Area::reach(area) {
                self.uncertainty.add((reach.metres() * 1000.0 + 0.5) as i64);
            }
        }
    }

    pub fn count_of(&self, outcome: Outcome) -> u64 {
        self.outcomes[outcome as usize]
    }

    pub fn count(&self) -> u64 {
        self.outcomes.iter().sum()
    }
}
