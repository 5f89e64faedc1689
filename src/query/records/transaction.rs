//! The transaction record.

use super::{HasParameters, file, name, names, node, parameters, port};
use crate::base::time::Time;
use crate::codec::codes::ErrorName;
use crate::codec::operation::{Operation, Protocol};
use crate::codec::parameters::Parameters;
use crate::query::{Field, Fields, Type, Value};
use crate::track::{Cause, Kind, Outcome, Transaction};

/// Boxed, because it is passed along many times.
pub type Record = Box<Transaction>;

impl HasParameters for Record {
    fn parameters(&self) -> Option<&Parameters> {
        Some(&self.parameters)
    }

    fn received(&self) -> Option<Time> {
        Some(self.end())
    }
}

const ALIASES: &[(&str, &[&str])] = &[
    ("frame.time", &["time"]),
    ("frame.number", &["request_frame", "response_frame"]),
    ("ip.addr", &["esme", "mpc", "requester", "responder"]),
    ("ip.src", &["esme", "requester"]),
    ("ip.dst", &["mpc", "responder"]),
    ("tcp.port", &["esme_port", "mpc_port", "requester_port", "responder_port"]),
    ("ansi_tcap.identifier", &["tid"]),
];

pub fn fields() -> Fields<Record> {
    let mut all = vec![
        Field::new("time", Type::Time, "The request's time, or an orphan's own", |r: &Record, _| {
            Some(Value::Time(r.time()))
        }),
        Field::new("link", Type::Integer, "The link's number", |r: &Record, _| Some(Value::count(r.link.0))),
        Field::new("esme", Type::Address, "The ESME's address or point code", |r: &Record, _| {
            Some(node(r.e2_ends()?[0].node))
        }),
        Field::new("esme_port", Type::Integer, "The ESME's port", |r: &Record, _| port(r.e2_ends()?[0])),
        Field::new("mpc", Type::Address, "The MPC's address or point code", |r: &Record, _| {
            Some(node(r.e2_ends()?[1].node))
        }),
        Field::new("mpc_port", Type::Integer, "The MPC's port", |r: &Record, _| port(r.e2_ends()?[1])),
        Field::new("requester", Type::Address, "Who asked, outside E2", |r: &Record, _| {
            (!r.is_e2()).then(|| node(r.requester.node))
        }),
        Field::new("requester_port", Type::Integer, "The requester's port", |r: &Record, _| {
            port(r.requester).filter(|_| !r.is_e2())
        }),
        Field::new("responder", Type::Address, "Who was asked, outside E2", |r: &Record, _| {
            (!r.is_e2()).then(|| node(r.responder.node))
        }),
        Field::new("responder_port", Type::Integer, "The responder's port", |r: &Record, _| {
            port(r.responder).filter(|_| !r.is_e2())
        }),
        Field::new("protocol", names::<Protocol>(), "ESP is E2", |r: &Record, _| {
            Some(name(r.operation.protocol))
        }),
        Field::new(
            "operation",
            Type::Enum(Operation::names()),
            "The operation's acronym",
            |r: &Record, _| r.operation.name.map(Value::Name),
        ),
        Field::new("operation_code", Type::Text, "Family/specifier", |r: &Record, _| {
            r.operation_code.map(Value::short)
        }),
        Field::new("tid", Type::Hex, "Transaction ID", |r: &Record, _| Some(Value::hex(&r.tid.octets()))),
        Field::new("invoke_id", Type::Integer, "Component ID", |r: &Record, _| r.invoke_id.map(Value::count)),
        Field::new("kind", names::<Kind>(), "What an E2 request is for", |r: &Record, _| r.kind.map(name)),
        Field::new("outcome", names::<Outcome>(), "How it ended", |r: &Record, _| Some(name(r.outcome))),
        Field::new("cause", names::<Cause>(), "Why there was no answer", |r: &Record, _| r.cause.map(name)),
        Field::new(
            "ambiguous",
            Type::Bool,
            "Its ID was in use twice, so the answer may be another request's",
            |r: &Record, _| r.evidence.ambiguous.then_some(Value::Bool(true)),
        ),
        Field::new("request_time", Type::Time, "When the request could be read", |r: &Record, _| {
            Some(Value::Time(r.request?.time))
        }),
        Field::new("request_frame", Type::Integer, "The request's frame", |r: &Record, _| {
            Some(Value::count(r.request?.frame))
        }),
        Field::new("request_file", Type::Text, "The request's file", |r: &Record, scope| {
            file(r.request, scope)
        }),
        Field::new("response_time", Type::Time, "When the answer could be read", |r: &Record, _| {
            Some(Value::Time(r.response?.time))
        }),
        Field::new("response_frame", Type::Integer, "The answer's frame", |r: &Record, _| {
            Some(Value::count(r.response?.frame))
        }),
        Field::new("response_file", Type::Text, "The answer's file", |r: &Record, scope| {
            file(r.response, scope)
        }),
        Field::new("latency_ms", Type::Decimal, "From request to answer", |r: &Record, _| {
            r.latency().map(Value::millis)
        }),
        Field::new(
            "ack_ms",
            Type::Decimal,
            "From the request to the first acknowledgement that covers it",
            |r: &Record, _| r.ack_time().map(Value::millis),
        ),
        Field::new("error", names::<ErrorName>(), "The returned error", |r: &Record, _| {
            Some(name(r.error?.name()))
        }),
        Field::new("error_code", Type::Integer, "The error, as sent", |r: &Record, _| {
            Some(Value::count(r.error?.code))
        }),
        Field::new("problem", Type::Text, "A Reject's type/specifier, or abort/cause", |r: &Record, _| {
            r.problem.map(Value::short)
        }),
    ];
    all.extend(parameters::all());
    Fields::new("transaction", all).with_aliases(ALIASES)
}
