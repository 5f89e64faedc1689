//! ANSI-41 lets a later revision add octets at the end of a parameter, which a receiver ignores.

use super::Decoder;
use crate::codec::ber::Element;
use crate::codec::digits::{DigitsField, FILLER};
use crate::codec::message::Component;
use crate::codec::observer::Observer;
use crate::codec::parameters::Parameter;
use crate::codec::{position, stamp};

const MIN_OCTETS: usize = 5;
/// Fifteen digits and a filler.
const MOST_IMSI_OCTETS: usize = 8;
/// The digits that begin a time in text: YYYYMMDD.
const DATE_DIGITS: usize = 8;

impl<O: Observer> Decoder<'_, O> {
    #[inline(never)]
    pub fn extensible_value(&mut self, parameter: Parameter, element: Element, component: &mut Component) {
        let length = defined_length(parameter, &self.bytes[element.value()]);
        let defined = length.map_or(element, |length| element.cut_to(length));
        self.value(parameter, defined, component);
        self.observer.raw(defined.value().end..element.value().end, || "Extra octets (ignored)".into());
    }
}

/// None where every octet belongs to the value.
fn defined_length(parameter: Parameter, value: &[u8]) -> Option<usize> {
    use Parameter::*;
    match parameter {
        RequestType | PositionResult | PositionSource | CallStatus | PositionCapability | SmsCause
        | ServiceIndicator => Some(1),
        ServingCell => Some(2),
        Mscid => Some(3),
        Esn => Some(4),
        BillingId => Some(7),
        BareMin => Some(MIN_OCTETS),
        BareImsi => {
            let last = value.iter().take(MOST_IMSI_OCTETS).position(|octet| octet >> 4 == FILLER);
            Some(last.map_or(MOST_IMSI_OCTETS, |last| last + 1))
        }
        DialedDigits | DestinationDigits | Callback | BillingDigits | GenericDigits | Esrd => {
            DigitsField::split(value).map(|field| DigitsField::HEADER_LENGTH + field.expected_length())
        }
        PositionTime => {
            let is_text = value.iter().take(DATE_DIGITS).all(u8::is_ascii_digit);
            (!is_text).then_some(stamp::BINARY_LENGTH)
        }
        Position => position::defined_length(value),
        _ => None,
    }
}
