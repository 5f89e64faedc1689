//! Where a command puts its records: a listing, or text of their own.

use std::io::{self, Write};

use super::destination::Destination;
use super::listing::Listing;
use crate::analysis::RecordSink;

/// How records are written as text. One that renders as nothing is left out.
pub struct TextFormat<R> {
    pub head: &'static str,
    pub between: &'static str,
    pub tail: &'static str,
    pub render: Box<dyn Fn(&R) -> String>,
}

impl<R> TextFormat<R> {
    pub fn paragraphs(render: impl Fn(&R) -> String + 'static) -> Self {
        Self { head: "", between: "\n", tail: "", render: Box::new(render) }
    }
}

enum SinkKind<R> {
    Listing(Listing<R>),
    Text { format: TextFormat<R>, out: Destination, has_written: bool },
}

/// The first write error is kept for `finish`, and ends the writing.
pub struct Sink<R> {
    kind: SinkKind<R>,
    state: io::Result<()>,
}

impl<R: Send + 'static> Sink<R> {
    pub fn listing(listing: Listing<R>) -> Self {
        Self { kind: SinkKind::Listing(listing), state: Ok(()) }
    }

    pub fn text(format: TextFormat<R>, mut out: Destination) -> Self {
        Self {
            state: out.write_all(format.head.as_bytes()),
            kind: SinkKind::Text { format, out, has_written: false },
        }
    }

    /// Ends the output with `footer`.
    pub fn finish(self, footer: &str) -> io::Result<()> {
        self.state?;
        let (mut out, tail) = match self.kind {
            SinkKind::Listing(listing) => (listing.finish()?, ""),
            SinkKind::Text { format, out, .. } => (out, format.tail),
        };
        write!(out, "{tail}{footer}")?;
        out.finish()
    }
}

impl<R: Send + 'static> RecordSink<R> for Sink<R> {
    fn has_failed(&self) -> bool {
        self.state.is_err()
    }

    fn push(&mut self, record: Box<R>) {
        if self.has_failed() {
            return;
        }
        self.state = match &mut self.kind {
            SinkKind::Listing(listing) => listing.push(record),
            SinkKind::Text { format, out, has_written } => {
                let text = (format.render)(&record);
                if text.is_empty() {
                    return;
                }
                let separator = if *has_written { format.between } else { "" };
                *has_written = true;
                write!(out, "{separator}{text}")
            }
        };
    }

    fn flush(&mut self) {
        if self.has_failed() {
            return;
        }
        self.state = match &mut self.kind {
            SinkKind::Listing(listing) => listing.flush(),
            SinkKind::Text { out, .. } => out.flush(),
        };
    }
}
