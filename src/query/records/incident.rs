//! The incident record.

use std::collections::BTreeSet;

use super::{listed, name, names, node};
use crate::incidents::{Incident, IncidentKind};
use crate::query::{Field, Fields, Type, Value};
use crate::transport::Node;

fn only_node<'a>(nodes: BTreeSet<Node>) -> Option<Value<'a>> {
    nodes.first().filter(|_| nodes.len() == 1).map(|only| node(*only))
}

pub fn fields() -> Fields<Incident> {
    type R = Incident;
    let all = vec![
        Field::new("time", Type::Time, "The same as start", |r: &R, _| Some(Value::Time(r.span().start))),
        Field::new("kind", names::<IncidentKind>(), "What the packets show", |r: &R, _| Some(name(r.kind()))),
        Field::new("start", Type::Time, "Its first evidence", |r: &R, _| Some(Value::Time(r.span().start))),
        Field::new("end", Type::Time, "Its last evidence", |r: &R, _| Some(Value::Time(r.span().end))),
        Field::new("duration_ms", Type::Decimal, "From start to end", |r: &R, _| {
            Some(Value::millis(r.span().length()))
        }),
        Field::new("ongoing", Type::Bool, "It had not ended when the capture did", |r: &R, _| {
            Some(Value::Bool(r.is_ongoing))
        }),
        Field::new("carrier", Type::Text, "Its carriers, joined by commas", |r: &R, _| {
            Some(Value::Text(r.carrier_names()?.into()))
        }),
        Field::new("mpc", Type::Address, "The MPC, if it concerns only one", |r: &R, _| only_node(r.mpcs())),
        Field::new("esme", Type::Address, "The ESME, if it concerns only one", |r: &R, _| {
            only_node(r.esmes())
        }),
        Field::new("failed_side", Type::Text, "Who failed, where the packets show it", |r: &R, _| {
            listed(r.failed_side_names().into_iter())
        }),
        Field::new("calls", Type::Integer, "Calls that it touched", |r: &R, _| {
            Some(Value::count(r.calls().len()))
        }),
        Field::new("no_position_calls", Type::Integer, "Those of them that got no position", |r: &R, _| {
            Some(Value::count(r.no_position_calls().count()))
        }),
        Field::new("message", Type::Text, "What happened, in one sentence", |r: &R, scope| {
            Some(Value::Text(r.sentence(&|node| scope.context.name_of(node)).into()))
        }),
    ];
    Fields::new("incident", all)
        .with_aliases(&[("frame.time", &["time"]), ("ip.addr", &["esme", "mpc"])])
        .with_frame_times()
}
