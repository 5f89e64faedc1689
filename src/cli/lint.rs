//! The `lint` command.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::{Format, Output, Reading, one_of};
use super::config::read_text;
use super::exit::{Error, Exit, Status, say};
use super::output_flags::{OutputTarget, text_style};
use super::session::Session;
use super::{unopened, window};
use crate::analysis::{Accepted, Analysis, Gate, GateOptions, GateResult, RecordSink, Requirements};
use crate::base::named::named;
use crate::lint::rules::{self, CAPTURE_DAMAGED};
use crate::lint::{Baseline, Policy, Rule, Severity};
use crate::output::destination::Destination;
use crate::output::findings::compiler_view;
use crate::output::gate_view::{self, CoverageDetail};
use crate::output::nothing_found::nothing_found;
use crate::output::{junit, sarif, views};
use crate::pairing::Party;
use crate::query::records::finding;

named! {
    enum FailOn {
        Note = "note",
        Warning = "warning",
        Error = "error",
        Never = "never",
    }
}

/// Judge conformance, as a CI gate
///
/// Each finding cites its source, and names the side at fault where the packets show it. A rule is
/// silent where what the capture missed could explain what it sees. A damaged capture fails, and so
/// does a capture or a selection with no E2 in it.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark lint samples/vendor.pcap --profile sr-ali
  e2shark lint vendor.pcap --party mpc --require 'located_share >= 0.95 and unknown_calls <= 5' -T junit -o e2.xml
  e2shark lint new-release/ --baseline accepted.json --require 'located_share >= 0.95 and p95_ms < 2000'")]
pub struct Args {
    /// The least level that fails the gate
    #[arg(long, value_name = "LEVEL", default_value = "error", value_parser = one_of::<FailOn>())]
    fail_on: FailOn,
    /// Run only these rules, whatever the profile
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    select: Vec<String>,
    /// Do not run these rules
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Judge only this side
    #[arg(long, value_parser = one_of::<Party>())]
    party: Option<Party>,
    /// Fail unless the statistics of position requests and calls match this filter
    #[arg(long, value_name = "FILTER")]
    require: Vec<String>,
    /// Leave out the kinds of finding that this file lists, unless their rates are worse
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept all present findings, whatever --baseline says, and write their kinds and rates to this file
    #[arg(long, value_name = "FILE")]
    write_baseline: Option<PathBuf>,
    /// Show every finding, not a few of each rule
    #[arg(long)]
    all: bool,
    /// List how often each rule was checked, in place of the findings
    #[arg(long)]
    coverage: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

const BASELINE_NOT_APPLIED: &str = "--write-baseline accepts every present finding, even one that is new or worse \
    than in --baseline; to gate on that file, run without --write-baseline first";
const EXAMPLES: usize = 3;
const EXAMPLES_IN_DOCUMENTS: usize = 1000;

impl Args {
    fn is_document(&self) -> bool {
        matches!(self.output.format, Format::Junit | Format::Sarif)
    }

    fn selected_rules(&self) -> Result<Vec<&'static Rule>, String> {
        self.select.iter().map(|name| rules::find(name)).collect()
    }

    fn choose_rules(&self, policy: &mut Policy) -> Result<(), String> {
        let selected = self.selected_rules()?;
        for rule in rules::all() {
            if selected.iter().any(|chosen| chosen.name == rule.name) {
                policy.levels.entry(rule.name).or_default().get_or_insert(rule.severity);
            } else if !selected.is_empty() && !rules::ON_SOUNDNESS.contains(&rule.name) {
                policy.levels.insert(rule.name, None);
            }
        }
        for name in &self.ignore {
            policy.levels.insert(rules::find(name)?.name, None);
        }
        Ok(())
    }

    fn gate_options(&self) -> Result<GateOptions, String> {
        let read_baseline = |path: &Path| {
            if path.try_exists().is_ok_and(|exists| !exists) {
                let path = path.display();
                return Err(format!(
                    "{path}: no such file; to make a baseline, use --write-baseline in place of --baseline"
                ));
            }
            Baseline::parse(&read_text(path)?).map_err(|why| format!("{}: {why}", path.display()))
        };
        let baseline = self.baseline.as_deref().map(read_baseline).transpose()?.unwrap_or_default();
        let usual_examples = if self.is_document() { EXAMPLES_IN_DOCUMENTS } else { EXAMPLES };
        Ok(GateOptions {
            fails_from: match self.fail_on {
                FailOn::Note => Some(Severity::Note),
                FailOn::Warning => Some(Severity::Warning),
                FailOn::Error => Some(Severity::Error),
                FailOn::Never => None,
            },
            party: self.party,
            selected_rules: self.selected_rules()?.iter().map(|rule| rule.name).collect(),
            accepted: if self.write_baseline.is_some() {
                Accepted::Everything
            } else {
                Accepted::Known(baseline)
            },
            most_examples: if self.all { usize::MAX } else { usual_examples },
        })
    }
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(finding::fields());
    let (mut session, selector) =
        Session::of(&args.reading, &fields).inspect_err(|refusal| report_unopened(args, refusal))?;
    args.choose_rules(&mut session.analysis.policy)?;
    if session.status() == Status::Unreadable {
        // The run exits 2 whatever its flags, so its report must not be green.
        session.analysis.policy.levels.insert(CAPTURE_DAMAGED, Some(Severity::Error));
    }
    let analysis = &session.analysis;
    let requirements = Requirements::new(&args.require, &analysis.context)?;
    let options = args.gate_options()?;
    if args.baseline.is_some() && args.write_baseline.is_some() {
        analysis.notices.warn(BASELINE_NOT_APPLIED.into());
    }
    let target = session.target(&args.output, fields)?;

    let window = window::line("Window", selector.window, &analysis.context);
    let needs_whole_run = args.is_document() || args.coverage || args.output.is_for_people();
    let (result, written) = if needs_whole_run {
        let result = Gate::new(options, selector, requirements, None).run(analysis);
        conclude(args, &session, &result)?;
        let written = write_whole(args, &result, analysis, &window, target.out);
        (result, written)
    } else {
        let mut listing = target.listing(None)?;
        let result = Gate::new(options, selector, requirements, Some(&mut listing)).run(analysis);
        conclude(args, &session, &result)?;
        (result, listing.finish("").map_err(Error::from))
    };
    // A closed pipe must not turn a failed gate into a pass.
    if let Err(error) = written
        && !error.is_closed_pipe()
    {
        return Err(error);
    }
    // No flag lets a gate pass on files that it did not read.
    let fails = result.fails() || analysis.inputs.interruption().is_some();
    Ok(session.status().max(if fails { Status::Failed } else { Status::Done }))
}

fn report_unopened(args: &Args, refusal: &Error) {
    let render = match args.output.format {
        Format::Junit => junit::of_unopened,
        Format::Sarif => sarif::of_unopened,
        _ => return,
    };
    unopened::report(&args.reading, &args.output, refusal, render);
}

/// Writes the baseline, and says in a job's log why it failed, wherever the findings go.
fn conclude(args: &Args, session: &Session, result: &GateResult) -> Result<(), Error> {
    if result.tally.totals.e2_messages == 0 {
        say(&nothing_found(&result.tally.census));
    } else if result.is_selection_empty {
        session.say_nothing_matches(&result.tally);
        let carriers: Vec<_> = result.carriers.iter().map(ToString::to_string).collect();
        if !carriers.is_empty() {
            say(&format!("its carriers include {}", carriers.join(", ")));
        }
    }
    match &args.write_baseline {
        Some(path) if result.is_sound() => session
            .destination(Some(path))?
            .finish_with(Baseline::json_of(&result.rates, &result.traffic).as_bytes())?,
        Some(_) => say("no baseline was written, since the input is damaged or holds nothing to judge"),
        None => {}
    }
    if !args.output.is_view_on_stdout() {
        gate_view::reasons(result).iter().for_each(|reason| say(reason));
    }
    if !args.output.is_to_stdout() && result.fails() {
        say(&gate_view::verdict(result));
    }
    Ok(())
}

fn write_whole(
    args: &Args,
    result: &GateResult,
    analysis: &Analysis,
    window: &str,
    out: Destination,
) -> Result<(), Error> {
    let context = &analysis.context;
    let style = text_style(&out);
    let detail = if args.coverage { CoverageDetail::Lists } else { CoverageDetail::Counts };
    let footer = format!("{window}{}", gate_view::footer(result, detail, style));
    let text = match args.output.format {
        Format::Junit => junit::of_gate(result, context),
        Format::Sarif => sarif::of_gate(result, context, &analysis.notices),
        _ if args.coverage => {
            let target = OutputTarget::plain(&args.output, finding::coverage_fields(), out);
            let mut sink = target.listing(Some(views::coverage()))?;
            for rule in &result.coverage {
                sink.push(Box::new(rule.clone()));
            }
            let footer = if args.output.is_for_people() { format!("\n{footer}") } else { String::new() };
            return Ok(sink.finish(&footer)?);
        }
        _ => compiler_view(&result.findings, context, style) + &footer,
    };
    Ok(out.finish_with(text.as_bytes())?)
}
