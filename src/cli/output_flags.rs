//! From the output flags to a sink for one kind of record.

use std::sync::Arc;

use super::args::{Format, Output};
use super::exit::Error;
use super::session::Session;
use crate::base::workers::Workers;
use crate::output::destination::Destination;
use crate::output::geojson;
use crate::output::listing::{Column, Delimiters, ListingOptions, Plan, Syntax};
use crate::output::narrative::Look;
use crate::output::sink::Sink;
use crate::query::records::HasParameters;
use crate::query::{Context, Fields};

pub fn look(out: &Destination) -> Look {
    Look { width: out.width().unwrap_or(100).min(120), has_colour: out.colour() }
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
        let syntax = match self.flags.format {
            Format::Table => Syntax::Table,
            Format::Json if self.fields.kind() == "summary" => Syntax::JsonObject,
            Format::Json => Syntax::Json,
            Format::Ndjson => Syntax::Ndjson,
            Format::Csv => Syntax::Csv,
            Format::Fields => Syntax::Fields,
            other => {
                let (kind, purpose) = (self.fields.kind(), other.purpose());
                let usable = "table, json, ndjson, csv or fields";
                return Err(format!(
                    "{kind} records cannot be written as {other}, which is for {purpose}; use {usable}"
                )
                .into());
            }
        };
        let layout = ListingOptions {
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
