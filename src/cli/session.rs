//! The validated flags of a command that reads captures.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::tz::TimeZone;

use super::args::Reading;
use super::config::Config;
use super::exit::{Error, Status, say};
use super::live_source::LiveSource;
use super::progress::ProgressDisplay;
use super::window::{TypedWindow, Window};
use crate::analysis::{Analysis, Listed, Selectable, Selector, Tally, align_clocks};
use crate::base::notices::Notices;
use crate::base::time::Span;
use crate::base::workers::Workers;
use crate::base::zone;
use crate::capture::{CaptureProgram, Inputs, ReadOptions, ShownName, Source};
use crate::output::destination::Destination;
use crate::output::nothing_found::{advice_on_search, nothing_found};
use crate::output::words::{date_time, joined, zoned};
use crate::query::{Context, Fields, Filter, WantedNumbers};
use crate::redact::masked_file_name;
use crate::transport;

pub struct Session {
    pub analysis: Analysis,
    /// As they were given, readable or not.
    paths: Vec<PathBuf>,
    /// It is stopped when the session ends.
    program: Option<CaptureProgram>,
    /// What to try if the selection finds nothing.
    advice: Option<&'static str>,
}

/// What the flags settle before any input is opened.
struct Settings<R> {
    config: Config,
    zone: TimeZone,
    filter: Option<Filter<R>>,
    numbers: Option<WantedNumbers>,
    window: TypedWindow,
    progress: ProgressDisplay,
    shown_name: ShownName,
}

impl<R: Selectable> Settings<R> {
    fn of(flags: &Reading, fields: &Arc<Fields<R>>) -> Result<Self, Error> {
        let config = Config::load(&flags.judging)?;
        let zone = zone::parse(&flags.tz)?;
        let filter = flags.filter.as_deref().map(|text| Filter::compile(text, fields, &zone)).transpose()?;
        let numbers = flags.wanted_numbers()?;
        let window = TypedWindow::parse(flags.from.as_deref(), flags.to.as_deref())?;
        let redacts = config.policy.context.redactor.is_some();
        let shown_name = if redacts { masked_file_name } else { str::to_owned };
        Ok(Self { config, zone, filter, numbers, window, progress: ProgressDisplay::default(), shown_name })
    }
}

impl Session {
    pub fn of<R: Selectable>(flags: &Reading, fields: &Arc<Fields<R>>) -> Result<(Self, Selector<R>), Error> {
        Self::open(flags, Source::Paths(flags.paths()), fields)
    }

    /// For a command that makes more than one pass.
    pub fn rereadable<R: Selectable>(
        flags: &Reading,
        fields: &Arc<Fields<R>>,
    ) -> Result<(Self, Selector<R>), Error> {
        Self::open(flags, Source::Spooled(flags.paths()), fields)
    }

    /// Reads the live source, or else the captures named. It returns once a first frame has come.
    /// Take `status` once, after the run.
    pub fn live<R: Selectable>(
        flags: &Reading,
        source: &LiveSource,
        fields: &Arc<Fields<R>>,
    ) -> Result<(Self, Selector<R>), Error> {
        if let Some(folder) = &source.follow {
            return Self::open(flags, Source::Followed(folder.clone()), fields);
        }
        let Some(interface) = &source.interface else {
            if flags.paths().is_empty() {
                return Err(
                    "name what to watch: -i INTERFACE, --follow FOLDER, - for standard input, or a capture"
                        .into(),
                );
            }
            return Self::of(flags, fields);
        };
        // Wrong flags are refused before anything is captured.
        let settings = Settings::of(flags, fields)?;
        let (program, capture) = CaptureProgram::start(interface, source.capture_filter.as_deref())?;
        let notices = settings.progress.notices();
        let inputs =
            Inputs::of(Source::Interface { name: interface.clone(), capture }, settings.shown_name, &notices);
        if inputs.start().is_none()
            && let Some(failure) = program.failure()
        {
            return Err(failure.into());
        }
        let (session, selector) = Self::over(inputs, flags, settings, notices)?;
        Ok((Self { program: Some(program), ..session }, selector))
    }

    /// Whatever is wrong with the flags is refused before anything is read.
    fn open<R: Selectable>(
        flags: &Reading,
        source: Source,
        fields: &Arc<Fields<R>>,
    ) -> Result<(Self, Selector<R>), Error> {
        let settings = Settings::of(flags, fields)?;
        if source.paths().is_empty() {
            return Err("name a capture: a file, a folder, or - for standard input".into());
        }
        let notices = settings.progress.notices();
        Self::over(Inputs::of(source, settings.shown_name, &notices), flags, settings, notices)
    }

    fn over<R: Selectable>(
        mut inputs: Inputs,
        flags: &Reading,
        settings: Settings<R>,
        notices: Notices,
    ) -> Result<(Self, Selector<R>), Error> {
        let Settings { config, zone, filter, numbers, window, progress, shown_name } = settings;
        say_errors(&inputs)?;
        for shift in &flags.shift {
            shift.apply(&mut inputs, shown_name)?;
        }
        align_clocks(&mut inputs, &notices);
        let Window { span: window, warnings } = window.place(&zone, &inputs)?;
        warnings.into_iter().for_each(|warning| notices.warn(warning));
        let advice = advice_on_search(numbers.as_ref(), filter.as_ref());
        let threads = flags.thread_count();
        let context = Arc::new(Context {
            files: inputs.files.iter().map(|input| input.name.clone()).collect(),
            followed: inputs.followed.as_ref().map(|folder| folder.names.clone()),
            precision: inputs.precision,
            first_frame: inputs.start(),
            zone,
            ..config.context()
        });
        let analysis = Analysis {
            progress: progress.follow(&inputs),
            inputs: Arc::new(inputs),
            read: ReadOptions { map: !flags.no_mmap, ahead: threads > 1 },
            transport: transport::TransportOptions {
                ports: flags.ports(),
                variant: flags.ss7,
                trace: false,
                redactor: config.policy.context.redactor.clone(),
            },
            policy: config.policy,
            context: context.clone(),
            workers: Workers::new(threads),
            notices,
        };
        Ok((
            Self { analysis, paths: flags.paths(), program: None, advice },
            Selector { filter, numbers, window, context },
        ))
    }

    pub fn destination(&self, path: Option<&Path>) -> std::io::Result<Destination> {
        Destination::open(path, &self.input_paths())
    }

    /// Those that no output may overwrite.
    pub fn input_paths(&self) -> Vec<PathBuf> {
        let inputs = &self.analysis.inputs;
        let found = inputs.files.iter().map(|input| &input.path);
        let followed = inputs.followed.iter().flat_map(|folder| &folder.paths);
        found.chain(followed).chain(&self.paths).cloned().collect()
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
        let nothing = format!("nothing matches the selection{}", span.unwrap_or_default());
        say(&joined([Some(nothing), self.advice.map(Into::into)], "\n"));
    }

    /// For a view that says by itself that nothing matches.
    pub fn advise_on_search(&self) {
        self.advice.into_iter().for_each(say);
    }

    /// What could be read was reported, but an unreadable input is still an error. So is a capture
    /// program that stopped by itself, of which this tells.
    pub fn status(&self) -> Status {
        if let Some(failure) = self.program.as_ref().and_then(CaptureProgram::failure) {
            say(&format!("error: {failure}"));
            return Status::Unreadable;
        }
        if self.analysis.inputs.errors.is_empty() { Status::Done } else { Status::Unreadable }
    }
}

pub fn say_if_no_links(tally: &Tally) {
    if tally.totals.links == 0 && !tally.was_stopped {
        say(&nothing_found(&tally.census));
    }
}

/// An input that cannot be read stops the run only if no other can be.
fn say_errors(inputs: &Inputs) -> Result<(), String> {
    let mut errors: Vec<_> = inputs.errors.iter().map(ToString::to_string).collect();
    let fatal = if inputs.files.is_empty() { errors.pop() } else { None };
    for error in errors {
        say(&format!("error: {error}"));
    }
    fatal.map_or(Ok(()), Err)
}
