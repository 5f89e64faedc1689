//! The summary record. Its outcomes and latencies are those of E2 position requests.

use super::stats::outcome_fields;
use crate::base::named::Named;
use crate::calls::Verdict;
use crate::lint::Severity;
use crate::net::Skip;
use crate::query::{Field, Fields, Type, Value};
use crate::stats::Overview;

fn skipped(&reason: &Skip) -> Field<Overview> {
    counter(&format!("skipped_{reason}"), &format!("Passed over as {reason}"), move |r| {
        r.census.skipped[reason as usize]
    })
}

fn counter(
    name: &str,
    meaning: &str,
    count: impl Fn(&Overview) -> u64 + Send + Sync + 'static,
) -> Field<Overview> {
    Field::new(name.replace('-', "_"), Type::Integer, meaning.to_owned(), move |r, _| {
        Some(Value::count(count(r)))
    })
}

pub fn fields() -> Fields<Overview> {
    let mut all = vec![
        Field::new("time", Type::Time, "The first frame", |r: &Overview, _| {
            Some(Value::Time(r.census.span?.start))
        }),
        Field::new("end", Type::Time, "The last frame", |r: &Overview, _| {
            Some(Value::Time(r.census.span?.end))
        }),
        counter("files", "Files read", |r| r.files as u64),
        counter("frames", "Frames read", |r| r.census.frames),
        counter("tcp_segments", "TCP segments, E2 or not", |r| r.census.tcp_segments),
        counter("sctp_packets", "SCTP packets", |r| r.census.sctp_packets),
        counter("links", "Links", |r| r.totals.links),
        counter("messages", "Whole messages", |r| r.totals.messages),
        counter("transactions", "Transactions of every kind", |r| r.totals.transactions),
        counter("calls", "Calls", |r| r.calls.total()),
        counter("outages", "Spans in which an ESME had no working link to a carrier", |r| r.outages),
        counter("refused_attempts", "Connections to an E2 listener that were refused", |r| {
            r.refused_attempts
        }),
        counter("gaps", "Holes in the capture", |r| r.totals.gaps),
        counter("missed_bytes", "TCP bytes that the capture lacks", |r| r.totals.missed_bytes),
        counter("unread_bytes", "Bytes on links that belong to no message", |r| r.totals.unread_bytes),
        counter("incomplete_messages", "Messages of which the capture has only the start", |r| {
            r.totals.incomplete_messages
        }),
        counter("cut_frames", "Frames cut by the snap length", |r| r.census.cut_frames),
        Field::new("input_warnings", Type::Text, "Damage found and limits reached", |r: &Overview, _| {
            (!r.warnings.is_empty()).then(|| Value::Text(r.warnings.join(" | ").into()))
        }),
        counter(
            "position_requests",
            "E2 position requests, which the counts and latencies below describe",
            |r| r.positions().map_or(0, |figures| figures.count()),
        ),
    ];
    all.extend(outcome_fields(Overview::positions));
    all.extend(Verdict::ALL.iter().map(|&verdict| {
        counter(&format!("{verdict}_calls"), &format!("Calls with the verdict {verdict}"), move |r| {
            r.calls.with(verdict)
        })
    }));
    all.extend(Severity::ALL.iter().map(|&level| {
        counter(&format!("{level}_findings"), &format!("Findings of level {level}"), move |r| {
            r.findings.count(level)
        })
    }));
    // Columns keep their places, so the newer reasons come last.
    let (older_skips, newer_skips) = Skip::ALL.split_at(Skip::PartialMessage as usize + 1);
    all.extend(older_skips.iter().map(skipped));
    all.push(counter(
        "uncertain_no_position_calls",
        "Calls with no position that may be part of the call before",
        |r| r.calls.uncertain_without_position,
    ));
    all.push(counter("dropped_packets", "Packets that the files say their captures dropped", |r| {
        r.census.dropped_packets
    }));
    all.extend([
        counter("incidents", "Incidents", |r| r.incidents.len() as u64),
        Field::new("window_start", Type::Time, "The start of the selected times", |r: &Overview, _| {
            Some(Value::Time(r.window?.start))
        }),
        Field::new("window_end", Type::Time, "Their end", |r: &Overview, _| Some(Value::Time(r.window?.end))),
    ]);
    all.extend(newer_skips.iter().map(skipped));
    Fields::new("summary", all)
}
