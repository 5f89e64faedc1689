//! The tables of statistics. Optional columns give way to a narrow terminal.

use super::conclusion::uncertain_calls;
use super::listing::Column;
use super::table::show;
use super::text_style::TextStyle;
use super::words::{date_time, joined, optional};
use crate::analysis::Grouping;
use crate::base::text::{Count, plural};
use crate::base::time::Elapsed;
use crate::calls::{Call, Verdict};
use crate::pairing::{Outcome, Transaction};
use crate::query::records::call_stats::CallStatsRow;
use crate::query::records::grouped::Row;
use crate::query::records::stats::StatsRow;
use crate::query::{Field, Type};
use crate::stats::{CallFigures, Distribution};

pub(super) const NO_CARRIER: &str = "(not known)";

fn time_column<R, C: 'static, F: 'static>(grouping: &Grouping<R>) -> Option<Column<Row<C, F>>> {
    grouping.interval?;
    Some(Column::left("time", |r: &Row<C, F>, context| {
        optional(r.group.interval.map(|time| date_time(time, context)))
    }))
}

fn by_columns<R, C: 'static, F: 'static>(grouping: &Grouping<R>) -> Vec<Column<Row<C, F>>> {
    let column = |(index, field): (usize, &Field<R>)| {
        let absent = match field.kind {
            Type::Bool => "false",
            _ if field.name == "carrier" => NO_CARRIER,
            _ => "(none)",
        };
        Column::left(&field.name, move |r: &Row<C, F>, context| {
            r.group.by[index].as_ref().map_or_else(|| absent.into(), |value| show(value, context))
        })
    };
    grouping.by.iter().enumerate().map(column).collect()
}

pub fn request_columns(grouping: &Grouping<Transaction>) -> Vec<Column<StatsRow>> {
    type R = StatsRow;
    let mut columns = Vec::from_iter(time_column(grouping));
    columns.push(Column::left("kind", |r: &R, _| {
        let class = r.group.class;
        class.kind.map_or_else(
            || format!("{} {}", class.protocol, class.operation.unwrap_or("other")),
            |kind| kind.to_string(),
        )
    }));
    columns.extend(by_columns(grouping));
    let sum = |title, outcomes: &'static [Outcome]| {
        Column::right(title, move |r: &R, _| {
            outcomes.iter().map(|outcome| r.figures.count_of(*outcome)).sum::<u64>().to_string()
        })
    };
    let latency = |title, percent| {
        Column::right(title, move |r: &R, _| {
            let latency = r.figures.latency.percentile(percent).map(Elapsed);
            optional(latency.map(|latency| format!("{:.1}", latency.as_seconds() * 1e3)))
        })
    };
    columns.extend([
        Column::right("count", |r: &R, _| r.figures.count().to_string()),
        sum("result", &[Outcome::Result]).optional(3),
        sum("failed", &[Outcome::Error, Outcome::Reject, Outcome::Abort]).optional(5),
        sum("unanswered", &[Outcome::Unanswered]),
        sum("unknown", &[Outcome::Unknown]).optional(4),
        sum("orphan", &[Outcome::Orphan]).optional(0),
        latency("p50 ms", 50).optional(2),
        latency("p95 ms", 95),
        latency("max ms", 100).optional(1),
    ]);
    columns
}

pub fn call_columns(grouping: &Grouping<Call>) -> Vec<Column<CallStatsRow>> {
    type R = CallStatsRow;
    let mut columns = Vec::from_iter(time_column(grouping));
    columns.extend(by_columns(grouping));
    let count =
        |title, verdict| Column::right(title, move |r: &R, _| r.figures.counts.with(verdict).to_string());
    let wait = |title, waits: fn(&CallFigures) -> &Distribution, percent| {
        Column::right(title, move |r: &R, _| {
            let wait = waits(&r.figures).percentile(percent).map(Elapsed);
            optional(wait.map(|wait| format!("{:.2} s", wait.as_seconds())))
        })
    };
    columns.extend([
        Column::right("calls", |r: &R, _| r.figures.counts.total().to_string()),
        count("phase ii", Verdict::Phase2).optional(4),
        count("phase i", Verdict::Phase1).optional(3),
        count("no position", Verdict::NoPosition),
        count("unknown", Verdict::Unknown),
        Column::right("located", |r: &R, _| optional(r.figures.located_share())),
        wait("first p50", |figures| &figures.first_position, 50).optional(0),
        wait("first p95", |figures| &figures.first_position, 95).optional(2),
        wait("phase ii p95", |figures| &figures.first_phase2, 95).optional(1),
    ]);
    columns
}

/// All the calls together, and what the shares leave out.
pub fn call_footer(all: &CallFigures, style: TextStyle) -> String {
    let unknown = all.counts.with(Verdict::Unknown);
    let located = all.located_share().map(|located| {
        let phase2 = all.phase2_share().map(|share| format!(", and {share} of those reached Phase II"));
        let known = plural(all.counts.known(), "call");
        format!("Of {known} with a known verdict, {located} were located{}.", optional(phase2))
    });
    let left_out = (unknown > 0).then(|| {
        let doubt = match all.counts.in_doubt {
            0 => String::new(),
            count if count == unknown => ", which may have had no position".into(),
            count => format!("; {} of them may have had no position", Count(count)),
        };
        format!("The shares leave out {}{doubt}.", plural(unknown, "unknown call"))
    });
    let sentences = joined([located, left_out, uncertain_calls(&all.counts)], " ");
    format!("\n{}", style.fold("", &sentences))
}
