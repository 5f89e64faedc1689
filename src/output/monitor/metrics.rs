//! The running counts as metrics.

use std::fmt;

use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, MetricEncoder, NoLabelSet, prometheus_text, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::registry::Registry;

use crate::analysis::{Counts, LinkLabels, Source};
use crate::base::limits;
use crate::base::named::Named;
use crate::base::time::{Elapsed, Time};
use crate::calls::Verdict;
use crate::incidents::IncidentKind;
use crate::pairing::{Kind, Outcome};
use crate::stats::LATENCY_BOUNDS;

struct Family {
    name: &'static str,
    kind: MetricType,
    help: &'static str,
    write: fn(&Counts, &mut MetricEncoder<'_>) -> fmt::Result,
}

const FAMILIES: &[Family] = &[
    Family {
        name: "e2shark_requests",
        kind: MetricType::Counter,
        help: "E2 requests by outcome. On a live link, a silent one is counted when its timer ends.",
        write: requests,
    },
    Family {
        name: "e2shark_request_corrections",
        kind: MetricType::Counter,
        help: "Requests whose outcome changed after they were counted, as by a late answer.",
        write: corrections,
    },
    Family { name: "e2shark_calls", kind: MetricType::Counter, help: "Calls by verdict.", write: calls },
    Family {
        name: "e2shark_latency_seconds",
        kind: MetricType::Histogram,
        help: "Time from a position request to its answer.",
        write: latency,
    },
    Family {
        name: "e2shark_link_up",
        kind: MetricType::Gauge,
        help: "Whether an ESME has a working link to an MPC.",
        write: links,
    },
    Family {
        name: "e2shark_incident_active",
        kind: MetricType::Gauge,
        help: "Whether an incident of this kind goes on.",
        write: incidents,
    },
    Family {
        name: "e2shark_findings",
        kind: MetricType::Counter,
        help: "Conformance findings.",
        write: findings,
    },
    Family {
        name: "e2shark_capture_gaps",
        kind: MetricType::Counter,
        help: "Holes in the capture of a link.",
        write: |counts, out| counter(out, &[], counts.gaps),
    },
    Family {
        name: "e2shark_last_packet_timestamp_seconds",
        kind: MetricType::Gauge,
        help: "The time of the latest packet of any kind, or 0 before the first.",
        write: |counts, out| {
            out.encode_gauge(&(counts.last_packet.unwrap_or_default() - Time::default()).as_seconds())
        },
    },
    Family {
        name: "e2shark_warnings",
        kind: MetricType::Counter,
        help: "Warnings about the input, other than of limits.",
        write: |counts, out| counter(out, &[], counts.notices.counts().other_warnings),
    },
    Family {
        name: "e2shark_limits_reached",
        kind: MetricType::Counter,
        help: "Times that a limit on memory was reached.",
        write: limits,
    },
];

pub fn openmetrics(counts: Counts) -> String {
    encode(counts, text::encode)
}

/// In the older text format, which every scraper reads, and a browser too.
pub(super) fn metrics_page(counts: Counts) -> String {
    encode(counts, prometheus_text::encode)
}

fn encode(counts: Counts, encoder: fn(&mut String, &Registry) -> fmt::Result) -> String {
    let mut registry = Registry::default();
    registry.register_collector(Box::new(Snapshot(counts)));
    let mut page = String::new();
    // Writing to a string cannot fail.
    let _ = encoder(&mut page, &registry);
    page
}

struct Snapshot(Counts);

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Snapshot")
    }
}

impl Collector for Snapshot {
    fn encode(&self, mut out: DescriptorEncoder<'_>) -> fmt::Result {
        for Family { name, kind, help, write } in FAMILIES {
            write(&self.0, &mut out.encode_descriptor(name, help, None, *kind)?)?;
        }
        Ok(())
    }
}

type Labels<'a> = [(&'a str, &'a str)];

/// To Prometheus an empty label is no label.
fn present<'a>(labels: &Labels<'a>) -> Vec<(&'a str, &'a str)> {
    labels.iter().copied().filter(|(_, value)| !value.is_empty()).collect()
}

fn counter(out: &mut MetricEncoder<'_>, labels: &Labels<'_>, count: u64) -> fmt::Result {
    if labels.is_empty() {
        return out.encode_counter::<NoLabelSet, _, u64>(&count, None);
    }
    out.encode_family(&present(labels))?.encode_counter::<NoLabelSet, _, u64>(&count, None)
}

fn flag(out: &mut MetricEncoder<'_>, labels: &Labels<'_>, is_set: bool) -> fmt::Result {
    out.encode_family(&present(labels))?.encode_gauge(&i64::from(is_set))
}

fn requests(counts: &Counts, out: &mut MetricEncoder<'_>) -> fmt::Result {
    for (Source { carrier, mpc }, source) in &counts.sources {
        for (kind, by_outcome) in &source.requests {
            let kind = kind.map_or("", Kind::name);
            for (outcome, count) in Outcome::NAMES.iter().zip(by_outcome) {
                counter(
                    out,
                    &[("carrier", carrier), ("mpc", mpc), ("kind", kind), ("outcome", outcome)],
                    *count,
                )?;
            }
        }
    }
    Ok(())
}

fn corrections(counts: &Counts, out: &mut MetricEncoder<'_>) -> fmt::Result {
    for (Source { carrier, mpc }, source) in &counts.sources {
        for (correction, count) in &source.corrections {
            let kind = correction.kind.map_or("", Kind::name);
            let (from, to) = (correction.from.name(), correction.to.name());
            counter(
                out,
                &[("carrier", carrier), ("mpc", mpc), ("kind", kind), ("from", from), ("to", to)],
                *count,
            )?;
        }
    }
    Ok(())
}

fn calls(counts: &Counts, out: &mut MetricEncoder<'_>) -> fmt::Result {
    for (carrier, own) in &counts.carriers {
        for (verdict, count) in Verdict::NAMES.iter().zip(own.calls) {
            counter(out, &[("carrier", carrier), ("verdict", verdict)], count)?;
        }
    }
    Ok(())
}

fn latency(counts: &Counts, out: &mut MetricEncoder<'_>) -> fmt::Result {
    let bounds =
        LATENCY_BOUNDS.iter().map(|millis| Elapsed::millis(*millis).as_seconds()).chain([f64::INFINITY]);
    let histogram = counts.latencies.histogram;
    let buckets: Vec<_> = bounds.zip(histogram).collect();
    out.encode_histogram::<NoLabelSet>(counts.latencies.total_seconds, histogram.iter().sum(), &buckets, None)
}

fn links(counts: &Counts, out: &mut MetricEncoder<'_>) -> fmt::Result {
    for (LinkLabels { esme, mpc, carrier }, is_up) in &counts.links {
        flag(out, &[("esme", esme), ("mpc", mpc), ("carrier", carrier)], *is_up)?;
    }
    Ok(())
}

fn incidents(counts: &Counts, out: &mut MetricEncoder<'_>) -> fmt::Result {
    for carrier in counts.carriers.keys() {
        let active = counts.active_kinds(carrier);
        for kind in IncidentKind::ALL {
            flag(out, &[("kind", kind.name()), ("carrier", carrier)], active.contains(kind))?;
        }
    }
    Ok(())
}

fn findings(counts: &Counts, out: &mut MetricEncoder<'_>) -> fmt::Result {
    for ((rule, severity), count) in &counts.findings {
        counter(out, &[("rule", rule), ("severity", severity.name())], *count)?;
    }
    Ok(())
}

fn limits(counts: &Counts, out: &mut MetricEncoder<'_>) -> fmt::Result {
    let reached = counts.notices.counts().limits;
    for limit in limits::ALL {
        let name = limit.name.to_lowercase();
        counter(out, &[("limit", &name)], reached.get(&name).copied().unwrap_or(0))?;
    }
    Ok(())
}
