//! The link and outage records.

use super::wireshark::Layers;
use super::{name, names, node, port};
use crate::codec::operation::Protocol;
use crate::pairing::{CloseKind, Link, Party};
use crate::query::{Field, Fields, Type, Value};
use crate::site::{LinkRecord, Outage, Redundancy};
use crate::transport::Medium;

fn on_e2(record: &LinkRecord) -> Option<&Link> {
    record.link.is_e2().then_some(&record.link)
}

fn off_e2(record: &LinkRecord) -> Option<&Link> {
    (!record.link.is_e2()).then_some(&record.link)
}

pub fn fields() -> Fields<LinkRecord> {
    let all = vec![
        Field::new("time", Type::Time, "Its first packet", |r: &LinkRecord, _| {
            Some(Value::Time(r.link.first.time))
        }),
        Field::new("link", Type::Integer, "Its number", |r: &LinkRecord, _| Some(Value::count(r.link.id.0))),
        Field::new("transport", names::<Medium>(), "What carries it", |r: &LinkRecord, _| {
            Some(name(r.link.medium))
        }),
        Field::new("protocol", names::<Protocol>(), "ESP is E2", |r: &LinkRecord, _| {
            r.link.protocol.map(name)
        }),
        Field::new("esme", Type::Address, "The ESME's address or point code", |r: &LinkRecord, _| {
            Some(node(on_e2(r)?.requester_end().node))
        }),
        Field::new("esme_port", Type::Integer, "The ESME's port", |r: &LinkRecord, _| {
            port(on_e2(r)?.requester_end())
        }),
        Field::new("mpc", Type::Address, "The MPC's address or point code", |r: &LinkRecord, _| {
            Some(node(on_e2(r)?.responder_end().node))
        }),
        Field::new("mpc_port", Type::Integer, "The MPC's port", |r: &LinkRecord, _| {
            port(on_e2(r)?.responder_end())
        }),
        Field::new("requester", Type::Address, "Who asked first, outside E2", |r: &LinkRecord, _| {
            Some(node(off_e2(r)?.requester_end().node))
        }),
        Field::new("requester_port", Type::Integer, "The requester's port", |r: &LinkRecord, _| {
            port(off_e2(r)?.requester_end())
        }),
        Field::new("responder", Type::Address, "Who was asked, outside E2", |r: &LinkRecord, _| {
            Some(node(off_e2(r)?.responder_end().node))
        }),
        Field::new("responder_port", Type::Integer, "The responder's port", |r: &LinkRecord, _| {
            port(off_e2(r)?.responder_end())
        }),
        Field::new("opened", Type::Time, "Its SYN", |r: &LinkRecord, _| r.link.opened().map(Value::Time)),
        Field::new("opened_by", names::<Party>(), "Who sent the SYN", |r: &LinkRecord, _| {
            Some(name(r.link.party(r.link.opener?)))
        }),
        Field::new("closed", Type::Time, "Its first FIN or reset", |r: &LinkRecord, _| {
            Some(Value::Time(r.link.close?.place.time))
        }),
        Field::new("close", names::<CloseKind>(), "How it closed", |r: &LinkRecord, _| {
            Some(name(r.link.close?.kind))
        }),
        Field::new("closed_by", names::<Party>(), "Who closed it", |r: &LinkRecord, _| {
            Some(name(r.link.closer(r.link.close?)))
        }),
        Field::new(
            "down_ms",
            Type::Decimal,
            "How long its pair had had no link when it opened",
            |r: &LinkRecord, _| r.down.map(Value::millis),
        ),
        Field::new(
            "refused_attempts",
            Type::Integer,
            "Before it opened; a pair's last link also takes those after it",
            |r: &LinkRecord, _| Some(Value::count(r.refused_attempts)),
        ),
        Field::new(
            "layout",
            names::<Redundancy>(),
            "For its carrier: one MPC is simplex, several for every ESME is full, and between is redundant",
            |r: &LinkRecord, _| r.redundancy.map(name),
        ),
        Field::new("messages", Type::Integer, "Messages, both ways", |r: &LinkRecord, _| {
            Some(Value::count(r.link.messages))
        }),
        Field::new("transactions", Type::Integer, "Transactions of every kind", |r: &LinkRecord, _| {
            Some(Value::count(r.link.transactions))
        }),
        Field::new(
            "unanswered_count",
            Type::Integer,
            "Requests with the outcome unanswered",
            |r: &LinkRecord, _| Some(Value::count(r.link.unanswered)),
        ),
        Field::new("heartbeats", Type::Integer, "Heartbeats", |r: &LinkRecord, _| {
            Some(Value::count(r.link.heartbeats))
        }),
        Field::new("heartbeat_mean_ms", Type::Decimal, "Their mean round trip", |r: &LinkRecord, _| {
            r.link.heartbeat_round_trips.mean().map(Value::millis)
        }),
        Field::new("heartbeat_max_ms", Type::Decimal, "Their longest round trip", |r: &LinkRecord, _| {
            r.link.heartbeat_round_trips.longest.map(Value::millis)
        }),
        Field::new("retransmissions", Type::Integer, "Segments sent again", |r: &LinkRecord, _| {
            Some(Value::count(r.link.health.retransmissions))
        }),
        Field::new("zero_windows", Type::Integer, "Times that a receiver was full", |r: &LinkRecord, _| {
            Some(Value::count(r.link.health.zero_windows))
        }),
        Field::new("gaps", Type::Integer, "Holes in the capture", |r: &LinkRecord, _| {
            Some(Value::count(r.link.gaps))
        }),
        Field::new("missed_bytes", Type::Integer, "TCP bytes that the capture lacks", |r: &LinkRecord, _| {
            Some(Value::count(r.link.missed_bytes))
        }),
        Field::new(
            "carrier",
            Type::Text,
            "The carrier that its MPC serves, if that is only one",
            |r: &LinkRecord, _| Some(Value::Text(r.carrier.as_ref()?.name())),
        ),
    ];
    let aliases: &[(&str, &[&str])] = &[
        ("frame.time", &["time"]),
        ("ip.addr", &["esme", "mpc", "requester", "responder"]),
        ("tcp.port", &["esme_port", "mpc_port", "requester_port", "responder_port"]),
    ];
    super::with_hosts(Fields::new("link", all).with_aliases(aliases), |r| r.link.hosts)
        .with_frame_times()
        .with_protocols(|LinkRecord { link, .. }| {
            let protocol = link.protocol.unwrap_or(Protocol::Other);
            Some(Layers { medium: link.medium, hosts: link.hosts, protocol, is_e2: link.is_e2() })
        })
}

pub fn outage_fields() -> Fields<Outage> {
    Fields::new(
        "outage",
        vec![
            Field::new(
                "time",
                Type::Time,
                "When the ESME's last link to the carrier stopped working",
                |r: &Outage, _| Some(Value::Time(r.span.start)),
            ),
            Field::new("end", Type::Time, "When one worked again, or the capture ended", |r: &Outage, _| {
                Some(Value::Time(r.span.end))
            }),
            Field::new("esme", Type::Address, "The ESME that had no working link", |r: &Outage, _| {
                Some(node(r.esme))
            }),
            Field::new("down_ms", Type::Decimal, "For how long", |r: &Outage, _| {
                Some(Value::millis(r.span.length()))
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
            Field::new("carrier", Type::Text, "The carrier; absent where none is known", |r: &Outage, _| {
                Some(Value::Text(r.carrier.as_ref()?.name()))
            }),
        ],
    )
}
