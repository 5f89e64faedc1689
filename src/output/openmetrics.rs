//! Figures as OpenMetrics, in one snapshot.

use std::fmt::{self, Display};

use crate::base::named::Named;
use crate::base::text::visible;
use crate::base::time::{Elapsed, Precision};
use crate::calls::Verdict;
use crate::pairing::Outcome;
use crate::query::Value;
use crate::query::records::call_stats::CallStatsRow;
use crate::query::records::grouped::Group;
use crate::query::records::stats::StatsRow;
use crate::stats::{CallFigures, Distribution, Figures, LATENCY_BOUNDS, RequestClass, Share};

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
    "carrier",
    "duplicate",
    "verdict",
    "failed_side",
    "reasons",
    "delivery",
    "uncertain",
];

pub fn request_metrics(rows: &[StatsRow], by: &[String]) -> String {
    let mut counts = heading("e2shark_transactions", "gauge", "Transactions in the capture, by outcome.");
    let mut latencies = heading("e2shark_latency_seconds", "histogram", "Time from request to answer.");
    for StatsRow { group, figures } in rows {
        let labels = request_labels(group, by);
        counts += &outcome_samples(figures, &labels);
        latencies += &lines(latency_samples(&labels, &figures.histogram, figures.latency.sum));
    }
    format!("{counts}{latencies}# EOF\n")
}

pub fn call_metrics(rows: &[CallStatsRow], by: &[String]) -> String {
    let family = |name, kind, help, samples: &dyn Fn(&str, &[String], &CallFigures) -> String| {
        let samples = rows.iter().map(|row| samples(name, &by_labels(by, &row.group.by), &row.figures));
        heading(name, kind, help) + &samples.collect::<String>()
    };
    let ratio = |name, help, share: fn(&CallFigures) -> Option<Share>| {
        family(name, "gauge", help, &|name, labels, figures| {
            share(figures).map(|share| sample(name, labels, None, share.as_f64())).unwrap_or_default()
        })
    };
    let waits = |name, help, waits: fn(&CallFigures) -> &Distribution| {
        family(name, "summary", help, &|name, labels, figures| wait_samples(name, labels, waits(figures)))
    };
    let is_by_verdict = by.iter().any(|name| name == "verdict");
    let families = [
        family("e2shark_calls", "gauge", "Calls in the capture, by verdict.", &|name, labels, figures| {
            if is_by_verdict {
                sample(name, labels, None, figures.counts.total())
            } else {
                verdict_samples(name, labels, figures)
            }
        }),
        family(
            "e2shark_uncertain_calls",
            "gauge",
            "Calls that may be part of the call before.",
            &|name, labels, figures| sample(name, labels, None, figures.uncertain),
        ),
        ratio(
            "e2shark_located_ratio",
            "Located calls over located and unlocated.",
            CallFigures::located_share,
        ),
        ratio("e2shark_phase2_ratio", "Phase II calls over located calls.", CallFigures::phase2_share),
        waits("e2shark_first_position_seconds", "Time to a call's first position.", |all| {
            &all.first_position
        }),
        waits("e2shark_first_phase2_seconds", "Time to a call's Phase II position.", |all| &all.first_phase2),
    ];
    families.concat() + "# EOF\n"
}

pub(super) fn heading(name: &str, kind: &str, help: &str) -> String {
    format!("# HELP {name} {help}\n# TYPE {name} {kind}\n")
}

/// A line up to where a timestamp may follow.
pub(super) struct Sample(String);

impl Sample {
    pub fn new(name: &str, labels: &[String], own_label: Option<String>, value: impl Display) -> Self {
        let labels = labels.iter().cloned().chain(own_label).collect::<Vec<_>>().join(",");
        Self(if labels.is_empty() {
            format!("{name} {value}")
        } else {
            format!("{name}{{{labels}}} {value}")
        })
    }
}

impl Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn lines(samples: impl IntoIterator<Item = Sample>) -> String {
    samples.into_iter().map(|sample| sample.0 + "\n").collect()
}

fn sample(name: &str, labels: &[String], own_label: Option<String>, value: impl Display) -> String {
    lines([Sample::new(name, labels, own_label, value)])
}

fn verdict_samples(name: &str, labels: &[String], figures: &CallFigures) -> String {
    let of_verdict = |verdict: &Verdict| {
        sample(name, labels, Some(label("verdict", verdict.name())), figures.counts.with(*verdict))
    };
    Verdict::ALL.iter().map(of_verdict).collect()
}

fn wait_samples(name: &str, labels: &[String], waits: &Distribution) -> String {
    lines(quantile_samples(name, labels, waits)) + &lines(count_and_sum(name, labels, waits.count, waits.sum))
}

pub(super) fn quantile_samples(name: &str, labels: &[String], waits: &Distribution) -> Vec<Sample> {
    let quantiles = [50, 90, 95, 99, 100].into_iter().filter_map(|percent| {
        let quantile = label("quantile", &format!("{:?}", percent as f64 / 100.0));
        Some(Sample::new(name, labels, Some(quantile), Elapsed(waits.percentile(percent)?).as_seconds()))
    });
    quantiles.collect()
}

pub(super) fn count_and_sum(name: &str, labels: &[String], count: u64, nanos: i128) -> [Sample; 2] {
    [
        Sample::new(&format!("{name}_count"), labels, None, count),
        Sample::new(&format!("{name}_sum"), labels, None, nanos as f64 / 1e9),
    ]
}

pub(super) fn request_labels(group: &Group<RequestClass>, by: &[String]) -> Vec<String> {
    let mut labels = vec![label("protocol", group.class.protocol.name())];
    if let Some(kind) = group.class.kind {
        labels.push(label("kind", kind.name()));
    }
    if let Some(operation) = group.class.operation {
        labels.push(label("operation", operation));
    }
    labels.extend(by_labels(by, &group.by));
    labels
}

pub(super) fn by_labels(names: &[String], values: &[Option<Value>]) -> Vec<String> {
    let named = names.iter().zip(values);
    named.filter_map(|(name, value)| Some(label(name, &value.as_ref()?.to_plain(Precision::Micro)))).collect()
}

pub(super) fn label(name: &str, value: &str) -> String {
    let escaped = visible(value).replace('\\', "\\\\").replace('"', "\\\"");
    format!("{name}=\"{escaped}\"")
}

fn outcome_samples(figures: &Figures, labels: &[String]) -> String {
    let mut samples = String::new();
    for &outcome in Outcome::ALL {
        let count = figures.count_of(outcome);
        samples += &sample("e2shark_transactions", labels, Some(label("outcome", outcome.name())), count);
    }
    samples
}

pub(super) fn latency_samples(labels: &[String], histogram: &[u64], nanos: i128) -> Vec<Sample> {
    let bounds = LATENCY_BOUNDS.iter().map(|millis| format!("{:?}", *millis as f64 / 1e3));
    let mut samples = Vec::new();
    let mut answers = 0;
    for (bound, count) in bounds.chain(["+Inf".into()]).zip(histogram) {
        answers += count;
        samples.push(Sample::new(
            "e2shark_latency_seconds_bucket",
            labels,
            Some(label("le", &bound)),
            answers,
        ));
    }
    samples.extend(count_and_sum("e2shark_latency_seconds", labels, answers, nanos));
    samples
}
