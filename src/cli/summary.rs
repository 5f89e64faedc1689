//! The `summary` command.

use std::sync::Arc;

use super::args::{Format, Output, Reading};
use super::exit::Exit;
use super::output_flags::text_style;
use super::session::Session;
use crate::analysis::{RecordSink, survey};
use crate::output::summary::summary;
use crate::query::records::{self, message, transaction};

/// Say on one screen what is in a capture and what is wrong (the default)
///
/// It names the incidents, worst first, and counts the other unlocated calls by cause. It then counts
/// outcomes, findings, and all that was skipped or missed. -Y takes transaction fields.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark samples/site
  e2shark summary captures/ --from 14:30 --to 14:40 --format json")]
pub struct Args {
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

impl Args {
    /// Whether the flags are tshark's for a record of each message. Fields that only a summary has say otherwise.
    pub fn asks_for_messages(&self) -> bool {
        if !matches!(self.output.format, Format::Fields | Format::Ek) {
            return false;
        }
        let names = &self.output.fields;
        let (of_message, of_summary) = (message::fields(), records::summary::fields());
        let names_summary = names.iter().all(|name| of_summary.resolve(name).is_ok())
            && names.iter().any(|name| of_message.resolve(name).is_err());
        !names_summary
    }
}

pub fn run(args: &Args) -> Exit {
    let (session, selector) = Session::of(&args.reading, &Arc::new(transaction::fields()))?;
    let target = session.target(&args.output, Arc::new(records::summary::fields()))?;
    let overview = || {
        let overview = survey(&session.analysis, &selector);
        if overview.totals.e2_messages > 0 && overview.classes.is_empty() && overview.calls.total() == 0 {
            session.advise_on_search();
        }
        overview
    };
    if args.output.is_for_people() {
        let text = summary(&overview(), &target.context, text_style(&target.out));
        target.out.finish_with(text.as_bytes())?;
    } else {
        let mut sink = target.single_record()?;
        sink.push(Box::new(overview()));
        sink.finish("")?;
    }
    Ok(session.status())
}
