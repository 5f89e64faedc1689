//! The `links` command.

use std::sync::Arc;

use super::args::{Output, Reading};
use super::exit::Exit;
use super::output_flags::text_style;
use super::session::{Session, say_if_no_links};
use crate::analysis::{RecordSink, Selector, read_sites};
use crate::output::link_notes::LinkNotes;
use crate::output::views;
use crate::query::records::link;
use crate::site::LinkRecord;

/// List each connection: roles, life span, who closed it, outage and health
///
/// An outage is a span in which an ESME had no link at all. On SS7 a link is a pair of point codes.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark links samples/outage.pcap
  e2shark links captures/ --outages --format csv")]
pub struct Args {
    /// List the spans in which an ESME had no link at all
    #[arg(long, conflicts_with = "filter")]
    outages: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Exit {
    if args.reading.find.is_some() {
        return Err("links have no numbers to --find; try `e2shark calls --find`".into());
    }
    let fields = Arc::new(link::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    if args.outages {
        return list_outages(&session, &selector, &args.output);
    }
    let target = session.target(&args.output, fields)?;
    let style = text_style(&target.out);
    let mut sink = target.listing(Some(views::links()))?;
    let mut notes = LinkNotes::default();
    let tally = read_sites(&session.analysis, &mut |site| {
        for record in site.links.into_iter().filter(|record| selector.keeps(record)) {
            notes.add_link(&record);
            sink.push(Box::new(record));
        }
        for outage in site.outages.iter().filter(|outage| selector.is_in_scope(*outage)) {
            notes.add_outage(outage, &session.analysis.context);
        }
    });
    say_if_no_links(&tally);
    sink.finish(&if args.output.is_for_people() { notes.footer(style) } else { String::new() })?;
    Ok(session.status())
}

fn list_outages(session: &Session, selector: &Selector<LinkRecord>, output: &Output) -> Exit {
    let mut sink =
        session.target(output, Arc::new(link::outage_fields()))?.listing(Some(views::outages()))?;
    let tally = read_sites(&session.analysis, &mut |site| {
        for outage in site.outages.into_iter().filter(|outage| selector.is_in_scope(outage)) {
            sink.push(Box::new(outage));
        }
    });
    say_if_no_links(&tally);
    sink.finish("")?;
    Ok(session.status())
}
