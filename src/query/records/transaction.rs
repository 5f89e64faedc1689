//! The transaction record.

use super::wireshark::Layers;
use super::{HasParameters, file, legs, name, names, node, parameters, port};
use crate::base::time::Time;
use crate::codec::message::ErrorName;
use crate::codec::operation::{Operation, Protocol};
use crate::codec::parameters::Parameters;
use crate::pairing::{Cause, Kind, Outcome, Transaction};
use crate::query::{Field, Fields, Type, Value};

impl HasParameters for Transaction {
    fn parameters(&self) -> Option<&Parameters> {
        Some(&self.parameters)
    }

    fn received(&self) -> Option<Time> {
        Some(self.end())
    }

    fn has_phase(&self) -> bool {
        self.operation.protocol.is_over_ansi_tcap()
    }
}

pub(super) const ALIASES: &[(&str, &[&str])] = &[
    ("frame.time", &["time"]),
    ("frame.number", &["request_frame", "response_frame"]),
    ("ip.addr", &["esme", "mpc", "requester", "responder"]),
    ("ip.src", &["esme", "requester"]),
    ("ip.dst", &["mpc", "responder"]),
    ("tcp.port", &["esme_port", "mpc_port", "requester_port", "responder_port"]),
    ("ansi_tcap.identifier", &["tid"]),
];

const DUPLICATE: &str = "duplicate";
const CARRIER: &str = "carrier";

/// Whether the field has a value only where calls are assembled.
pub fn needs_calls(field: &Field<Transaction>) -> bool {
    [DUPLICATE, CARRIER].contains(&&*field.name)
}

pub fn fields() -> Fields<Transaction> {
    let mut all = vec![
        Field::new("time", Type::Time, "The request's time, or an orphan's own", |r: &Transaction, _| {
            Some(Value::Time(r.time()))
        }),
        Field::new("link", Type::Integer, "The link's number", |r: &Transaction, _| {
            Some(Value::count(r.link.0))
        }),
        Field::new("esme", Type::Address, "The ESME's address or point code", |r: &Transaction, _| {
            Some(node(r.esme()?.node))
        }),
        Field::new("esme_port", Type::Integer, "The ESME's port", |r: &Transaction, _| port(r.esme()?)),
        Field::new("mpc", Type::Address, "The MPC's address or point code", |r: &Transaction, _| {
            Some(node(r.mpc()?.node))
        }),
        Field::new("mpc_port", Type::Integer, "The MPC's port", |r: &Transaction, _| port(r.mpc()?)),
        Field::new("requester", Type::Address, "Who asked, outside E2", |r: &Transaction, _| {
            (!r.is_e2()).then(|| node(r.requester.node))
        }),
        Field::new("requester_port", Type::Integer, "The requester's port", |r: &Transaction, _| {
            port(r.requester).filter(|_| !r.is_e2())
        }),
        Field::new("responder", Type::Address, "Who was asked, outside E2", |r: &Transaction, _| {
            (!r.is_e2()).then(|| node(r.responder.node))
        }),
        Field::new("responder_port", Type::Integer, "The responder's port", |r: &Transaction, _| {
            port(r.responder).filter(|_| !r.is_e2())
        }),
        Field::new("protocol", names::<Protocol>(), "ESP is E2", |r: &Transaction, _| {
            Some(name(r.operation.protocol))
        }),
        Field::new(
            "operation",
            Type::Enum(Operation::names()),
            "The operation's acronym",
            |r: &Transaction, _| r.operation.name.map(Value::Name),
        ),
        Field::new(
            "operation_code",
            Type::Text,
            "The operation's number: family/specifier, or in Diameter application/command",
            |r: &Transaction, _| r.operation_code.map(Value::short),
        ),
        Field::new("tid", Type::Hex, "Transaction ID", |r: &Transaction, _| {
            Some(Value::hex(&r.tid.shown()?.octets()))
        }),
        Field::new("invoke_id", Type::Integer, "Component ID", |r: &Transaction, _| {
            r.invoke_id.map(Value::count)
        }),
        Field::new("kind", names::<Kind>(), "What an E2 request is for", |r: &Transaction, _| {
            r.kind.map(name)
        }),
        Field::new("outcome", names::<Outcome>(), "How it ended", |r: &Transaction, _| Some(name(r.outcome))),
        Field::new("cause", names::<Cause>(), "Why there was no answer", |r: &Transaction, _| {
            r.cause.map(name)
        }),
        Field::new(
            "ambiguous",
            Type::Bool,
            "Its ID was in use twice, so the answer may be another request's",
            |r: &Transaction, _| r.evidence.ambiguous.then_some(Value::Bool(true)),
        ),
        Field::new("request_time", Type::Time, "When the request could be read", |r: &Transaction, _| {
            Some(Value::Time(r.request?.time))
        }),
        Field::new("request_frame", Type::Integer, "The request's frame", |r: &Transaction, _| {
            Some(Value::count(r.request?.frame))
        }),
        Field::new("request_file", Type::Text, "The request's file", |r: &Transaction, scope| {
            file(r.request, scope)
        }),
        Field::new("response_time", Type::Time, "When the answer could be read", |r: &Transaction, _| {
            Some(Value::Time(r.response?.time))
        }),
        Field::new("response_frame", Type::Integer, "The answer's frame", |r: &Transaction, _| {
            Some(Value::count(r.response?.frame))
        }),
        Field::new("response_file", Type::Text, "The answer's file", |r: &Transaction, scope| {
            file(r.response, scope)
        }),
        Field::new("latency_ms", Type::Decimal, "From request to answer", |r: &Transaction, _| {
            r.latency().map(Value::millis)
        }),
        Field::new(
            "ack_ms",
            Type::Decimal,
            "From the request to the first acknowledgement that covers it",
            |r: &Transaction, _| r.ack_time().map(Value::millis),
        ),
        Field::new("error", names::<ErrorName>(), "The returned error", |r: &Transaction, _| {
            Some(name(r.error?.name()))
        }),
        Field::new("error_code", Type::Integer, "The error, as sent", |r: &Transaction, _| {
            Some(Value::count(r.error?.code))
        }),
        Field::new(
            "problem",
            Type::Text,
            "A Reject's type/specifier, or abort/cause",
            |r: &Transaction, _| r.problem.map(Value::short),
        ),
    ];
    all.extend(parameters::all());
    all.extend([
        Field::new(
            DUPLICATE,
            Type::Bool,
            "It was ignored, rejected or told Inactive, and a twin on another link got the position",
            |r: &Transaction, _| r.is_duplicate().then_some(Value::Bool(true)),
        ),
        Field::new(
            CARRIER,
            Type::Text,
            "The company ID in the answer, else the last for its ESRK, else its MPC's only one",
            |r: &Transaction, _| Some(Value::Text(r.carrier.as_ref()?.name())),
        ),
    ]);
    all.extend(legs::all());
    super::with_hosts(Fields::new("transaction", all).with_aliases(ALIASES), |r| r.hosts.as_deref().copied())
        .with_frame_times()
        .with_protocols(|r| {
            let hosts = r.hosts.as_deref().copied();
            Some(Layers { medium: r.medium, hosts, protocol: r.operation.protocol, is_e2: r.is_e2() })
        })
}
