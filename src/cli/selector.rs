//! Which records `-Y`, `--find`, `--from` and `--to` keep.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::base::phone::is_same_number;
use crate::base::time::Time;
use crate::codec::digits::Digits;
use crate::lint::Finding;
use crate::query::records::{HasParameters, message};
use crate::query::{Context, Filter};
use crate::track::{Call, Link, Outage, Transaction};

/// What `--from`, `--to` and `--find` look at.
pub trait Selectable: Send + 'static {
    fn span(&self) -> Option<(Time, Time)>;

    fn numbers(&self) -> Vec<Digits> {
        Vec::new()
    }
}

impl Selectable for Transaction {
    fn span(&self) -> Option<(Time, Time)> {
        Some((self.time(), self.time()))
    }

    fn numbers(&self) -> Vec<Digits> {
        self.parameters.numbers().collect()
    }
}

impl Selectable for Call {
    fn span(&self) -> Option<(Time, Time)> {
        Some((self.start, self.end))
    }

    fn numbers(&self) -> Vec<Digits> {
        self.parameters.numbers().collect()
    }
}

impl Selectable for message::Record {
    fn span(&self) -> Option<(Time, Time)> {
        self.place().map(|place| (place.time, place.time))
    }

    fn numbers(&self) -> Vec<Digits> {
        self.parameters().into_iter().flat_map(|parameters| parameters.numbers()).collect()
    }
}

impl Selectable for Link {
    fn span(&self) -> Option<(Time, Time)> {
        Some((self.first.time, self.until()))
    }
}

impl Selectable for Outage {
    fn span(&self) -> Option<(Time, Time)> {
        Some((self.start, self.end))
    }
}

impl Selectable for Finding {
    fn span(&self) -> Option<(Time, Time)> {
        self.place.map(|place| (place.time, place.time))
    }

    fn numbers(&self) -> Vec<Digits> {
        self.numbers.clone()
    }
}

pub struct Selector<R> {
    pub filter: Option<Filter<R>>,
    pub find: Option<String>,
    pub window: RangeInclusive<Time>,
    pub context: Arc<Context>,
}

impl<R: Selectable> Selector<R> {
    /// By time and number alone, which apply to every kind of record.
    #[inline]
    pub fn is_near(&self, record: &impl Selectable) -> bool {
        let is_timely = record
            .span()
            .is_none_or(|(start, end)| start <= *self.window.end() && end >= *self.window.start());
        is_timely && self.find.as_ref().is_none_or(|wanted| has_number(record, wanted))
    }

    #[inline]
    pub fn keeps(&self, record: &R) -> bool {
        self.is_near(record)
            && self.filter.as_ref().is_none_or(|filter| filter.matches(record, &self.context))
    }

    pub fn is_choosy(&self) -> bool {
        self.filter.is_some() || self.is_narrow()
    }

    /// By time or number.
    pub fn is_narrow(&self) -> bool {
        self.find.is_some() || self.window != (Time(i64::MIN)..=Time::MAX)
    }
}

pub fn has_number(record: &impl Selectable, wanted: &str) -> bool {
    record.numbers().iter().any(|number| is_same_number(wanted, &number.text()))
}
