//! A record's way out: selected on its true values, then redacted, put in order and written.

use super::Exit;
use super::session::Session;
use crate::base::ordered::{Ordered, Rank};
use crate::base::time::Time;
use crate::output::sink::Sink;
use crate::redact::{Redact, Redactor};

use super::selector::{Selectable, Selector};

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
            session.say_nothing_matches();
        }
        self.sink.finish("")?;
        Ok(session.status())
    }
}
