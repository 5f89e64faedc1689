//! The `decode` command.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::{Judging, Output, one_of};
use super::config::{Config, read_text};
use super::dissect::{MessageParts, whole_messages};
use super::exit::{Error, Exit, Status, say};
use super::hex_input::{self, PastedHex};
use super::output_flags::OutputTarget;
use crate::analysis::{Examined, PassedOver, PastedAs, PastedProtocol, RecordSink, examine_pasted};
use crate::base::interrupt;
use crate::base::notices::Notices;
use crate::base::text::{from_file, plural};
use crate::capture::{CUT_SHORT, Inputs, Pipe};
use crate::codec::Variant;
use crate::output::destination::Destination;
use crate::output::views;
use crate::query::records::message::{self, MessageRecord};

/// Show the tree and the findings of bytes pasted from a log
///
/// It takes plain or punctuated hex, C arrays, and the dumps of Wireshark, tcpdump, xxd, hexdump and od.
/// A log's timestamps, labels, quoting and comments are passed over. The bytes are a TCAP package, a Diameter
/// message or an ISUP message from its CIC on, or a whole frame, MSU, SCCP or M3UA message that holds one.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark decode e412c70400000001e80aea08cf0101f203c0010a
  e2shark decode --protocol isup 07000c0200028090
  tcpdump -r e2.pcap -X | e2shark decode -x")]
pub struct Args {
    /// Hex in any usual form, or a text file of it; standard input without either
    hex: Vec<String>,
    /// Show the tree (the default)
    #[arg(short = 'V')]
    tree: bool,
    /// Show the message's bytes too
    #[arg(short = 'x')]
    bytes: bool,
    /// Read the bytes as this protocol, rather than telling by content; broken ISUP needs it
    #[arg(long, value_name = "NAME", value_parser = one_of::<PastedProtocol>())]
    protocol: Option<PastedProtocol>,
    /// Read MTP3, SCCP and ISUP as this variant, rather than telling by content
    #[arg(long, value_name = "VARIANT", value_parser = one_of::<Variant>())]
    ss7: Option<Variant>,
    #[command(flatten)]
    judging: Judging,
    #[command(flatten)]
    output: Output,
}

struct Pasted {
    /// Where it came from, for an error.
    source: String,
    text: String,
    file: Option<PathBuf>,
}

fn read_pasted(words: &[String]) -> Result<Pasted, Error> {
    match words {
        [path] if Path::new(path).is_file() => {
            if Inputs::find(&[path.into()], str::to_owned, &Notices::default()).errors.is_empty() {
                return Err(format!("{path} is a capture, not hex; try `e2shark dissect -V {path}`").into());
            }
            Ok(Pasted { source: path.clone(), text: read_text(Path::new(path))?, file: Some(path.into()) })
        }
        _ if words.iter().all(|word| word == "-") => {
            let mut bytes = Vec::new();
            Pipe::open(Path::new("-"))?.blocking().read_to_end(&mut bytes)?;
            if interrupt::is_requested() {
                say(&format!("warning: {CUT_SHORT}"));
            }
            Ok(Pasted { source: "standard input".into(), text: from_file(&bytes), file: Some("-".into()) })
        }
        _ => Ok(Pasted { source: "the argument".into(), text: words.join(" "), file: None }),
    }
}

fn tell_of(passed_over: &PassedOver) {
    let &PassedOver { packets_without_message, repeated_segments, parts_of_messages, unknown_bytes } =
        passed_over;
    if repeated_segments > 0 {
        say(&format!("passed over {} that came before", plural(repeated_segments, "TCP segment")));
    }
    if packets_without_message > 0 {
        say(&format!("passed over {} with no message", plural(packets_without_message, "packet")));
    }
    if parts_of_messages > 0 {
        say(&format!(
            "warning: passed over {} of what was cut short, or split by IP, SCTP or SCCP; \
            `e2shark dissect` joins the pieces in a capture",
            plural(parts_of_messages, "piece")
        ));
    }
    if unknown_bytes > 0 {
        say(&format!(
            "warning: passed over {} of no known header or message; --protocol has them decoded all the same",
            plural(unknown_bytes, "byte")
        ));
    }
}

pub fn run(args: &Args) -> Exit {
    let config = Config::load(&args.judging)?;
    let pasted = read_pasted(&args.hex)?;
    let PastedHex { runs, warning } =
        hex_input::parse(&pasted.text).map_err(|why| format!("{}: {why}", pasted.source))?;
    warning.iter().for_each(|warning| say(&format!("warning: {warning}")));
    let told = PastedAs { protocol: args.protocol, variant: args.ss7 };
    let Examined { messages, passed_over } = examine_pasted(runs, told, &config.policy);
    tell_of(&passed_over);
    if messages.is_empty() {
        return Err(format!("{} holds no message that can be decoded", pasted.source).into());
    }
    let out = Destination::open(args.output.path.as_deref(), pasted.file.as_slice())?;
    let target = OutputTarget {
        context: Arc::new(config.context()),
        ..OutputTarget::plain(&args.output, message::fields(), out)
    };
    let is_tree = args.tree || args.output.is_for_people();
    let mut sink = if is_tree {
        whole_messages(target, MessageParts { tree: true, bytes: args.bytes })
    } else {
        target.located(views::messages(|_, _| String::new()))?
    };
    for message in &messages {
        let records = if is_tree { 1 } else { message.package.components.len().max(1) };
        for index in 0..records {
            sink.push(Box::new(MessageRecord { index, ..message.clone() }));
        }
    }
    sink.finish("")?;
    let is_broken = messages.iter().any(|message| !message.package.defects.is_empty());
    let is_partly_read = warning.is_some() || passed_over.parts_of_messages + passed_over.unknown_bytes > 0;
    Ok(if is_broken || is_partly_read { Status::Failed } else { Status::Done })
}
