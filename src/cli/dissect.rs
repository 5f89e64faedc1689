//! The `dissect` command.

use std::sync::Arc;

use super::Exit;
use super::args::{Output, Reading, one_of};
use super::emitter::Emitter;
use super::outlet::{Outlet, look};
use super::selector::has_number;
use super::session::Session;
use crate::base::Map;
use crate::base::named::named;
use crate::base::time::Time;
use crate::lint::MessageLinter;
use crate::output::narrative::{clock, joined, optional};
use crate::output::sink::{Prose, Sink};
use crate::output::{tree, views};
use crate::query::Context;
use crate::query::records::message::{self, Record};
use crate::track::{DecodedMessage, Listener, Transaction};
use crate::transport::MessageNumber;

named! {
    enum TimeStyle {
        Absolute = "a",
        WithDate = "ad",
        Utc = "u",
        UtcWithDate = "ud",
        Relative = "r",
        Delta = "d",
        Epoch = "e",
    }
}

/// Show each message: a line, the whole tree, its bytes, or chosen fields
///
/// The flags -r, -V, -x, -c, -t, -Y, -T, -e and -E work as in tshark.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark dissect samples/healthy.pcap -V -x -c 2
  e2shark dissect -r samples/healthy.pcap -Y latitude -T fields -e frame.number -e callback")]
pub struct Args {
    /// Show the whole tree
    #[arg(short = 'V', conflicts_with_all = ["format", "fields"])]
    tree: bool,
    /// Show the message's bytes
    #[arg(short = 'x', conflicts_with_all = ["format", "fields"])]
    bytes: bool,
    /// Stop after this many messages
    #[arg(short = 'c', value_name = "N")]
    count: Option<u64>,
    /// Times: absolute, with the date, the same in UTC, since the first frame or the last message, or epoch
    #[arg(short = 't', value_name = "STYLE", default_value = "a", value_parser = one_of::<TimeStyle>())]
    time: TimeStyle,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

fn time_text(style: TimeStyle, start: Time, record: &Record, context: &Context) -> Option<String> {
    let sent = record.sent.as_ref()?;
    let time = sent.place.time;
    let formatted = |zone, form| time.in_zone(zone).strftime(form).to_string();
    Some(match style {
        TimeStyle::Absolute => clock(time, context),
        TimeStyle::WithDate => formatted(&context.zone, "%F %T%.6f"),
        TimeStyle::Utc => formatted(&jiff::tz::TimeZone::UTC, "%T%.6f"),
        TimeStyle::UtcWithDate => formatted(&jiff::tz::TimeZone::UTC, "%F %T%.6f"),
        TimeStyle::Relative => format!("{:.6}", (time - start).as_seconds()),
        TimeStyle::Delta => format!("{:.6}", (time - sent.previous.unwrap_or(time)).as_seconds()),
        TimeStyle::Epoch => formatted(&context.zone, "%s%.6f"),
    })
}

/// Each message's tree or gist, and perhaps its bytes.
pub fn in_full(outlet: Outlet<'_, Record>, with_tree: bool, with_bytes: bool) -> Sink<Record> {
    let (context, look) = (outlet.context, look(&outlet.out));
    let render = move |record: &Record| {
        let line =
            || format!("{}  {}\n", optional(record.place().map(|place| place.frame)), views::gist(record));
        let head = if with_tree { tree::tree(record, &context, look) } else { line() };
        joined([Some(head), with_bytes.then(|| tree::hex_dump(&record.bytes))], "\n")
    };
    Sink::prose(Prose::paragraphs(render), outlet.out)
}

struct Dissector {
    emitter: Emitter<Record>,
    judge: MessageLinter,
    is_whole_message: bool,
    previous: Option<Time>,
    /// With --find, messages wait here for their transaction, which may be the one to name the number.
    find: Option<String>,
    waiting: Map<MessageNumber, Vec<Record>>,
}

impl Dissector {
    fn emit(&mut self, number: MessageNumber, records: impl IntoIterator<Item = Record>) {
        let kept: Vec<_> = records.into_iter().filter(|record| self.emitter.selector.keeps(record)).collect();
        for record in kept.into_iter().take(if self.is_whole_message { 1 } else { usize::MAX }) {
            // Only waiting puts messages out of order.
            match record.place().filter(|_| self.find.is_some()) {
                Some(place) => self.emitter.push((place.time, number.0), record.into()),
                None => self.emitter.write(record.into()),
            }
        }
    }
}

impl Listener for Dissector {
    fn message(&mut self, sighting: &DecodedMessage<'_>) {
        self.judge.sighting(sighting);
        let (findings, options, previous) = (
            self.judge.take_findings(),
            self.emitter.selector.context.codec,
            self.previous.replace(sighting.message.origin.place.time),
        );
        let records = (0..sighting.package.components.len().max(1)).map(|index| {
            let mut record = Record { findings: findings.clone(), ..Record::of(sighting, index, options) };
            record.sent.iter_mut().for_each(|sent| sent.previous = previous);
            record
        });
        let (number, records) = (sighting.message.number, records.collect::<Vec<_>>());
        let is_paired =
            !sighting.answers.is_empty() || sighting.package.kind.is_some_and(|kind| kind.is_query());
        match &self.find {
            Some(wanted) if !records.iter().any(|record| has_number(record, wanted)) => {
                self.waiting.extend(is_paired.then_some((number, records)))
            }
            _ => self.emit(number, records),
        }
    }

    fn transaction(&mut self, transaction: Box<Transaction>) {
        for number in transaction.messages {
            if let Some(records) = self.waiting.remove(&number)
                && self.find.as_ref().is_some_and(|wanted| has_number(&*transaction, wanted))
            {
                self.emit(number, records);
            }
        }
    }

    fn horizon(&mut self, time: Time) {
        self.emitter.release(time);
    }

    fn idle(&mut self) {
        self.emitter.sink.flush();
    }

    fn has_enough(&self) -> bool {
        self.emitter.is_done()
    }
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(message::fields());
    let (mut session, mut selector) = Session::of(&args.reading, &fields)?;
    session.pass.transport.trace = args.tree;
    let (outlet, is_whole_message) = (session.outlet(&args.output, fields)?, args.tree || args.bytes);
    let (style, start) = (args.time, session.pass.inputs.start().unwrap_or_default());
    let view = views::messages(move |record, context| optional(time_text(style, start, record, context)));
    let sink =
        if is_whole_message { in_full(outlet, args.tree, args.bytes) } else { outlet.located(view)? };
    let find = selector.find.take();
    let mut emitter = Emitter::new(&session, selector, sink);
    emitter.limit = args.count.unwrap_or(u64::MAX);
    let mut dissector = Dissector {
        emitter,
        judge: MessageLinter::new(&session.policy),
        is_whole_message,
        previous: None,
        find,
        waiting: Map::default(),
    };
    session.list(&mut dissector);
    dissector.emitter.finish(&session)
}
