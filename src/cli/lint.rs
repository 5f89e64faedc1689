//! The `lint` command.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::{Format, Output, Reading, one_of};
use super::config::read_text;
use super::exit::{Error, Exit, Status, say};
use super::output_flags::{OutputTarget, text_style};
use super::session::Session;
use crate::analysis::{Gate, GateOptions, GateResult, RecordSink, Requirements};
use crate::base::named::named;
use crate::lint::rules::{self, NO_E2_TRAFFIC};
use crate::lint::{Baseline, Policy, Severity};
use crate::output::destination::Destination;
use crate::output::findings::compiler_view;
use crate::output::gate_view::{self, ScenarioList};
use crate::output::nothing_found::nothing_found;
use crate::output::sarif::sarif;
use crate::output::{junit, views};
use crate::pairing::Party;
use crate::query::Context;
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
/// Each finding cites its clause and names the side at fault. A rule is silent where what the capture
/// missed could explain what it sees. A capture or a selection with no E2 in it fails.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark lint samples/vendor.pcap --profile sr-ali
  e2shark lint vendor.pcap --party mpc --require 'p95_ms < 2000' --format junit -o e2.xml")]
pub struct Args {
    /// The least level that fails the gate
    #[arg(long, value_name = "LEVEL", default_value = "error", value_parser = one_of::<FailOn>())]
    fail_on: FailOn,
    /// Run only these rules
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
    /// Leave out the findings that this file lists
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept the present findings, and list them in this file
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

const EXAMPLES: usize = 3;
const EXAMPLES_IN_DOCUMENTS: usize = 1000;

impl Args {
    fn is_document(&self) -> bool {
        matches!(self.output.format, Format::Junit | Format::Sarif)
    }

    fn turn_rules_off(&self, policy: &mut Policy) -> Result<(), String> {
        let selected: Vec<_> = self.select.iter().map(|name| rules::find(name)).collect::<Result<_, _>>()?;
        for rule in rules::all() {
            let is_selected = selected.is_empty() || selected.iter().any(|chosen| chosen.name == rule.name);
            // A gate that saw nothing must not pass, so only ignoring that rule turns it off.
            if !is_selected && rule.name != NO_E2_TRAFFIC {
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
            Baseline::parse(&read_text(path)?).map_err(|why| format!("{}: {why}", path.display()))
        };
        let usual_examples = if self.is_document() { EXAMPLES_IN_DOCUMENTS } else { EXAMPLES };
        Ok(GateOptions {
            fails_from: match self.fail_on {
                FailOn::Note => Some(Severity::Note),
                FailOn::Warning => Some(Severity::Warning),
                FailOn::Error => Some(Severity::Error),
                FailOn::Never => None,
            },
            party: self.party,
            baseline: self.baseline.as_deref().map(read_baseline).transpose()?.unwrap_or_default(),
            accepts_all: self.write_baseline.is_some(),
            most_examples: if self.all { usize::MAX } else { usual_examples },
        })
    }
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(finding::fields());
    let (mut session, selector) = Session::of(&args.reading, &fields)?;
    args.turn_rules_off(&mut session.analysis.policy)?;
    let analysis = &session.analysis;
    let requirements = Requirements::new(&args.require, &analysis.context)?;
    let options = args.gate_options()?;
    let target = session.target(&args.output, fields)?;

    let needs_whole_run = args.is_document() || args.coverage || args.output.is_for_people();
    let (result, written) = if needs_whole_run {
        let result = Gate::new(options, selector, requirements, None).run(analysis);
        conclude(args, &session, &result)?;
        let written = write_whole(args, &result, &analysis.context, target.out);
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
    Ok(session.status().max(if result.fails() { Status::Failed } else { Status::Done }))
}

/// Writes the baseline, and says in a job's log why it failed, wherever the findings go.
fn conclude(args: &Args, session: &Session, result: &GateResult) -> Result<(), Error> {
    if result.tally.totals.e2_messages == 0 {
        say(&nothing_found(&result.tally.census));
    } else if result.is_selection_empty {
        session.say_nothing_matches(&result.tally);
    }
    if let Some(path) = &args.write_baseline {
        session.destination(Some(path))?.finish_with(result.seen.to_json().as_bytes())?;
    }
    let is_to_file = args.output.path.as_ref().is_some_and(|path| path != Path::new("-"));
    if is_to_file || !args.output.is_for_people() {
        for why in result.unmet() {
            say(why);
        }
    }
    if is_to_file && result.fails() {
        say(&format!("FAIL {}", gate_view::counts(result)));
    }
    Ok(())
}

fn write_whole(args: &Args, result: &GateResult, context: &Context, out: Destination) -> Result<(), Error> {
    let style = text_style(&out);
    let scenarios = if args.coverage { ScenarioList::All } else { ScenarioList::NotExercised };
    let footer = gate_view::footer(result, scenarios, style);
    let text = match args.output.format {
        Format::Junit => junit::of_gate(result, context),
        Format::Sarif => sarif(result, context),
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
