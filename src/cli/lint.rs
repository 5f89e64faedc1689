//! The `lint` command.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::{Format, Output, Reading, one_of};
use super::config::read_text;
use super::outlet::{Outlet, look};
use super::requirements::Requirements;
use super::selector::Selector;
use super::session::Session;
use super::{Error, Exit, Status, say};
use crate::base::named::{Named, named};
use crate::base::text::plural;
use crate::lint::{Auditor, Baseline, Finding, Linter, Policy, Profile, Severity, rules};
use crate::output::destination::Destination;
use crate::output::findings::{Grouped, compiler_view, coverage_notes};
use crate::output::gates::{self, Requirement};
use crate::output::narrative::{Look, joined};
use crate::output::sink::Sink;
use crate::output::{summary, views};
use crate::query::records::finding;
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

    listing: Option<Sink<Finding>>,
    requirements: Requirements,
    /// The selected transactions on E2.
    selected: u64,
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
        self.grouped.add(finding, self.args.examples());
    }

    fn transaction(&mut self, transaction: &Transaction) {
        if self.selector.is_near(transaction) {
            self.selected += u64::from(transaction.is_e2());
            self.requirements.add(transaction);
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

impl Args {
    fn is_document(&self) -> bool {
        matches!(self.output.format, Format::Junit | Format::Sarif)
    }

    fn examples(&self) -> usize {
        match () {
            () if self.all => usize::MAX,
            () if self.is_document() => EXAMPLES_IN_FILES,
            () => EXAMPLES,
        }
    }

    fn fails_from(&self) -> Option<Severity> {
        Severity::from_name(self.fail_on.name()).ok()
    }
}

fn read_baseline(path: &Path) -> Result<Baseline, String> {
    Baseline::parse(&read_text(path)?).map_err(|why| format!("{}: {why}", path.display()))
}

/// The gate's outcome.
struct Verdict {
    fails: bool,
    requirements: Vec<Requirement>,
    /// What follows PASS or FAIL.
    tally: String,
}

impl Verdict {
    fn of(gate: &Gate<'_>, profile: Profile) -> Self {
        let requirements = gate.requirements.judge();
        let unmet = requirements.iter().filter(|requirement| requirement.failure.is_some()).count();
        let is_grave = |level: &Severity| gate.args.fails_from().is_some_and(|from| *level >= from);
        let counts =
            Severity::ALL.iter().rev().map(|level| Some(plural(gate.grouped.count(*level), level.name())));
        let parts = [
            Some(format!("({profile}): {}", joined(counts, ", "))),
            (unmet > 0).then(|| plural(unmet, "unmet requirement")),
            (gate.baselined > 0).then(|| format!("{} more in the baseline", gate.baselined)),
        ];
        let fails = unmet > 0 || gate.grouped.0.keys().any(|(level, _)| is_grave(level));
        Self { fails, requirements, tally: joined(parts, "; ") }
    }

    fn unmet(&self) -> impl Iterator<Item = &str> {
        self.requirements.iter().filter_map(|requirement| requirement.failure.as_deref())
    }

    fn line(&self, look: Look) -> String {
        let word = if self.fails { look.level(Severity::Error, "FAIL") } else { look.bold("PASS") };
        format!("{word} {}\n", self.tally)
    }
}

/// Writes the forms that need the whole run: all but a listing of findings.
fn write_whole(linter: &Linter<Gate<'_>>, verdict: &Verdict, out: Destination) -> Result<(), Error> {
    let Gate { args, grouped, selector: Selector { context, .. }, .. } = &linter.auditor;
    let (coverage, look) = (linter.judge.coverage(), look(&out));
    let ending = coverage_notes(coverage, &linter.scenarios.list(), args.coverage, look)
        + &verdict.unmet().map(|why| look.fold("", why)).collect::<String>()
        + &verdict.line(look);
    let text = match args.output.format {
        Format::Junit => gates::junit(coverage, grouped, args.fails_from(), &verdict.requirements, context),
        Format::Sarif => gates::sarif(coverage, grouped, &verdict.requirements, context),
        _ if args.coverage => {
            let outlet = Outlet::plain(&args.output, finding::coverage_fields(), out);
            let mut sink = outlet.listing(Some(views::coverage()))?;
            coverage.iter().for_each(|rule| sink.push(rule.clone()));
            return Ok(sink.finish(&if args.output.is_for_people() {
                format!("\n{ending}")
            } else {
                String::new()
            })?);
        }
        _ => compiler_view(grouped, context, look) + &ending,
    };
    Ok(out.finish_with(text.as_bytes())?)
}

pub fn run(args: &Args) -> Exit {
    let fields = Arc::new(finding::fields());
    let (mut session, selector) = Session::of(&args.reading, &fields)?;
    narrow(&mut session.policy, args)?;
    let requirements = Requirements::new(&args.require, &session.context)?;
    let known = args.baseline.as_deref().map(read_baseline).transpose()?.unwrap_or_default();
    let outlet = session.outlet(&args.output, fields)?;
    let (listing, out) = match args.is_document() || args.coverage || args.output.is_for_people() {
        true => (None, Some(outlet.out)),
        false => (Some(outlet.listing(None)?), None),
    };
    let (seen, grouped) = Default::default();
    let mut linter = session.linter(Gate {
        args,
        selector,
        known,
        seen,
        baselined: 0,
        grouped,
        listing,
        requirements,
        selected: 0,
    });

    let tally = session.read(&mut linter);
    let is_all_left_out = linter.auditor.selector.is_narrow() && linter.auditor.selected == 0;
    match tally.totals.e2_messages {
        0 => say(&summary::nothing_found(&tally.census)),
        _ if is_all_left_out => session.say_nothing_matches(),
        _ => {}
    }
    linter.finish(tally.end(), if is_all_left_out { 0 } else { tally.totals.e2_messages });
    if let Some(path) = &args.write_baseline {
        session.destination(Some(path))?.finish_with(linter.auditor.seen.to_json().as_bytes())?;
    }

    let verdict = Verdict::of(&linter.auditor, session.policy.terms.profile);
    // A job's log should say why it failed, wherever the findings go.
    let is_to_file = args.output.path.as_ref().is_some_and(|path| path != Path::new("-"));
    if is_to_file || !args.output.is_for_people() {
        verdict.unmet().for_each(say);
    }
    if is_to_file && verdict.fails {
        say(&format!("FAIL {}", verdict.tally));
    }
    let written = match out {
        Some(out) => write_whole(&linter, &verdict, out),
        None => linter.auditor.listing.map_or(Ok(()), |listing| Ok(listing.finish("")?)),
    };
    // A reader that has seen enough must not turn a failed gate into a pass.
    written.or_else(|error| if error.is_closed_pipe() { Ok(()) } else { Err(error) })?;
    Ok(session.status().max(if verdict.fails { Status::Failed } else { Status::Done }))
}
