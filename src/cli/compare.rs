//! The `compare` command.

use std::path::Path;
use std::sync::Arc;

use super::args::{Format, Output, Reading};
use super::exit::{Error, Exit, Status, say};
use super::output_flags::{OutputTarget, text_style};
use super::session::Session;
use super::{unopened, window};
use crate::analysis::{Compared, ComparedSide, RecordSink};
use crate::output::destination::Destination;
use crate::output::sink::Sink;
use crate::output::{comparison_view, junit};
use crate::query::records::{comparison, transaction};
use crate::stats::Comparison;

/// Say whether a new release, or this week, is worse than the last
///
/// BEFORE and AFTER are each a file or a folder. A measure is worse only if the difference is beyond
/// chance and large enough to matter, or if an error rule fires only in AFTER. Any that is worse gives
/// exit status 1, as does damage on either side, or too little known of the calls.
/// A selection applies to both sides, and -Y takes transaction fields.
#[derive(clap::Args)]
#[command(override_usage = "e2shark compare [OPTIONS] BEFORE AFTER")]
#[command(mut_arg("captures", |captures| captures.help("BEFORE and AFTER: each a file, a folder, or - for standard input")))]
#[command(after_help = "Examples:
  e2shark compare samples/healthy.pcap samples/vendor.pcap
  e2shark compare last-week/ this-week/ -Y 'carrier == \"ALPHA\"' --format junit -o compare.xml")]
pub struct Args {
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Exit {
    let Ok([before, after]) = <[_; 2]>::try_from(args.reading.paths()) else {
        return Err("compare takes two captures, BEFORE and AFTER; put each side's files in a folder".into());
    };
    if before == Path::new("-") && after == before {
        return Err("only one side can be standard input".into());
    }
    args.reading.check_shifts()?;
    let fields = Arc::new(transaction::fields());
    let open = |side: &Path| {
        Session::of(&args.reading.only(side), &fields).inspect_err(|refusal| {
            if args.output.format == Format::Junit {
                unopened::report(&args.reading, &args.output, refusal, junit::of_unopened);
            }
        })
    };
    let (before, before_selector) = open(&before)?;
    let (after, after_selector) = open(&after)?;
    args.output.warn_of_extension();
    let out = Destination::open(
        args.output.path.as_deref(),
        &[before.input_paths(), after.input_paths()].concat(),
    )?;
    let writer = Writer::prepare(&args.output, out)?;
    // A bare time is on each side's own first day.
    let windows = window::line("Window of BEFORE", before_selector.window, &before.analysis.context)
        + &window::line("Window of AFTER", after_selector.window, &after.analysis.context);

    let compared = Compared::of(
        &ComparedSide { analysis: &before.analysis, selector: &before_selector },
        &ComparedSide { analysis: &after.analysis, selector: &after_selector },
    );
    if !args.output.is_view_on_stdout() && compared.fails() {
        compared.problems.iter().for_each(|problem| say(problem));
        say(&format!("FAIL: {}", comparison_view::counts(&compared)));
    }
    let status = if compared.fails() { Status::Failed } else { Status::Done };
    // A closed pipe must not turn a failed gate into a pass.
    match writer.write(compared, windows) {
        Err(error) if !error.is_closed_pipe() => Err(error),
        _ => Ok(status.max(before.status()).max(after.status())),
    }
}

/// Made before the reading, so that a wrong format or field is refused at once.
enum Writer {
    View(Destination),
    Junit(Destination),
    Listing(Box<Sink<Comparison>>),
}

impl Writer {
    fn prepare(flags: &Output, out: Destination) -> Result<Self, Error> {
        Ok(match flags.format {
            Format::Junit => Self::Junit(out),
            _ if flags.is_for_people() => Self::View(out),
            _ => {
                Self::Listing(Box::new(OutputTarget::plain(flags, comparison::fields(), out).listing(None)?))
            }
        })
    }

    fn write(self, compared: Compared, windows: String) -> Result<(), Error> {
        match self {
            Self::View(out) => {
                let text = windows + &comparison_view::view(&compared, text_style(&out));
                out.finish_with(text.as_bytes())?;
            }
            Self::Junit(out) => out.finish_with(junit::of_comparison(&compared).as_bytes())?,
            Self::Listing(mut sink) => {
                compared.measures.into_iter().for_each(|measure| sink.push(Box::new(measure)));
                sink.finish("")?;
            }
        }
        Ok(())
    }
}
