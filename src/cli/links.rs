//! The `links` command.

use std::sync::Arc;

use super::args::{Output, Reading};
use super::outlet::look;
use super::session::Session;
use super::{Exit, say};
use crate::output::{narrative, summary, views};
use crate::query::records::link;
use crate::track::{Link, Listener, Network, Topology};
use crate::transport::Attempt;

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

const MOST_REMARKS: usize = 200;

struct Links<F>(Topology, F);

impl<F: FnMut(Network)> Listener for Links<F> {
    fn attempt(&mut self, attempt: &Attempt) {
        self.0.attempt(attempt);
    }

    fn link_ended(&mut self, link: Link) {
        self.0.add(link).into_iter().for_each(&mut self.1);
    }
}

fn read(session: &Session, each: impl FnMut(Network)) {
    let mut links = Links(Topology::new(&session.pass.notices), each);
    let tally = session.read(&mut links);
    if tally.totals.links == 0 {
        say(&summary::nothing_found(&tally.census));
    }
    links.1(links.0.finish(tally.end()));
}

pub fn run(args: &Args) -> Exit {
    if args.reading.find.is_some() {
        return Err("links have no numbers to --find; try `e2shark calls --find`".to_owned().into());
    }
    let fields = Arc::new(link::fields());
    let (session, selector) = Session::of(&args.reading, &fields)?;
    if args.outages {
        let mut sink =
            session.outlet(&args.output, Arc::new(link::outage_fields()))?.listing(Some(views::outages()))?;
        read(&session, |network| {
            network
                .outages
                .into_iter()
                .filter(|outage| selector.is_near(outage))
                .for_each(|outage| sink.push(outage))
        });
        sink.finish("")?;
        return Ok(session.status());
    }
    let outlet = session.outlet(&args.output, fields)?;
    let (look, mut sink, mut notes, mut layout) =
        (look(&outlet.out), outlet.listing(Some(views::links()))?, Vec::new(), None);
    read(&session, |network| {
        for link in network.links.into_iter().filter(|link| selector.keeps(link)) {
            layout = layout.or(link.relations.layout);
            notes.extend(
                Some(views::link_remarks(&link))
                    .filter(|text| !text.is_empty())
                    .map(|text| format!("Link {}: {text}.", link.id.0)),
            );
            sink.push(link);
        }
        notes.extend(
            network
                .outages
                .iter()
                .filter(|outage| selector.is_near(*outage))
                .map(|outage| narrative::outage(outage, &session.context)),
        );
    });
    if notes.len() > MOST_REMARKS {
        notes.splice(
            MOST_REMARKS..,
            ["More remarks are left out; --format csv and --outages have them all.".into()],
        );
    }
    notes.extend(layout.map(|layout| format!("Redundancy layout: {layout} ({}).", layout.meaning())));
    let footer: String =
        notes.iter().filter(|_| args.output.is_for_people()).map(|note| look.fold("", note)).collect();
    sink.finish(&if footer.is_empty() { footer } else { format!("\n{footer}") })?;
    Ok(session.status())
}
