//! Pseudonyms, coarse positions and masked text, for values and for a message's own bytes.

use std::ops::Range;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::codec::ber::Element;
use crate::codec::digits::Digits;
use crate::codec::location::{self, Piece, TAGS};
use crate::codec::observer::{Content, Observer};
use crate::codec::parameters::{CarrierParameters, Parameters, Text};
use crate::codec::position::{Point, Position};
use crate::codec::tcap::Package;
use crate::codec::{self, Conversation, Options};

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
    pub fn message(&self, bytes: &[u8], options: Options, conversation: &impl Conversation) -> Vec<u8> {
        let mut rewriter = Rewriter {
            redactor: self,
            original: bytes,
            redacted: vec![0; bytes.len()],
            unsure: Vec::new(),
            entered: None,
        };
        let mut package = Package::default();
        codec::decode(bytes, options, conversation, &mut rewriter, &mut package);
        if package.is_malformed() {
            // In a broken message, what looks like an unknown tag may be the middle of a number.
            rewriter.unsure.iter().for_each(|span| rewriter.redacted[span.clone()].fill(0));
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
        let hidden = match piece {
            Piece::Tagged { index: Some(tag), value, .. }
                if TAGS[tag].is_public && value.len() <= TAGS[tag].longest =>
            {
                continue;
            }
            Piece::Tagged { index: Some(_), value, .. } => [value, 0..0, 0..0],
            Piece::Tagged { name, value, span, .. } => [span.end - 1 - name.len()..span.end - 1, name, value],
            Piece::Broken { span, .. } => [span, 0..0, 0..0],
        };
        hidden.into_iter().for_each(|span| masked[span].fill(MASK));
    }
    masked
}

fn mask_unless_plain(text: &mut Text) {
    if !text.iter().all(|c| matches!(c, b' '..=b'~')) {
        *text = Text::new(&vec![MASK; text.len()]);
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
            carrier,
            request_type: _,
            esrk: _,
            esrd: _,
            position_result: _,
            position_time: _,
            position_source: _,
            esrk_time: _,
            call_status: _,
        } = self;
        let hide = |number: &mut Option<Digits>| *number = number.map(|number| redactor.number(number));
        [callback, min, imsi].into_iter().for_each(hide);
        [esme_id, company_id].into_iter().flatten().for_each(mask_unless_plain);
        *location = location.as_deref().map(masked_location);
        if let Some(Position { area: Some(area), is_coarsened, .. }) = position {
            area.points_mut().iter_mut().for_each(|point| *point = coarsen(*point));
            *is_coarsened = true;
        }
        if let Some(carrier) = carrier.as_deref_mut() {
            let CarrierParameters {
                esn,
                dialed_digits,
                destination_digits,
                billing_digits,
                generic_digits,
                billing_id: _,
                serving_cell_id: _,
                mscid: _,
                position_capability: _,
                sms_cause: _,
                service_indicator: _,
            } = carrier;
            [dialed_digits, destination_digits, billing_digits, generic_digits].into_iter().for_each(hide);
            *esn = esn.map(|esn| redactor.serial_number(esn));
        }
    }
}

/// Starts from zeros, and writes only what the decoder vouches for.
struct Rewriter<'a> {
    redactor: &'a Redactor,
    original: &'a [u8],
    redacted: Vec<u8>,
    /// The headers of elements that the decoder does not know.
    unsure: Vec<Range<usize>>,
    entered: Option<Element>,
}

impl Observer for Rewriter<'_> {
    fn enter(&mut self, element: Element, _: impl FnOnce() -> String) {
        self.content(element.span().start..element.value().start, Content::Public);
        self.entered = Some(element);
    }

    fn raw(&mut self, span: Range<usize>, _: impl FnOnce() -> String) {
        self.unsure
            .extend(self.entered.filter(|element| element.value() == span).map(|element| element.span()));
    }

    fn content(&mut self, span: Range<usize>, content: Content) {
        let (original, redacted) = (&self.original[span.clone()], &mut self.redacted[span]);
        let pseudonym = |number: Option<Digits>| {
            number.into_iter().flat_map(|number| self.redactor.number(number).nibbles())
        };
        match content {
            Content::Public => redacted.copy_from_slice(original),
            Content::Location => redacted.copy_from_slice(&masked_location(original)),
            Content::Ia5 => redacted
                .iter_mut()
                .zip(pseudonym(Digits::from_text(original)))
                .for_each(|(to, digit)| *to = b'0' + digit),
            Content::Bcd(count) => {
                let filler =
                    (count % 2 == 1 && original.last().is_some_and(|last| last >> 4 == 0x0F)).then_some(0x0F);
                for (at, digit) in pseudonym(Digits::from_bcd(original, count)).chain(filler).enumerate() {
                    redacted.get_mut(at / 2).into_iter().for_each(|octet| *octet |= digit << (at % 2 * 4));
                }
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
