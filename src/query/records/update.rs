//! What `monitor` tells: a record of one of four kinds, and what has just happened to it.

use super::{call, incident, link, name, names, transaction};
use crate::base::named::named;
use crate::base::time::Time;
use crate::calls::Call;
use crate::incidents::Incident;
use crate::pairing::Transaction;
use crate::query::{Field, Fields, Type, Value};
use crate::site::LinkRecord;

named! {
    pub enum UpdateEvent {
        Failed = "failed",
        Corrected = "corrected",
        NoPosition = "no-position",
        Opened = "opened",
        Closed = "closed",
        Began = "began",
        Spread = "spread",
        Ended = "ended",
        Merged = "merged",
        Withdrawn = "withdrawn",
        /// The incident can be followed no further, and was not seen to end.
        Unfinished = "unfinished",
    }
}

pub enum Subject {
    Transaction(Box<Transaction>),
    Call(Box<Call>),
    Link(Box<LinkRecord>),
    Incident(Box<Incident>),
}

pub struct Update {
    pub event: UpdateEvent,
    /// By the capture's clock.
    pub told_at: Time,
    /// The time of the last frame, if a request's timer has ended after it.
    pub capture_silent_since: Option<Time>,
    pub subject: Subject,
}

/// A link is told of as it opens and closes, when these are not yet known.
const UNKNOWN_OF_LINK: &[&str] = &["refused_attempts", "layout", "retransmissions", "zero_windows"];

/// The fields of all four kinds. Each record has only those of its own.
pub fn fields() -> Fields<Update> {
    let mut all = Fields::mixed("monitor");
    all.include(&transaction::fields(), &[], |update: &Update| match &update.subject {
        Subject::Transaction(transaction) => Some(&**transaction),
        _ => None,
    });
    all.include(&call::fields(), &[], |update| match &update.subject {
        Subject::Call(call) => Some(&**call),
        _ => None,
    });
    all.include(&link::fields(), UNKNOWN_OF_LINK, |update| match &update.subject {
        Subject::Link(link) => Some(&**link),
        _ => None,
    });
    all.include(&incident::fields(), &[], |update| match &update.subject {
        Subject::Incident(incident) => Some(&**incident),
        _ => None,
    });
    own_fields().iter().cloned().for_each(|field| all.merge(field));
    all.with_aliases(transaction::ALIASES).with_frame_times()
}

/// Those that `monitor` adds to each kind.
pub fn own_fields() -> Fields<Update> {
    let own = [
        Field::new("event", names::<UpdateEvent>(), "What has just happened", |r: &Update, _| {
            Some(name(r.event))
        }),
        Field::new(
            "event_time",
            Type::Time,
            "When that was known, by the capture's clock",
            |r: &Update, _| Some(Value::Time(r.told_at)),
        ),
        Field::new("incident", Type::Integer, "The same in all records of one incident", |r: &Update, _| {
            let Subject::Incident(incident) = &r.subject else { return None };
            Some(Value::count(incident.news?.number.0))
        }),
        Field::new(
            "capture_silent_since",
            Type::Time,
            "The last frame, if none has come since the request's timer ended",
            |r: &Update, _| r.capture_silent_since.map(Value::Time),
        ),
    ];
    let mut fields = Fields::mixed("monitor");
    own.into_iter().for_each(|field| fields.merge(field));
    fields
}
