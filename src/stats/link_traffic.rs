//! What a set of links carried.

use std::ops::AddAssign;

use crate::pairing::{Outcome, Transaction};

#[derive(Clone, Copy, Debug, Default)]
pub struct LinkTraffic {
    pub connections: u64,
    pub transactions: u64,
    pub unanswered: u64,
    /// Those of the unanswered whose silence is lawful.
    pub unanswered_duplicates: u64,
}

impl LinkTraffic {
    pub fn add(&mut self, transaction: &Transaction) {
        let is_unanswered = transaction.outcome == Outcome::Unanswered;
        self.transactions += 1;
        self.unanswered += u64::from(is_unanswered);
        self.unanswered_duplicates += u64::from(is_unanswered && transaction.is_duplicate());
    }
}

impl AddAssign for LinkTraffic {
    fn add_assign(&mut self, more: Self) {
        self.connections += more.connections;
        self.transactions += more.transactions;
        self.unanswered += more.unanswered;
        self.unanswered_duplicates += more.unanswered_duplicates;
    }
}
