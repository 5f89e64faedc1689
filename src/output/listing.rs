//! A stream of records of one kind, in any of the general formats.

use std::io::{self, Write};
use std::mem;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};

use super::batches::Batches;
pub use super::csv::Delimiters;
use super::csv::{Dialect, Lines};
use super::destination::Destination;
use super::json::{Objects, Style};
use super::selection::select;
pub use super::table::Column;
use super::table::{View, Widths, widen};
use crate::base::workers::Workers;
use crate::query::{Context, Fields, Scope};

/// The same at any thread count, because a table's columns can widen between batches.
const BATCH_RECORDS: usize = 250;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// An array, with a record on each line.
    Json,
    /// One indented object.
    JsonObject,
    Ndjson,
    /// Elasticsearch's bulk lines, as of tshark's `-T ek`: an action before each record.
    Bulk,
    Csv,
    /// tshark's `-T fields`.
    Fields,
    Table,
}

#[derive(Clone, Debug)]
pub struct ListingOptions {
    pub syntax: Syntax,
    /// Empty for all fields.
    pub columns: Vec<String>,
    pub delimiters: Delimiters,
}

/// Options that have been checked against a field table, before any input is read.
pub struct PreparedListing<R>(Encoding<R>);

enum Encoding<R> {
    Array(Objects<R>),
    Objects(Objects<R>),
    Bulk { action: String, objects: Objects<R> },
    Lines(Lines<R>),
    Table(View<R>),
}

impl<R: Send + 'static> PreparedListing<R> {
    /// `view` is what a table shows unless columns are chosen; `width` is the terminal's.
    pub fn new(
        fields: Arc<Fields<R>>,
        options: &ListingOptions,
        view: Option<Vec<Column<R>>>,
        width: Option<usize>,
    ) -> Result<Self, String> {
        let chosen = select(&fields, &options.columns)?;
        Ok(Self(match options.syntax {
            Syntax::Json => Encoding::Array(Objects::new(chosen, Style::Compact)),
            Syntax::JsonObject => Encoding::Objects(Objects::new(chosen, Style::Pretty)),
            Syntax::Ndjson => Encoding::Objects(Objects::new(chosen, Style::Compact)),
            Syntax::Bulk => Encoding::Bulk {
                action: format!("{{\"index\":{{\"_index\":\"e2shark-{}\"}}}}\n", fields.kind()),
                objects: Objects::new(chosen, Style::Compact),
            },
            Syntax::Csv => Encoding::Lines(Lines::new(chosen, Dialect::Csv, options.delimiters)),
            Syntax::Fields => Encoding::Lines(Lines::new(chosen, Dialect::Tshark, options.delimiters)),
            Syntax::Table => {
                let curated = view.filter(|_| options.columns.is_empty());
                let columns = curated.unwrap_or_else(|| chosen.into_iter().map(Column::of_field).collect());
                Encoding::Table(View { columns, terminal_width: width })
            }
        }))
    }

    pub fn start(self, context: Arc<Context>, out: Destination, workers: Workers) -> Listing<R> {
        let batches = Batches::new(out, workers);
        Listing { encoding: Arc::new(self.0), context, batches, records: Vec::new(), previous: None }
    }
}

pub struct Listing<R> {
    encoding: Arc<Encoding<R>>,
    context: Arc<Context>,
    batches: Batches,
    records: Vec<Box<R>>,
    /// From the last batch submitted, if there was one.
    previous: Option<Receiver<Widths>>,
}

impl<R: Send + 'static> Listing<R> {
    pub fn push(&mut self, record: Box<R>) -> io::Result<()> {
        self.records.push(record);
        if self.records.len() < BATCH_RECORDS { Ok(()) } else { self.submit() }
    }

    /// Gets everything pushed so far to the reader.
    pub fn flush(&mut self) -> io::Result<()> {
        self.submit()?;
        self.batches.drain()?.flush()
    }

    pub fn finish(mut self) -> io::Result<Destination> {
        self.submit()?;
        let mut out = self.batches.finish()?;
        let mut tail = Vec::new();
        match (&*self.encoding, &self.previous) {
            (Encoding::Array(_), Some(_)) => tail.extend_from_slice(b"\n]\n"),
            (Encoding::Array(_), None) => tail.extend_from_slice(b"[]\n"),
            (Encoding::Lines(lines), None) => lines.write_header(&mut tail),
            (Encoding::Table(view), Some(last)) if let Ok(widths) = last.try_recv() => {
                tail.extend_from_slice(view.note_of_dropped(&widths).as_bytes());
            }
            _ => {}
        }
        out.write_all(&tail)?;
        Ok(out)
    }

    fn submit(&mut self) -> io::Result<()> {
        if self.records.is_empty() {
            return Ok(());
        }
        let room = Vec::with_capacity(self.records.len());
        let (next, widths) = mpsc::sync_channel(1);
        let batch = RecordBatch {
            records: mem::replace(&mut self.records, room),
            previous: self.previous.replace(widths),
            next,
        };
        let encoding = Arc::clone(&self.encoding);
        let context = Arc::clone(&self.context);
        self.batches.submit(move |out| batch.write(&encoding, &context, out))
    }
}

/// Each batch of a table hands its column widths on to the next, before the slow work of drawing.
struct RecordBatch<R> {
    records: Vec<Box<R>>,
    previous: Option<Receiver<Widths>>,
    next: SyncSender<Widths>,
}

impl<R> RecordBatch<R> {
    fn write(self, encoding: &Encoding<R>, context: &Context, out: &mut Vec<u8>) {
        let is_first = self.previous.is_none();
        match encoding {
            Encoding::Array(objects) => {
                for (index, record) in self.records.iter().enumerate() {
                    out.extend_from_slice(if is_first && index == 0 { b"[\n" } else { b",\n" });
                    objects.write(out, record, &Scope::new(context));
                }
            }
            Encoding::Objects(objects) => {
                for record in &self.records {
                    objects.write(out, record, &Scope::new(context));
                    out.push(b'\n');
                }
            }
            Encoding::Bulk { action, objects } => {
                for record in &self.records {
                    out.extend_from_slice(action.as_bytes());
                    objects.write(out, record, &Scope::new(context));
                    out.push(b'\n');
                }
            }
            Encoding::Lines(lines) => {
                if is_first {
                    lines.write_header(out);
                }
                for record in &self.records {
                    lines.write(out, record, &Scope::new(context));
                }
            }
            Encoding::Table(view) => {
                let mut chunk = view.chunk(&self.records, context);
                let widths = match self.previous.and_then(|previous| previous.recv().ok()) {
                    Some(widths) => widen(widths, &chunk),
                    None => view.open(&mut chunk),
                };
                let _ = self.next.send(widths.clone());
                out.extend_from_slice(view.draw(chunk, &widths).as_bytes());
            }
        }
    }
}

#[cfg(test)]
mod tests;
