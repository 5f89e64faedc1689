//! A record's way out: selected on its true values, then redacted, put in order and written.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::args::{Format, Output};
use super::session::Session;
use super::{Error, Exit, say};
use crate::base::ordered::{Ordered, Rank};
use crate::base::time::Time;
use crate::base::workers::Workers;
use crate::codec::digits::Digits;
use crate::lint::Finding;
use crate::output::destination::Destination;
use crate::output::geojson;
use crate::output::listing::{Column, Delimiters, Layout, Plan, Syntax};
use crate::output::narrative::Look;
use crate::output::sink::Sink;
use crate::query::records::{HasParameters, message};
use crate::query::{Context, Fields, Filter, same_number};
use crate::redact::{Redact, Redactor};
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
        Some((self.first.time, self.close.map_or(self.watched_until, |close| close.place.time)))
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
        self.filter.is_some() || self.find.is_some() || self.window != (Time(i64::MIN)..=Time::MAX)
    }
}

pub fn has_number(record: &impl Selectable, wanted: &str) -> bool {
    record.numbers().iter().any(|number| same_number(wanted, &number.text()))
}

pub fn look(out: &Destination) -> Look {
    Look { width: out.width().unwrap_or(100).min(120), has_colour: out.colour() }
}

/// Where and how one kind of record is listed.
pub struct Outlet<'a, R> {
    pub flags: &'a Output,
    pub fields: Arc<Fields<R>>,
    pub context: Arc<Context>,
    pub workers: Workers,
    pub out: Destination,
}

impl Session {
    pub fn outlet<'a, R>(&self, flags: &'a Output, fields: Arc<Fields<R>>) -> Result<Outlet<'a, R>, Error> {
        Ok(Outlet {
            flags,
            fields,
            context: self.context.clone(),
            workers: self.pass.workers.clone(),
            out: self.destination(flags.path.as_deref())?,
        })
    }
}

impl<R: Send + 'static> Outlet<'_, R> {
    pub fn listing(self, view: Option<Vec<Column<R>>>) -> Result<Sink<R>, Error> {
        let syntax = match self.flags.format {
            Format::Table => Syntax::Table,
            Format::Json if self.fields.kind() == "summary" => Syntax::JsonObject,
            Format::Json => Syntax::Json,
            Format::Ndjson => Syntax::Ndjson,
            Format::Csv => Syntax::Csv,
            Format::Fields => Syntax::Fields,
            other => {
                return Err(format!("{} records cannot be written as {other}", self.fields.kind()).into());
            }
        };
        let layout = Layout {
            syntax,
            columns: self.flags.fields.clone(),
            delimiters: Delimiters::parse(&self.flags.delimiters)?,
        };
        let plan = Plan::new(self.fields, &layout, view, self.out.width())?;
        Ok(Sink::listing(plan.start(self.context, self.out, self.workers)))
    }

    /// The same for records with a position, which can also be GeoJSON.
    pub fn located(self, view: Vec<Column<R>>) -> Result<Sink<R>, Error>
    where
        R: HasParameters,
    {
        if self.flags.format != Format::Geojson {
            return self.listing(Some(view));
        }
        Ok(Sink::prose(geojson::collection(&self.fields, &self.flags.fields, self.context)?, self.out))
    }
}

pub struct Emitter<R> {
    pub selector: Selector<R>,
    pub sink: Sink<R>,
    redactor: Option<Redactor>,
    /// Absent on a live pipe, where a record is written as soon as it is settled.
    ordered: Option<Ordered<Box<R>>>,
    pub limit: u64,
}

impl<R: Selectable + Redact> Emitter<R> {
    pub fn new(session: &Session, selector: Selector<R>, sink: Sink<R>) -> Self {
        let ordered = (!session.pass.inputs.is_live()).then(|| Ordered::new(&session.pass.notices));
        Self { selector, sink, redactor: session.redactor().cloned(), ordered, limit: u64::MAX }
    }

    /// For a record that is already in order.
    pub fn write(&mut self, mut record: Box<R>) {
        if self.sink.count < self.limit {
            self.redactor.iter().for_each(|redactor| record.redact(redactor));
            self.sink.push(record);
        }
    }

    pub fn push(&mut self, rank: Rank, record: Box<R>) {
        match &mut self.ordered {
            _ if !self.selector.keeps(&record) => {}
            Some(ordered) => ordered.push(rank, record),
            None => self.write(record),
        }
    }

    pub fn release(&mut self, horizon: Time) {
        while let Some(record) = self.ordered.as_mut().and_then(|ordered| ordered.pop_before(horizon)) {
            self.write(record);
        }
    }

    pub fn is_done(&self) -> bool {
        self.sink.has_failed() || self.sink.count >= self.limit
    }

    pub fn finish(self, session: &Session) -> Exit {
        if self.sink.count == 0 && self.selector.is_choosy() {
            say("nothing matches the selection");
        }
        self.sink.finish("")?;
        Ok(session.status())
    }
}
