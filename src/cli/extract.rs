//! The `extract` command.

use std::path::PathBuf;
use std::sync::Arc;

use super::args::Reading;
use super::selector::Selector;
use super::session::Session;
use super::{Exit, say, spool};
use crate::base::text::{plural, visible};
use crate::base::time::Elapsed;
use crate::base::{Map, Set};
use crate::capture;
use crate::output::extract::{Choice, Extractor};
use crate::output::narrative::joined;
use crate::output::views::gist;
use crate::query::records::{call, message, transaction};
use crate::redact::Redact;
use crate::track::{Call, CallDesk, Caller, Cause, DecodedMessage, Detail, Link, Listener, Transaction};
use crate::transport::{LinkId, MessageNumber};

/// Write the packets of chosen transactions or calls as a capture to hand on
///
/// Each message gets a packet comment. Handshakes and acknowledgements come along, so that the extract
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

/// What the first pass finds.
#[derive(Default)]
struct Chosen {
    choice: Choice,
    /// Each message, with why it had no answer if that is so.
    messages: Map<MessageNumber, Option<Cause>>,
    links: Set<LinkId>,
    count: u64,
}

impl Chosen {
    fn add(&mut self, transaction: &Transaction) {
        self.count += 1;
        self.links.insert(transaction.link);
        self.messages.extend(transaction.messages.map(|number| (number, transaction.cause)));
        transaction.evidence.acked.into_iter().for_each(|time| self.choice.acknowledgement(time));
    }
}

struct Chooser<R>(Selector<R>, Chosen);

impl Listener for Chooser<Transaction> {
    fn transaction(&mut self, transaction: Box<Transaction>) {
        if self.0.keeps(&transaction) {
            self.1.add(&transaction);
        }
    }
}

impl Caller for Chooser<Call> {
    fn call(&mut self, call: Box<Call>) {
        if self.0.keeps(&call) {
            call.legs.iter().for_each(|leg| self.1.add(leg));
        }
    }
}

/// The second pass: finds the packets of the chosen messages.
struct Tracer<'a>(&'a Session, Chosen);

impl Listener for Tracer<'_> {
    fn message(&mut self, sighting: &DecodedMessage<'_>) {
        let Self(session, chosen) = self;
        let (Some(cause), Some(trace)) =
            (chosen.messages.get(&sighting.message.number), &sighting.message.trace)
        else {
            return;
        };
        let mut record = message::Record::of(sighting, 0, session.context.codec);
        let redacts = session.redactor().map(|redactor| record.redact(redactor)).is_some();
        let remark = cause
            .map(|cause| format!("no answer: {cause}"))
            .or(record.answers.and_then(|answers| answers.1).map(|latency| format!("in {latency}")));
        let comment =
            joined([record.package.tid.map(|tid| format!("tid {tid}")), Some(gist(&record)), remark], ", ");
        let place = sighting.message.origin.place;
        chosen.choice.message(
            trace,
            (place.file, place.frame),
            visible(&comment).into(),
            redacts.then_some(&record.bytes),
        );
    }

    fn link_ended(&mut self, link: Link) {
        if let ([Some(a), Some(b)], true) =
            (link.ends.map(|end| end.socket()), self.1.links.contains(&link.id))
        {
            let end = link.health.last_packet + Elapsed(1);
            self.1.choice.connection([a, b], link.first.time..end);
        }
    }
}

pub fn run(args: &Args) -> Exit {
    let (mut session, chosen, _copies) = if args.calls
        || args.reading.find.is_some() && args.reading.filter.is_none()
    {
        let (session, selector, copies) = spool::session(&args.reading, &Arc::new(call::fields()))?;
        let mut desk = CallDesk::new(
            Chooser(selector, Chosen::default()),
            session.pass.settings,
            Detail::Stories,
            &session.pass.notices,
        );
        session.list(&mut desk);
        (session, desk.caller.1, copies)
    } else {
        let (session, selector, copies) = spool::session(&args.reading, &Arc::new(transaction::fields()))?;
        let mut chooser = Chooser(selector, Chosen::default());
        session.list(&mut chooser);
        (session, chooser.1, copies)
    };
    let out = session.destination(Some(&args.write))?;
    session.pass.transport.trace = true;
    let mut tracer = Tracer(&session, chosen);
    session.read(&mut tracer);
    let (mut extractor, pass) =
        (Extractor::new(tracer.1.choice, session.redactor().is_some(), out)?, &session.pass);
    capture::read_all(&pass.inputs, pass.read, &pass.notices, &mut extractor);
    let (out, packets) = extractor.finish()?;
    out.finish()?;
    if tracer.1.count == 0 {
        session.say_nothing_matches();
    }
    say(&format!("wrote {} of {}", plural(packets, "packet"), plural(tracer.1.count, "transaction")));
    Ok(session.status())
}
