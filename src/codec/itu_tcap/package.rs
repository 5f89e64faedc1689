//! Reads a package: its type, its transaction IDs, its dialogue portion and its list of components.

use super::Decoder;
use super::envelope::transaction_id;
use super::tags::*;
use crate::base::limits::COMPONENTS;
use crate::base::text::Hex;
use crate::codec::ber::Element;
use crate::codec::ber_decoder::hex_octet;
use crate::codec::codes::describe;
use crate::codec::defect::{DefectKind, RequiredPart};
use crate::codec::message::{Component, Package, PackageType, Problem, RequestLookup, Stage, Tid};
use crate::codec::observer::Observer;
use crate::codec::options::DecodeOptions;

/// In their lawful order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PackagePart {
    OwnId,
    PeerId,
    /// Or an Abort's cause, which takes its place.
    Dialogue,
    Components,
}

/// `package` is empty.
pub fn decode(
    bytes: &[u8],
    options: DecodeOptions,
    requests: &dyn RequestLookup,
    observer: &mut impl Observer,
    package: &mut Package,
) {
    Decoder::decode(bytes, options, requests, observer, package, Decoder::package);
}

impl<O: Observer> Decoder<'_, O> {
    fn package(&mut self, element: Element, package: &mut Package) {
        let kind = package_type(element.tag().octet);
        package.element = element;
        let Some(kind) = kind else { return self.misplaced(element) };
        let stage = kind.stage();
        package.kind = Some(kind);
        package.stage = Some(stage);
        package.abort = (kind == PackageType::Abort).then_some(Problem::Abort { cause: None });
        self.enter(element, || format!("Package: {}", describe(Some(kind), hex_octet(element))));
        let mut rest = element.value();
        let mut furthest = None;
        while let Some(part) = self.next(&mut rest) {
            match part_of(part, package) {
                Some(name) => {
                    self.check_order(part, name, &mut furthest);
                    self.package_part(name, part, package);
                }
                None => self.misplaced(part),
            }
        }
        let lacks_id = match stage {
            Stage::Opens | Stage::Ends => package.tid.is_none(),
            Stage::Continues => package.tid.is_none() || package.peer_tid.is_none(),
            Stage::Alone => false,
        };
        if lacks_id {
            self.defect(element.span(), DefectKind::Missing(RequiredPart::TransactionId));
        }
        self.observer.leave();
    }

    fn package_part(&mut self, name: PackagePart, part: Element, package: &mut Package) {
        match name {
            PackagePart::PeerId if package.stage == Some(Stage::Continues) => {
                package.peer_tid = self.transaction_id(part);
            }
            PackagePart::OwnId | PackagePart::PeerId => {
                package.tid_element = Some(part);
                package.tid = self.transaction_id(part);
            }
            PackagePart::Dialogue if part.tag().octet == ABORT_CAUSE => {
                let abort = |cause| Problem::ItuAbort { cause };
                let cause = self.code("Abort Cause", part, |cause| format!("{} ({cause})", abort(cause)));
                package.abort = cause.map(abort).or(package.abort);
            }
            PackagePart::Dialogue => {
                let dialogue = self.dialogue(part);
                self.state.is_foreign = dialogue.is_foreign;
                if dialogue.is_refused && package.abort.is_some() {
                    package.abort = Some(Problem::DialogueRefused);
                }
            }
            PackagePart::Components => self.components(part, package),
        }
    }

    fn transaction_id(&mut self, element: Element) -> Option<Tid> {
        let name = if element.tag().octet == OWN_ID { "Originating" } else { "Destination" };
        let value = &self.bytes[element.value()];
        let tid = transaction_id(value).filter(|_| element.is_whole());
        match tid {
            Some(_) => self.leaf(element, value.len(), || format!("{name} Transaction ID: 0x{}", Hex(value))),
            None => self.opaque(element, || format!("{name} Transaction ID of a wrong length")),
        }
        tid
    }

    fn components(&mut self, list: Element, package: &mut Package) {
        self.enter(list, || "Component Portion".into());
        let tid = package.answered_tid().filter(|_| package.stage != Some(Stage::Opens));
        let mut rest = list.value();
        while let Some(element) = self.next(&mut rest) {
            let Some(kind) = component_type(element.tag().octet) else {
                self.misplaced(element);
                continue;
            };
            if package.components.len() == COMPONENTS.max {
                self.unread(element.span().start..rest.end, DefectKind::TooMany);
                break;
            }
            self.component(kind, tid, package.components.push_mut(Component::new(element, Some(kind))));
        }
        self.observer.leave();
    }
}

/// None for an element that this package cannot have, or has already.
fn part_of(part: Element, package: &Package) -> Option<PackagePart> {
    let is_abort = package.abort.is_some();
    match (part.tag().octet, package.stage?) {
        (OWN_ID, Stage::Opens | Stage::Continues) if package.tid.is_none() => Some(PackagePart::OwnId),
        (PEER_ID, Stage::Continues) if package.peer_tid.is_none() => Some(PackagePart::PeerId),
        (PEER_ID, Stage::Ends) if package.tid.is_none() => Some(PackagePart::PeerId),
        (ABORT_CAUSE, _) if is_abort => Some(PackagePart::Dialogue),
        (DIALOGUE_PORTION, _) => Some(PackagePart::Dialogue),
        (COMPONENT_PORTION, _) if !is_abort => Some(PackagePart::Components),
        _ => None,
    }
}
