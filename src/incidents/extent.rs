//! How far a fault reached: in time, across links, and among callers.

use std::collections::BTreeSet;

use crate::base::limits::INCIDENT_CALLS;
use crate::base::time::Span;
use crate::calls::blame::FailedSide;
use crate::codec::digits::Digits;
use crate::pairing::CallNumber;
use crate::site::Pair;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TouchedCall {
    pub number: CallNumber,
    pub has_no_position: bool,
}

/// ESRKs by their value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyRange {
    pub lowest: u64,
    pub highest: u64,
    /// One of them may be a caller's own number.
    pub is_private: bool,
}

impl KeyRange {
    /// None for a key that is no number of ten digits.
    pub fn of(key: Digits) -> Option<Self> {
        let is_plain_key = key.count() == 10 && key.is_decimal();
        let value =
            is_plain_key.then(|| key.nibbles().fold(0, |value, digit| value * 10 + u64::from(digit)))?;
        Some(Self { lowest: value, highest: value, is_private: key.is_private() })
    }

    pub fn spanning(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        let both = |(a, b): (Self, Self)| Self {
            lowest: a.lowest.min(b.lowest),
            highest: a.highest.max(b.highest),
            is_private: a.is_private || b.is_private,
        };
        a.zip(b).map(both).or(a).or(b)
    }

    pub fn width(self) -> u64 {
        self.highest - self.lowest + 1
    }
}

#[derive(Clone, Debug)]
pub struct Extent {
    /// From its first evidence to its last.
    pub span: Span,
    pub pairs: BTreeSet<Pair>,
    pub failed_sides: BTreeSet<FailedSide>,
    pub calls: BTreeSet<TouchedCall>,
    pub keys: Option<KeyRange>,
}

impl Extent {
    pub fn new(span: Span, pair: Pair, failed_side: Option<FailedSide>) -> Self {
        Self {
            span,
            pairs: BTreeSet::from([pair]),
            failed_sides: failed_side.into_iter().collect(),
            calls: BTreeSet::new(),
            keys: None,
        }
    }

    pub fn absorb(&mut self, other: Self) {
        self.span = self.span.including(other.span.start).including(other.span.end);
        self.pairs.extend(other.pairs);
        self.failed_sides.extend(other.failed_sides);
        self.add_calls(other.calls);
        self.keys = KeyRange::spanning(self.keys, other.keys);
    }

    pub fn add_calls(&mut self, calls: impl IntoIterator<Item = TouchedCall>) {
        let room = INCIDENT_CALLS.max.saturating_sub(self.calls.len());
        self.calls.extend(calls.into_iter().take(room));
    }
}
