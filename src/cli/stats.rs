//! The `stats` command.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Exit;
use super::args::{Format, Output, Reading};
use super::outlet::look;
use super::selector::Selector;
use super::session::Session;
use crate::base::limits::STATS_ROWS;
use crate::base::time::Elapsed;
use crate::output::{metrics, views};
use crate::query::records::stats::{self, Group};
use crate::query::records::transaction;
use crate::query::{Field, Scope, Value};
use crate::redact::Redact;
use crate::stats::{Class, Figures};
use crate::track::{Listener, Transaction};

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

struct Rows<'a> {
    session: &'a Session,
    selector: Selector<Transaction>,
    by: Vec<&'a Field<Transaction>>,
    interval: Option<Elapsed>,
    rows: BTreeMap<Group, Figures>,
    /// All position requests, for the histogram under a table of several rows.
    whole: Option<Figures>,
}

impl Listener for Rows<'_> {
    fn transaction(&mut self, transaction: Box<Transaction>) {
        if !self.selector.keeps(&transaction) {
            return;
        }
        let (options, scope) = (self.session.context.phase_rule, Scope::new(&self.session.context));
        let redacted = self.session.redactor().filter(|_| !self.by.is_empty()).map(|redactor| {
            let mut copy = transaction.clone();
            copy.redact(redactor);
            copy
        });
        let source = redacted.as_ref().unwrap_or(&transaction);
        let by = self.by.iter().map(|field| field.get(source, &scope).map(Value::into_owned)).collect();
        let group = Group {
            interval: self.interval.map(|interval| transaction.time().floor(interval)),
            class: Class::of(&transaction),
            by,
        };
        self.whole
            .iter_mut()
            .filter(|_| group.class == Class::POSITION)
            .for_each(|whole| whole.add(&transaction, options));
        if self.rows.len() >= STATS_ROWS.max && !self.rows.contains_key(&group) {
            return self.session.pass.notices.reached(&STATS_ROWS);
        }
        self.rows.entry(group).or_default().add(&transaction, options);
    }
}

pub fn run(args: &Args) -> Exit {
    let table = Arc::new(transaction::fields());
    let mut by: Vec<&Field<_>> = Vec::new();
    for name in &args.by {
        let field = table.find(name)?;
        if !matches!(&*field.name, "kind" | "protocol" | "record")
            && by.iter().all(|other| other.name != field.name)
        {
            by.push(field);
        }
    }
    let (names, typed): (Vec<_>, Vec<_>) =
        by.iter().map(|field| (field.name.to_string(), (field.name.to_string(), field.kind.clone()))).unzip();
    let is_metrics = args.output.format == Format::Openmetrics;
    if is_metrics && args.interval.is_some() {
        return Err("openmetrics is one snapshot, and has no --interval".to_owned().into());
    }
    if let Some(name) = names.iter().find(|name| is_metrics && !metrics::LABELS.contains(&name.as_str())) {
        return Err(format!(
            "{name} cannot be a label, which must not tell of a caller; use {}",
            metrics::LABELS.join(", ")
        )
        .into());
    }
    let (session, selector) = Session::of(&args.reading, &table)?;
    let outlet = session.outlet(&args.output, Arc::new(stats::fields(&typed)))?;
    let (look, is_split) = (look(&outlet.out), !by.is_empty() || args.interval.is_some());
    let target = if is_metrics {
        Err(outlet.out)
    } else {
        Ok(outlet.listing(Some(views::stats(&names, args.interval.is_some())))?)
    };
    let whole = (is_split && args.output.is_for_people()).then(Figures::default);
    let mut rows =
        Rows { session: &session, selector, by, interval: args.interval, rows: BTreeMap::new(), whole };
    session.list(&mut rows);
    let records: Vec<_> =
        rows.rows.into_iter().map(|(group, figures)| stats::Record { group, figures }).collect();
    if records.is_empty() && rows.selector.is_choosy() {
        session.say_nothing_matches();
    }
    match target {
        Ok(mut sink) => {
            let only = records.iter().find(|row| row.group.class == Class::POSITION).map(|row| &row.figures);
            let whole = rows.whole.as_ref().or(only).filter(|_| args.output.is_for_people());
            let footer = whole.map(|figures| metrics::details(figures, look)).unwrap_or_default();
            records.into_iter().for_each(|record| sink.push(record));
            sink.finish(&footer)?;
        }
        Err(out) => out.finish_with(metrics::openmetrics(&records, &names).as_bytes())?,
    }
    Ok(session.status())
}
