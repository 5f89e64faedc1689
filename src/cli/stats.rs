//! The `stats` command.

use std::sync::Arc;

use super::args::{Format, Output, Reading};
use super::exit::Exit;
use super::output_flags::text_style;
use super::session::Session;
use crate::analysis::{Grouping, Listed, RecordSink, statistics};
use crate::base::time::Elapsed;
use crate::output::histogram::latency_histogram;
use crate::output::openmetrics::{LABELS, openmetrics};
use crate::output::views;
use crate::pairing::Transaction;
use crate::query::records::{stats, transaction};
use crate::query::{Field, Fields};

/// Give latency and outcomes, for each kind of request
///
/// Heartbeats get a row of their own, since they would flatter the figures. In the table, "failed"
/// counts errors, rejects and aborts. A narrow terminal shows fewer columns.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark stats samples/healthy.pcap
  e2shark stats captures/ --by mpc,request_type --interval 1m --format csv")]
pub struct Args {
    /// Give a row for each value of these transaction fields
    #[arg(long, value_name = "FIELD", value_delimiter = ',')]
    by: Vec<String>,
    /// Give a row for each interval, such as 10s or 1m
    #[arg(long, value_name = "DURATION")]
    interval: Option<Elapsed>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

/// Every row is split by these already.
const ALWAYS_SPLIT_BY: [&str; 3] = ["kind", "protocol", "record"];

fn grouping(args: &Args, fields: &Fields<Transaction>) -> Result<Grouping, String> {
    let mut by: Vec<Field<_>> = Vec::new();
    for name in &args.by {
        let field = fields.find(name)?;
        if !ALWAYS_SPLIT_BY.contains(&&*field.name) && by.iter().all(|other| other.name != field.name) {
            by.push(field.clone());
        }
    }
    Ok(Grouping { by, interval: args.interval })
}

fn check_for_metrics(grouping: &Grouping) -> Result<(), String> {
    if grouping.interval.is_some() {
        return Err("openmetrics is one snapshot, and has no --interval".into());
    }
    let Some(field) = grouping.by.iter().find(|field| !LABELS.contains(&&*field.name)) else {
        return Ok(());
    };
    let labels = LABELS.join(", ");
    Err(format!("{} cannot be a label, which must not tell of a caller; use {labels}", field.name))
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(transaction::fields());
    let grouping = grouping(args, &fields)?;
    let is_metrics = args.output.format == Format::Openmetrics;
    if is_metrics {
        check_for_metrics(&grouping)?;
    }
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let target = session.target(&args.output, Arc::new(stats::fields(&grouping.by)))?;
    let measure = || {
        let found = statistics(&session.analysis, &selector, &grouping);
        let listed = Listed { tally: found.tally.clone(), records: found.rows.len() as u64 };
        session.explain_if_empty(&listed, selector.keeps_all());
        found
    };
    if is_metrics {
        let names: Vec<_> = grouping.by.iter().map(|field| field.name.to_string()).collect();
        target.out.finish_with(openmetrics(&measure().rows, &names).as_bytes())?;
        return Ok(session.status());
    }
    let style = text_style(&target.out);
    let mut sink = target.listing(Some(views::stats(&grouping)))?;
    let found = measure();
    for row in found.rows {
        sink.push(Box::new(row));
    }
    let footer =
        if args.output.is_for_people() { latency_histogram(&found.positions, style) } else { String::new() };
    sink.finish(&footer)?;
    Ok(session.status())
}
