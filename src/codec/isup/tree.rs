//! Shows a message that was read, and says which of its bytes redaction may keep.

use std::ops::Range;

use super::cause::{CAUSE_VALUE, cause_offset, read_cause};
use super::defect::Pointee;
use super::emergency::marked;
use super::indicators::{EVENT_VALUE, indicators};
use super::layout::{CIC_LENGTH, HEADER_LENGTH, Header, Layout, cic_mask};
use super::message_types::{UNLISTED, find_operation};
use super::number::{END_OF_DIGITS, PackedDigits};
use super::parameter_codes::{self as codes, title};
use super::parts::{Part, walk};
use crate::codec::ber::Element;
use crate::codec::codes::{Labelled, describe};
use crate::codec::digits::Digits;
use crate::codec::format::Variant;
use crate::codec::message::Package;
use crate::codec::observer::{Content, Observer};
use crate::codec::position;
use crate::codec::trunk::{Progress, ReleaseCause};

pub fn show(bytes: &[u8], variant: Variant, package: &Package, observer: &mut impl Observer) {
    let whole = 0..bytes.len();
    let Some(Header { cic, message_type, .. }) = Header::read(bytes, variant) else {
        return observer.raw(whole, || "Unreadable".into());
    };
    let listed = find_operation(message_type);
    let name = listed.unwrap_or(&UNLISTED).title;
    let values = package.components.first().map(|component| &component.parameters);
    observer.enter(whole.clone(), whole.clone(), || format!("Message: {name}, CIC {cic}"));
    observer.content(0..HEADER_LENGTH, Content::Public);
    observer.field(0..CIC_LENGTH, || {
        format!(
            "Circuit Identification Code: {cic} ({} bits, low octet first)",
            cic_mask(variant).count_ones()
        )
    });
    observer.field(CIC_LENGTH..HEADER_LENGTH, || format!("Message Type: {name} ({message_type})"));
    if let Some(mode) = values.and_then(|values| values.trunk()?.mode) {
        observer.field(whole, || format!("[Emergency call, trunk mode: {mode}]"));
    }

    let public_esrd = values.and_then(|values| values.esrd).filter(|esrd| !esrd.is_private());
    let mut tree = Tree { bytes, public_esrd, is_malformed: package.is_malformed(), observer };
    match listed.and(Layout::of(message_type, variant)) {
        Some(layout) => walk(bytes, layout, |part| tree.part(part)),
        None => tree.observer.raw(HEADER_LENGTH..bytes.len(), || "Parameters (not read)".into()),
    }
    observer.leave();
}

struct Tree<'a, O> {
    bytes: &'a [u8],
    public_esrd: Option<Digits>,
    is_malformed: bool,
    observer: &'a mut O,
}

impl<O: Observer> Tree<'_, O> {
    fn part(&mut self, part: Part) {
        match part {
            Part::Parameter { code, element } => self.parameter(code, element),
            Part::Overrun { code, element } => self.opaque(code, element),
            Part::Pointer { at, pointee, .. } => {
                let distance = self.bytes[at];
                self.public_octet(at, || match (pointee, distance) {
                    (Pointee::OptionalPart, 0) => format!("Pointer to {pointee}: None (0)"),
                    _ => format!("Pointer to {pointee}: {distance}"),
                });
            }
            Part::EndOfOptions { at } => self.public_octet(at, || "End of Optional Parameters".into()),
            Part::Padding(span) => self.observer.raw(span, || "Padding".into()),
            Part::Unreadable { span, .. } => self.observer.raw(span, || "Unreadable".into()),
        }
    }

    fn public_octet(&mut self, at: usize, label: impl FnOnce() -> String) {
        self.observer.field(at..at + 1, label);
        self.observer.content(at..at + 1, Content::Public);
    }

    fn parameter(&mut self, code: u8, element: Element) {
        let value = &self.bytes[element.value()];
        match code {
            codes::CALLED_NUMBER | codes::CALLING_NUMBER | codes::CHARGE_NUMBER => {
                self.number(code, element, PackedDigits::of_party(value));
            }
            codes::GENERIC_DIGITS => self.number(code, element, PackedDigits::of_generic_digits(value)),
            codes::GEODETIC_LOCATION => self.geodetic_location(element),
            codes::CAUSE => self.cause(element),
            codes::EVENT => self.event(element),
            _ if indicators(code).is_empty() => self.opaque(code, element),
            _ => self.plain(code, element),
        }
    }

    fn enter(&mut self, code: u8, element: Element, summary: impl FnOnce() -> Option<String>) {
        self.observer.enter(element.span(), element.value(), || {
            let name = title(code).map_or_else(|| format!("Unknown parameter 0x{code:02x}"), String::from);
            summary().map_or_else(|| name.clone(), |summary| format!("{name}: {summary}"))
        });
    }

    fn opaque(&mut self, code: u8, element: Element) {
        self.enter(code, element, || None);
        self.observer.raw(element.value(), || "Value".into());
        self.observer.leave();
    }

    /// Shows the bit fields that the value is long enough for, and returns where they end.
    fn indicators(&mut self, code: u8, value: Range<usize>) -> usize {
        let mut end = value.start;
        for indicator in indicators(code).iter().take_while(|indicator| indicator.octet < value.len()) {
            let at = value.start + indicator.octet;
            let octet = self.bytes[at];
            self.observer.bits(at..at + 1, indicator.mask.into(), || indicator.describe(octet));
            end = at + 1;
        }
        end
    }

    /// Ends a parameter that identifies nobody as far as `understood`.
    fn leave_public(&mut self, value: Range<usize>, understood: usize, rest: &str) {
        // In a broken message, a value that is too long may be a number that a pointer or length strayed into.
        if understood == value.end || !self.is_malformed {
            self.observer.content(value.start..understood, Content::Public);
        }
        self.observer.raw(understood..value.end, || rest.into());
        self.observer.leave();
    }

    /// A parameter that is all bit fields. A lone one goes in its heading too.
    fn plain(&mut self, code: u8, element: Element) {
        let value = &self.bytes[element.value()];
        self.enter(code, element, || match (indicators(code), value) {
            ([only], [octet, ..]) => Some(only.value(*octet)),
            _ => None,
        });
        let understood = self.indicators(code, element.value());
        self.leave_public(element.value(), understood, "Further octets");
    }

    fn event(&mut self, element: Element) {
        let span = element.value();
        let event = self.bytes[span.clone()].first().map(|octet| octet & EVENT_VALUE);
        let label = |event| describe(Progress::defined(event), event);
        self.enter(codes::EVENT, element, || event.map(label));
        let understood = self.indicators(codes::EVENT, span.clone());
        if let Some(event) = event {
            self.observer
                .bits(span.start..understood, EVENT_VALUE.into(), || format!("Event: {}", label(event)));
        }
        self.leave_public(span, understood, "Further octets");
    }

    /// The diagnostics may hold a number, such as the one that a subscriber has moved to.
    fn cause(&mut self, element: Element) {
        let span = element.value();
        let value = &self.bytes[span.clone()];
        let cause = read_cause(value);
        self.enter(codes::CAUSE, element, || cause.map(cause_label));
        let mut understood = self.indicators(codes::CAUSE, span.clone());
        if let Some(cause) = cause {
            let at = span.start + cause_offset(value);
            self.observer.raw(understood..at, || "Recommendation".into());
            self.observer.bits(at..at + 1, CAUSE_VALUE.into(), || format!("Cause: {}", cause_label(cause)));
            understood = at + 1;
        }
        self.leave_public(span, understood, "Diagnostics");
    }

    fn number(&mut self, code: u8, element: Element, packed: Option<PackedDigits<'_>>) {
        let span = element.value();
        let number = packed.and_then(PackedDigits::digits).map(|number| marked(number, self.public_esrd));
        self.enter(code, element, || {
            Some(number.map_or_else(|| "no digits".into(), |number| number.to_string()))
        });
        let mut at = self.indicators(code, span.clone());
        self.observer.content(span.start..at, Content::Public);
        if let Some((packed, number)) = packed.zip(number) {
            let digits = at..at + packed.length();
            at = digits.end;
            self.observer.field(digits.clone(), || format!("Digits: {number}"));
            self.observer.content(digits, Content::Number(number, packed.encoding));
        }
        match self.bytes[at..span.end] {
            [last] if packed.is_some() && last & 0x0F == END_OF_DIGITS => {
                self.public_octet(at, || "End of digits".into());
            }
            _ => self.observer.raw(at..span.end, || "Value".into()),
        }
        self.observer.leave();
    }

    fn geodetic_location(&mut self, element: Element) {
        let value = &self.bytes[element.value()];
        self.enter(codes::GEODETIC_LOCATION, element, || {
            Some(position::decode(value, 0, &mut ()).position?.area?.centre()?.to_string())
        });
        position::decode(value, element.value().start, self.observer);
        self.observer.leave();
    }
}

fn cause_label(cause: ReleaseCause) -> String {
    cause.name.map_or_else(|| cause.code.to_string(), |name| format!("{} ({})", name.label(), cause.code))
}
