//! The call record.

use super::{HasParameters, listed, name, names, node, parameters};
use crate::base::text::from_wire;
use crate::base::time::Time;
use crate::calls::{Call, PositionDelivery, Verdict};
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
        Field::new(
            "end",
            Type::Time,
            "Its last message, or its termination or release report",
            |r: &Call, _| Some(Value::Time(r.end)),
        ),
        Field::new("verdict", names::<Verdict>(), "The best that the PSAP got", |r: &Call, _| {
            Some(name(r.verdict()))
        }),
        Field::new(
            "failed_side",
            Type::Text,
            "Who failed a caller with no position, where the packets show it",
            |r: &Call, _| listed(r.failed_side_names().into_iter()),
        ),
        Field::new(
            "reasons",
            Type::Text,
            "Why requests gave no position (their causes, errors and results), and why the trunk failed",
            |r: &Call, _| listed(r.reasons().into_iter()),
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
    all.extend(
        parameters::position()
            .into_iter()
            .filter(|field| !["position_age_ms", "phase"].contains(&&*field.name)),
    );
    all.extend([
        Field::new(
            "phase",
            Type::Integer,
            "1 for a cell sector or a description, 2 for the caller's own position",
            |r: &Call, _| Some(Value::count(r.phase? as u8)),
        ),
        Field::new(
            "uncertain",
            Type::Bool,
            "It may be part of the call before it on its key",
            |r: &Call, _| r.is_uncertain.then_some(Value::Bool(true)),
        ),
        Field::new(
            "delivery",
            names::<PositionDelivery>(),
            "The way by which a position was to reach the PSAP",
            |r: &Call, _| Some(name(r.delivery)),
        ),
        Field::new("company_id", Type::Text, "The first company ID in its answers", |r: &Call, _| {
            Some(Value::Text(from_wire(r.parameters.company_id.as_ref()?)))
        }),
        Field::new("carrier", Type::Text, "The carrier of its requests", |r: &Call, _| {
            Some(Value::Text(r.carrier.as_ref()?.name()))
        }),
        Field::new(
            "last_latitude",
            Type::Decimal,
            "Of the last position that the PSAP got",
            |r: &Call, _| Some(parameters::degrees(r.last_position.as_ref()?.area.centre()?.latitude)),
        ),
        Field::new("last_longitude", Type::Decimal, "Of the last position", |r: &Call, _| {
            Some(parameters::degrees(r.last_position.as_ref()?.area.centre()?.longitude))
        }),
        Field::new(
            "last_uncertainty_m",
            Type::Decimal,
            "How far from the last position the caller may be",
            |r: &Call, _| r.last_position.as_ref()?.area.reach().map(parameters::metres),
        ),
        Field::new(
            "last_position_time",
            Type::Time,
            "When the last position was found",
            |r: &Call, scope| {
                r.last_position.as_ref()?.time?.time(scope.context.codec.time_unit).map(Value::Time)
            },
        ),
    ]);
    all.extend(super::legs::of_call());
    let fields =
        Fields::new("call", all).with_aliases(&[("frame.time", &["time"]), ("ip.addr", &["esme", "mpc"])]);
    super::with_hosts(fields, |call| call.hosts).with_frame_times()
}
