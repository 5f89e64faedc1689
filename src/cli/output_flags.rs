//! From the output flags to a sink for one kind of record.

use std::sync::Arc;

use super::args::{Format, Output};
use super::exit::Error;
use super::session::Session;
use crate::base::workers::Workers;
use crate::output::destination::Destination;
use crate::output::geojson;
use crate::output::listing::{Column, Delimiters, ListingOptions, PreparedListing, Syntax};
use crate::output::sink::Sink;
use crate::output::text_style::TextStyle;
use crate::query::records::HasParameters;
use crate::query::{Context, Fields};

/// Columns of text where the output is not a terminal, and on the widest terminal.
const USUAL_WIDTH: usize = 100;
const MOST_WIDTH: usize = 120;

pub fn text_style(out: &Destination) -> TextStyle {
    TextStyle { width: out.width().unwrap_or(USUAL_WIDTH).min(MOST_WIDTH), has_colour: out.has_colour() }
}

/// Where and how one kind of record is listed.
pub struct OutputTarget<'a, R> {
    pub flags: &'a Output,
    pub fields: Arc<Fields<R>>,
    pub context: Arc<Context>,
    pub workers: Workers,
    pub out: Destination,
}

impl Session {
    pub fn target<'a, R>(
        &self,
        flags: &'a Output,
        fields: Arc<Fields<R>>,
    ) -> Result<OutputTarget<'a, R>, Error> {
        flags.warn_of_extension();
        Ok(OutputTarget {
            flags,
            fields,
            context: self.analysis.context.clone(),
            workers: self.analysis.workers.clone(),
            out: self.destination(flags.path.as_deref())?,
        })
    }
}

impl<'a, R: Send + 'static> OutputTarget<'a, R> {
    /// For a few records that owe nothing to a capture's clock or files.
    pub fn plain(flags: &'a Output, fields: Fields<R>, out: Destination) -> Self {
        Self { flags, fields: Arc::new(fields), context: Arc::default(), workers: Workers::default(), out }
    }

    pub fn listing(self, view: Option<Vec<Column<R>>>) -> Result<Sink<R>, Error> {
        self.open(Syntax::Json, view)
    }

    /// For exactly one record, which in JSON is an object and not an array.
    pub fn single_record(self) -> Result<Sink<R>, Error> {
        self.open(Syntax::JsonObject, None)
    }

    fn open(self, json: Syntax, view: Option<Vec<Column<R>>>) -> Result<Sink<R>, Error> {
        let syntax = match self.flags.format {
            Format::Table => Syntax::Table,
            Format::Json => json,
            Format::Ndjson => Syntax::Ndjson,
            Format::Ek => Syntax::Bulk,
            Format::Csv => Syntax::Csv,
            Format::Fields => Syntax::Fields,
            other => {
                let kind = self.fields.kind();
                let purpose = other.purpose();
                let usable = "table, json, ndjson, csv, fields or ek";
                return Err(format!(
                    "{kind} records cannot be written as {other}, which is for {purpose}; use {usable}"
                )
                .into());
            }
        };
        let delimiters = Delimiters::parse(&self.flags.delimiters)?;
        let options = ListingOptions {
            syntax,
            columns: self.flags.fields.clone(),
            delimiters: if self.out.has_earlier_output() { delimiters.without_header() } else { delimiters },
        };
        let prepared = PreparedListing::new(self.fields, &options, view, self.out.width())?;
        Ok(Sink::listing(prepared.start(self.context, self.out, self.workers)))
    }

    /// The same for records with a position, which can also be GeoJSON.
    pub fn located(self, view: Vec<Column<R>>) -> Result<Sink<R>, Error>
    where
        R: HasParameters,
    {
        if self.flags.format != Format::Geojson {
            return self.listing(Some(view));
        }
        Ok(Sink::text(geojson::collection(&self.fields, &self.flags.fields, self.context)?, self.out))
    }
}
