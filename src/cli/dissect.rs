//! The `dissect` command.

use std::sync::Arc;

use super::args::{Output, Reading, one_of};
use super::exit::Exit;
use super::output_flags::{OutputTarget, look};
use super::session::Session;
use crate::analysis::{MessageOptions, list_messages};
use crate::base::named::named;
use crate::base::time::{Span, Time};
use crate::output::narrative::{clock, joined, optional};
use crate::output::sink::{Prose, Sink};
use crate::output::{tree, views};
use crate::query::Context;
use crate::query::records::message::{self, MessageRecord};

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

fn time_text(style: TimeStyle, start: Time, record: &MessageRecord, context: &Context) -> Option<String> {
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
pub fn in_full(
    target: OutputTarget<'_, MessageRecord>,
    with_tree: bool,
    with_bytes: bool,
) -> Sink<MessageRecord> {
    let (context, look) = (target.context, look(&target.out));
    let render = move |record: &MessageRecord| {
        let line =
            || format!("{}  {}\n", optional(record.place().map(|place| place.frame)), views::gist(record));
        let head = if with_tree { tree::tree(record, &context, look) } else { line() };
        joined([Some(head), with_bytes.then(|| tree::hex_dump(&record.bytes))], "\n")
    };
    Sink::prose(Prose::paragraphs(render), target.out)
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(message::fields());
    let (mut session, selector) = Session::of(&args.reading, &fields)?;
    session.analysis.transport.trace = args.tree;
    let target = session.target(&args.output, fields)?;
    let options = MessageOptions { is_whole_message: args.tree || args.bytes, most_records: args.count };
    let mut sink = if options.is_whole_message {
        in_full(target, args.tree, args.bytes)
    } else {
        let style = args.time;
        let start = session.analysis.inputs.start().unwrap_or_default();
        target.located(views::messages(move |record, context| {
            optional(time_text(style, start, record, context))
        }))?
    };
    let keeps_all = selector.filter.is_none() && selector.window == Span::ALL;
    let listed = list_messages(&session.analysis, selector, options, &mut sink);
    session.explain_if_empty(&listed, keeps_all);
    sink.finish("")?;
    Ok(session.status())
}
