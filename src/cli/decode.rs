//! The `decode` command.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::args::{Judging, Output};
use super::config::{Config, read_text};
use super::dissect::in_full;
use super::outlet::Outlet;
use super::{Exit, Status, hex_input};
use crate::base::notices::Notices;
use crate::base::text::from_file;
use crate::capture::Inputs;
use crate::codec::ber;
use crate::lint::MessageLinter;
use crate::output::destination::Destination;
use crate::output::views;
use crate::query::Context;
use crate::query::records::message::{self, Record};
use crate::redact::Redact;

/// Show the tree and the findings of bytes pasted from a log
///
/// It takes plain or punctuated hex, C arrays, and the dumps of Wireshark, tcpdump, xxd, hexdump and od.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark decode e412c70400000001e80aea08cf0101f203c0010a
  e2shark decode -x < dump.txt")]
pub struct Args {
    /// Hex in any usual form, or a text file of it; standard input without either
    hex: Vec<String>,
    /// Show the tree (the default)
    #[arg(short = 'V')]
    tree: bool,
    /// Show the message's bytes too
    #[arg(short = 'x')]
    bytes: bool,
    #[command(flatten)]
    judging: Judging,
    #[command(flatten)]
    output: Output,
}

/// Cuts a run of bytes at each message's length. What has none goes to the decoder whole.
fn messages(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let size =
            ber::extent(rest).ok().filter(|size| *size < rest.len() && rest[0] >= 0xE0).unwrap_or(rest.len());
        rest.split_off(..size).filter(|message| !message.is_empty())
    })
}

pub fn run(args: &Args) -> Exit {
    let (Config { policy, .. }, mut inputs) = (Config::load(&args.judging)?, Vec::new());
    let (source, text) = match &args.hex[..] {
        [path] if Path::new(path).is_file() => {
            inputs.push(path.into());
            if Inputs::find(&inputs, &Notices::default()).errors.is_empty() {
                return Err(format!("{path} is a capture, not hex; try `e2shark dissect -V {path}`").into());
            }
            (path.as_str(), read_text(Path::new(path))?)
        }
        words if words.iter().all(|word| word == "-") => {
            let mut bytes = Vec::new();
            std::io::stdin().read_to_end(&mut bytes)?;
            ("standard input", from_file(&bytes))
        }
        words => ("the argument", words.join(" ")),
    };
    let runs = hex_input::parse(&text).map_err(|why| format!("{source}: {why}"))?;
    let options = policy.terms.settings.codec;
    let (context, out) = (
        Arc::new(Context {
            codec: options,
            phase_rule: policy.terms.settings.phase_rule,
            ..Context::default()
        }),
        Destination::open(args.output.path.as_deref(), &inputs)?,
    );
    let outlet = Outlet {
        flags: &args.output,
        fields: Arc::new(message::fields()),
        context,
        workers: Default::default(),
        out,
    };
    let is_tree = args.tree || args.output.is_for_people();
    let mut sink = if is_tree {
        in_full(outlet, true, args.bytes)
    } else {
        outlet.located(views::messages(|_, _| String::new()))?
    };
    let (mut judge, mut status) = (MessageLinter::new(&policy), Status::Done);
    for bytes in runs.iter().flat_map(|run| messages(run)) {
        let mut first = Record::alone(bytes, options);
        first.findings = judge.alone(bytes, &first.package);
        status = status.max(if first.package.defects.is_empty() { Status::Done } else { Status::Failed });
        let count = if is_tree { 1 } else { first.package.components.len().max(1) };
        for index in 0..count {
            let mut record = Record { index, ..first.clone() };
            policy.terms.redactor.iter().for_each(|redactor| record.redact(redactor));
            sink.push(record);
        }
    }
    sink.finish("")?;
    Ok(status)
}
