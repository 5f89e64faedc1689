//! The `transactions` command.

use std::sync::Arc;

use super::Exit;
use super::args::{Output, Reading};
use super::emitter::Emitter;
use super::session::Session;
use crate::base::time::Time;
use crate::output::views;
use crate::query::records::transaction;
use crate::track::{Listener, Transaction};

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

impl Listener for Emitter<Transaction> {
    fn transaction(&mut self, transaction: Box<Transaction>) {
        self.push(transaction.rank(), transaction);
    }

    fn horizon(&mut self, time: Time) {
        self.release(time);
    }

    fn idle(&mut self) {
        self.sink.flush();
    }

    fn has_enough(&self) -> bool {
        self.is_done()
    }
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(transaction::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let mut emitter = Emitter::new(
        &session,
        selector,
        session.outlet(&args.output, fields)?.located(views::transactions())?,
    );
    session.list(&mut emitter);
    emitter.finish(&session)
}
