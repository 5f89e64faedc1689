//! e2shark against tcpdump and tshark, end to end: `cargo bench --bench compare`.

#[allow(dead_code)]
#[path = "../tests/builder/mod.rs"]
mod builder;

use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use builder::wire::*;
use builder::{Capture, From, pcap_header};

/// Sixteen links and 200 transactions a second, each with `noise` segments of other traffic.
fn workload(name: &str, transactions: u64, noise: usize) -> io::Result<String> {
    let path = format!("{}/{name}.pcap", env!("CARGO_TARGET_TMPDIR"));
    let (mut file, mut capture) = (std::fs::File::create(&path)?, Capture::default());
    let mut links: Vec<_> = (0..17).map(|n| capture.connect(0, 10 + n, 40_000 + u16::from(n))).collect();
    file.write_all(&pcap_header(1))?;
    for n in 0..transactions {
        let (at, number) = (1000 + n * 5, |n: u64| format!("{}55501{:02}", 200 + n / 100 % 700, n % 100));
        let answer = result(&located(at, AGPS, &number(n))[..5 + n as usize % 2]);
        let (link, asked) = (&mut links[n as usize % 16], request(1, &number(n % 10_000)));
        // An unanswered request makes all after it wait for five minutes, to be listed in order.
        match n % 1001 {
            0 => capture.send(at, link, From::Esme, &query(at, &asked)),
            _ => capture.ask(at, link, &asked, 3, &answer),
        }
        (0..noise).for_each(|_| capture.segment(at, &mut links[16], From::Esme, "A", &[0x17; 1400]));
        if n % 1000 == 999 {
            file.write_all(&std::mem::take(&mut capture).records())?;
        }
    }
    Ok(path)
}

/// The median wall time in seconds, unless the program is missing.
fn seconds(program: &str, arguments: &str, file: &str, runs: usize) -> Option<f64> {
    let once = |_| {
        let start = Instant::now();
        Command::new(program)
            .args(arguments.split(' '))
            .arg(file)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()
            .ok()?;
        Some(start.elapsed().as_secs_f64())
    };
    let mut times = (0..runs).map(once).collect::<Option<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    Some(times[runs / 2])
}

fn main() -> io::Result<()> {
    let (busy, noisy) = (workload("busy", 250_000, 0)?, workload("noisy", 25_000, 10)?);
    let shown = |time: Option<f64>, base: Option<f64>| {
        time.zip(base)
            .map_or("not installed".into(), |(time, base)| format!("{time:.3} s ({:.1}x)", time / base))
    };
    println!("| Job | tcpdump | e2shark | `--threads 1` |\n|---|---|---|---|");
    for (job, file, note) in [
        ("stats", &busy, ""),
        ("lint --profile sr-ali", &busy, ""),
        ("transactions -T ndjson", &busy, ""),
        ("stats", &noisy, ", mostly other traffic"),
    ] {
        let base = seconds("tcpdump", "-w /dev/null -nr", file, 5);
        let [many, one] = ["", " --threads 1"].map(|flags| {
            shown(seconds(env!("CARGO_BIN_EXE_e2shark"), &format!("{job}{flags}"), file, 5), base)
        });
        println!("| `{job}`{note} | {} | {many} | {one} |", shown(base, base));
    }
    let tshark = seconds("tshark", "-T fields -e tcp.len -nr", &busy, 1);
    println!(
        "\ntshark, decoding only as far as TCP: {}",
        shown(tshark, seconds("tcpdump", "-w /dev/null -nr", &busy, 5))
    );
    Ok(())
}
