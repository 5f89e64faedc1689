//! The `report` command.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::args::Reading;
use super::exit::Exit;
use super::spool;
use crate::analysis::{Analysis, survey};
use crate::base::text::{Hex, visible};
use crate::calls::Detail;
use crate::output::report::{InputDigest, Provenance, report};
use crate::query::records::transaction;

/// Write one self-contained HTML page for an incident review
///
/// The page holds the summary, charts, a timeline of each call without a position, the findings, and
/// the SHA-256 of each input. -Y takes transaction fields.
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

fn sha256(path: &Path) -> io::Result<String> {
    let mut file = BufReader::with_capacity(READ_BYTES, File::open(path)?);
    let mut digest = Sha256::new();
    while let bytes @ [_, ..] = file.fill_buf()? {
        let count = bytes.len();
        digest.update(bytes);
        file.consume(count);
    }
    Ok(Hex(&digest.finalize()).to_string())
}

/// The command line without its inputs. Under redaction, the key and the selection are hidden too.
fn options(reading: &Reading, arguments: &[OsString], analysis: &Analysis) -> String {
    let paths = reading.paths();
    let mut words: Vec<String> = arguments
        .iter()
        .skip(1)
        .filter(|word| *word != "-r" && !paths.iter().any(|path| path == *word))
        .map(|word| word.to_string_lossy().into())
        .collect();
    if analysis.redactor().is_some() {
        for secret in [&reading.judging.redact_key, &reading.find, &reading.filter].into_iter().flatten() {
            hide(secret, &mut words);
        }
    }
    visible(&words.join(" ")).into()
}

/// A value may be a word of its own, or the end of its flag's, as in `--find=VALUE`.
fn hide(secret: &str, words: &mut [String]) {
    if secret.is_empty() {
        return;
    }
    for word in words {
        if let Some(flag) = word.strip_suffix(secret) {
            *word = format!("{flag}(hidden)");
        }
    }
}

pub fn run(args: &Args, arguments: &[OsString]) -> Exit {
    let (session, selector, _copies) = spool::session(&args.reading, &Arc::new(transaction::fields()))?;
    let out = session.destination(Some(&args.output))?;
    let analysis = &session.analysis;
    let overview = survey(analysis, &selector, Detail::Timelines);
    let inputs = analysis.inputs.files.iter().zip(&analysis.context.files);
    let inputs = inputs.map(|(input, name)| InputDigest {
        name: visible(name).into(),
        sha256: sha256(&input.path).unwrap_or_else(|error| format!("unavailable: {error}")),
    });
    let provenance =
        Provenance { inputs: inputs.collect(), options: options(&args.reading, arguments, analysis) };
    let page = report(&overview, &analysis.policy.context.settings.timers, &provenance, &analysis.context)
        .map_err(|error| error.to_string())?;
    out.finish_with(page.as_bytes())?;
    Ok(session.status())
}
