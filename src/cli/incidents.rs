//! The `incidents` command.

use std::sync::Arc;

use super::args::{Output, Reading};
use super::exit::Exit;
use super::output_flags::text_style;
use super::session::{Session, say_if_no_links};
use crate::analysis::list_incidents;
use crate::incidents::Incident;
use crate::output::sink::{Sink, TextFormat};
use crate::output::{incident_view, views};
use crate::query::records::incident;

/// List what went wrong: for which carrier, from when to when, and to how many callers
///
/// One fault is one incident, however many requests, links and hosts it touched. A single failure is
/// not an incident. --from and --to keep the incidents that overlap their window, and --find keeps those
/// that touched that caller.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark incidents samples/site
  e2shark incidents east/ west/ -Y 'kind == outage' --format json")]
pub struct Args {
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(incident::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let target = session.target(&args.output, fields)?;
    let mut sink = if args.output.is_for_people() {
        let (style, context) = (text_style(&target.out), target.context);
        let paragraph = move |incident: &Incident| incident_view::paragraph(incident, &context, style);
        Sink::text(TextFormat::paragraphs(paragraph), target.out)
    } else {
        target.listing(None)?
    };
    let listed = list_incidents(&session.analysis, &selector, &mut sink);
    say_if_no_links(&listed.tally);
    let is_empty = listed.records == 0 && listed.tally.totals.links > 0;
    let none = match (is_empty, selector.keeps_all()) {
        (false, _) => "",
        (true, true) => "No incident was found.\n",
        (true, false) => "No incident matches the selection.\n",
    };
    if is_empty {
        session.advise_on_search();
    }
    sink.finish(&args.output.footer(format!("{none}{}", views::window_line(&selector, &listed.tally))))?;
    Ok(session.status())
}
