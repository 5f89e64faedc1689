//! The `transactions` command.

use std::sync::Arc;

use super::args::{Output, Reading};
use super::exit::Exit;
use super::session::Session;
use crate::analysis::list_transactions;
use crate::output::views;
use crate::query::records::transaction;

/// List each request with its answer, or why it had none
///
/// Files list in request order. On a pipe, each record is written as soon as it is settled.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark transactions samples/outage.pcap -Y 'outcome != result'
  e2shark transactions captures/ --format ndjson -o transactions.ndjson")]
pub struct Args {
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(transaction::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let mut sink = session.target(&args.output, fields)?.located(views::transactions())?;
    let listed = list_transactions(&session.analysis, &selector, &mut sink);
    session.explain_if_empty(&listed, selector.keeps_all());
    sink.finish(&args.output.footer(views::window_line(&selector, &listed.tally)))?;
    Ok(session.status())
}
