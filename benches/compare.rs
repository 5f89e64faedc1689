//! e2shark against tcpdump and tshark, end to end: `cargo bench --bench compare`.

#[allow(dead_code)]
#[path = "../tests/builder/mod.rs"]
mod builder;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use builder::sigtran::{Node, Route};
use builder::workload::Workload;
use builder::{Callback, Esme, Esrk, Initial, Link, Mpc, Scenario, Units, agps};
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
const SS7_TRANSACTIONS: u64 = 50_000;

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

fn tshark_on_ss7(capture: &NamedTempFile) -> Run<'_> {
    Run { program: "tshark", arguments: &["-T", "fields", "-e", "ansi_tcap.identifier", "-nr"], capture }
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

fn written(workload: Workload) -> io::Result<NamedTempFile> {
    let file = NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR"))?;
    let mut out = BufWriter::new(File::create(&file)?);
    workload.write(&mut out)?;
    out.flush()?;
    out.get_ref().sync_all()?;
    Ok(file)
}

/// E2 over M3UA, at 200 transactions a second. Every message is acknowledged.
fn written_on_ss7() -> io::Result<NamedTempFile> {
    let scenario = Scenario::default();
    let link = scenario.ss7_link(Route { from: Node(1), to: Node(2) });
    for number in 0..SS7_TRANSACTIONS {
        let time = 1.s() + (number * 5).ms();
        let phone = format!("{}55501{:02}", 200 + number / 100 % 100, number % 100);
        link.at(time).ask(Initial, Esrk(&phone)).answer_after(402.ms(), agps(Callback(&phone)));
        link.at(time + 1.ms()).acknowledge(Mpc);
        link.at(time + 403.ms()).acknowledge(Esme);
    }
    let mut file = NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR"))?;
    file.write_all(&scenario.capture().pcap())?;
    Ok(file)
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

fn time(cost: Option<Cost>, base: Option<Cost>) -> String {
    match (cost, base) {
        (Some(cost), Some(base)) => format!("{:.2} s ({:.1}x)", cost.seconds, cost.seconds / base.seconds),
        (Some(cost), None) => format!("{:.2} s", cost.seconds),
        (None, _) => "did not run".into(),
    }
}

fn memory(cost: Option<Cost>) -> String {
    cost.map(|cost| format!("{} MB", cost.megabytes)).unwrap_or_default()
}

fn against_tcpdump(job: &[&str], capture: &NamedTempFile, note: &str) {
    let on_one_thread = [job, &["--threads", "1"]].concat();
    let [base, many, one] =
        medians([tcpdump(capture), e2shark(job, capture), e2shark(&on_one_thread, capture)], 15);
    let cells = [time(base, None), time(many, base), time(one, base), memory(many)];
    println!("| `{}`{note} | {} |", job.join(" "), cells.join(" | "));
}

fn main() -> io::Result<()> {
    let busy = written(Workload { transactions: TRANSACTIONS, noise_per_request: 0 })?;
    println!("| Job | tcpdump | e2shark | With `--threads 1` | Peak memory |\n|---|---|---|---|---|");
    for job in JOBS {
        against_tcpdump(job, &busy, "");
    }
    let noisy = Workload { transactions: TRANSACTIONS / 10, noise_per_request: 10 };
    against_tcpdump(&["stats"], &written(noisy)?, ", mostly other traffic");

    let long = written(Workload { transactions: TRANSACTIONS * 10, noise_per_request: 0 })?;
    println!("\n| Job, on ten times as much | Time | Peak memory |\n|---|---|---|");
    for job in JOBS {
        let [short, long] = medians([e2shark(job, &busy), e2shark(job, &long)], 5);
        println!("| `{}` | {} | {} |", job.join(" "), time(long, short), memory(long));
    }

    let [base] = medians([tcpdump(&busy)], 5);
    let envelope = tshark(&busy).cost();
    println!("\ntshark, reading only the TCAP envelope: {} {}", time(envelope, base), memory(envelope));

    // Last, and without memory: a child's peak counts ours, and this capture is built in memory.
    let ss7 = written_on_ss7()?;
    let [base, summary, envelope] =
        medians([tcpdump(&ss7), e2shark(&["summary"], &ss7), tshark_on_ss7(&ss7)], 5);
    println!("\n| On SS7 | tcpdump | e2shark | tshark |\n|---|---|---|---|");
    println!("| `summary` | {} | {} | {} |", time(base, None), time(summary, base), time(envelope, base));
    Ok(())
}
