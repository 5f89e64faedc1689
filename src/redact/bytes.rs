//! Redacts a message's own bytes, keeping every length.

use std::ops::Range;

use super::coarse;
use super::masks::masked_location;
use super::pseudonyms::Redactor;
use super::values::Redact;
use crate::codec::digits::{Digits, FILLER};
use crate::codec::message::Package;
use crate::codec::observer::{Content, DigitsEncoding, Observer};
use crate::codec::position::{Altitude, Point};
use crate::codec::{self, DecodeOptions, PrivateNumbers, RequestLookup, WireFormat};

pub struct RedactedMessage {
    /// All that identifies a caller is replaced, and all that was not understood is zeroed.
    pub bytes: Vec<u8>,
    pub package: Package,
}

impl Redactor {
    /// `private_numbers` are those in the rest of the message's transactions.
    pub fn message(
        &self,
        format: WireFormat,
        original: &[u8],
        options: DecodeOptions,
        requests: &impl RequestLookup,
        mut private_numbers: PrivateNumbers,
    ) -> RedactedMessage {
        let mut layout = ContentMap::default();
        let mut package = Package::default();
        codec::decode(format, original, options, requests, &mut layout, &mut package);
        for component in &package.components {
            private_numbers.add(&component.parameters);
        }

        let mut bytes = vec![0; original.len()];
        for Declared { span, content } in layout.declared {
            self.rewrite(content, &private_numbers, &original[span.clone()], &mut bytes[span]);
        }
        if package.is_malformed() {
            // In a broken message, what looks like an unknown tag may be the middle of a number.
            for span in layout.unknown_elements {
                bytes[span].fill(0);
            }
        }

        for component in &mut package.components {
            private_numbers.mark_in(&mut component.parameters);
            component.parameters.redact(self);
        }
        RedactedMessage { bytes, package }
    }

    /// `redacted` is as long as `original`, and zeroed.
    fn rewrite(
        &self,
        content: Content,
        private_numbers: &PrivateNumbers,
        original: &[u8],
        redacted: &mut [u8],
    ) {
        match content {
            Content::Public => redacted.copy_from_slice(original),
            Content::Location => redacted.copy_from_slice(&masked_location(original)),
            Content::Number(number, encoding) => {
                let shown = self.number(private_numbers.mark(number));
                match encoding {
                    DigitsEncoding::Bcd => write_bcd(shown, original, redacted),
                    DigitsEncoding::Ia5 => write_ia5(shown, redacted),
                }
            }
            Content::SerialNumber => {
                if let Ok(esn) = original.try_into() {
                    redacted.copy_from_slice(&self.serial_number(esn));
                }
            }
            Content::Point => {
                if let Ok(point) = original.try_into() {
                    redacted.copy_from_slice(&coarse::point(Point::decode(point)).encode());
                }
            }
            Content::FinePoint => {
                if let Ok(point) = original.try_into() {
                    redacted.copy_from_slice(&coarse::point(Point::decode_fine(point)).encode_fine());
                }
            }
            Content::FineAltitude => {
                if let Ok(altitude) = original.try_into() {
                    let metres = coarse::altitude(Altitude::decode_fine_metres(altitude));
                    redacted.copy_from_slice(&Altitude::encode_fine_metres(metres));
                }
            }
            Content::Altitude => {
                if let Ok(altitude) = original.try_into() {
                    let metres = coarse::altitude(Altitude::decode_metres(altitude));
                    redacted.copy_from_slice(&Altitude::encode_metres(metres));
                }
            }
        }
    }
}

/// What the decoder says that each of a message's bytes holds.
#[derive(Default)]
struct ContentMap {
    declared: Vec<Declared>,
    /// Elements whose header was declared although their value was not understood.
    unknown_elements: Vec<Range<usize>>,
    entered: Option<Entered>,
}

struct Declared {
    span: Range<usize>,
    content: Content,
}

/// The element that the decoder entered last.
struct Entered {
    span: Range<usize>,
    value: Range<usize>,
}

impl Observer for ContentMap {
    fn enter(&mut self, span: Range<usize>, value: Range<usize>, _: impl FnOnce() -> String) {
        self.content(span.start..value.start, Content::Public);
        self.entered = Some(Entered { span, value });
    }

    fn raw(&mut self, span: Range<usize>, _: impl FnOnce() -> String) {
        if let Some(entered) = &self.entered
            && entered.value == span
        {
            self.unknown_elements.push(entered.span.clone());
        }
    }

    fn content(&mut self, span: Range<usize>, content: Content) {
        self.declared.push(Declared { span, content });
    }
}

fn write_ia5(number: Digits, octets: &mut [u8]) {
    for (octet, character) in octets.iter_mut().zip(number.text().bytes()) {
        *octet = character;
    }
}

/// Writes the low nibble first, and pads as `original` does.
fn write_bcd(number: Digits, original: &[u8], octets: &mut [u8]) {
    let has_filler = original.last().is_some_and(|last| last >> 4 == FILLER);
    let nibbles = number.nibbles().chain(std::iter::repeat(if has_filler { FILLER } else { 0 }));
    for (at, nibble) in nibbles.take(octets.len() * 2).enumerate() {
        octets[at / 2] |= nibble << (at % 2 * 4);
    }
}
