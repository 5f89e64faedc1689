//! The `summary` command.

use std::sync::Arc;

use super::Exit;
use super::args::{Output, Reading};
use super::outlet::look;
use super::selector::Selector;
use super::session::Session;
use crate::base::named::Named;
use crate::lint::{Auditor, Finding};
use crate::output::charts::Series;
use crate::output::summary::summary;
use crate::pipeline::Pass;
use crate::query::records::{self, transaction};
use crate::redact::Redact;
use crate::stats::{Class, Overview};
use crate::track::{Call, CallDesk, Caller, Detail, Transaction, Verdict};

/// Say on one screen what is in a capture and what is wrong (the default)
///
/// It counts calls, outcomes and findings, and all that was skipped or missed. -Y takes transaction fields.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark samples/outage.pcap
  e2shark summary captures/ --from 14:30 --to 14:40 --format json")]
pub struct Args {
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

const UNLOCATED_KEPT: usize = 100;

/// Counts the calls, and keeps the first that were not located.
struct Verdicts<'a> {
    session: &'a Session,
    selector: &'a Selector<Transaction>,
    counts: [u64; Verdict::ALL.len()],
    unlocated: Vec<Call>,
}

impl Caller for Verdicts<'_> {
    fn call(&mut self, mut call: Box<Call>) {
        let has_match = || call.legs.iter().any(|leg| self.selector.keeps(leg));
        if !self.selector.is_near(&*call) || self.selector.filter.is_some() && !has_match() {
            return;
        }
        self.counts[call.verdict() as usize] += 1;
        if call.phase.is_none() && self.unlocated.len() < UNLOCATED_KEPT {
            self.session.redactor().into_iter().for_each(|redactor| call.redact(redactor));
            self.unlocated.push(*call);
        }
    }
}

/// Gathers the findings and the figures.
struct Notes<'a> {
    selector: &'a Selector<Transaction>,
    overview: Overview,
    series: Series,
}

impl Auditor for Notes<'_> {
    fn finding(&mut self, finding: Finding) {
        if self.selector.is_near(&finding) {
            self.overview.findings.entry((finding.severity, finding.rule.name)).or_insert((0, finding)).0 +=
                1;
        }
    }

    fn transaction(&mut self, transaction: &Transaction) {
        if self.selector.keeps(transaction) {
            let class = Class::of(transaction);
            self.overview
                .classes
                .entry(class)
                .or_default()
                .add(transaction, self.selector.context.phase_rule);
            if class == Class::POSITION {
                self.series.add(transaction);
            }
        }
    }
}

/// `detail` is that of the unlocated calls.
pub fn survey(session: &Session, selector: &Selector<Transaction>, detail: Detail) -> (Overview, Series) {
    let Pass { settings, notices, inputs, .. } = &session.pass;
    // A filter is matched against each call's transactions.
    let detail = if selector.filter.is_some() { Detail::Stories } else { detail };
    let verdicts = Verdicts { session, selector, counts: Default::default(), unlocated: Vec::new() };
    let notes = Notes { selector, overview: Overview::default(), series: Series::default() };
    let mut listeners = (CallDesk::new(verdicts, *settings, detail, notices), session.linter(notes));
    let tally = session.read(&mut listeners);
    let (desk, mut linter) = listeners;
    let overview = Overview {
        files: inputs.files.len(),
        network: linter.finish(tally.end(), tally.totals.e2_messages),
        census: tally.census,
        totals: tally.totals,
        verdicts: desk.caller.counts,
        unlocated: desk.caller.unlocated,
        warnings: inputs.errors.iter().map(ToString::to_string).chain(notices.all()).collect(),
        ..linter.auditor.overview
    };
    (overview, linter.auditor.series)
}

pub fn run(args: &Args) -> Exit {
    let (session, selector) = Session::of(&args.reading, &Arc::new(transaction::fields()))?;
    let outlet = session.outlet(&args.output, Arc::new(records::summary::fields()))?;
    if args.output.is_for_people() {
        let text =
            summary(&survey(&session, &selector, Detail::Verdicts).0, &session.context, look(&outlet.out));
        outlet.out.finish_with(text.as_bytes())?;
    } else {
        let mut sink = outlet.listing(None)?;
        sink.push(survey(&session, &selector, Detail::Verdicts).0);
        sink.finish("")?;
    }
    Ok(session.status())
}
