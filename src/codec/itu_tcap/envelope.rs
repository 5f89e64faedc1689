//! Just enough of a package to tell its dialogue, and whether that is MAP's.

use super::dialogue::is_map_context;
use super::tags::*;
use crate::codec::ber::{Element, OBJECT_IDENTIFIER};
use crate::codec::format::WireFormat;
use crate::codec::message::{Stage, Tid};

const LONGEST_ID: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Envelope {
    pub stage: Stage,
    /// The sender's, in a Begin or a Continue.
    pub own_id: Option<Tid>,
    /// The receiver's, in a Continue, an End or an Abort.
    pub peer_id: Option<Tid>,
    /// Absent where the package names no application context.
    pub context_is_map: Option<bool>,
}

/// None unless the package has each ID that its type calls for, and so for a Unidirectional one.
/// It may be cut short after them.
pub fn envelope(bytes: &[u8]) -> Option<Envelope> {
    let package = Element::read(bytes, 0).ok()?;
    let stage = package_type(package.tag().octet)?.stage();
    let parts = &bytes[package.value()];
    let id = |tag| {
        let element = find(parts, tag).filter(|element| element.is_whole())?;
        transaction_id(&parts[element.value()])
    };
    let (own_id, peer_id) = match stage {
        Stage::Opens => (Some(id(OWN_ID)?), None),
        Stage::Continues => (Some(id(OWN_ID)?), Some(id(PEER_ID)?)),
        Stage::Ends => (None, Some(id(PEER_ID)?)),
        Stage::Alone => return None,
    };
    Some(Envelope { stage, own_id, peer_id, context_is_map: context(parts).map(is_map_context) })
}

pub(super) fn transaction_id(value: &[u8]) -> Option<Tid> {
    (1..=LONGEST_ID).contains(&value.len()).then(|| Tid::new(WireFormat::ItuTcap, value))
}

fn context(parts: &[u8]) -> Option<&[u8]> {
    let unit = [DIALOGUE_PORTION, EXTERNAL, SINGLE_TYPE].into_iter().try_fold(parts, inside)?;
    let fields = inside(unit, DIALOGUE_REQUEST).or_else(|| inside(unit, DIALOGUE_RESPONSE))?;
    let context = inside(fields, CONTEXT)?;
    let name = find(context, OBJECT_IDENTIFIER).filter(|name| name.is_whole())?;
    Some(&context[name.value()])
}

fn inside(elements: &[u8], tag: u8) -> Option<&[u8]> {
    find(elements, tag).map(|element| &elements[element.value()])
}

fn find(elements: &[u8], tag: u8) -> Option<Element> {
    let mut element = Element::read(elements, 0).ok()?;
    while element.tag().octet != tag {
        element = Element::read(elements, element.span().end).ok()?;
    }
    Some(element)
}
