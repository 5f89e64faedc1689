//! The `dissect` command.

use std::sync::Arc;

use super::args::{Output, Reading, one_of};
use super::exit::Exit;
use super::output_flags::{OutputTarget, text_style};
use super::session::Session;
use super::window;
use crate::analysis::{MessageOptions, list_messages};
use crate::base::named::named;
use crate::base::time::Time;
use crate::output::describe::message_info;
use crate::output::hex_dump::HexDump;
use crate::output::sink::{Sink, TextFormat};
use crate::output::words::{clock, optional};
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
/// The flags -r, -V, -x, -t, -d, -Y, -T, -e and -E work as in tshark, and -c counts the messages shown.
/// tshark's -n, -q and -l are accepted, and change nothing.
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

/// What is shown of a whole message.
#[derive(Clone, Copy)]
pub struct MessageParts {
    /// Without the tree, a message gets one line.
    pub tree: bool,
    pub bytes: bool,
}

pub fn whole_messages(target: OutputTarget<'_, MessageRecord>, parts: MessageParts) -> Sink<MessageRecord> {
    let style = text_style(&target.out);
    let context = target.context;
    let render = move |record: &MessageRecord| {
        let head = if parts.tree {
            tree::tree(record, &context, style)
        } else {
            let frame = optional(record.place().map(|place| place.frame));
            format!("{frame}  {}\n", message_info(record))
        };
        if parts.bytes && !record.bytes.is_empty() {
            head + "\n" + &HexDump::USUAL.text(&record.bytes)
        } else {
            head
        }
    };
    Sink::text(TextFormat::paragraphs(render), target.out)
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(message::fields());
    let (mut session, selector) = Session::of(&args.reading, &fields)?;
    session.analysis.transport.trace = args.tree;
    let target = session.target(&args.output, fields)?;
    let options = MessageOptions { is_whole_message: args.tree || args.bytes, most_records: args.count };
    let mut sink = if options.is_whole_message {
        whole_messages(target, MessageParts { tree: args.tree, bytes: args.bytes })
    } else {
        let style = args.time;
        let start = session.analysis.inputs.start().unwrap_or_default();
        target.located(views::messages(move |record, context| {
            optional(time_text(style, start, record, context))
        }))?
    };
    let keeps_all = selector.keeps_all();
    let footer = args.output.footer(window::line("Window", selector.window, &selector.context));
    let listed = list_messages(&session.analysis, selector, options, &mut sink);
    session.explain_if_empty(&listed, keeps_all);
    sink.finish(&footer)?;
    Ok(session.status())
}
