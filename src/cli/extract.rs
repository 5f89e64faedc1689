//! The `extract` command.

use std::path::PathBuf;
use std::sync::Arc;

use super::args::Reading;
use super::exit::{Exit, say};
use super::session::{Session, say_if_no_links};
use super::window;
use crate::analysis::Chosen;
use crate::output::extract::write_extract;
use crate::query::records::{call, transaction};

/// Write the packets of chosen transactions or calls as a capture to hand on
///
/// Each message gets a packet comment. Handshakes and most acknowledgements come along, so that the extract
/// reads back with the same latencies.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark extract samples/outage.pcap -Y 'outcome == unanswered' -w unanswered.pcapng
  e2shark extract captures/ --find 303-555-0142 --redact -w for-vendor.pcapng")]
pub struct Args {
    /// The pcapng file to write; - is standard output
    #[arg(short, long, short_alias = 'o', alias = "output", value_name = "FILE")]
    write: PathBuf,
    /// Apply -Y to calls rather than transactions (--find without -Y does so too)
    #[arg(long)]
    calls: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Args) -> Exit {
    let is_by_number_alone = !args.reading.find.is_empty() && args.reading.filter.is_none();
    if args.calls || is_by_number_alone {
        let (session, selector) = Session::rereadable(&args.reading, &Arc::new(call::fields()))?;
        window::announce(selector.window, &selector.context);
        write(args, &session, &Chosen::calls(&session.analysis, &selector))
    } else {
        let (session, selector) = Session::rereadable(&args.reading, &Arc::new(transaction::fields()))?;
        window::announce(selector.window, &selector.context);
        write(args, &session, &Chosen::transactions(&session.analysis, &selector))
    }
}

fn write(args: &Args, session: &Session, chosen: &Chosen) -> Exit {
    say_if_no_links(&chosen.tally);
    let mut out = session.destination(Some(&args.write))?;
    let written = write_extract(chosen, &session.analysis, &mut out)?;
    out.finish()?;
    if chosen.transactions == 0 {
        session.say_nothing_matches(&chosen.tally);
    }
    say(&written);
    Ok(session.status())
}
