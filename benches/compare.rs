//! e2shark against tcpdump and tshark, end to end: `cargo bench --bench compare`.

#[allow(dead_code)]
#[path = "../tests/builder/mod.rs"]
mod builder;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use tempfile::NamedTempFile;
use wait4::Wait4;

const E2SHARK: &str = env!("CARGO_BIN_EXE_e2shark");
const TCPDUMP: (&str, &str) = ("tcpdump", "-w /dev/null -nr");
const TSHARK: (&str, &str) =
    ("tshark", "-X lua_script:benches/ansi-tcap.lua -T fields -e ansi_tcap.identifier -nr");
const JOBS: [&str; 5] =
    ["stats", "lint", "lint --profile sr-ali", "transactions -T ndjson", "calls -T ndjson"];
const TRANSACTIONS: u64 = 250_000;

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: u64,
}

fn workload(transactions: u64, noise: usize) -> io::Result<NamedTempFile> {
    let file = NamedTempFile::new_in(env!("CARGO_TARGET_TMPDIR"))?;
    let mut out = BufWriter::new(File::create(&file)?);
    builder::workload::write(&mut out, transactions, noise)?;
    out.flush()?;
    out.get_ref().sync_all()?;
    Ok(file)
}

/// `None` if the program is missing or cannot do the job. Status 1 is lint's verdict.
fn once((program, arguments): (&str, &str), file: &NamedTempFile) -> Option<Cost> {
    let (mut command, start) = (Command::new(program), Instant::now());
    command.args(arguments.split(' ')).arg(file.path()).stdout(Stdio::null()).stderr(Stdio::null());
    let used = command.spawn().ok()?.wait4().ok()?;
    let is_done = used.status.success() || program == E2SHARK && used.status.code() == Some(1);
    is_done
        .then(|| Cost { seconds: start.elapsed().as_secs_f64(), megabytes: used.rusage.maxrss / 1_000_000 })
}

/// Each command's median. They take turns, so that a busy spell on the machine slows them alike.
fn medians<const N: usize>(
    commands: [((&str, &str), &NamedTempFile); N],
    rounds: usize,
) -> [Option<Cost>; N] {
    let rounds: Vec<_> = (0..rounds).map(|_| commands.map(|(command, file)| once(command, file))).collect();
    std::array::from_fn(|at| {
        let mut costs = rounds.iter().map(|round| round[at]).collect::<Option<Vec<_>>>()?;
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Some(costs[costs.len() / 2])
    })
}

fn time(cost: Option<Cost>, base: Option<Cost>) -> String {
    let ratio = cost.zip(base).map(|(cost, base)| format!(" ({:.1}x)", cost.seconds / base.seconds));
    cost.map_or("did not run".into(), |cost| format!("{:.2} s{}", cost.seconds, ratio.unwrap_or_default()))
}

fn memory(cost: Option<Cost>) -> String {
    cost.map(|cost| format!("{} MB", cost.megabytes)).unwrap_or_default()
}

fn against_tcpdump(job: &str, file: &NamedTempFile, note: &str) {
    let alone = format!("{job} --threads 1");
    let [base, many, one] =
        medians([TCPDUMP, (E2SHARK, job), (E2SHARK, &alone)].map(|command| (command, file)), 15);
    println!(
        "| `{job}`{note} | {} | {} | {} | {} |",
        time(base, None),
        time(many, base),
        time(one, base),
        memory(many)
    );
}

fn main() -> io::Result<()> {
    let busy = workload(TRANSACTIONS, 0)?;
    println!("| Job | tcpdump | e2shark | With `--threads 1` | Peak memory |\n|---|---|---|---|---|");
    JOBS.iter().for_each(|job| against_tcpdump(job, &busy, ""));
    against_tcpdump("stats", &workload(TRANSACTIONS / 10, 10)?, ", mostly other traffic");

    let long = workload(TRANSACTIONS * 10, 0)?;
    println!("\n| Job, on ten times as much | Time | Peak memory |\n|---|---|---|");
    for job in JOBS {
        let [short, long] = medians([&busy, &long].map(|file| ((E2SHARK, job), file)), 5);
        println!("| `{job}` | {} | {} |", time(long, short), memory(long));
    }

    let ([base], tshark) = (medians([(TCPDUMP, &busy)], 5), once(TSHARK, &busy));
    println!("\ntshark, reading only the TCAP envelope: {} {}", time(tshark, base), memory(tshark));
    Ok(())
}
