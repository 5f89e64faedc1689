//! The `calls` command.

use std::sync::Arc;

use super::args::{Output, Reading};
use super::exit::Exit;
use super::output_flags::text_style;
use super::session::Session;
use crate::analysis::{ListedCalls, list_calls};
use crate::calls::{Call, Detail};
use crate::output::sink::{Sink, TextFormat};
use crate::output::{conclusion, timeline, views};
use crate::query::records::call;

/// List each 9-1-1 call across links: was the caller located, and how soon?
///
/// A position counts only if the PSAP could use it. The verdict is phase2, phase1, no-position, or
/// unknown where the capture cannot tell.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark calls samples/outage.pcap -Y 'verdict == no-position'
  e2shark calls captures/ --find 303-555-0142 --timeline --tz America/Denver")]
pub struct Args {
    /// Draw each call as a ladder, and say whose side failed
    #[arg(long, conflicts_with_all = ["format", "fields"])]
    timeline: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(call::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let target = session.target(&args.output, fields)?;
    let detail = if args.timeline { Detail::Timelines } else { Detail::Verdicts };
    let mut sink = if args.timeline {
        let style = text_style(&target.out);
        let context = target.context;
        let ladders = TextFormat::paragraphs(move |call: &Call| timeline::ladder(call, &context, style));
        Sink::text(ladders, target.out)
    } else {
        target.located(views::calls())?
    };
    let ListedCalls { listed, counts } = list_calls(&session.analysis, &selector, detail, &mut sink);
    session.explain_if_empty(&listed, selector.keeps_all());
    let doubt = conclusion::uncertain_calls(&counts).map(|sentence| format!("\n{sentence}\n"));
    sink.finish(
        &args.output.footer(doubt.unwrap_or_default() + &views::window_line(&selector, &listed.tally)),
    )?;
    Ok(session.status())
}
