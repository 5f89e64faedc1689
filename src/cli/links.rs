//! The `links` command.

use std::sync::Arc;

use super::args::{Output, Reading};
use super::exit::Exit;
use super::output_flags::text_style;
use super::session::{Session, say_if_no_links};
use crate::analysis::{Listed, RecordSink, Selector, read_sites, sum_sites};
use crate::output::link_view::LinkView;
use crate::output::sink::{Sink, TextFormat};
use crate::output::views::{self, window_line};
use crate::query::records::{link, pair};

/// Give each ESME-MPC pair's availability, and each connection's life span and health
///
/// The table has a row for each pair, and for each connection if there are at most ten. Exports
/// and -e give a record for each connection. On SS7 a link is a pair of point codes or
/// global titles.
///
/// A link works from when it opens until it closes, or until the first of three requests in a row
/// that it leaves unanswered, duplicates aside; it works again at its next answer. An outage is a
/// span in which an ESME had no working link to one carrier, or none at all. It begins with the
/// loss of a link.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark links samples/outage.pcap
  e2shark links captures/ --pairs --from 08:00 --to 09:00 --format csv
  e2shark links captures/ --outages -Y 'carrier == \"ACME\"'")]
pub struct Args {
    /// Give a row for each connection, however many there are
    #[arg(long, group = "rows")]
    connections: bool,
    /// List only the ESME-MPC pairs; -Y and -e then take pair fields
    #[arg(long, group = "rows")]
    pairs: bool,
    /// List the spans in which an ESME had no working link to a carrier; -Y and -e then take outage fields
    #[arg(long, group = "rows")]
    outages: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Exit {
    if !args.reading.find.is_empty() {
        return Err("links have no numbers to --find; try `e2shark calls --find`".into());
    }
    if args.outages {
        list_outages(args)
    } else if args.pairs {
        list_pairs(args)
    } else if args.output.is_for_people() {
        show_site(args)
    } else {
        list_connections(args)
    }
}

fn show_site(args: &Args) -> Exit {
    let fields = Arc::new(link::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let out = session.target(&args.output, fields)?.out;
    let view = LinkView {
        context: &session.analysis.context,
        selector: &selector,
        style: text_style(&out),
        terminal_width: out.width(),
        lists_connections: args.connections,
    };
    let mut sink = Sink::text(TextFormat::paragraphs(String::clone), out);
    let mut records = 0;
    let tally = sum_sites(&session.analysis, &selector, &mut |summed| {
        records += (summed.pairs.len() + summed.others.len()) as u64;
        sink.push(Box::new(view.render(summed)));
    });
    session.explain_if_empty(&Listed { tally: tally.clone(), records }, selector.keeps_all());
    sink.finish(&window_line(&selector, &tally))?;
    Ok(session.status())
}

fn list_connections(args: &Args) -> Exit {
    let fields = Arc::new(link::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let mut sink = session.target(&args.output, fields)?.listing(None)?;
    let tally = read_sites(&session.analysis, &mut |site| {
        for record in site.links.into_iter().filter(|record| selector.keeps(record)) {
            sink.push(Box::new(record));
        }
    });
    say_if_no_links(&tally);
    sink.finish("")?;
    Ok(session.status())
}

fn list_pairs(args: &Args) -> Exit {
    let fields = Arc::new(pair::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let mut sink = session.target(&args.output, fields)?.listing(Some(views::pairs()))?;
    let every_link = Selector { window: selector.window, ..Selector::everything(&selector.context) };
    let tally = sum_sites(&session.analysis, &every_link, &mut |summed| {
        for row in summed.pairs.into_iter().filter(|row| selector.keeps(row)) {
            sink.push(Box::new(row));
        }
    });
    say_if_no_links(&tally);
    sink.finish(&args.output.footer(window_line(&selector, &tally)))?;
    Ok(session.status())
}

fn list_outages(args: &Args) -> Exit {
    let fields = Arc::new(link::outage_fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    let mut sink = session.target(&args.output, fields)?.listing(Some(views::outages()))?;
    let tally = read_sites(&session.analysis, &mut |site| {
        for outage in site.outages.into_iter().filter(|outage| selector.keeps(outage)) {
            sink.push(Box::new(outage));
        }
    });
    say_if_no_links(&tally);
    sink.finish(&args.output.footer(window_line(&selector, &tally)))?;
    Ok(session.status())
}
