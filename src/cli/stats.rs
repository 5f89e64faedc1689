//! The `stats` command.

use std::io::{self, Write};
use std::sync::Arc;

use super::args::{Format, Output, Reading};
use super::exit::Exit;
use super::output_flags::text_style;
use super::session::Session;
use crate::analysis::{Analysis, call_statistics, statistics};
use crate::analysis::{Grouping, RecordSink, Selectable, Selector, Statistics};
use crate::base::time::Elapsed;
use crate::output::histogram::latency_histogram;
use crate::output::listing::Column;
use crate::output::metrics_history;
use crate::output::openmetrics::{LABELS, call_metrics, request_metrics};
use crate::output::stats_view;
use crate::output::text_style::TextStyle;
use crate::output::views::window_line;
use crate::query::records::{call, call_stats, stats, transaction};
use crate::query::{Field, Fields};
use crate::stats::Intervals;

/// Give latency and outcomes for each kind of request, or the share of calls located
///
/// Heartbeats get a row of their own, since they would flatter the figures. In the table, "failed"
/// counts errors, rejects and aborts. A narrow terminal shows fewer columns. On a pipe, the rows of
/// an interval are written once it is settled.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark stats samples/healthy.pcap
  e2shark stats captures/ --by mpc,request_type --interval 1m --format csv
  e2shark stats captures/ --calls --by carrier --interval 1d --fill --tz America/Denver")]
pub struct Args {
    /// Count calls by verdict, in place of requests; --by and -Y then take call fields
    #[arg(long)]
    calls: bool,
    /// Give a row for each value of these transaction fields, or call fields
    #[arg(long, value_name = "FIELD", value_delimiter = ',')]
    by: Vec<String>,
    /// Give a row for each interval, such as 10s or 1m; whole days start at midnight in --tz
    #[arg(long, value_name = "DURATION")]
    interval: Option<Elapsed>,
    /// Write a row of zeros for each empty interval of the window, or else of the capture
    #[arg(long, requires = "interval")]
    fill: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

type Measure<R, Row, Figures> =
    fn(&Analysis, &Selector<R>, &Grouping<R>, &mut dyn RecordSink<Row>) -> Statistics<Figures>;
type WriteHistory<Row> = fn(&[Row], &[String], &Intervals, &mut dyn Write) -> io::Result<()>;

/// How one kind of record is measured and shown.
struct Subject<R, Row, Figures> {
    fields: Fields<R>,
    row_fields: fn(&[Field<R>]) -> Fields<Row>,
    measure: Measure<R, Row, Figures>,
    columns: fn(&Grouping<R>) -> Vec<Column<Row>>,
    footer: fn(&Figures, TextStyle) -> String,
    metrics: fn(&[Row], &[String]) -> String,
    history: WriteHistory<Row>,
}

/// Every row is split by these already.
const ALWAYS_SPLIT_BY: [&str; 3] = ["kind", "protocol", "record"];

pub fn run(args: &Args) -> Exit {
    if args.calls {
        let calls = Subject {
            fields: call::fields(),
            row_fields: call_stats::fields,
            measure: call_statistics,
            columns: stats_view::call_columns,
            footer: stats_view::call_footer,
            metrics: call_metrics,
            history: metrics_history::write_calls,
        };
        return write(args, calls);
    }
    let requests = Subject {
        fields: transaction::fields(),
        row_fields: stats::fields,
        measure: statistics,
        columns: stats_view::request_columns,
        footer: latency_histogram,
        metrics: request_metrics,
        history: metrics_history::write_requests,
    };
    write(args, requests)
}

fn write<R: Selectable, Row: Send + 'static, Figures>(
    args: &Args,
    subject: Subject<R, Row, Figures>,
) -> Exit {
    let fields = Arc::new(subject.fields);
    let grouping = grouping(args, &fields)?;
    let is_metrics = grouping.is_for_metrics;
    if is_metrics {
        check_for_metrics(&grouping, &fields)?;
    }
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let target = session.target(&args.output, Arc::new((subject.row_fields)(&grouping.by)))?;
    let measure = |sink: &mut dyn RecordSink<Row>| {
        let found = (subject.measure)(&session.analysis, &selector, &grouping, sink);
        session.explain_if_empty(&found.listed, selector.keeps_all());
        found
    };
    if is_metrics {
        let names: Vec<_> = grouping.by.iter().map(|field| field.name.to_string()).collect();
        let mut rows = Vec::new();
        measure(&mut rows);
        let mut out = target.out;
        match grouping.intervals(&session.analysis) {
            Some(intervals) => (subject.history)(&rows, &names, &intervals, &mut out)?,
            None => out.write_all((subject.metrics)(&rows, &names).as_bytes())?,
        }
        out.finish()?;
        return Ok(session.status());
    }
    let style = text_style(&target.out);
    let mut sink = target.listing(Some((subject.columns)(&grouping)))?;
    let Statistics { listed, overall } = measure(&mut sink);
    let figures = if listed.records > 0 { (subject.footer)(&overall, style) } else { String::new() };
    sink.finish(&args.output.footer(figures + &window_line(&selector, &listed.tally)))?;
    Ok(session.status())
}

fn grouping<R>(args: &Args, fields: &Fields<R>) -> Result<Grouping<R>, String> {
    let mut by: Vec<Field<_>> = Vec::new();
    for name in &args.by {
        let field = fields.find(name)?;
        if !ALWAYS_SPLIT_BY.contains(&&*field.name) && by.iter().all(|other| other.name != field.name) {
            by.push(field.clone());
        }
    }
    let is_for_metrics = args.output.format == Format::Openmetrics;
    // A counter needs a point in every interval, or Prometheus takes it to have ended.
    let fills = args.fill || is_for_metrics && args.interval.is_some();
    Ok(Grouping { by, interval: args.interval, fills, is_for_metrics })
}

fn check_for_metrics<R>(grouping: &Grouping<R>, fields: &Fields<R>) -> Result<(), String> {
    if grouping.interval.is_some_and(|interval| interval < Elapsed::seconds(1)) {
        return Err("openmetrics needs an --interval of 1s or more".into());
    }
    let Some(field) = grouping.by.iter().find(|field| !LABELS.contains(&&*field.name)) else {
        return Ok(());
    };
    let labels: Vec<_> = LABELS.iter().copied().filter(|label| fields.find(label).is_ok()).collect();
    let labels = labels.join(", ");
    Err(format!("{} cannot be a label, which must not tell of a caller; use {labels}", field.name))
}
