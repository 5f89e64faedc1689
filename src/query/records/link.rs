//! The link and outage records.

use super::{name, names, node, port};
use crate::codec::operation::Protocol;
use crate::query::{Field, Fields, Type, Value};
use crate::track::{CloseKind, Link, Outage, Party, Redundancy};
use crate::transport::{End, Medium};

fn on_e2(link: &Link, is_e2: bool) -> Option<[End; 2]> {
    (link.is_e2() == is_e2).then(|| link.role_ends())
}

pub fn fields() -> Fields<Link> {
    let all = vec![
        Field::new("time", Type::Time, "Its first packet", |r: &Link, _| Some(Value::Time(r.first.time))),
        Field::new("link", Type::Integer, "Its number", |r: &Link, _| Some(Value::count(r.id.0))),
        Field::new("transport", names::<Medium>(), "What carries it", |r: &Link, _| Some(name(r.medium))),
        Field::new("protocol", names::<Protocol>(), "ESP is E2", |r: &Link, _| r.protocol.map(name)),
        Field::new("esme", Type::Address, "The ESME's address or point code", |r: &Link, _| {
            Some(node(on_e2(r, true)?[0].node))
        }),
        Field::new("esme_port", Type::Integer, "The ESME's port", |r: &Link, _| port(on_e2(r, true)?[0])),
        Field::new("mpc", Type::Address, "The MPC's address or point code", |r: &Link, _| {
            Some(node(on_e2(r, true)?[1].node))
        }),
        Field::new("mpc_port", Type::Integer, "The MPC's port", |r: &Link, _| port(on_e2(r, true)?[1])),
        Field::new("requester", Type::Address, "Who asked first, outside E2", |r: &Link, _| {
            Some(node(on_e2(r, false)?[0].node))
        }),
        Field::new("requester_port", Type::Integer, "The requester's port", |r: &Link, _| {
            port(on_e2(r, false)?[0])
        }),
        Field::new("responder", Type::Address, "Who was asked, outside E2", |r: &Link, _| {
            Some(node(on_e2(r, false)?[1].node))
        }),
        Field::new("responder_port", Type::Integer, "The responder's port", |r: &Link, _| {
            port(on_e2(r, false)?[1])
        }),
        Field::new("opened", Type::Time, "Its SYN", |r: &Link, _| r.opened().map(Value::Time)),
        Field::new("opened_by", names::<Party>(), "Who sent the SYN", |r: &Link, _| {
            Some(name(r.party(r.opener?)))
        }),
        Field::new("closed", Type::Time, "Its first FIN or reset", |r: &Link, _| {
            Some(Value::Time(r.close?.place.time))
        }),
        Field::new("close", names::<CloseKind>(), "How it closed", |r: &Link, _| Some(name(r.close?.kind))),
        Field::new("closed_by", names::<Party>(), "Who closed it", |r: &Link, _| {
            Some(name(r.party(r.close?.by)))
        }),
        Field::new("down_ms", Type::Decimal, "From this pair's last close to opened", |r: &Link, _| {
            r.relations.down.map(Value::millis)
        }),
        Field::new(
            "refused_attempts",
            Type::Integer,
            "Before it opened; a pair's last link also takes those after it",
            |r: &Link, _| Some(Value::count(r.relations.refused_attempts)),
        ),
        Field::new(
            "layout",
            names::<Redundancy>(),
            "One MPC is simplex, several for every ESME is full, and between is redundant",
            |r: &Link, _| r.relations.layout.map(name),
        ),
        Field::new("messages", Type::Integer, "Messages, both ways", |r: &Link, _| {
            Some(Value::count(r.messages))
        }),
        Field::new("transactions", Type::Integer, "Transactions of every kind", |r: &Link, _| {
            Some(Value::count(r.transactions))
        }),
        Field::new(
            "unanswered_count",
            Type::Integer,
            "Requests with the outcome unanswered",
            |r: &Link, _| Some(Value::count(r.unanswered)),
        ),
        Field::new("heartbeats", Type::Integer, "Heartbeats", |r: &Link, _| Some(Value::count(r.heartbeats))),
        Field::new("heartbeat_mean_ms", Type::Decimal, "Their mean round trip", |r: &Link, _| {
            r.heartbeat_round_trips.mean().map(Value::millis)
        }),
        Field::new("heartbeat_max_ms", Type::Decimal, "Their longest round trip", |r: &Link, _| {
            r.heartbeat_round_trips.mean().map(|_| Value::millis(r.heartbeat_round_trips.longest))
        }),
        Field::new("retransmissions", Type::Integer, "Segments sent again", |r: &Link, _| {
            Some(Value::count(r.health.retransmissions))
        }),
        Field::new("zero_windows", Type::Integer, "Times that a receiver was full", |r: &Link, _| {
            Some(Value::count(r.health.zero_windows))
        }),
        Field::new("gaps", Type::Integer, "Holes in the capture", |r: &Link, _| Some(Value::count(r.gaps))),
        Field::new("missed_bytes", Type::Integer, "TCP bytes that the capture lacks", |r: &Link, _| {
            Some(Value::count(r.missed_bytes))
        }),
    ];
    let aliases: &[(&str, &[&str])] = &[
        ("frame.time", &["time"]),
        ("ip.addr", &["esme", "mpc", "requester", "responder"]),
        ("tcp.port", &["esme_port", "mpc_port", "requester_port", "responder_port"]),
    ];
    Fields::new("link", all).with_aliases(aliases)
}

pub fn outage_fields() -> Fields<Outage> {
    Fields::new(
        "outage",
        vec![
            Field::new("time", Type::Time, "When the ESME's last link closed", |r: &Outage, _| {
                Some(Value::Time(r.start))
            }),
            Field::new("end", Type::Time, "When the next opened, or the capture ended", |r: &Outage, _| {
                Some(Value::Time(r.end))
            }),
            Field::new("esme", Type::Address, "The ESME that had no link", |r: &Outage, _| {
                Some(node(r.esme))
            }),
            Field::new("down_ms", Type::Decimal, "For how long", |r: &Outage, _| {
                Some(Value::millis(r.end - r.start))
            }),
            Field::new(
                "refused_attempts",
                Type::Integer,
                "Connections that the ESME refused meanwhile",
                |r: &Outage, _| Some(Value::count(r.refusals)),
            ),
            Field::new("ongoing", Type::Bool, "It lasted until the capture ended", |r: &Outage, _| {
                Some(Value::Bool(r.is_ongoing))
            }),
        ],
    )
}
