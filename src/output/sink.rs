//! Where a command puts its records: a listing, or text of their own.

use std::io::{self, Write};

use super::destination::Destination;
use super::listing::Listing;
use crate::analysis::RecordSink;

/// Records as text. One that renders as nothing is left out.
pub struct Prose<R> {
    pub head: &'static str,
    pub between: &'static str,
    pub tail: &'static str,
    pub render: Box<dyn Fn(&R) -> String>,
}

impl<R> Prose<R> {
    pub fn paragraphs(render: impl Fn(&R) -> String + 'static) -> Self {
        Self { head: "", between: "\n", tail: "", render: Box::new(render) }
    }
}

enum Target<R> {
    Listing(Listing<R>),
    Prose { prose: Prose<R>, out: Destination, has_written: bool },
}

/// The first write error is kept for `finish`, and ends the writing.
pub struct Sink<R> {
    target: Target<R>,
    state: io::Result<()>,
}

impl<R: Send + 'static> Sink<R> {
    pub fn listing(listing: Listing<R>) -> Self {
        Self { target: Target::Listing(listing), state: Ok(()) }
    }

    pub fn prose(prose: Prose<R>, mut out: Destination) -> Self {
        Self {
            state: out.write_all(prose.head.as_bytes()),
            target: Target::Prose { prose, out, has_written: false },
        }
    }

    /// Ends the output with `footer`.
    pub fn finish(self, footer: &str) -> io::Result<()> {
        self.state?;
        let (mut out, tail) = match self.target {
            Target::Listing(listing) => (listing.finish()?, ""),
            Target::Prose { prose, out, .. } => (out, prose.tail),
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
        self.state = match &mut self.target {
            _ if self.state.is_err() => return,
            Target::Listing(listing) => listing.push(record),
            Target::Prose { prose, out, has_written } => match (prose.render)(&record) {
                text if text.is_empty() => return,
                text => write!(
                    out,
                    "{}{text}",
                    if std::mem::replace(has_written, true) { prose.between } else { "" }
                ),
            },
        };
    }

    fn flush(&mut self) {
        self.state = match &mut self.target {
            _ if self.state.is_err() => return,
            Target::Listing(listing) => listing.flush(),
            Target::Prose { out, .. } => out.flush(),
        };
    }
}
