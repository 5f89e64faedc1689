//! The `summary` command.

use std::sync::Arc;

use super::args::{Output, Reading};
use super::exit::Exit;
use super::output_flags::text_style;
use super::session::Session;
use crate::analysis::{RecordSink, survey};
use crate::output::summary::summary;
use crate::query::records::{self, transaction};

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

pub fn run(args: &Args) -> Exit {
    let (session, selector) = Session::of(&args.reading, &Arc::new(transaction::fields()))?;
    let target = session.target(&args.output, Arc::new(records::summary::fields()))?;
    let overview = || survey(&session.analysis, &selector);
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
