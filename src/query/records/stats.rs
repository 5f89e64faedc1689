//! The statistics record.

use super::grouped::{Group, Row, add_by_fields};
use super::{name, names};
use crate::base::named::Named;
use crate::base::time::Elapsed;
use crate::codec::operation::{Operation, Protocol};
use crate::pairing::{Kind, Outcome, Transaction};
use crate::query::{Field, Fields, Type, Value};
use crate::stats::{Distribution, Figures, RequestClass};

pub type StatsRow = Row<RequestClass, Figures>;

/// All position requests, whatever their time or values.
pub const POSITIONS: Group<RequestClass> =
    Group { interval: None, class: RequestClass::POSITION, by: Vec::new() };

/// Decimal places that turn nanoseconds into milliseconds, and millimetres into metres.
const NANOS_AS_MILLIS: u8 = 6;
const MILLIMETRES_AS_METRES: u8 = 3;

fn millis<'a>(nanos: Option<i64>) -> Option<Value<'a>> {
    nanos.map(|nanos| Value::millis(Elapsed(nanos)))
}

/// Counts by outcome and the latency percentiles, which the summary has too.
pub(super) fn outcome_fields<R: 'static>(figures: fn(&R) -> Option<&Figures>) -> Vec<Field<R>> {
    let counts = Outcome::ALL.iter().map(|&outcome| {
        let count =
            move |r: &R| Some(Value::count(figures(r).map_or(0, |figures| figures.count_of(outcome))));
        Field::new(
            format!("{outcome}_count"),
            Type::Integer,
            format!("Those with the outcome {outcome}"),
            move |r, _| count(r),
        )
    });
    let percentiles = [("min", 0), ("p50", 50), ("p90", 90), ("p95", 95), ("p99", 99), ("max", 100)].map(
        |(name, percent)| {
            Field::new(
                format!("{name}_ms"),
                Type::Decimal,
                format!("Latency of the answered ones: {name}"),
                move |r, _| millis(figures(r)?.latency.percentile(percent)),
            )
        },
    );
    let mean = Field::new("mean_ms", Type::Decimal, "Their mean latency", move |r, _| {
        millis(figures(r)?.latency.mean())
    });
    counts.chain([mean]).chain(percentiles).collect()
}

pub fn fields(by: &[Field<Transaction>]) -> Fields<StatsRow> {
    let mut all = vec![
        Field::new(
            "time",
            Type::Time,
            "The start of its interval, or its first request",
            |r: &StatsRow, _| r.group.interval.or(r.figures.first).map(Value::Time),
        ),
        Field::new("protocol", names::<Protocol>(), "ESP is E2", |r: &StatsRow, _| {
            Some(name(r.group.class.protocol))
        }),
        Field::new("kind", names::<Kind>(), "What the E2 requests are for", |r: &StatsRow, _| {
            r.group.class.kind.map(name)
        }),
        Field::new(
            "operation",
            Type::Enum(Operation::names()),
            "The operation, outside E2",
            |r: &StatsRow, _| r.group.class.operation.map(Value::Name),
        ),
    ];
    add_by_fields(&mut all, by);
    all.push(Field::new("count", Type::Integer, "Transactions", |r: &StatsRow, _| {
        Some(Value::count(r.figures.count()))
    }));
    all.extend(outcome_fields(|r: &StatsRow| Some(&r.figures)));
    all.extend([
        Field::new(
            "past_response_count",
            Type::Integer,
            "Answers past the response timer",
            |r: &StatsRow, _| Some(Value::count(r.figures.slow)),
        ),
        Field::new("past_accept_count", Type::Integer, "Answers past the accept timer", |r: &StatsRow, _| {
            Some(Value::count(r.figures.late))
        }),
        Field::new("position_count", Type::Integer, "Those that carry a position", |r: &StatsRow, _| {
            Some(Value::count(r.figures.positions))
        }),
        Field::new("phase2_count", Type::Integer, "Those of them in Phase II", |r: &StatsRow, _| {
            Some(Value::count(r.figures.phase2))
        }),
        Field::new("phase2_share", Type::Decimal, "phase2_count over position_count", |r: &StatsRow, _| {
            (r.figures.positions > 0)
                .then(|| Value::rounded(r.figures.phase2 as f64 / r.figures.positions as f64, 4))
        }),
    ]);
    for percent in [50, 95] {
        let of = |name, unit, meaning, places, part: fn(&Figures) -> &Distribution| {
            Field::new(
                format!("{name}_p{percent}_{unit}"),
                Type::Decimal,
                format!("{meaning}: p{percent}"),
                move |r: &StatsRow, _| {
                    Some(Value::Decimal { units: part(&r.figures).percentile(percent)?, places })
                },
            )
        };
        all.extend([
            of("ack", "ms", "From request to acknowledgement", NANOS_AS_MILLIS, |figures| &figures.ack),
            of("after_ack", "ms", "From acknowledgement to answer", NANOS_AS_MILLIS, |figures| {
                &figures.after_ack
            }),
            of("uncertainty", "m", "Uncertainty of the positions", MILLIMETRES_AS_METRES, |figures| {
                &figures.uncertainty
            }),
        ]);
    }
    Fields::new("stats", all)
}
