//! Findings that wait to learn their carrier from the transaction that they are about.

use crate::base::Map;
use crate::base::notices::Notices;
use crate::base::ordered::{Ordered, Rank};
use crate::base::time::Time;
use crate::lint::Finding;
use crate::pairing::Transaction;
use crate::transport::MessageNumber;

/// Every transaction is handed on in the end, so the limits on transactions bound these too.
pub(super) struct HeldFindings {
    by_message: Map<MessageNumber, Vec<Finding>>,
    /// Those about no transaction.
    others: Ordered<Box<Finding>>,
}

impl HeldFindings {
    pub fn new(notices: &Notices) -> Self {
        Self { by_message: Map::default(), others: Ordered::new(notices) }
    }

    pub fn hold(&mut self, finding: Box<Finding>) {
        match finding.transaction_message {
            Some(message) => self.by_message.entry(message).or_default().push(*finding),
            None => {
                self.others.push(Rank { time: finding.place.unwrap_or_default().time, serial: 0 }, finding)
            }
        }
    }

    pub fn claim(&mut self, transaction: &Transaction) -> Vec<Finding> {
        if self.by_message.is_empty() {
            return Vec::new();
        }
        let mut findings: Vec<_> =
            transaction.messages().filter_map(|message| self.by_message.remove(&message)).flatten().collect();
        for finding in &mut findings {
            finding.mpc = transaction.mpc().map(|mpc| mpc.node);
            finding.carrier.clone_from(&transaction.carrier);
            finding.call = transaction.call;
        }
        findings
    }

    /// The next one that is about no transaction.
    pub fn pop_before(&mut self, horizon: Time) -> Option<Box<Finding>> {
        self.others.pop_before(horizon)
    }
}
