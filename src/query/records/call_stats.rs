//! The record of statistics on calls.

use super::grouped::{Row, add_by_fields, share};
use crate::base::named::Named;
use crate::base::time::Elapsed;
use crate::calls::{Call, Verdict};
use crate::query::{Field, Fields, Type, Value};
use crate::stats::{CallFigures, Distribution};

pub type CallStatsRow = Row<(), CallFigures>;

pub fn fields(by: &[Field<Call>]) -> Fields<CallStatsRow> {
    type R = CallStatsRow;
    let mut all = vec![Field::new(
        "time",
        Type::Time,
        "The start of its interval, or of its first call",
        |r: &R, _| r.group.interval.or(r.figures.first).map(Value::Time),
    )];
    add_by_fields(&mut all, by);
    all.push(Field::new("calls", Type::Integer, "Calls, each in the interval of its start", |r: &R, _| {
        Some(Value::count(r.figures.counts.total()))
    }));
    all.extend(Verdict::ALL.iter().copied().map(verdict_count));
    all.extend([
        Field::new(
            "located_share",
            Type::Decimal,
            "Located calls over those and no_position_calls, rounded down",
            |r: &R, _| r.figures.located_share().map(share),
        ),
        Field::new(
            "phase2_share",
            Type::Decimal,
            "phase2_calls over located calls, rounded down",
            |r: &R, _| r.figures.phase2_share().map(share),
        ),
        Field::new(
            "uncertain_calls",
            Type::Integer,
            "Those that may be part of the call before on the same key",
            |r: &R, _| Some(Value::count(r.figures.uncertain)),
        ),
    ]);
    all.extend(waits("first_position", "a usable position", |figures| &figures.first_position));
    all.extend(waits("first_phase2", "a Phase II position", |figures| &figures.first_phase2));
    Fields::new("call-stats", all)
}

fn verdict_count(verdict: Verdict) -> Field<CallStatsRow> {
    Field::new(
        format!("{}_calls", verdict.name().replace('-', "_")),
        Type::Integer,
        format!("Those with the verdict {verdict}"),
        move |r: &CallStatsRow, _| Some(Value::count(r.figures.counts.with(verdict))),
    )
}

fn waits(name: &str, goal: &str, waits: fn(&CallFigures) -> &Distribution) -> [Field<CallStatsRow>; 5] {
    [("p50", 50), ("p90", 90), ("p95", 95), ("p99", 99), ("max", 100)].map(|(rank, percent)| {
        Field::new(
            format!("{name}_{rank}_ms"),
            Type::Decimal,
            format!("From the first E2 request to {goal}, over the calls that got one: {rank}"),
            move |r: &CallStatsRow, _| Some(Value::millis(Elapsed(waits(&r.figures).percentile(percent)?))),
        )
    })
}
