//! The five lists, each with the fields and the columns that the other commands have for its records.

use std::borrow::Cow;
use std::sync::Arc;

use jiff::tz::TimeZone;

use super::completion::{Completion, complete};
use super::contents::Contents;
use crate::analysis::{Archive, Selectable};
use crate::base::named::{Named, named};
use crate::calls::Call;
use crate::incidents::Incident;
use crate::lint::Finding;
use crate::output::table::{Column, Page, Pager};
use crate::output::views;
use crate::output::words::{clock, optional};
use crate::pairing::Transaction;
use crate::query::records::message::{self, MessageRecord};
use crate::query::records::{call, finding, incident, transaction};
use crate::query::{Context, Fields, Filter, Scope, Value, WantedNumbers};
use crate::redact::Redact;

named! {
    /// In the order of their keys.
    pub enum ListKind {
        Incidents = "Incidents",
        Calls = "Calls",
        Transactions = "Transactions",
        Messages = "Messages",
        Findings = "Findings",
    }
}

impl ListKind {
    /// What one of its records is called.
    pub fn noun(self) -> String {
        self.name().trim_end_matches('s').to_lowercase()
    }
}

/// Smaller than a value, since there is one for each of up to a million records.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum SortKey {
    Number(i64),
    Text(Box<str>),
}

pub type RecordTest = Arc<dyn Fn(&Contents, usize) -> bool + Send + Sync>;

/// One list, whatever its kind of record. Records are known by their indices in the archive.
pub trait Table: Send + Sync {
    fn record_count(&self, archive: &Archive) -> usize;

    fn titles(&self) -> Vec<&str>;

    fn page(&self, contents: &Contents, records: &[usize], pager: &mut Pager, room: Option<usize>) -> Page;

    /// None for an empty cell.
    fn sort_key(&self, contents: &Contents, record: usize, column: usize) -> Option<SortKey>;

    /// As `-Y` has it: on the true values, and with the same errors.
    fn filter(&self, text: &str, zone: &TimeZone) -> Result<RecordTest, String>;

    /// As `--find` has it. The pseudonym that is shown is found too.
    fn search(&self, wanted: WantedNumbers) -> RecordTest;

    fn complete(&self, typed: &str) -> Completion;
}

pub struct Tables([Box<dyn Table>; ListKind::ALL.len()]);

impl Default for Tables {
    fn default() -> Self {
        let time = |record: &MessageRecord, context: &Context| {
            optional(record.place().map(|place| clock(place.time, context)))
        };
        Self([
            table(incident::fields(), views::incidents()),
            table(call::fields(), views::calls()),
            table(transaction::fields(), views::transactions()),
            table(message::fields(), views::messages(time)),
            table(finding::fields(), views::findings()),
        ])
    }
}

impl Tables {
    pub(super) fn of(&self, kind: ListKind) -> &dyn Table {
        &*self.0[kind as usize]
    }

    /// A filter is wrong only if no list takes it. The error is from the list that read furthest into it.
    pub fn check(&self, filter: &str, zone: &TimeZone) -> Result<(), String> {
        let errors: Option<Vec<_>> = self.0.iter().map(|table| table.filter(filter, zone).err()).collect();
        let Some(errors) = errors else { return Ok(()) };
        let reach = |error: &String| error.lines().last().and_then(|carets| carets.find('^'));
        let furthest = errors.iter().map(reach).max().flatten();
        let of_transactions = &errors[ListKind::Transactions as usize];
        let mut preferred = [of_transactions].into_iter().chain(&errors);
        Err(preferred.find(|error| reach(error) == furthest).unwrap_or(of_transactions).clone())
    }
}

pub trait Record: Clone + Selectable + Redact {
    fn count(archive: &Archive) -> usize;

    /// With its true values.
    fn at(archive: &Archive, index: usize) -> Cow<'_, Self>;

    /// Learns what its redaction depends on.
    fn prepare_redaction(&mut self, _: &Archive, _index: usize) {}

    /// Whether its transaction or its call has the number.
    fn belongs_to(_: &WantedNumbers, _: &Archive, _index: usize) -> bool {
        false
    }

    fn shown(contents: &Contents, index: usize) -> Cow<'_, Self> {
        let mut record = Self::at(&contents.archive, index);
        if let Some(redactor) = contents.analysis.redactor() {
            record.to_mut().prepare_redaction(&contents.archive, index);
            record.to_mut().redact(redactor);
        }
        record
    }
}

impl Record for Incident {
    fn count(archive: &Archive) -> usize {
        archive.incidents.len()
    }

    fn at(archive: &Archive, index: usize) -> Cow<'_, Self> {
        Cow::Borrowed(&archive.incidents[index])
    }
}

impl Record for Call {
    fn count(archive: &Archive) -> usize {
        archive.calls.len()
    }

    fn at(archive: &Archive, index: usize) -> Cow<'_, Self> {
        archive.call(index)
    }

    /// One leg may show a number to be private that another gives as its key.
    fn prepare_redaction(&mut self, archive: &Archive, index: usize) {
        *self = archive.timeline(index);
    }
}

impl Record for Transaction {
    fn count(archive: &Archive) -> usize {
        archive.transactions.len()
    }

    fn at(archive: &Archive, index: usize) -> Cow<'_, Self> {
        Cow::Borrowed(&archive.transactions[index])
    }
}

impl Record for MessageRecord {
    fn count(archive: &Archive) -> usize {
        archive.message_count()
    }

    fn at(archive: &Archive, index: usize) -> Cow<'_, Self> {
        Cow::Owned(archive.message(index))
    }

    fn prepare_redaction(&mut self, archive: &Archive, index: usize) {
        self.private_numbers = archive.private_numbers(index);
    }

    fn belongs_to(wanted: &WantedNumbers, archive: &Archive, index: usize) -> bool {
        archive.transactions_of_message(index).any(|own| archive.transactions[own].has_number(wanted))
    }
}

impl Record for Finding {
    fn count(archive: &Archive) -> usize {
        archive.findings.len()
    }

    fn at(archive: &Archive, index: usize) -> Cow<'_, Self> {
        Cow::Borrowed(&archive.findings[index])
    }

    fn belongs_to(wanted: &WantedNumbers, archive: &Archive, index: usize) -> bool {
        let call = archive.findings[index].call.and_then(|number| archive.call_numbered(number));
        call.is_some_and(|call| archive.call(call).has_number(wanted))
    }
}

struct RecordTable<R> {
    fields: Arc<Fields<R>>,
    columns: Vec<Column<R>>,
}

fn table<R: Record>(fields: Fields<R>, columns: Vec<Column<R>>) -> Box<dyn Table> {
    Box::new(RecordTable { fields: Arc::new(fields), columns })
}

impl<R: Record> Table for RecordTable<R> {
    fn record_count(&self, archive: &Archive) -> usize {
        R::count(archive)
    }

    fn titles(&self) -> Vec<&str> {
        self.columns.iter().map(Column::title).collect()
    }

    fn page(&self, contents: &Contents, records: &[usize], pager: &mut Pager, room: Option<usize>) -> Page {
        let shown = records.iter().map(|index| Box::new(R::shown(contents, *index).into_owned()));
        pager.page(&self.columns, &shown.collect::<Vec<_>>(), contents.context(), room)
    }

    fn sort_key(&self, contents: &Contents, record: usize, column: usize) -> Option<SortKey> {
        let (column, scope) = (&self.columns[column], Scope::new(contents.context()));
        let Some(name) = column.sorting_field() else {
            let text = column.text(&R::shown(contents, record), &scope);
            return (!text.is_empty()).then(|| SortKey::Text(text.into()));
        };
        // No field that a column is sorted by tells of a caller.
        let record = R::at(&contents.archive, record);
        match self.fields.find(name).ok()?.get(&record, &scope)? {
            Value::Integer(number) | Value::Decimal { units: number, .. } => Some(SortKey::Number(number)),
            Value::Time(time) => Some(SortKey::Number(time.0)),
            other => Some(SortKey::Text(other.to_plain(scope.context.precision).into())),
        }
    }

    fn filter(&self, text: &str, zone: &TimeZone) -> Result<RecordTest, String> {
        let filter = Filter::compile(text, &self.fields, zone)?;
        Ok(Arc::new(move |contents, index| {
            filter.matches(&R::at(&contents.archive, index), contents.context())
        }))
    }

    fn search(&self, wanted: WantedNumbers) -> RecordTest {
        Arc::new(move |contents, index| {
            let is_pseudonym =
                || contents.analysis.redactor().is_some() && R::shown(contents, index).has_number(&wanted);
            R::belongs_to(&wanted, &contents.archive, index)
                || R::at(&contents.archive, index).has_number(&wanted)
                || is_pseudonym()
        })
    }

    fn complete(&self, typed: &str) -> Completion {
        complete(typed, &self.fields)
    }
}
