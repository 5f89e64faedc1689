//! A selected record's way out: put in order, redacted and written.

use std::ops::ControlFlow;

use super::pass::{Analysis, Tally};
use crate::base::ordered::{Ordered, Rank};
use crate::base::time::Time;
use crate::redact::{Redact, Redactor};

/// Where records of one kind are written.
pub trait RecordSink<R> {
    fn push(&mut self, record: Box<R>);

    /// Gets all that was pushed to the reader.
    fn flush(&mut self);

    /// Nothing more can be written.
    fn has_failed(&self) -> bool;
}

impl<R> RecordSink<R> for Vec<R> {
    fn push(&mut self, record: Box<R>) {
        Vec::push(self, *record);
    }

    fn flush(&mut self) {}

    fn has_failed(&self) -> bool {
        false
    }
}

/// How a listing ended.
pub struct Listed {
    pub tally: Tally,
    pub records: u64,
}

pub(super) struct Emitter<'a, R> {
    sink: &'a mut dyn RecordSink<R>,
    redactor: Option<&'a Redactor>,
    /// Absent on a live pipe, where a record is written as soon as it is settled.
    ordered: Option<Ordered<Box<R>>>,
    pub written: u64,
    pub most_records: u64,
}

impl<'a, R: Redact> Emitter<'a, R> {
    pub fn new(analysis: &'a Analysis, sink: &'a mut dyn RecordSink<R>) -> Self {
        let ordered = (!analysis.inputs.is_live()).then(|| Ordered::new(&analysis.notices));
        Self { sink, redactor: analysis.redactor(), ordered, written: 0, most_records: u64::MAX }
    }

    /// For a record that is already in order.
    pub fn write(&mut self, mut record: Box<R>) {
        if self.written >= self.most_records {
            return;
        }
        if let Some(redactor) = self.redactor {
            record.redact(redactor);
        }
        self.sink.push(record);
        self.written += 1;
    }

    pub fn write_in_order(&mut self, rank: Rank, record: Box<R>) {
        match &mut self.ordered {
            Some(ordered) => ordered.push(rank, record),
            None => self.write(record),
        }
    }

    pub fn release(&mut self, horizon: Time) {
        while let Some(record) = self.ordered.as_mut().and_then(|ordered| ordered.pop_before(horizon)) {
            self.write(record);
        }
    }

    pub fn flush(&mut self) {
        self.sink.flush();
    }

    /// A break once no more records are wanted.
    pub fn flow(&self) -> ControlFlow<()> {
        if self.sink.has_failed() || self.written >= self.most_records {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
