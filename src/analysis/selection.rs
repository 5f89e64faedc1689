//! Which records a filter, a number and a window of time keep.

use std::sync::Arc;

use crate::base::time::{Span, Time};
use crate::calls::Call;
use crate::codec::digits::Digits;
use crate::incidents::Incident;
use crate::lint::Finding;
use crate::pairing::Transaction;
use crate::query::records::message::MessageRecord;
use crate::query::records::{HasParameters, transaction};
use crate::query::{Context, Filter, WantedNumbers};
use crate::site::{LinkRecord, Outage};

/// What a window and a number are compared with.
pub trait Selectable: Send + 'static {
    fn span(&self) -> Option<Span>;

    fn numbers(&self) -> Vec<Digits> {
        Vec::new()
    }

    fn has_number(&self, wanted: &WantedNumbers) -> bool {
        self.numbers().iter().any(|number| wanted.matches(&number.text()))
    }
}

impl Selectable for Transaction {
    fn span(&self) -> Option<Span> {
        Some(Span::instant(self.time()))
    }

    fn numbers(&self) -> Vec<Digits> {
        self.parameters.numbers().collect()
    }
}

impl Selectable for Call {
    fn span(&self) -> Option<Span> {
        Some(Span { start: self.start, end: self.end })
    }

    fn numbers(&self) -> Vec<Digits> {
        self.parameters.numbers().collect()
    }
}

impl Selectable for MessageRecord {
    fn span(&self) -> Option<Span> {
        self.place().map(|place| Span::instant(place.time))
    }

    fn numbers(&self) -> Vec<Digits> {
        self.parameters().map(|parameters| parameters.numbers().collect()).unwrap_or_default()
    }
}

impl Selectable for LinkRecord {
    fn span(&self) -> Option<Span> {
        Some(Span { start: self.link.first.time, end: self.link.until() })
    }
}

impl Selectable for Incident {
    fn span(&self) -> Option<Span> {
        Some(Incident::span(self))
    }
}

impl Selectable for Outage {
    fn span(&self) -> Option<Span> {
        Some(self.span)
    }
}

impl Selectable for Finding {
    fn span(&self) -> Option<Span> {
        self.place.map(|place| Span::instant(place.time))
    }

    fn numbers(&self) -> Vec<Digits> {
        self.numbers.clone()
    }
}

pub struct Selector<R> {
    pub filter: Option<Filter<R>>,
    pub numbers: Option<WantedNumbers>,
    pub window: Span,
    pub context: Arc<Context>,
}

impl<R: Selectable> Selector<R> {
    pub fn everything(context: &Arc<Context>) -> Self {
        Self { filter: None, numbers: None, window: Span::ALL, context: context.clone() }
    }

    /// By time and number alone, which apply to every kind of record.
    pub fn is_in_scope(&self, record: &impl Selectable) -> bool {
        self.is_in_window(record) && self.has_number(record)
    }

    /// A filter or a number was given, which a window alone is not.
    pub(super) fn picks_links(&self) -> bool {
        self.filter.is_some() || self.numbers.is_some()
    }

    pub fn is_in_window(&self, record: &impl Selectable) -> bool {
        record.span().is_none_or(|span| span.overlaps(self.window))
    }

    pub(super) fn has_number(&self, record: &impl Selectable) -> bool {
        self.numbers.as_ref().is_none_or(|wanted| record.has_number(wanted))
    }

    pub(super) fn matches_filter(&self, record: &R) -> bool {
        self.filter.as_ref().is_none_or(|filter| filter.matches(record, &self.context))
    }

    pub fn keeps(&self, record: &R) -> bool {
        self.is_in_scope(record) && self.matches_filter(record)
    }

    /// The window, with the capture's start or end for one that was not given.
    pub fn window_within(&self, capture: Option<Span>) -> Span {
        let (Span { start, end }, capture) = (self.window, capture.unwrap_or_default());
        Span {
            start: if start == Time::MIN { capture.start.min(end) } else { start },
            end: if end == Time::MAX { capture.end.max(start) } else { end },
        }
    }

    /// Whether a window or a number was given.
    pub fn has_scope(&self) -> bool {
        self.numbers.is_some() || self.window != Span::ALL
    }

    pub fn keeps_all(&self) -> bool {
        self.filter.is_none() && !self.has_scope()
    }
}

impl Selector<Transaction> {
    pub(super) fn needs_calls(&self) -> bool {
        self.filter.as_ref().is_some_and(|filter| filter.subjects().any(transaction::needs_calls))
    }
}
