//! Which records a filter, a number and a window of time keep.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::base::phone::is_same_number;
use crate::base::time::Time;
use crate::calls::Call;
use crate::codec::digits::Digits;
use crate::lint::Finding;
use crate::pairing::Transaction;
use crate::query::records::HasParameters;
use crate::query::records::message::MessageRecord;
use crate::query::{Context, Filter};
use crate::site::{LinkRecord, Outage};

/// What a window and a number are compared with.
pub trait Selectable: Send + 'static {
    fn span(&self) -> Option<RangeInclusive<Time>>;

    fn numbers(&self) -> Vec<Digits> {
        Vec::new()
    }

    fn has_number(&self, wanted: &str) -> bool {
        self.numbers().iter().any(|number| is_same_number(wanted, &number.text()))
    }
}

impl Selectable for Transaction {
    fn span(&self) -> Option<RangeInclusive<Time>> {
        Some(self.time()..=self.time())
    }

    fn numbers(&self) -> Vec<Digits> {
        self.parameters.numbers().collect()
    }
}

impl Selectable for Call {
    fn span(&self) -> Option<RangeInclusive<Time>> {
        Some(self.start..=self.end)
    }

    fn numbers(&self) -> Vec<Digits> {
        self.parameters.numbers().collect()
    }
}

impl Selectable for MessageRecord {
    fn span(&self) -> Option<RangeInclusive<Time>> {
        self.place().map(|place| place.time..=place.time)
    }

    fn numbers(&self) -> Vec<Digits> {
        self.parameters().map(|parameters| parameters.numbers().collect()).unwrap_or_default()
    }
}

impl Selectable for LinkRecord {
    fn span(&self) -> Option<RangeInclusive<Time>> {
        Some(self.link.first.time..=self.link.until())
    }
}

impl Selectable for Outage {
    fn span(&self) -> Option<RangeInclusive<Time>> {
        Some(self.start..=self.end)
    }
}

impl Selectable for Finding {
    fn span(&self) -> Option<RangeInclusive<Time>> {
        self.place.map(|place| place.time..=place.time)
    }

    fn numbers(&self) -> Vec<Digits> {
        self.numbers.clone()
    }
}

pub struct Selector<R> {
    pub filter: Option<Filter<R>>,
    pub number: Option<String>,
    pub window: RangeInclusive<Time>,
    pub context: Arc<Context>,
}

impl<R: Selectable> Selector<R> {
    /// By time and number alone, which apply to every kind of record.
    pub fn is_in_scope(&self, record: &impl Selectable) -> bool {
        let overlaps = |span: RangeInclusive<Time>| {
            span.start() <= self.window.end() && span.end() >= self.window.start()
        };
        record.span().is_none_or(overlaps)
            && self.number.as_ref().is_none_or(|wanted| record.has_number(wanted))
    }

    pub fn keeps(&self, record: &R) -> bool {
        self.is_in_scope(record)
            && self.filter.as_ref().is_none_or(|filter| filter.matches(record, &self.context))
    }

    /// Whether a window or a number was given.
    pub fn has_scope(&self) -> bool {
        self.number.is_some() || self.window != (Time::MIN..=Time::MAX)
    }

    pub fn keeps_all(&self) -> bool {
        self.filter.is_none() && !self.has_scope()
    }
}
