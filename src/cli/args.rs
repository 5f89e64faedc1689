//! The flags that commands share.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};

use super::exit::say;
use super::shift::Shift;
use super::tshark::{DecodeAs, refuse_preference};
use crate::base::named::{Named, named};
use crate::codec::Variant;
use crate::codec::stamp::TimeUnit;
use crate::lint::Profile;
use crate::query::WantedNumbers;

/// Parses an enumeration by its names, which the help then lists.
pub fn one_of<N: Named>() -> impl TypedValueParser<Value = N> {
    PossibleValuesParser::new(N::NAMES).try_map(|name| N::from_name(&name))
}

named! {
    pub enum Format {
        Table = "table",
        Json = "json",
        Ndjson = "ndjson",
        Csv = "csv",
        Fields = "fields",
        Geojson = "geojson",
        Openmetrics = "openmetrics",
        Junit = "junit",
        Sarif = "sarif",
        Ek = "ek",
    }
}

impl Format {
    /// Which commands have it.
    pub fn purpose(self) -> &'static str {
        match self {
            Self::Geojson => "transactions, calls, dissect and decode",
            Self::Openmetrics => "stats and monitor",
            Self::Junit => "lint and compare",
            Self::Sarif => "lint",
            _ => "every listing",
        }
    }
}

#[derive(Clone, clap::Args)]
pub struct Reading {
    /// Capture files, folders, or - for standard input; several are merged by time
    #[arg(value_name = "CAPTURE")]
    pub captures: Vec<PathBuf>,
    /// Read this capture, as in tshark
    #[arg(short, long, alias = "read-file", value_name = "CAPTURE", help_heading = "Reading")]
    pub read: Vec<PathBuf>,
    /// Read this TCP port as E2, whatever it starts with
    #[arg(long, value_name = "N", value_delimiter = ',', help_heading = "Reading")]
    pub port: Vec<u16>,
    /// The same as --port, in tshark's form
    #[arg(short = 'd', value_name = "tcp.port==N,e2", help_heading = "Reading")]
    pub decode_as: Vec<DecodeAs>,
    /// tshark's -n, -q and -l, which change nothing here
    #[arg(short = 'n', short_aliases = ['q', 'l'], action = clap::ArgAction::Count, hide = true)]
    _tshark_habits: u8,
    /// Read SS7 as this variant, rather than telling by content
    #[arg(long, value_name = "VARIANT", value_parser = one_of::<Variant>(), help_heading = "Reading")]
    pub ss7: Option<Variant>,
    /// Add this to the times of a file or folder, such as west=-3s; repeat it for others
    #[arg(long, value_name = "PATH=DURATION", allow_hyphen_values = true, help_heading = "Reading")]
    pub shift: Vec<Shift>,
    /// How many threads share the analysis, up to 5 [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256), help_heading = "Reading")]
    pub threads: Option<u16>,
    /// Never map a file into memory (only files on a read-only volume are mapped)
    #[arg(long, help_heading = "Reading")]
    pub no_mmap: bool,
    /// Keep only the records that match this filter (see `e2shark fields`)
    #[arg(short = 'Y', long, alias = "display-filter", help_heading = "Selecting")]
    pub filter: Option<String>,
    /// Keep only this ESRK, ESRD, callback, MIN or IMSI, spelled any usual way; repeat it for others, or end it with * for a prefix
    #[arg(long, value_name = "NUMBER", help_heading = "Selecting")]
    pub find: Vec<String>,
    /// Keep only from this time on: "2026-03-14 14:32", "3/14/2026 2:32 PM MDT", or 14:32 on the capture's first day
    #[arg(long, value_name = "TIME", help_heading = "Selecting")]
    pub from: Option<String>,
    /// Keep only up to this time, or through this date
    #[arg(long, value_name = "TIME", help_heading = "Selecting")]
    pub to: Option<String>,
    /// The zone of typed and displayed times, such as America/Denver, MDT, -06:00 or local
    #[arg(
        long,
        value_name = "ZONE",
        default_value = "UTC",
        allow_hyphen_values = true,
        help_heading = "Selecting"
    )]
    pub tz: String,
    #[command(flatten)]
    pub judging: Judging,
}

impl Reading {
    pub fn paths(&self) -> Vec<PathBuf> {
        [&self.read[..], &self.captures].concat()
    }

    /// The same flags for one of the captures alone.
    pub fn only(&self, path: &Path) -> Self {
        let shift = self.shift.iter().filter(|shift| shift.bears_on(path)).cloned().collect();
        Self { captures: vec![path.into()], read: Vec::new(), shift, ..self.clone() }
    }

    /// For captures that are read one at a time, and so never meet a shift that is for none of them.
    pub fn check_shifts(&self) -> Result<(), String> {
        let paths = self.paths();
        let is_used = |shift: &Shift| paths.iter().any(|path| shift.bears_on(path));
        if self.shift.iter().all(is_used) {
            Ok(())
        } else {
            Err("a --shift names none of the captures".into())
        }
    }

    /// Those that are named as E2.
    pub fn ports(&self) -> Vec<u16> {
        let decoded_as = self.decode_as.iter().flat_map(|DecodeAs(ports)| ports.clone());
        self.port.iter().copied().chain(decoded_as).collect()
    }

    pub fn wanted_numbers(&self) -> Result<Option<WantedNumbers>, String> {
        (!self.find.is_empty()).then(|| WantedNumbers::parse(&self.find.join(","))).transpose()
    }

    pub fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.map_or_else(cores, usize::from)
    }
}

#[derive(Clone, clap::Args)]
pub struct Judging {
    /// A TOML file that sets the profile, timers, rule levels, and names for nodes and carriers
    #[arg(long, value_name = "FILE", help_heading = "Interpreting")]
    pub config: Option<PathBuf>,
    /// The standard to judge by [default: nena]
    #[arg(long, value_parser = one_of::<Profile>(), help_heading = "Interpreting")]
    pub profile: Option<Profile>,
    /// The unit of a binary time of day [default: tenths]
    #[arg(long, value_name = "UNIT", value_parser = one_of::<TimeUnit>(), help_heading = "Interpreting")]
    pub time_unit: Option<TimeUnit>,
    /// Replace callers' numbers, coarsen positions, and mask callers' names and street addresses
    #[arg(long, help_heading = "Interpreting")]
    pub redact: bool,
    /// Redact with this secret, so that pseudonyms agree between runs
    #[arg(long, value_name = "KEY", help_heading = "Interpreting")]
    pub redact_key: Option<String>,
}

#[derive(clap::Args)]
pub struct Output {
    /// The format: geojson is for positions, openmetrics for stats and monitor, junit for lint and compare, sarif for lint, and ek for Elasticsearch
    #[arg(short = 'T', long, default_value = "table", value_parser = one_of::<Format>(), help_heading = "Output")]
    pub format: Format,
    /// Show this field; repeat it, or separate with commas
    #[arg(short = 'e', long = "field", value_name = "FIELD", value_delimiter = ',', help_heading = "Output")]
    pub fields: Vec<String>,
    /// For csv and fields: header=y|n, separator=CHAR, quote=d|s|n
    #[arg(short = 'E', value_name = "OPTION", help_heading = "Output")]
    pub delimiters: Vec<String>,
    /// Write to this file; - is standard output
    #[arg(short = 'o', long = "output", value_name = "FILE", value_parser = PathBufValueParser::new().try_map(refuse_preference), help_heading = "Output")]
    pub path: Option<PathBuf>,
}

impl Output {
    /// `-o calls.csv` alone writes a table, which is seldom what was meant.
    pub fn warn_of_extension(&self) {
        let extension = self.path.as_ref().and_then(|path| path.extension()?.to_str());
        if let Some(Ok(format)) = extension.map(Format::from_name)
            && self.format == Format::Table
            && format != Format::Table
        {
            say(&format!(
                "warning: writing a table; the file's name does not choose the format, so add --format {format}"
            ));
        }
    }

    pub fn is_to_stdout(&self) -> bool {
        self.path.as_ref().is_none_or(|path| path == Path::new("-"))
    }

    /// Otherwise a job's log does not show the verdict.
    pub fn is_view_on_stdout(&self) -> bool {
        self.is_for_people() && self.is_to_stdout()
    }

    /// A footer is no part of an export.
    pub fn footer(&self, text: String) -> String {
        if self.is_for_people() { text } else { String::new() }
    }

    /// The command's own view for people, rather than chosen fields or an export.
    pub fn is_for_people(&self) -> bool {
        self.format == Format::Table && self.fields.is_empty()
    }
}
