//! Figures as OpenMetrics, and as a histogram for the terminal.

use super::narrative::{Look, joined};
use crate::base::named::Named;
use crate::base::text::{Count, visible};
use crate::base::time::{Elapsed, Precision};
use crate::pairing::Outcome;
use crate::query::records::stats::StatsRow;
use crate::stats::{Figures, LATENCY_BOUNDS};

/// The fields that may be labels: none of them tells of a caller.
pub const LABELS: &[&str] = &[
    "link",
    "esme",
    "mpc",
    "requester",
    "responder",
    "esme_port",
    "mpc_port",
    "esme_id",
    "company_id",
    "operation_code",
    "cause",
    "error",
    "request_type",
    "position_result",
    "position_source",
    "phase",
    "shape",
];

pub fn openmetrics(rows: &[StatsRow], by: &[String]) -> String {
    let (mut counts, mut latencies) = (String::new(), String::new());
    for StatsRow { group, figures } in rows {
        let own = [
            ("protocol", Some(group.class.protocol.name())),
            ("kind", group.class.kind.map(Named::name)),
            ("operation", group.class.operation),
        ];
        let own = own.into_iter().map(|(name, value)| (name, value.map(String::from)));
        let chosen = by.iter().zip(&group.by).map(|(name, value)| {
            (name.as_str(), value.as_ref().map(|value| value.to_plain(Precision::Micro)))
        });
        let label = |(name, value): (&str, Option<String>)| {
            Some(format!("{name}=\"{}\"", visible(&value?).replace('\\', "\\\\").replace('"', "\\\"")))
        };
        let labels = joined(own.chain(chosen).map(label), ",");
        counts.extend(Outcome::NAMES.iter().zip(figures.outcomes).map(|(outcome, count)| {
            format!("e2shark_transactions{{{labels},outcome=\"{outcome}\"}} {count}\n")
        }));
        let bounds =
            LATENCY_BOUNDS.iter().map(|bound| format!("{:?}", *bound as f64 / 1e3)).chain(["+Inf".into()]);
        let mut below = 0;
        for (bound, count) in bounds.zip(figures.histogram) {
            below += count;
            latencies += &format!("e2shark_latency_seconds_bucket{{{labels},le=\"{bound}\"}} {below}\n");
        }
        latencies += &format!(
            "e2shark_latency_seconds_count{{{labels}}} {below}\ne2shark_latency_seconds_sum{{{labels}}} {}\n",
            figures.latency.sum as f64 / 1e9
        );
    }
    format!(
        "# HELP e2shark_transactions Transactions in the capture, by outcome.\n# TYPE e2shark_transactions gauge\n{counts}\
         # HELP e2shark_latency_seconds Time from request to answer.\n# TYPE e2shark_latency_seconds histogram\n{latencies}# EOF\n"
    )
}

/// The latency histogram of position requests, and what the table has no room for.
pub fn details(figures: &Figures, look: Look) -> String {
    let most = figures.histogram.iter().copied().max().unwrap_or(0);
    let used: Vec<_> = (0..figures.histogram.len()).filter(|at| figures.histogram[*at] > 0).collect();
    let (Some(&first), Some(&last)) = (used.first(), used.last()) else { return String::new() };
    let mut text = format!("\n{}\n", look.bold("Latency of position requests"));
    for at in first..=last {
        let label = LATENCY_BOUNDS
            .get(at)
            .map_or("longer".into(), |bound| format!("up to {}", Elapsed::millis(*bound)));
        let count = figures.histogram[at];
        text +=
            format!("  {label:13}{:>10}  {}", Count(count), "#".repeat((count * 40).div_ceil(most) as usize))
                .trim_end();
        text.push('\n');
    }
    let split = figures.ack.percentile(50).zip(figures.after_ack.percentile(50));
    let spread = figures.uncertainty.percentile(50).zip(figures.uncertainty.percentile(95));
    let facts = [
        Some(format!("Past the response timer: {}. Past the accept timer: {}.", figures.slow, figures.late)),
        split.map(|(ack, rest)| {
            format!("Median {} to the acknowledgement, {} after it.", Elapsed(ack), Elapsed(rest))
        }),
        (figures.positions > 0).then(|| {
            format!("Phase II: {} of {} positions.", Count(figures.phase2), Count(figures.positions))
        }),
        spread.map(|(median, high)| {
            format!("Uncertainty: median {} m, p95 {} m.", (median + 500) / 1000, (high + 500) / 1000)
        }),
    ];
    text + "\n" + &look.fold("", &joined(facts, " "))
}
