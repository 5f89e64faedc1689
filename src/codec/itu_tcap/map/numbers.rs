//! Reads MAP's numbers, and decides which of them are private.

use crate::codec::codes::describe_from;
use crate::codec::digits::Digits;
use crate::codec::itu_tcap::Decoder;
use crate::codec::itu_tcap::fields::Listed;
use crate::codec::observer::{Content, DigitsEncoding, Observer};

// Masks of an address's first octet.
const LAST_OCTET: u8 = 0x80;
const NATURE: u8 = 0x70;
const PLAN: u8 = 0x0F;

const NATURES: &[&str] =
    &["Unknown", "International", "National", "Network specific", "Subscriber", "", "Abbreviated"];
const PLANS: &[&str] = &["Unknown", "E.164", "", "X.121", "Telex", "", "E.212", "", "National", "Private"];

const KEY_DIGITS: usize = 10;
const MOST_E164_DIGITS: usize = 15;

/// What an address names.
#[derive(Clone, Copy)]
pub enum Addressee {
    Subscriber,
    /// An ESRK or an ESRD.
    Key,
    Node,
}

impl Addressee {
    /// The number, which stays private unless all about it says that it only routes.
    fn mark(self, number: Digits) -> Digits {
        // A wrong length may have taken in the next parameter.
        let only_routes = number.is_decimal()
            && match self {
                Self::Subscriber => false,
                Self::Key => number.national().count() <= KEY_DIGITS && !number.national().is_non_dialable(),
                Self::Node => number.count() <= MOST_E164_DIGITS,
            };
        if only_routes { number.marked_as_routing() } else { number }
    }
}

impl<O: Observer> Decoder<'_, O> {
    /// An IMSI or an IMEI.
    pub fn identity(&mut self, Listed { title, element }: Listed) -> Option<Digits> {
        let number = Digits::from_tbcd(&self.bytes[element.value()]);
        self.enter(element, || titled(title, number));
        if let Some(number) = number {
            self.observer.content(element.value(), Content::Number(number, DigitsEncoding::Bcd));
        }
        self.observer.leave();
        number
    }

    /// A number after an octet of nature and plan. It is returned without North America's country code.
    pub fn address(&mut self, Listed { title, element }: Listed, addressee: Addressee) -> Option<Digits> {
        let value = element.value();
        let number = self.bytes[value.clone()]
            .get(1..)
            .and_then(Digits::from_tbcd)
            .map(|number| addressee.mark(number));
        self.enter(element, || titled(title, number));
        if O::IS_WATCHING && !value.is_empty() {
            self.nature_and_plan(value.start);
            if let Some(number) = number {
                let span = value.start + 1..value.end;
                self.observer.field(span.clone(), || format!("Digits: {number}"));
                self.observer.content(span, Content::Number(number, DigitsEncoding::Bcd));
            }
        }
        self.observer.leave();
        number.map(|number| addressee.mark(number.national()))
    }

    fn nature_and_plan(&mut self, at: usize) {
        let octet = self.bytes[at];
        let span = at..at + 1;
        let extension = if octet & LAST_OCTET == 0 { "Continues (0)" } else { "Last octet (1)" };
        self.observer.bits(span.clone(), LAST_OCTET.into(), || format!("Extension: {extension}"));
        self.observer.bits(span.clone(), NATURE.into(), || {
            format!("Nature of number: {}", describe_from(NATURES, (octet & NATURE) >> 4))
        });
        self.observer.bits(span.clone(), PLAN.into(), || {
            format!("Numbering plan: {}", describe_from(PLANS, octet & PLAN))
        });
        // A sender that leaves this octet out has the number's first two digits here.
        if octet & LAST_OCTET != 0 {
            self.observer.content(span, Content::Public);
        }
    }
}

fn titled(title: &str, number: Option<Digits>) -> String {
    number.map_or_else(|| format!("{title}: empty"), |number| format!("{title}: {number}"))
}
