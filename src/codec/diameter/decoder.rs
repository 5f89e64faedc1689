//! A message into a package with one component.

use std::hash::BuildHasher;
use std::ops::Range;

use super::avp::{ALIGNMENT, Avp, Avps};
use super::defect::DiameterDefect;
use super::dictionary::{self, ORIGIN_HOST};
use super::header::{self, Header};
use super::outcome::ResultCode;
use super::{operations, tree, values};
use crate::codec::ber::Element;
use crate::codec::defect::{Defect, DefectKind};
use crate::codec::format::WireFormat;
use crate::codec::message::{
    Component, ComponentType, EndToEndId, Found, OperationCode, Package, Stage, Tid,
};
use crate::codec::observer::Observer;

/// What every message is searched for, whatever its command.
#[derive(Default)]
struct Essentials<'a> {
    origin_host: Option<&'a [u8]>,
    result: Option<ResultCode>,
}

pub fn decode<O: Observer>(bytes: &[u8], observer: &mut O, package: &mut Package) {
    let Some(header) = Header::read(bytes) else {
        observer.raw(0..bytes.len(), || "Unreadable".into());
        return package.defects.push(defect(0..bytes.len(), DiameterDefect::ShortHeader));
    };
    let end = checked_end(header, bytes.len(), &mut package.defects);
    let avps = Avps::new(&bytes[header::LENGTH..end], header::LENGTH);
    if O::IS_WATCHING {
        tree::show_message(header, avps.clone(), end, observer);
        if end < bytes.len() {
            observer.raw(end..bytes.len(), || "Unreadable".into());
        }
    }

    package.element = Element::untagged(header::LENGTH as u8, 0..end);
    package.stage = Some(if header.is_request() { Stage::Opens } else { Stage::Ends });
    package.tid = Some(Tid::new(WireFormat::Diameter, &header.hop_by_hop.to_be_bytes()));
    let Header { application, command, .. } = header;
    let component = package.components.push_mut(Component::new(package.element, Some(ComponentType::Invoke)));
    component.operation_code = Some(OperationCode::Command { application, command });
    component.operation = operations::find(application, command);
    if component.operation.name.is_some() {
        for avp in avps.clone() {
            read_parameter(avp, header, component, &mut package.defects);
        }
    }

    let Essentials { origin_host, result } = Essentials::among(avps, &mut package.defects);
    if header.is_request() {
        let origin = origin_host.map(|host| foldhash::fast::FixedState::default().hash_one(host));
        package.end_to_end = origin.map(|origin| EndToEndId { origin, id: header.end_to_end });
        return;
    }
    component.error = result.and_then(ResultCode::error);
    let has_failed = component.error.is_some() || result.is_none() && header.is_protocol_error();
    component.kind = Some(if has_failed { ComponentType::Error } else { ComponentType::Result });
    if result.is_none() && !package.is_malformed() {
        package.defects.push(defect(0..end, DiameterDefect::NoResultCode));
    }
}

#[cold]
fn defect(span: Range<usize>, defect: DiameterDefect) -> Defect {
    Defect { kind: DefectKind::Diameter(defect), span }
}

/// Where the AVPs end, in a message of `size` octets.
fn checked_end(header: Header, size: usize, defects: &mut Vec<Defect>) -> usize {
    if header.version != header::VERSION {
        defects.push(defect(0..1, DiameterDefect::Version(header.version)));
    }
    if header.length < header::LENGTH || !header.length.is_multiple_of(ALIGNMENT) {
        defects.push(defect(1..4, DiameterDefect::Length));
    } else if header.length > size {
        defects.push(defect(1..4, DiameterDefect::Overrun));
    } else if header.length < size {
        defects.push(Defect { kind: DefectKind::Trailing, span: header.length..size });
        return header.length;
    }
    size
}

impl<'a> Essentials<'a> {
    #[inline]
    fn among(mut avps: Avps<'a>, defects: &mut Vec<Defect>) -> Self {
        let mut found = Self::default();
        for avp in avps.by_ref() {
            if avp.id == ORIGIN_HOST {
                found.origin_host.get_or_insert(avp.value);
            } else if let Some(code) = ResultCode::of(avp)
                && found.result.is_none_or(|earlier| code.outranks(earlier))
            {
                found.result = Some(code);
            }
        }
        if let Some(span) = avps.leftover() {
            defects.push(defect(span, DiameterDefect::AvpLength));
        }
        found
    }
}

/// Takes an AVP of the top level. Groups repeat some codes, with other meanings.
fn read_parameter(avp: Avp<'_>, header: Header, component: &mut Component, defects: &mut Vec<Defect>) {
    let operation = component.operation;
    let layout = if header.is_request() { &operation.request } else { &operation.result };
    let Some(parameter) = layout.parameter(avp.id.code).filter(|_| dictionary::definition(avp.id).is_some())
    else {
        return;
    };
    let is_read = !component.has(parameter);
    component.found.push(Found { parameter: Some(parameter), element: avp.element(), is_read });
    component.present.insert(parameter);
    if is_read && let Err(kind) = values::read(parameter, avp, &mut component.parameters) {
        defects.push(Defect { kind, span: avp.value_span() });
    }
}
