//! Reads a package: its type, its transaction ID and its list of components.

use super::Decoder;
use crate::base::limits::COMPONENTS;
use crate::base::text::Hex;
use crate::codec::ansi_tcap::tags::{
    ABORT_CAUSE, COMPONENT_SEQUENCE, CONSTRUCTED_USER_ABORT, DIALOGUE_PORTION, TRANSACTION_ID, USER_ABORT,
    component_type, package_type,
};
use crate::codec::ber::{Element, TagClass};
use crate::codec::ber_decoder::hex_octet;
use crate::codec::codes::describe;
use crate::codec::defect::{DefectKind, RequiredPart};
use crate::codec::format::WireFormat;
use crate::codec::message::Component;
use crate::codec::message::Problem;
use crate::codec::message::RequestLookup;
use crate::codec::message::Stage;
use crate::codec::message::Tid;
use crate::codec::message::{Package, PackageType};
use crate::codec::observer::Observer;
use crate::codec::operation::Protocol;
use crate::codec::options::DecodeOptions;

/// A Conversation has the sender's ID, then the receiver's.
const TWO_IDS: usize = 2 * Tid::LENGTH;

/// In their lawful order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PackagePart {
    TransactionId,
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
        package.kind = kind;
        package.stage = kind.map(PackageType::stage);
        let is_abort = kind == Some(PackageType::Abort);
        package.abort = is_abort.then_some(Problem::Abort { cause: None });
        self.enter(element, || format!("Package: {}", describe(kind, hex_octet(element))));
        let mut rest = element.value();
        let mut furthest = None;
        while let Some(part) = self.next(&mut rest) {
            match part.tag().octet {
                TRANSACTION_ID if package.tid_element.is_none() && part.is_whole() => {
                    self.check_order(part, PackagePart::TransactionId, &mut furthest);
                    self.transaction_id(part, package);
                }
                DIALOGUE_PORTION => {
                    self.check_order(part, PackagePart::Dialogue, &mut furthest);
                    self.opaque(part, || "Dialogue Portion".into());
                }
                COMPONENT_SEQUENCE => {
                    self.check_order(part, PackagePart::Components, &mut furthest);
                    self.components(part, package);
                }
                ABORT_CAUSE if is_abort => {
                    let abort = Problem::Abort { cause: self.bytes[part.value()].first().copied() };
                    package.abort = Some(abort);
                    self.leaf(part, 1, || format!("Abort Cause: {abort}"));
                }
                USER_ABORT | CONSTRUCTED_USER_ABORT if is_abort => {
                    self.opaque(part, || "User Abort Information".into())
                }
                _ => self.misplaced(part),
            }
        }
        if package.tid_element.is_none() {
            self.defect(element.span(), DefectKind::Missing(RequiredPart::TransactionId));
        } else if package.components.is_empty() && !is_abort && self.needs_components(package) {
            self.defect(element.span(), DefectKind::Missing(RequiredPart::Component));
        }
        self.observer.leave();
    }

    /// TCAP lets a bare Response or Conversation end or carry on a transaction; E2 does not.
    fn needs_components(&self, package: &Package) -> bool {
        let asked = package.answered_tid().and_then(|tid| self.requests.asked(tid, None));
        asked.map_or(self.requests.protocol(), |asked| asked.operation.protocol) == Protocol::Esp
    }

    #[inline]
    fn transaction_id(&mut self, element: Element, package: &mut Package) {
        let value = &self.bytes[element.value()];
        package.tid_element = Some(element);
        if package.stage == Some(Stage::Continues) && value.len() == TWO_IDS {
            let (own, peer) = value.split_at(Tid::LENGTH);
            package.tid = Some(Tid::new(WireFormat::AnsiTcap, own));
            package.peer_tid = Some(Tid::new(WireFormat::AnsiTcap, peer));
            self.leaf(element, TWO_IDS, || {
                format!("Transaction IDs: own 0x{}, peer's 0x{}", Hex(own), Hex(peer))
            });
            return;
        }
        let is_lawfully_empty = value.is_empty() && package.kind == Some(PackageType::Unidirectional);
        if !is_lawfully_empty {
            package.tid = Some(Tid::new(WireFormat::AnsiTcap, value));
        }
        self.leaf(element, TWO_IDS, || match value {
            [] => "Transaction ID: none".into(),
            _ => format!("Transaction ID: 0x{}", Hex(value)),
        });
    }

    fn components(&mut self, list: Element, package: &mut Package) {
        self.enter(list, || "Component Sequence".into());
        let tid = package.answered_tid();
        let mut rest = list.value();
        while let Some(element) = self.next(&mut rest) {
            if !element.tag().is_constructed() || element.tag().class() != TagClass::Private {
                self.misplaced(element);
                continue;
            }
            if package.components.len() == COMPONENTS.max {
                self.unread(element.span().start..rest.end, DefectKind::TooMany);
                break;
            }
            let kind = component_type(element.tag().octet);
            self.component(tid, package.components.push_mut(Component::new(element, kind)));
        }
        self.observer.leave();
    }
}
