//! Figures as OpenMetrics.

use crate::base::named::Named;
use crate::base::text::visible;
use crate::base::time::Precision;
use crate::pairing::Outcome;
use crate::query::records::stats::{Group, StatsRow};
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
    let mut counts = String::new();
    let mut latencies = String::new();
    for StatsRow { group, figures } in rows {
        let labels = labels(group, by);
        counts += &outcome_samples(figures, &labels);
        latencies += &latency_samples(figures, &labels);
    }
    format!(
        "# HELP e2shark_transactions Transactions in the capture, by outcome.\n# TYPE e2shark_transactions gauge\n{counts}\
         # HELP e2shark_latency_seconds Time from request to answer.\n# TYPE e2shark_latency_seconds histogram\n{latencies}# EOF\n"
    )
}

fn labels(group: &Group, by: &[String]) -> String {
    let mut labels = vec![label("protocol", group.class.protocol.name())];
    if let Some(kind) = group.class.kind {
        labels.push(label("kind", kind.name()));
    }
    if let Some(operation) = group.class.operation {
        labels.push(label("operation", operation));
    }
    for (name, value) in by.iter().zip(&group.by) {
        if let Some(value) = value {
            labels.push(label(name, &value.to_plain(Precision::Micro)));
        }
    }
    labels.join(",")
}

fn label(name: &str, value: &str) -> String {
    let escaped = visible(value).replace('\\', "\\\\").replace('"', "\\\"");
    format!("{name}=\"{escaped}\"")
}

fn outcome_samples(figures: &Figures, labels: &str) -> String {
    let mut samples = String::new();
    for &outcome in Outcome::ALL {
        let count = figures.count_of(outcome);
        samples += &format!("e2shark_transactions{{{labels},outcome=\"{outcome}\"}} {count}\n");
    }
    samples
}

fn latency_samples(figures: &Figures, labels: &str) -> String {
    let bounds = LATENCY_BOUNDS.iter().map(|millis| format!("{:?}", *millis as f64 / 1e3));
    let mut samples = String::new();
    let mut answers = 0;
    for (bound, count) in bounds.chain(["+Inf".into()]).zip(figures.histogram) {
        answers += count;
        samples += &format!("e2shark_latency_seconds_bucket{{{labels},le=\"{bound}\"}} {answers}\n");
    }
    let seconds = figures.latency.sum as f64 / 1e9;
    samples += &format!("e2shark_latency_seconds_count{{{labels}}} {answers}\n");
    samples + &format!("e2shark_latency_seconds_sum{{{labels}}} {seconds}\n")
}
