//! The call record.

use super::{HasParameters, listed, name, names, node, parameters};
use crate::base::named::Named;
use crate::base::time::Time;
use crate::calls::{Call, Verdict};
use crate::codec::parameters::Parameters;
use crate::query::{Field, Fields, Type, Value};

impl HasParameters for Call {
    fn parameters(&self) -> Option<&Parameters> {
        Some(&self.parameters)
    }

    fn received(&self) -> Option<Time> {
        None
    }
}

pub fn fields() -> Fields<Call> {
    let mut all = vec![
        Field::new("time", Type::Time, "The same as start", |r: &Call, _| Some(Value::Time(r.start))),
        Field::new("start", Type::Time, "Its first request on any leg", |r: &Call, _| {
            Some(Value::Time(r.start))
        }),
        Field::new("end", Type::Time, "Its last message, or its termination report", |r: &Call, _| {
            Some(Value::Time(r.end))
        }),
        Field::new("verdict", names::<Verdict>(), "The best that the PSAP got", |r: &Call, _| {
            Some(name(r.verdict()))
        }),
        Field::new(
            "failed_side",
            Type::Text,
            "Who failed a caller with no position, where the packets show it",
            |r: &Call, _| listed(r.failed_sides().into_iter().map(Named::name)),
        ),
        Field::new(
            "reasons",
            Type::Text,
            "Why requests gave no position: their causes, errors and results",
            |r: &Call, _| listed(r.failures.iter().map(|failure| failure.reason.name())),
        ),
        Field::new("requests", Type::Integer, "Position requests on E2", |r: &Call, _| {
            Some(Value::count(r.requests))
        }),
        Field::new(
            "first_position_ms",
            Type::Decimal,
            "From the first E2 request to a usable position",
            |r: &Call, _| r.first_position.map(Value::millis),
        ),
        Field::new("first_phase2_ms", Type::Decimal, "The same, to a Phase II position", |r: &Call, _| {
            r.first_phase2.map(Value::millis)
        }),
        Field::new("esme", Type::Address, "The first ESME that asked", |r: &Call, _| {
            Some(node(r.first_request?.esme))
        }),
        Field::new("mpc", Type::Address, "The MPC that it asked", |r: &Call, _| {
            Some(node(r.first_request?.mpc))
        }),
    ];
    all.extend(parameters::identity());
    all.extend(parameters::position().into_iter().filter(|field| field.name != "position_age_ms"));
    Fields::new("call", all).with_aliases(&[("frame.time", &["time"]), ("ip.addr", &["esme", "mpc"])])
}
