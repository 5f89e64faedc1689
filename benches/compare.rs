//! e2shark against tcpdump and tshark, end to end: `cargo bench --bench compare`.

#[allow(dead_code)]
#[path = "../tests/builder/mod.rs"]
mod builder;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use builder::core_workload::CoreWorkload;
use builder::workload::Workload;
use tempfile::NamedTempFile;
use wait4::Wait4;

const E2SHARK: &str = env!("CARGO_BIN_EXE_e2shark");
const JOBS: [&[&str]; 7] = [
    &["summary"],
    &["report", "-o", "-"],
    &["stats"],
    &["lint"],
    &["lint", "--profile", "sr-ali"],
    &["transactions", "-T", "ndjson"],
    &["calls", "-T", "ndjson"],
];
const TRANSACTIONS: u64 = 250_000;
const CORE_REQUESTS: u64 = 100_000;
const ROUNDS: usize = 7;
/// For the runs that take ten seconds or more.
const FEW_ROUNDS: usize = 3;

struct CoreJob {
    title: &'static str,
    workload: CoreWorkload,
    /// What tshark prints of each message.
    field: &'static str,
}

const CORE_JOBS: [CoreJob; 5] = [
    CoreJob {
        title: "ANSI-41 to 10 switches",
        workload: CoreWorkload::Switches(10),
        field: "ansi_tcap.identifier",
    },
    CoreJob {
        title: "ANSI-41 to 4,000 switches",
        workload: CoreWorkload::Switches(4000),
        field: "ansi_tcap.identifier",
    },
    CoreJob {
        title: "Ordinary IAMs, each with its ACM",
        workload: CoreWorkload::AnsweredIams,
        field: "isup.cic",
    },
    CoreJob {
        title: "Ordinary IAMs, none answered",
        workload: CoreWorkload::UnansweredIams,
        field: "isup.cic",
    },
    CoreJob {
        title: "Ordinary Diameter requests",
        workload: CoreWorkload::Diameter,
        field: "diameter.hopbyhopid",
    },
];

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: u64,
}

struct Run<'a> {
    program: &'a str,
    arguments: &'a [&'a str],
    capture: &'a NamedTempFile,
}

fn e2shark<'a>(arguments: &'a [&'a str], capture: &'a NamedTempFile) -> Run<'a> {
    Run { program: E2SHARK, arguments, capture }
}

fn tcpdump(capture: &NamedTempFile) -> Run<'_> {
    Run { program: "tcpdump", arguments: &["-w", "/dev/null", "-nr"], capture }
}

fn tshark(capture: &NamedTempFile) -> Run<'_> {
    let arguments =
        &["-X", "lua_script:benches/ansi-tcap.lua", "-T", "fields", "-e", "ansi_tcap.identifier", "-nr"];
    Run { program: "tshark", arguments, capture }
}

impl Run<'_> {
    /// `None` if the program is missing or cannot do the job.
    fn cost(&self) -> Option<Cost> {
        let mut command = Command::new(self.program);
        command.args(self.arguments).arg(self.capture.path()).stdout(Stdio::null()).stderr(Stdio::null());
        let start = Instant::now();
        let used = command.spawn().ok()?.wait4().ok()?;
        let seconds = start.elapsed().as_secs_f64();
        let is_lints_verdict = self.arguments[0] == "lint" && used.status.code() == Some(1);
        let is_done = used.status.success() || is_lints_verdict;
        is_done.then_some(Cost { seconds, megabytes: used.rusage.maxrss / 1_000_000 })
    }
}

/// Streamed, since the peak memory of a child counts ours.
fn written(write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<NamedTempFile> {
    let file = NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR"))?;
    let mut out = BufWriter::new(File::create(&file)?);
    write(&mut out)?;
    out.flush()?;
    out.get_ref().sync_all()?;
    Ok(file)
}

fn written_on_e2(transactions: u64, noise_per_request: usize) -> io::Result<NamedTempFile> {
    written(|out| Workload { transactions, noise_per_request }.write(out))
}

/// Each run's median. They take turns, so that a busy spell on the machine slows them alike.
fn medians<const N: usize>(runs: [Run; N], rounds: usize) -> [Option<Cost>; N] {
    let rounds: Vec<_> = (0..rounds).map(|_| runs.each_ref().map(Run::cost)).collect();
    std::array::from_fn(|at| {
        let mut costs = rounds.iter().map(|round| round[at]).collect::<Option<Vec<_>>>()?;
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Some(costs[costs.len() / 2])
    })
}

/// The noise allows no more.
fn two_digits(number: f64) -> String {
    let places = (1.0 - number.log10().floor()).max(0.0) as usize;
    format!("{number:.places$}")
}

fn time(cost: Option<Cost>, base: Option<Cost>) -> String {
    let Some(Cost { seconds, .. }) = cost else { return "did not run".into() };
    let ratio = base.map(|base| format!(" ({}x)", two_digits(seconds / base.seconds)));
    format!("{} s{}", two_digits(seconds), ratio.unwrap_or_default())
}

fn memory(cost: Option<Cost>) -> String {
    cost.map(|cost| format!("{} MB", cost.megabytes)).unwrap_or_default()
}

fn against_tcpdump(job: &[&str], capture: &NamedTempFile, note: &str) {
    let on_one_thread = [job, &["--threads", "1"]].concat();
    let [base, many, one] =
        medians([tcpdump(capture), e2shark(job, capture), e2shark(&on_one_thread, capture)], ROUNDS);
    let cells = [time(base, None), time(many, base), time(one, base), memory(many)];
    println!("| `{}`{note} | {} |", job.join(" "), cells.join(" | "));
}

fn against_tshark(CoreJob { title, workload, field }: CoreJob) -> io::Result<()> {
    let capture = written(|out| workload.write(CORE_REQUESTS, out))?;
    let arguments = &["-o", "mtp3.standard:ANSI", "-T", "fields", "-e", field, "-nr"];
    let tshark = Run { program: "tshark", arguments, capture: &capture };
    let [own, theirs] = medians([e2shark(&["stats"], &capture), tshark], FEW_ROUNDS);
    let long = written(|out| workload.write(CORE_REQUESTS * 10, out))?;
    let cells = [time(own, None), time(theirs, own), memory(e2shark(&["stats"], &long).cost())];
    println!("| {title} | {} |", cells.join(" | "));
    Ok(())
}

fn main() -> io::Result<()> {
    let busy = written_on_e2(TRANSACTIONS, 0)?;
    println!("| Job | tcpdump | e2shark | With `--threads 1` | Peak memory |\n|---|---|---|---|---|");
    for job in JOBS {
        against_tcpdump(job, &busy, "");
    }
    against_tcpdump(&["stats"], &written_on_e2(TRANSACTIONS / 10, 10)?, ", mostly other traffic");

    let long = written_on_e2(TRANSACTIONS * 10, 0)?;
    println!("\n| Job, on ten times as much | Time | Peak memory |\n|---|---|---|");
    for job in JOBS {
        let [short, long] = medians([e2shark(job, &busy), e2shark(job, &long)], FEW_ROUNDS);
        println!("| `{}` | {} | {} |", job.join(" "), time(long, short), memory(long));
    }

    let envelope = tshark(&busy).cost();
    println!("\ntshark, reading only the TCAP envelope: {} {}", time(envelope, None), memory(envelope));

    println!("\n| Traffic | `stats` | tshark | Peak memory on ten times as much |\n|---|---|---|---|");
    CORE_JOBS.into_iter().try_for_each(against_tshark)
}
