//! One field table for each kind of record. A fact has one name everywhere.

pub mod call;
pub mod finding;
pub mod link;
pub mod message;
mod parameters;
pub mod stats;
pub mod summary;
pub mod transaction;

pub use parameters::HasParameters;

use super::{Scope, Type, Value};
use crate::base::named::Named;
use crate::capture::Place;
use crate::transport::{End, Node};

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

fn port<'a>(end: End) -> Option<Value<'a>> {
    end.port.map(Value::count)
}

fn file<'a>(place: Option<Place>, scope: &Scope<'a>) -> Option<Value<'a>> {
    Some(Value::Text(scope.context.files.get(place?.file as usize)?.into()))
}
