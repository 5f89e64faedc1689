use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use super::args::{Format, Output, Reading, one_of};
use super::config::read_text;
use super::emitter::{Outlet, Selector, look};
use super::session::Session;
use super::{Error, Exit, Status, say};
use crate::base::named::{Named, named};
use crate::base::text::plural;
use crate::lint::{Auditor, Baseline, Finding, Linter, Policy, Severity, rules};
use crate::output::destination::Destination;
use crate::output::findings::{Grouped, compiler_view, coverage_notes};
use crate::output::gates::{self, Requirement};
use crate::output::sink::Sink;
use crate::output::{summary, views};
use crate::query::Filter;
use crate::query::records::{finding, stats};
use crate::stats::{Class, Figures};
use crate::track::{Party, Transaction};

named! {
    enum FailOn {
        Note = "note",
        Warning = "warning",
        Error = "error",
        Never = "never",
    }
}

/// Judge conformance, as a CI gate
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
    /// Fail unless the statistics of position requests match this filter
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
const EXAMPLES_IN_FILES: usize = 1000;
/// A gate that saw nothing must not pass, so only naming this rule turns it off.
const NO_TRAFFIC: &str = "no-e2-traffic";

struct Gate<'a> {
    args: &'a Args,

    selector: Selector<Finding>,
    known: Baseline,
    seen: Baseline,
    baselined: u64,
    grouped: Grouped,
    examples: usize,
    listing: Option<Sink<Finding>>,
    positions: Option<Figures>,
}

impl Gate<'_> {
    fn count(&self, level: Severity) -> u64 {
        self.grouped.0.iter().filter(|(key, _)| key.0 == level).map(|(_, found)| found.0).sum()
    }
}

impl Auditor for Gate<'_> {
    fn finding(&mut self, finding: Finding) {
        if finding.rule.name != NO_TRAFFIC {
            if !self.selector.keeps(&finding)
                || self.args.party.is_some_and(|party| finding.party != Some(party))
            {
                return;
            }
            self.seen.add(&finding);
            if self.known.holds(&finding) || self.args.write_baseline.is_some() {
                self.baselined += 1;
                return;
            }
        }
        self.listing.iter_mut().for_each(|listing| listing.push(finding.clone()));
        self.grouped.add(finding, self.examples);
    }

    fn transaction(&mut self, transaction: &Transaction) {
        if let Some(figures) = &mut self.positions
            && Class::of(transaction) == Class::POSITION
            && self.selector.is_near(transaction)
        {
            figures.add(transaction, self.selector.context.codec);
        }
    }

    fn idle(&mut self) {
        self.listing.iter_mut().for_each(Sink::flush);
    }
}

fn narrow(policy: &mut Policy, args: &Args) -> Result<(), String> {
    let selected =
        args.select.iter().map(|name| Ok(rules::find(name)?.name)).collect::<Result<Vec<_>, String>>()?;
    let others = rules::all()
        .filter(|rule| !selected.is_empty() && !selected.contains(&rule.name) && rule.name != NO_TRAFFIC);
    policy.levels.extend(others.map(|rule| (rule.name, None)));
    args.ignore
        .iter()
        .try_for_each(|name| rules::find(name).map(|rule| _ = policy.levels.insert(rule.name, None)))
}

fn write_all(mut out: Destination, text: &str) -> io::Result<()> {
    out.write_all(text.as_bytes())?;
    out.finish()
}

pub fn run(args: &Args) -> Exit {
    let (fields, row_fields) = (Arc::new(finding::fields()), Arc::new(stats::fields(&[])));
    let (mut session, selector) = Session::of(&args.reading, &fields)?;
    narrow(&mut session.policy, args)?;
    let context = &session.context;
    let required = args
        .require
        .iter()
        .map(|text| Filter::compile(text, &row_fields, &context.zone))
        .collect::<Result<Vec<_>, _>>()?;
    let read_baseline = |path: &PathBuf| {
        Baseline::parse(&read_text(path)?).map_err(|why| format!("{}: {why}", path.display()))
    };
    let known = args.baseline.as_ref().map(read_baseline).transpose()?.unwrap_or_default();
    let is_document = matches!(args.output.format, Format::Junit | Format::Sarif);
    let outlet = session.outlet(&args.output, fields)?;
    let look = look(&outlet.out);
    let (listing, out) = if is_document || args.coverage || args.output.is_for_people() {
        (None, Some(outlet.out))
    } else {
        (Some(outlet.listing(None)?), None)
    };
    let examples = if args.all {
        usize::MAX
    } else if is_document {
        EXAMPLES_IN_FILES
    } else {
        EXAMPLES
    };
    let positions = (!required.is_empty()).then(Figures::default);
    let gate = Gate {
        args,
        selector,
        known,
        seen: Baseline::default(),
        baselined: 0,
        grouped: Grouped::default(),
        examples,
        listing,
        positions,
    };

    let mut linter = session.linter(gate);
    let tally = session.read(&mut linter);
    linter.finish(tally.end(), tally.totals.e2_messages);
    let Linter { auditor: mut gate, judge: rules, scenarios, .. } = linter;
    if tally.totals.e2_messages == 0 {
        say(&summary::nothing_found(&tally.census));
    }
    if let Some(path) = &args.write_baseline {
        write_all(
            session.destination(Some(path))?,
            &(serde_json::to_string_pretty(&gate.seen).map_err(|error| error.to_string())? + "\n"),
        )?;
    }

    let group = stats::Group { interval: None, class: Class::POSITION, by: Vec::new() };
    let row = stats::Record { group, figures: gate.positions.take().unwrap_or_default() };
    let judge = |(text, filter): (&String, &Filter<_>)| match row.figures.count() {
        0 => (text.clone(), Some(format!("--require '{text}' fails: the capture has no position requests"))),
        _ => (
            text.clone(),
            (!filter.matches(&row, context))
                .then(|| format!("--require '{text}' does not hold (see `e2shark stats`)")),
        ),
    };
    let requirements: Vec<Requirement> = args.require.iter().zip(&required).map(judge).collect();
    let unmet: Vec<_> = requirements.iter().filter_map(|(_, why)| why.clone()).collect();
    let fails_from = Severity::from_name(args.fail_on.name()).ok();
    let fails = !unmet.is_empty()
        || gate.grouped.0.keys().any(|(level, _)| fails_from.is_some_and(|from| *level >= from));
    let counts: Vec<_> =
        Severity::ALL.iter().rev().map(|level| plural(gate.count(*level), level.name())).collect();
    let aside =
        if gate.baselined > 0 { format!("; {} more in the baseline", gate.baselined) } else { String::new() };
    let word = if fails { look.level(Severity::Error, "FAIL") } else { look.bold("PASS") };
    let verdict = format!("{word} ({}): {}{aside}\n", session.policy.terms.profile, counts.join(", "));

    let (coverage, scenarios) = (rules.coverage(), scenarios.list());
    let ending = coverage_notes(coverage, &scenarios, args.coverage, look)
        + &unmet.iter().map(|why| look.fold("", why)).collect::<String>()
        + &verdict;
    if !args.output.is_for_people() {
        unmet.iter().for_each(|why| say(why));
    }
    let written = match (out, args.output.format) {
        (None, _) => gate.listing.map_or(Ok(()), |listing| listing.finish("")),
        (Some(out), Format::Junit) => {
            write_all(out, &gates::junit(coverage, &gate.grouped, fails_from, &requirements, context))
        }
        (Some(out), Format::Sarif) => {
            write_all(out, &gates::sarif(coverage, &gate.grouped, &requirements, context))
        }
        (Some(out), _) if args.coverage => {
            let outlet = Outlet {
                flags: &args.output,
                fields: Arc::new(finding::coverage_fields()),
                context: context.clone(),
                workers: Default::default(),
                out,
            };
            let mut sink = outlet.listing(Some(views::coverage()))?;
            coverage.iter().for_each(|rule| sink.push(rule.clone()));
            sink.finish(&if args.output.is_for_people() { format!("\n{ending}") } else { String::new() })
        }
        (Some(out), _) => write_all(out, &(compiler_view(&gate.grouped, context, look) + &ending)),
    };
    // A reader that has seen enough must not turn a failed gate into a pass.
    written.or_else(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(Error::Io(error)) }
    })?;
    Ok(session.status().max(if fails { Status::Failed } else { Status::Done }))
}
