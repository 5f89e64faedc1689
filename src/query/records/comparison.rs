//! The comparison record.

use super::{name, names};
use crate::base::significance::Change;
use crate::query::{Field, Fields, Type, Value};
use crate::stats::{Comparison, Reading};

fn value<'a>(reading: Option<Reading>) -> Option<Value<'a>> {
    Some(match reading? {
        Reading::Share { count, out_of } => Value::rounded(count as f64 / out_of as f64, 6),
        Reading::Latency { value, .. } => Value::millis(value),
        Reading::Count(count) => Value::rounded(count as f64, 0),
    })
}

fn sample<'a>(reading: Option<Reading>) -> Option<Value<'a>> {
    match reading? {
        Reading::Share { out_of: size, .. } | Reading::Latency { answers: size, .. } => {
            Some(Value::count(size))
        }
        Reading::Count(_) => None,
    }
}

pub fn fields() -> Fields<Comparison> {
    type R = Comparison;
    let all = vec![
        Field::new("measure", Type::Text, "What is compared", |r: &R, _| {
            Some(Value::Text(r.measure.name().into()))
        }),
        Field::new(
            "before",
            Type::Decimal,
            "Its value in BEFORE; absent if nothing there measures it",
            |r: &R, _| value(r.before),
        ),
        Field::new("after", Type::Decimal, "Its value in AFTER", |r: &R, _| value(r.after)),
        Field::new(
            "change",
            names::<Change>(),
            "Same, unless beyond chance and large enough to matter",
            |r: &R, _| Some(name(r.change)),
        ),
        Field::new(
            "before_sample",
            Type::Integer,
            "The calls, requests, answers or checks behind before",
            |r: &R, _| sample(r.before),
        ),
        Field::new("after_sample", Type::Integer, "Those behind after", |r: &R, _| sample(r.after)),
    ];
    Fields::new("comparison", all)
}
