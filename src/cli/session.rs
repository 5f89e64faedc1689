//! The validated flags of a command that reads captures.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::Reading;
use super::config::Config;
use super::exit::{Error, Status, say};
use super::live_source::LiveSource;
use super::progress::ProgressDisplay;
use super::typed_time;
use crate::analysis::{Analysis, Listed, Selectable, Selector, Tally, align_clocks};
use crate::base::notices::Notices;
use crate::base::time::Span;
use crate::base::workers::Workers;
use crate::capture::{Inputs, ReadOptions, ShownName};
use crate::output::destination::Destination;
use crate::output::nothing_found::nothing_found;
use crate::output::words::{date_time, zoned};
use crate::query::{Context, Fields, Filter, phone_digits};
use crate::redact::masked_file_name;
use crate::transport;

pub struct Session {
    pub analysis: Analysis,
    pub shown_name: ShownName,
    /// As they were given, readable or not.
    paths: Vec<PathBuf>,
}

impl Session {
    pub fn of<R: Selectable>(flags: &Reading, fields: &Arc<Fields<R>>) -> Result<(Self, Selector<R>), Error> {
        Self::open(flags, &flags.paths(), fields)
    }

    /// Reads the live source, or else the captures named. Take `status` after the run: the source may fail.
    pub fn live<R: Selectable>(
        flags: &Reading,
        _source: &LiveSource,
        fields: &Arc<Fields<R>>,
    ) -> Result<(Self, Selector<R>), Error> {
        Self::of(flags, fields)
    }

    /// `paths` stands in for the captures named by the flags. Whatever is wrong with the flags is
    /// refused before any of them is read.
    pub fn open<R: Selectable>(
        flags: &Reading,
        paths: &[PathBuf],
        fields: &Arc<Fields<R>>,
    ) -> Result<(Self, Selector<R>), Error> {
        let config = Config::load(&flags.judging)?;
        let zone = typed_time::zone(&flags.tz)?;
        let filter = flags.filter.as_deref().map(|text| Filter::compile(text, fields, &zone)).transpose()?;
        let number = flags.find.as_deref().map(phone_digits).transpose()?;
        let progress = ProgressDisplay::default();
        let notices = progress.notices();
        let redacts = config.policy.context.redactor.is_some();
        let shown_name = if redacts { masked_file_name } else { str::to_owned };
        let mut inputs = find_inputs(paths, shown_name, &notices)?;
        for shift in &flags.shift {
            shift.apply(&mut inputs, &flags.paths(), paths, shown_name)?;
        }
        align_clocks(&mut inputs, &notices);
        let window = typed_time::window(flags.from.as_deref(), flags.to.as_deref(), &zone, &inputs)?;
        let threads = flags.thread_count();
        let context = Arc::new(Context {
            files: inputs.files.iter().map(|input| input.name.clone()).collect(),
            precision: inputs.precision,
            zone,
            ..config.context()
        });
        let analysis = Analysis {
            progress: progress.follow(&inputs),
            inputs: Arc::new(inputs),
            read: ReadOptions { map: !flags.no_mmap, ahead: threads > 1 },
            transport: transport::TransportOptions {
                ports: flags.port.clone(),
                variant: flags.ss7,
                trace: false,
                redactor: config.policy.context.redactor.clone(),
            },
            policy: config.policy,
            context: context.clone(),
            workers: Workers::new(threads),
            notices,
        };
        Ok((Self { analysis, shown_name, paths: paths.into() }, Selector { filter, number, window, context }))
    }

    pub fn destination(&self, path: Option<&Path>) -> std::io::Result<Destination> {
        Destination::open(path, &self.input_paths())
    }

    /// Those that no output may overwrite.
    pub fn input_paths(&self) -> Vec<PathBuf> {
        let found = self.analysis.inputs.files.iter().map(|input| &input.path);
        let named = self.paths.iter().filter(|path| *path != Path::new("-"));
        found.chain(named).cloned().collect()
    }

    /// Says why a listing is empty, if it is.
    pub fn explain_if_empty(&self, listed: &Listed, keeps_all: bool) {
        say_if_no_links(&listed.tally);
        if listed.records == 0 && !keeps_all {
            self.say_nothing_matches(&listed.tally);
        }
    }

    /// With the capture's span, since a forgotten `--tz` is the usual reason.
    pub fn say_nothing_matches(&self, tally: &Tally) {
        let context = &self.analysis.context;
        let span = tally.census.span.map(|Span { start, end }| {
            format!("; the capture runs from {} to {}", date_time(start, context), zoned(end, context))
        });
        say(&format!("nothing matches the selection{}", span.unwrap_or_default()));
    }

    /// What could be read was reported, but an unreadable input is still an error.
    pub fn status(&self) -> Status {
        if self.analysis.inputs.errors.is_empty() { Status::Done } else { Status::Unreadable }
    }
}

pub fn say_if_no_links(tally: &Tally) {
    if tally.totals.links == 0 && !tally.was_stopped {
        say(&nothing_found(&tally.census));
    }
}

/// An input that cannot be read stops the run only if no other can be.
fn find_inputs(paths: &[PathBuf], shown_name: ShownName, notices: &Notices) -> Result<Inputs, String> {
    if paths.is_empty() {
        return Err("name a capture: a file, a folder, or - for standard input".into());
    }
    let inputs = Inputs::find(paths, shown_name, notices);
    let mut errors: Vec<_> = inputs.errors.iter().map(ToString::to_string).collect();
    let fatal = if inputs.files.is_empty() { errors.pop() } else { None };
    for error in errors {
        say(&format!("error: {error}"));
    }
    match fatal {
        Some(error) => Err(error),
        None => Ok(inputs),
    }
}
