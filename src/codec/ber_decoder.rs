//! How the decoders of both TCAPs take, show and fault single elements.

use std::ops::Range;

use crate::codec::ber::{BerError, Element};
use crate::codec::defect::{Defect, DefectKind};
use crate::codec::message::{Package, RequestLookup};
use crate::codec::observer::{Content, Observer};
use crate::codec::options::DecodeOptions;

/// Each TCAP adds its own methods to the decoder of its own `State`.
pub struct BerDecoder<'a, O, State> {
    pub bytes: &'a [u8],
    pub options: DecodeOptions,
    pub observer: &'a mut O,
    pub requests: &'a dyn RequestLookup,
    pub defects: Vec<Defect>,
    pub state: State,
}

impl<'a, O: Observer, State: Default> BerDecoder<'a, O, State> {
    /// Has `read` fill the empty `package` from the one element that `bytes` should be.
    #[inline(always)]
    pub fn decode(
        bytes: &'a [u8],
        options: DecodeOptions,
        requests: &'a dyn RequestLookup,
        observer: &'a mut O,
        package: &mut Package,
        read: impl FnOnce(&mut Self, Element, &mut Package),
    ) {
        let defects = std::mem::take(&mut package.defects);
        let mut decoder = Self { bytes, options, requests, observer, defects, state: State::default() };
        let mut rest = 0..bytes.len();
        if let Some(element) = decoder.next(&mut rest) {
            read(&mut decoder, element, package);
            if !rest.is_empty() {
                decoder.unread(rest, DefectKind::Trailing);
            }
        }
        package.defects = decoder.defects;
    }

    #[cold]
    pub fn defect(&mut self, span: Range<usize>, kind: DefectKind) {
        self.defects.push(Defect { kind, span });
    }

    #[cold]
    pub fn unread(&mut self, span: Range<usize>, kind: DefectKind) {
        self.observer.raw(span.clone(), || "Unreadable".into());
        self.defect(span, kind);
    }

    /// Takes the next element off `rest`.
    #[inline(always)]
    pub fn next(&mut self, rest: &mut Range<usize>) -> Option<Element> {
        if rest.start >= rest.end {
            return None;
        }
        let element = match Element::read_short(&self.bytes[..rest.end], rest.start) {
            Some(element) => element,
            None => self.unusual(rest.clone())?,
        };
        rest.start = element.span().end;
        Some(element)
    }

    /// The first element of `rest`, where it is long, cut short or no element at all.
    #[cold]
    #[inline(never)]
    fn unusual(&mut self, rest: Range<usize>) -> Option<Element> {
        let read = Element::read(&self.bytes[..rest.end], rest.start);
        match read {
            Ok(element) if element.is_whole() => {}
            Ok(element) => self.defect(element.span(), DefectKind::Overrun(element.tag())),
            Err(BerError::TooDeep) => self.unread(rest, DefectKind::TooDeep),
            Err(_) => self.unread(rest, DefectKind::Unreadable),
        }
        read.ok()
    }

    pub fn enter(&mut self, element: Element, label: impl FnOnce() -> String) {
        self.observer.enter(element.span(), element.value(), label);
    }

    /// Shows an element whose value identifies nobody. A value over `longest` octets is not
    /// declared public, because a wrong length may have taken in the next element.
    pub fn leaf(&mut self, element: Element, longest: usize, label: impl FnOnce() -> String) {
        self.enter(element, label);
        if element.value().len() <= longest {
            self.observer.content(element.value(), Content::Public);
        }
        self.observer.leave();
    }

    /// Shows an element whose value is not read.
    pub fn opaque(&mut self, element: Element, label: impl FnOnce() -> String) {
        self.enter(element, label);
        self.observer.raw(element.value(), || "Value".into());
        self.observer.leave();
    }

    #[cold]
    pub fn misplaced(&mut self, element: Element) {
        self.opaque(element, || format!("Unexpected element {}", element.tag()));
        self.defect(element.span(), DefectKind::Misplaced(element.tag()));
    }

    /// Faults an element that repeats a part, or comes after a part that it should precede.
    pub fn check_order<P: Copy + Ord>(&mut self, element: Element, part: P, furthest: &mut Option<P>) {
        if furthest.is_some_and(|furthest| part <= furthest) {
            self.defect(element.span(), DefectKind::Misplaced(element.tag()));
        } else {
            *furthest = Some(part);
        }
    }
}

pub fn hex_octet(element: Element) -> String {
    format!("0x{:02x}", element.tag().octet)
}
