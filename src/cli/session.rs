//! The validated flags of a command that reads captures, and the pass that they describe.

use std::cell::Cell;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use jiff::tz::TimeZone;

use super::args::Reading;
use super::config::Config;
use super::selector::{Selectable, Selector};
use super::{Error, Status, say};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::base::workers::Workers;
use crate::capture::{Inputs, ReadOptions};
use crate::lint::{Auditor, Linter, Policy};
use crate::output::destination::Destination;
use crate::output::narrative::{date_time, zoned};
use crate::output::summary::nothing_found;
use crate::pipeline::{Pass, Tally};
use crate::query::{Context, Fields, Filter, phone_digits};
use crate::redact::Redactor;
use crate::track::Listener;
use crate::transport;

const PROGRESS_AFTER: Duration = Duration::from_secs(1);

pub struct Session {
    pub pass: Pass,
    pub policy: Policy,
    pub context: Arc<Context>,

    bar: ProgressBar,
    /// The first and last timestamps, once read.
    span: Cell<Option<(Time, Time)>>,
}

fn zone(name: &str) -> Result<TimeZone, String> {
    let offset = || jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name);
    let zone =
        if name == "local" { Ok(TimeZone::system()) } else { TimeZone::get(name).or_else(|_| offset()) };
    zone.map_err(|_| format!("--tz {name}: no such zone; write it like America/Denver, -06:00 or local"))
}

/// A bare time of day is its first occurrence from half a day before the capture's start.
fn instant(text: &str, zone: &TimeZone, start: Option<Time>) -> Result<Time, String> {
    Time::parse(text, zone).or_else(|why| {
        let earliest = start.ok_or(&why)? - Elapsed::seconds(12 * 3600);
        let on = |days: i64| {
            Time::parse(
                &format!("{} {text}", (earliest + Elapsed::seconds(days * 86_400)).in_zone(zone).date()),
                zone,
            )
        };
        (0..2).filter_map(|days| on(days).ok()).find(|time| *time >= earliest).ok_or(why)
    })
}

/// An input that cannot be read stops the run only if no other can be.
fn find_inputs(paths: &[PathBuf], notices: &Notices) -> Result<Inputs, String> {
    let inputs = Inputs::find(paths, notices);
    let mut errors = &inputs.errors[..];
    let fatal = inputs.files.is_empty().then(|| errors.split_off_last()).flatten().map(ToString::to_string);
    errors.iter().for_each(|error| say(&format!("error: {error}")));
    fatal.map_or(Ok(inputs), Err)
}

impl Session {
    /// `paths` stands in for the captures named by the flags. Whatever is wrong with the flags is
    /// refused before any of them is read.
    pub fn open<R: Selectable>(
        flags: &Reading,
        paths: &[PathBuf],
        fields: &Arc<Fields<R>>,
    ) -> Result<(Self, Selector<R>), Error> {
        let (Config { policy, names }, zone) = (Config::load(&flags.judging)?, zone(&flags.tz)?);
        let filter = flags.filter.as_deref().map(|text| Filter::compile(text, fields, &zone)).transpose()?;
        let find = flags.find.as_deref().map(phone_digits).transpose()?;
        if paths.is_empty() {
            return Err("name a capture: a file, a folder, or - for standard input".to_owned().into());
        }
        let bar = ProgressBar::hidden();
        let shown = bar.clone();
        let notices = Notices::new(move |text| shown.suspend(|| say(&format!("warning: {text}"))));
        let inputs = find_inputs(paths, &notices)?;
        let [from, to] = [&flags.from, &flags.to]
            .map(|text| text.as_deref().map(|text| instant(text, &zone, inputs.start())).transpose());
        let window = from?.unwrap_or(Time(i64::MIN))..=to?.unwrap_or(Time::MAX);
        if window.is_empty() {
            return Err("--from is after --to".to_owned().into());
        }
        let threads = flags
            .threads
            .map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from);
        let files = inputs.files.iter().map(|input| input.name.clone()).collect();
        let context = Arc::new(Context {
            files,
            precision: inputs.precision,
            zone,
            names,
            codec: policy.terms.settings.codec,
            phase_rule: policy.terms.settings.phase_rule,
        });
        let pass = Pass {
            progress: progress(&bar, &inputs),
            inputs: Arc::new(inputs),
            read: ReadOptions { map: !flags.no_mmap, ahead: threads > 1 },
            transport: transport::Options { ports: flags.port.clone(), variant: flags.ss7, trace: false },
            settings: policy.terms.settings,
            workers: Workers::new(threads),
            notices,
        };
        Ok((
            Self { pass, policy, context: context.clone(), bar, span: Cell::default() },
            Selector { filter, find, window, context },
        ))
    }

    pub fn of<R: Selectable>(flags: &Reading, fields: &Arc<Fields<R>>) -> Result<(Self, Selector<R>), Error> {
        Self::open(flags, &flags.paths(), fields)
    }

    pub fn redactor(&self) -> Option<&Redactor> {
        self.policy.terms.redactor.as_ref()
    }

    pub fn destination(&self, path: Option<&Path>) -> std::io::Result<Destination> {
        let inputs = &self.pass.inputs;
        let refused = inputs.errors.iter().map(|error| error.name.clone().into());
        Destination::open(
            path,
            &inputs.files.iter().map(|input| input.path.clone()).chain(refused).collect::<Vec<_>>(),
        )
    }

    pub fn linter<A: Auditor>(&self, auditor: A) -> Linter<A> {
        Linter::new(auditor, &self.policy, &self.pass.workers, &self.pass.notices)
    }

    pub fn read(&self, listener: &mut impl Listener) -> Tally {
        let tally = self.pass.run(listener);
        self.bar.finish_and_clear();
        self.span.set(tally.census.span);
        tally
    }

    /// Reads, and says so if there was nothing to list.
    pub fn list(&self, listener: &mut impl Listener) {
        let tally = self.read(listener);
        if tally.totals.links == 0 && !listener.has_enough() {
            say(&nothing_found(&tally.census));
        }
    }

    /// With the capture's span, since a forgotten `--tz` is the usual reason.
    pub fn say_nothing_matches(&self) {
        let span = self.span.get().map(|(start, end)| {
            format!(
                "; the capture runs from {} to {}",
                date_time(start, &self.context),
                zoned(end, &self.context)
            )
        });
        say(&format!("nothing matches the selection{}", span.unwrap_or_default()));
    }

    /// What could be read was reported, but an unreadable input is still an error.
    pub fn status(&self) -> Status {
        if self.pass.inputs.errors.is_empty() { Status::Done } else { Status::Unreadable }
    }
}

impl Reading {
    pub fn paths(&self) -> Vec<PathBuf> {
        [&self.read[..], &self.captures].concat()
    }
}

fn progress(bar: &ProgressBar, inputs: &Inputs) -> Arc<dyn Fn(u64) + Send + Sync> {
    let total = inputs
        .files
        .iter()
        .map(|input| input.size)
        .sum::<Option<u64>>()
        .filter(|_| std::io::stderr().is_terminal());
    let Some(total) = total else { return Arc::new(|_| {}) };
    let bar = bar.clone().with_style(
        ProgressStyle::with_template("reading {wide_bar} {bytes}/{total_bytes}")
            .unwrap_or(ProgressStyle::default_bar()),
    );
    bar.set_length(total);
    Arc::new(move |bytes| {
        if bar.is_hidden() && bar.elapsed() > PROGRESS_AFTER {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.set_position(bytes);
    })
}
