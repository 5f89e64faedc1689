//! The summary record. Its outcomes and latencies are those of E2 position requests.

use super::stats::outcome_fields;
use crate::base::named::Named;
use crate::lint::Severity;
use crate::net::Skip;
use crate::query::{Field, Fields, Type, Value};
use crate::stats::Overview;
use crate::track::Verdict;

fn counter(
    name: String,
    meaning: String,
    count: impl Fn(&Overview) -> u64 + Send + Sync + 'static,
) -> Field<Overview> {
    Field::new(name.replace('-', "_"), Type::Integer, meaning, move |r, _| Some(Value::count(count(r))))
}

pub fn fields() -> Fields<Overview> {
    let mut all = vec![
        Field::new("time", Type::Time, "The first frame", |r: &Overview, _| {
            Some(Value::Time(r.census.span?.0))
        }),
        Field::new("end", Type::Time, "The last frame", |r: &Overview, _| {
            Some(Value::Time(r.census.span?.1))
        }),
        Field::new("files", Type::Integer, "Files read", |r: &Overview, _| Some(Value::count(r.files))),
        Field::new("frames", Type::Integer, "Frames read", |r: &Overview, _| {
            Some(Value::count(r.census.frames))
        }),
        Field::new("tcp_segments", Type::Integer, "TCP segments, E2 or not", |r: &Overview, _| {
            Some(Value::count(r.census.tcp_segments))
        }),
        Field::new("sctp_packets", Type::Integer, "SCTP packets", |r: &Overview, _| {
            Some(Value::count(r.census.sctp_packets))
        }),
        Field::new("links", Type::Integer, "Links", |r: &Overview, _| Some(Value::count(r.totals.links))),
        Field::new("messages", Type::Integer, "Whole messages", |r: &Overview, _| {
            Some(Value::count(r.totals.messages))
        }),
        Field::new("transactions", Type::Integer, "Transactions of every kind", |r: &Overview, _| {
            Some(Value::count(r.totals.transactions))
        }),
        Field::new("calls", Type::Integer, "Calls", |r: &Overview, _| {
            Some(Value::count(r.verdicts.iter().sum::<u64>()))
        }),
        Field::new("outages", Type::Integer, "Spans in which an ESME had no link", |r: &Overview, _| {
            Some(Value::count(r.network.outages.len()))
        }),
        Field::new(
            "refused_attempts",
            Type::Integer,
            "Connections to an E2 listener that were refused",
            |r: &Overview, _| Some(Value::count(r.network.refused_attempts)),
        ),
        Field::new("gaps", Type::Integer, "Holes in the capture", |r: &Overview, _| {
            Some(Value::count(r.totals.gaps))
        }),
        Field::new("missed_bytes", Type::Integer, "TCP bytes that the capture lacks", |r: &Overview, _| {
            Some(Value::count(r.totals.missed_bytes))
        }),
        Field::new(
            "unread_bytes",
            Type::Integer,
            "Bytes on links that belong to no message",
            |r: &Overview, _| Some(Value::count(r.totals.unread_bytes)),
        ),
        Field::new(
            "incomplete_messages",
            Type::Integer,
            "Messages of which the capture has only the start",
            |r: &Overview, _| Some(Value::count(r.totals.incomplete_messages)),
        ),
        Field::new("cut_frames", Type::Integer, "Frames cut by the snap length", |r: &Overview, _| {
            Some(Value::count(r.census.cut_frames))
        }),
        Field::new("input_warnings", Type::Text, "Damage found and limits reached", |r: &Overview, _| {
            (!r.warnings.is_empty()).then(|| Value::Text(r.warnings.join(" | ").into()))
        }),
        Field::new(
            "position_requests",
            Type::Integer,
            "E2 position requests, which the counts and latencies below describe",
            |r: &Overview, _| Some(Value::count(r.positions().map_or(0, |figures| figures.count()))),
        ),
    ];
    all.extend(outcome_fields(Overview::positions));
    all.extend(Verdict::ALL.iter().map(|&verdict| {
        counter(format!("{verdict}_calls"), format!("Calls with the verdict {verdict}"), move |r| {
            r.verdicts[verdict as usize]
        })
    }));
    all.extend(Severity::ALL.iter().map(|&level| {
        counter(format!("{level}_findings"), format!("Findings of level {level}"), move |r| {
            r.findings_of(level)
        })
    }));
    all.extend(Skip::ALL.iter().map(|&reason| {
        counter(format!("skipped_{reason}"), format!("Passed over as {reason}"), move |r| {
            r.census.skipped[reason as usize]
        })
    }));
    Fields::new("summary", all)
}
