//! The `browse` command.

use std::path::Path;
use std::sync::Arc;

use super::args::Reading;
use super::exit::{Exit, say};
use super::session::Session;
use crate::base::limits::BROWSED_RECORDS;
use crate::base::text::Count;
use crate::base::zone;
use crate::browse::{Ending, Request, Tables, browse, has_terminal};
use crate::output::words::zoned;
use crate::query::records::transaction;

const NO_TERMINAL: &str = "browse needs a terminal; for a pipe or a file, use summary, incidents, \
    calls --timeline, transactions, dissect -V or lint";

/// Look around a capture in the terminal, from an incident down to the byte
///
/// The keys 1 to 5 list the incidents, calls, transactions, messages and findings. Enter goes down, Esc goes
/// back, / takes a filter or a phone number, w writes an extract, ? lists the keys, and q quits. --from,
/// --to and --find choose what is loaded, and -Y is the first filter of each list that has its fields.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark browse samples/site
  e2shark browse east/ west/ --from 14:00 --to 15:00 --tz America/Denver")]
pub struct Args {
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Args) -> Exit {
    let tables = Tables::default();
    let mut unfiltered = args.reading.clone();
    let filter = unfiltered.filter.take();
    if let Some(filter) = &filter {
        tables.check(filter, &zone::parse(&args.reading.tz)?)?;
    }
    if !has_terminal() {
        return Err(NO_TERMINAL.into());
    }
    if unfiltered.paths().iter().any(|path| path == Path::new("-")) {
        say("reading standard input to its end; Ctrl-C opens what has come so far");
    }
    let (session, scope) = Session::rereadable(&unfiltered, &Arc::new(transaction::fields()))?;
    match browse(Request { analysis: session.analysis.clone(), scope, tables, filter })? {
        Ending::Left(last_words) => last_words.iter().for_each(|line| say(line)),
        Ending::TooMuch(time) => {
            return Err(format!(
                "browse holds at most {} messages and findings, and had that many by {}; narrow the capture \
                 with --from and --to (`e2shark incidents` shows where to look)",
                Count(BROWSED_RECORDS.max as u64),
                zoned(time, &session.analysis.context)
            )
            .into());
        }
    }
    Ok(session.status())
}
