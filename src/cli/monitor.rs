//! The `monitor` command.

use std::io::Write;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use super::args::{Format, Output, Reading};
use super::exit::{Exit, say};
use super::live_source::LiveSource;
use super::output_flags::OutputTarget;
use super::session::{Session, say_if_no_links};
use super::window;
use crate::analysis::{RecordSink, SharedCounts, monitor};
use crate::output::destination::Destination;
use crate::output::monitor::{line, openmetrics, serve};
use crate::output::sink::{Sink, TextFormat};
use crate::query::records::update::{self, Update};

/// Watch a live link: tell of each failure as it happens, and serve metrics for Prometheus
///
/// It writes a line, or with --format ndjson a record, for each request that fails, each call that gets
/// no position, each link that opens or closes, and each incident as it begins and ends. -o adds to its
/// file, unless that is JSON. A selection narrows the lines, and never the metrics. With --format openmetrics it writes only
/// the metrics, when the input ends.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark monitor -i eth1 -f 'tcp port 9200' --listen 9911
  e2shark monitor --follow /var/log/e2 --format ndjson -o events.ndjson
  e2shark monitor samples/site -Y 'record == incident'")]
pub struct Args {
    /// Serve /metrics at this address and port; a bare port is on loopback
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
    #[command(flatten)]
    source: LiveSource,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Exit {
    // First, since opening the input may wait for its first packet.
    let counts = SharedCounts::default();
    if let Some(address) = &args.listen {
        let listener = listen(address)?;
        say(&format!("serving http://{}/metrics", listener.local_addr()?));
        serve(listener, counts.clone())?;
    }
    let fields = Arc::new(update::fields());
    let (session, selector) = Session::live(&args.reading, &args.source, &fields)?;
    let analysis = &session.analysis;
    let path = args.output.path.as_deref();
    if args.output.format == Format::Openmetrics {
        let mut out = session.destination(path)?;
        say_if_no_links(&monitor(analysis, &selector, &mut Unwritten, &counts).tally);
        out.write_all(openmetrics(counts.snapshot()).as_bytes())?;
        out.finish()?;
        return Ok(session.status());
    }
    args.output.warn_of_extension();
    let out = match args.output.format {
        // Nothing can follow the end of an array.
        Format::Json => session.destination(path)?,
        _ => Destination::append(path, &session.input_paths())?,
    };
    let context = analysis.context.clone();
    let mut sink = if args.output.is_for_people() {
        window::announce(selector.window, &context);
        let lines = TextFormat::paragraphs(move |update| line(update, &context));
        Sink::text(TextFormat { between: "", ..lines }, out)
    } else {
        OutputTarget { flags: &args.output, fields, context, workers: Default::default(), out }
            .listing(None)?
    };
    say_if_no_links(&monitor(analysis, &selector, &mut sink, &counts).tally);
    sink.finish("")?;
    Ok(session.status())
}

fn listen(address: &str) -> Result<TcpListener, String> {
    let bound = match address.parse::<u16>() {
        Ok(port) => TcpListener::bind((Ipv4Addr::LOCALHOST, port)),
        Err(_) => TcpListener::bind(address),
    };
    bound.map_err(|error| {
        format!("cannot listen on {address}: {error}; give a free port, such as 9911 or 192.0.2.10:9911")
    })
}

struct Unwritten;

impl RecordSink<Update> for Unwritten {
    fn push(&mut self, _: Box<Update>) {}

    fn flush(&mut self) {}

    fn has_failed(&self) -> bool {
        false
    }
}
