use std::io::Write;
use std::sync::Arc;

use super::Exit;
use super::args::{Output, Reading};
use super::emitter::{Selector, look};
use super::session::Session;
use crate::base::time::Time;
use crate::lint::Linter;
use crate::output::charts::Series;
use crate::output::summary::summary;
use crate::query::records::{self, transaction};
use crate::redact::Redact;
use crate::stats::{Class, Overview};
use crate::track::{Call, CallDesk, Caller, Link, Listener, Sighting};
use crate::transport::{Attempt, Happening, Origin};

/// Say on one screen what is in a capture and what is wrong (the default)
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

struct Notes<'a> {
    session: &'a Session,
    selector: &'a Selector<transaction::Record>,
    overview: Overview,
}

impl Caller for Notes<'_> {
    fn call(&mut self, mut call: Box<Call>) {
        let has_match = || call.legs.iter().any(|leg| self.selector.keeps(&Box::new(leg.clone())));
        if !self.selector.is_near(&call) || self.selector.filter.is_some() && !has_match() {
            return;
        }
        self.overview.verdicts[call.verdict() as usize] += 1;
        if call.phase.is_none() && self.overview.unlocated.len() < UNLOCATED_KEPT {
            self.session.redactor().into_iter().for_each(|redactor| call.redact(redactor));
            self.overview.unlocated.push(*call);
        }
    }
}

/// Calls, findings and figures in one pass.
struct Survey<'a> {
    desk: CallDesk<Notes<'a>>,
    linter: Linter,
    series: Series,
}

impl Survey<'_> {
    fn note_findings(&mut self) {
        let Notes { selector, overview, .. } = &mut self.desk.caller;
        for finding in self.linter.take_findings().into_iter().filter(|finding| selector.is_near(finding)) {
            overview.findings.entry((finding.severity, finding.rule.name)).or_insert((0, finding)).0 += 1;
        }
    }
}

impl Listener for Survey<'_> {
    fn message(&mut self, sighting: &Sighting<'_>) {
        self.linter.message(sighting);
    }

    fn transaction(&mut self, transaction: transaction::Record) {
        let (notes, class) = (&mut self.desk.caller, Class::of(&transaction));
        if notes.selector.keeps(&transaction) {
            notes.overview.classes.entry(class).or_default().add(&transaction, notes.session.context.codec);
            if class == Class::POSITION {
                self.series.add(&transaction);
            }
        }
        self.desk.transaction(transaction.clone());
        self.linter.transaction(transaction);
    }

    fn link_opened(&mut self, link: &Link) {
        self.desk.link_opened(link);
        self.linter.link_opened(link);
    }

    fn link_event(&mut self, link: &Link, origin: Origin, what: &Happening) {
        self.desk.link_event(link, origin, what);
        self.linter.link_event(link, origin, what);
    }

    fn attempt(&mut self, attempt: &Attempt) {
        self.desk.attempt(attempt);
        self.linter.attempt(attempt);
    }

    fn link_ended(&mut self, link: Link) {
        self.linter.link_ended(link);
    }

    fn horizon(&mut self, time: Time) {
        self.desk.horizon(time);
        self.linter.horizon(time);
        self.note_findings();
    }
}

/// With `stories`, the unlocated calls come with their timelines.
pub fn survey(
    session: &Session,
    selector: &Selector<transaction::Record>,
    stories: bool,
) -> (Overview, Series) {
    let (notes, notices) =
        (Notes { session, selector, overview: Overview::default() }, &session.pass.notices);
    let desk = CallDesk::new(notes, session.pass.settings, stories || selector.filter.is_some(), notices);
    let mut survey = Survey {
        desk,
        linter: Linter::new(&session.policy, session.pool.clone(), notices),
        series: Series::default(),
    };
    let tally = session.read(&mut survey);
    let network = survey.linter.finish(tally.census.span.unwrap_or_default().1, tally.totals.e2_messages);
    survey.note_findings();
    let warnings = session.pass.inputs.errors.iter().map(ToString::to_string).chain(notices.all()).collect();
    let (files, census, totals) = (session.context.files.len(), tally.census, tally.totals);
    (Overview { files, census, totals, network, warnings, ..survey.desk.caller.overview }, survey.series)
}

pub fn run(args: &Args) -> Exit {
    let (session, selector) = Session::of(&args.reading, &Arc::new(transaction::fields()))?;
    let mut outlet = session.outlet(&args.output, Arc::new(records::summary::fields()))?;
    if args.output.is_for_people() {
        let text = summary(&survey(&session, &selector, false).0, &session.context, look(&outlet.out));
        outlet.out.write_all(text.as_bytes())?;
        outlet.out.finish()?;
    } else {
        let mut sink = outlet.listing(None)?;
        sink.push(survey(&session, &selector, false).0);
        sink.finish("")?;
    }
    Ok(session.status())
}
