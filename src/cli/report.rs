//! The `report` command.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::args::Reading;
use super::exit::Exit;
use super::session::Session;
use super::tshark::DecodeAs;
use crate::analysis::{Analysis, dossier};
use crate::base::text::{Hex, visible};
use crate::capture::InputFile;
use crate::output::report::{InputDigest, Provenance, report};
use crate::query::records::transaction;
use crate::redact::masked_file_name;

/// Write one self-contained HTML page for an incident review
///
/// The page holds the verdict, the incidents, a chart of each carrier's calls and links, ladders of some
/// of the calls, the findings, and the SHA-256 of each input. -Y takes transaction fields, and --from and
/// --to zoom the charts.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  e2shark report samples/outage.pcap -o report.html
  e2shark report captures/ --from 14:30 --to 14:40 --redact -o for-vendor.html")]
pub struct Args {
    /// The page to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

const READ_BYTES: usize = 256 << 10;
const MOST_PATHS_IN_COMMAND: usize = 4;

fn sha256(input: &InputFile) -> io::Result<String> {
    let mut file = BufReader::with_capacity(READ_BYTES, input.bytes()?);
    let mut digest = Sha256::new();
    while let bytes @ [_, ..] = file.fill_buf()? {
        let count = bytes.len();
        digest.update(bytes);
        file.consume(count);
    }
    Ok(Hex(&digest.finalize()).to_string())
}

/// The command line without its inputs. Under redaction, the key, the selection and any phone number
/// in a path are hidden too.
fn options(reading: &Reading, arguments: &[OsString], analysis: &Analysis) -> String {
    let paths = reading.paths();
    let secrets = reading.judging.redact_key.iter().chain(&reading.find).chain(&reading.filter);
    let secrets: Vec<&str> = secrets.map(String::as_str).collect();
    let shown = |word: &OsString| {
        let word = word.to_string_lossy();
        if analysis.redactor().is_some() { masked_file_name(&hide(&secrets, &word)) } else { word.into() }
    };
    let is_input = |word: &OsString| word == "-r" || paths.iter().any(|path| path == word);
    let words: Vec<String> = arguments.iter().skip(1).filter(|word| !is_input(word)).map(shown).collect();
    visible(&words.join(" ")).into()
}

/// The words with which another command reads the same inputs in the same way.
fn words_to_read_again(reading: &Reading, arguments: &[OsString], analysis: &Analysis) -> Vec<String> {
    const FLAGS: [&str; 7] = ["--port", "--ss7", "--shift", "--tz", "--config", "--profile", "--time-unit"];
    let paths = reading.paths();
    let mut words: Vec<String> = match paths.len() {
        ..=MOST_PATHS_IN_COMMAND => paths.iter().map(|path| path.display().to_string()).collect(),
        _ => vec!["CAPTURES".into()],
    };
    let mut arguments = arguments.iter().map(|word| word.to_string_lossy().into_owned());
    while let Some(word) = arguments.next() {
        if FLAGS.contains(&word.as_str()) {
            words.push(word);
            words.extend(arguments.next());
        } else if word.split_once('=').is_some_and(|(flag, _)| FLAGS.contains(&flag)) {
            words.push(word);
        }
    }
    for DecodeAs(ports) in &reading.decode_as {
        words.extend(["-d".into(), format!("tcp.port=={}-{},e2", ports.start(), ports.end())]);
    }
    if analysis.redactor().is_some() {
        words.iter().map(|word| masked_file_name(word)).collect()
    } else {
        words
    }
}

/// A value may be a word of its own, or the end of its flag's, as in `--find=VALUE` and `-YVALUE`.
fn hide(secrets: &[&str], word: &str) -> String {
    let is_flag = |flag: &&str| match flag.strip_prefix("--") {
        Some(long) => long.ends_with('='),
        None => flag.is_empty() || flag.starts_with('-'),
    };
    let flags =
        secrets.iter().filter(|secret| !secret.is_empty()).filter_map(|secret| word.strip_suffix(secret));
    // One secret may end with another, so the longest goes.
    let flag = flags.filter(is_flag).min_by_key(|flag| flag.len());
    flag.map_or_else(|| word.into(), |flag| format!("{flag}(hidden)"))
}

pub fn run(args: &Args, arguments: &[OsString]) -> Exit {
    let (session, selector) = Session::rereadable(&args.reading, &Arc::new(transaction::fields()))?;
    let out = session.destination(Some(&args.output))?;
    let analysis = &session.analysis;
    let dossier = dossier(analysis, &selector);
    let inputs = analysis.inputs.files.iter().zip(&analysis.context.files);
    let inputs = inputs.map(|(input, name)| InputDigest {
        name: visible(name).into(),
        sha256: sha256(input).unwrap_or_else(|error| format!("unavailable: {error}")),
    });
    let provenance = Provenance {
        inputs: inputs.collect(),
        options: options(&args.reading, arguments, analysis),
        reading: words_to_read_again(&args.reading, arguments, analysis),
    };
    let page = report(&dossier, &analysis.policy.context.settings.timers, &provenance, &analysis.context)
        .map_err(|error| error.to_string())?;
    out.finish_with(page.as_bytes())?;
    Ok(session.status())
}
