//! One field table for each kind of record. A fact has one name everywhere.

pub mod call;
pub mod call_stats;
pub mod comparison;
pub mod finding;
pub mod grouped;
pub mod incident;
mod legs;
pub mod link;
pub mod message;
pub mod pair;
mod parameters;
pub mod stats;
pub mod summary;
pub mod transaction;
pub mod update;
mod wireshark;

pub use parameters::HasParameters;

use super::{Field, Fields, Scope, Type, Value};
use crate::base::named::Named;
use crate::capture::Place;
use crate::transport::{End, Hosts, Node};

fn names<N: Named>() -> Type {
    Type::Enum(N::NAMES.to_vec())
}

fn name<'a>(value: impl Named) -> Value<'a> {
    Value::Name(value.name())
}

fn listed<'a>(names: impl Iterator<Item = &'static str>) -> Option<Value<'a>> {
    let text = names.collect::<Vec<_>>().join(",");
    (!text.is_empty()).then(|| Value::Text(text.into()))
}

fn node<'a>(node: Node) -> Value<'a> {
    if let Node::Ip(address) = node { Value::Ip(address) } else { Value::short(node) }
}

/// On SS7 the nodes are not IP addresses, so Wireshark's `ip` names also match those of the packet.
fn with_hosts<R: 'static>(fields: Fields<R>, hosts: fn(&R) -> Option<Hosts>) -> Fields<R> {
    let source = Field::new("ip.src", Type::Address, "", move |r, _| Some(Value::Ip(hosts(r)?.source.ip())));
    let destination =
        Field::new("ip.dst", Type::Address, "", move |r, _| Some(Value::Ip(hosts(r)?.destination.ip())));
    fields.also_matching(&["ip.addr", "ip.src"], source).also_matching(&["ip.addr", "ip.dst"], destination)
}

fn port<'a>(end: End) -> Option<Value<'a>> {
    end.port.map(Value::count)
}

fn file<'a>(place: Option<Place>, scope: &Scope<'a>) -> Option<Value<'a>> {
    scope.context.file_of(place?).map(Value::Text)
}
