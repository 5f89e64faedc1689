//! How the far end took an IAM or a location report.

use crate::codec::message::ErrorName;
use crate::pairing::{Cause, Outcome, Transaction};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reception {
    Accepted,
    /// With the error, if the refusal was one.
    Refused(Option<ErrorName>),
    /// The exchange was ended before it had an answer.
    Aborted,
    Unanswered(Cause),
    /// The capture may have missed the answer.
    Unknown,
}

impl Reception {
    pub(super) fn of(transaction: &Transaction) -> Self {
        match (transaction.outcome, transaction.cause) {
            (Outcome::Result, _) => Self::Accepted,
            (Outcome::Error | Outcome::Reject, _) => {
                Self::Refused(transaction.error.map(|error| error.name()))
            }
            (Outcome::Abort, _) => Self::Aborted,
            (Outcome::Unanswered, Some(cause)) => Self::Unanswered(cause),
            (Outcome::Unanswered | Outcome::Unknown | Outcome::Orphan, _) => Self::Unknown,
        }
    }
}
