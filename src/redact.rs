//! Pseudonyms, coarse positions and masked text, for values and for a message's own bytes.

use std::ops::Range;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::codec::ansi_tcap::Package;
use crate::codec::digits::{Digits, FILLER};
use crate::codec::location::{self, Piece, TAGS};
use crate::codec::observer::{Content, Observer};
use crate::codec::parameters::{CoreParameters, Identifier, Parameters};
use crate::codec::position::{Point, Position};
use crate::codec::{self, DecodeOptions, RequestLookup};

const MASK: u8 = b'X';
/// A tenth of a degree, in a point's units.
const COARSE_STEP: i32 = 100_000;

#[derive(Clone)]
pub struct Redactor {
    keyed: Hmac<Sha256>,
}

/// A record that can hide what identifies a caller.
pub trait Redact {
    fn redact(&mut self, redactor: &Redactor);
}

impl Redactor {
    /// With no key, one is drawn at random and never shown.
    pub fn new(key: Option<&str>) -> Result<Self, String> {
        let mut random = [0; 32];
        getrandom::fill(&mut random).map_err(|error| format!("cannot draw a random key: {error}"))?;
        let keyed =
            Hmac::new_from_slice(key.map_or(&random, str::as_bytes)).map_err(|error| error.to_string())?;
        Ok(Self { keyed })
    }

    fn digest(&self, value: &[u8]) -> [u8; 32] {
        self.keyed.clone().chain_update(value).finalize().into_bytes().into()
    }

    /// A number of the same length. It begins with 911 only if the true one is non-dialable.
    pub fn number(&self, number: Digits) -> Digits {
        if number.is_emergency_number() {
            return number;
        }
        let mut digits = self.digest(number.text().as_bytes()).map(|byte| byte % 10);
        // From 2 to 8, so that a pseudonym cannot begin with 911 by chance.
        digits[0] = 2 + digits[0] % 7;
        if number.is_non_dialable() {
            digits[..3].copy_from_slice(&[9, 1, 1]);
        }
        Digits::from_nibbles(digits.into_iter().take(number.count())).unwrap_or(number)
    }

    fn serial_number(&self, esn: [u8; 4]) -> [u8; 4] {
        self.digest(&esn).first_chunk().copied().unwrap_or_default()
    }

    /// The message with all that identifies a caller replaced, and all that was not understood zeroed.
    pub fn message(&self, bytes: &[u8], options: DecodeOptions, requests: &impl RequestLookup) -> Vec<u8> {
        let mut rewriter = Rewriter {
            redactor: self,
            original: bytes,
            redacted: vec![0; bytes.len()],
            unknown_elements: Vec::new(),
            entered: None,
        };
        let mut package = Package::default();
        codec::decode(bytes, options, requests, &mut rewriter, &mut package);
        if package.is_malformed() {
            // In a broken message, what looks like an unknown tag may be the middle of a number.
            for span in rewriter.unknown_elements {
                rewriter.redacted[span].fill(0);
            }
        }
        rewriter.redacted
    }
}

fn coarsen(point: Point) -> Point {
    let round = |value: i32| (value + COARSE_STEP / 2).div_euclid(COARSE_STEP) * COARSE_STEP;
    Point { latitude: round(point.latitude), longitude: round(point.longitude) }
}

/// Keeps the known tags, and the values that name only the network or a wide area.
fn masked_location(text: &[u8]) -> Box<[u8]> {
    let mut masked: Box<[u8]> = text.into();
    for piece in location::pieces(text) {
        match piece {
            Piece::Tagged { index: Some(index), value, .. } => {
                let tag = &TAGS[index];
                if !tag.is_public || value.len() > tag.longest {
                    masked[value].fill(MASK);
                }
            }
            Piece::Tagged { index: None, name, value, span } => {
                let closing_name = span.end - 1 - name.len()..span.end - 1;
                masked[name].fill(MASK);
                masked[value].fill(MASK);
                masked[closing_name].fill(MASK);
            }
            Piece::Broken { span, .. } => masked[span].fill(MASK),
        }
    }
    masked
}

fn mask_unless_printable(identifier: &mut Identifier) {
    if !identifier.is_printable() {
        *identifier = Identifier::new(&vec![MASK; identifier.len()]);
    }
}

/// Every field is named, so that a new one does not compile until its privacy is decided.
impl Redact for Parameters {
    fn redact(&mut self, redactor: &Redactor) {
        let Self {
            callback,
            min,
            imsi,
            position,
            location,
            esme_id,
            company_id,
            core,
            request_type: _,
            esrk: _,
            esrd: _,
            position_result: _,
            position_time: _,
            position_source: _,
            esrk_time: _,
            call_status: _,
        } = self;
        for number in [callback, min, imsi].into_iter().flatten() {
            *number = redactor.number(*number);
        }
        for identifier in [esme_id, company_id].into_iter().flatten() {
            mask_unless_printable(identifier);
        }
        *location = location.as_deref().map(masked_location);
        if let Some(Position { area: Some(area), is_coarsened, .. }) = position {
            for point in area.points_mut() {
                *point = coarsen(*point);
            }
            *is_coarsened = true;
        }
        if let Some(core) = core.as_deref_mut() {
            let CoreParameters {
                esn,
                dialed_digits,
                routing_digits,
                destination_digits,
                billing_digits,
                generic_digits,
                billing_id: _,
                serving_cell_id: _,
                mscid: _,
                position_capability: _,
                sms_cause: _,
                service_indicator: _,
            } = core;
            for number in [dialed_digits, routing_digits, destination_digits, billing_digits, generic_digits]
                .into_iter()
                .flatten()
            {
                *number = redactor.number(*number);
            }
            *esn = esn.map(|esn| redactor.serial_number(esn));
        }
    }
}

/// Starts from zeros, and writes only the bytes whose content the decoder declares.
struct Rewriter<'a> {
    redactor: &'a Redactor,
    original: &'a [u8],
    redacted: Vec<u8>,
    /// Elements whose header was kept although their value was not understood.
    unknown_elements: Vec<Range<usize>>,
    entered: Option<Entered>,
}

/// The element that the decoder entered last.
struct Entered {
    span: Range<usize>,
    value: Range<usize>,
}

impl Observer for Rewriter<'_> {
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
        let original = &self.original[span.clone()];
        let redacted = &mut self.redacted[span];
        match content {
            Content::Public => redacted.copy_from_slice(original),
            Content::Location => redacted.copy_from_slice(&masked_location(original)),
            Content::Ia5 => {
                if let Some(number) = Digits::from_text(original) {
                    write_ia5(redacted, self.redactor.number(number));
                }
            }
            Content::Bcd(count) => {
                let pseudonym = Digits::from_bcd(original, count).map(|number| self.redactor.number(number));
                let has_filler = count % 2 == 1 && original.last().is_some_and(|last| last >> 4 == FILLER);
                let digits = pseudonym.into_iter().flat_map(Digits::nibbles);
                write_bcd(redacted, digits.chain(has_filler.then_some(FILLER)));
            }
            Content::SerialNumber => {
                if let Ok(esn) = original.try_into() {
                    redacted.copy_from_slice(&self.redactor.serial_number(esn));
                }
            }
            Content::Point => {
                if let Ok(point) = original.try_into() {
                    redacted.copy_from_slice(&coarsen(Point::decode(point)).encode());
                }
            }
        }
    }
}

fn write_ia5(octets: &mut [u8], number: Digits) {
    for (octet, digit) in octets.iter_mut().zip(number.nibbles()) {
        *octet = b'0' + digit;
    }
}

/// Writes into zeroed octets, the low nibble first.
fn write_bcd(octets: &mut [u8], nibbles: impl Iterator<Item = u8>) {
    for (at, nibble) in nibbles.take(octets.len() * 2).enumerate() {
        octets[at / 2] |= nibble << (at % 2 * 4);
    }
}
