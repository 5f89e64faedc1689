//! Decides which numbers are private. Redaction of values and of bytes both follow the mark set here.

use super::digits::{Digits, DigitsField};
use super::parameters::Parameters;

/// What a number names, by its place in the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NumberUse {
    Subscriber,
    /// It has the tag of an ESRK or ESRD.
    Routing,
    /// The ESRK in an origination's answer, which takes the caller's place and so has the caller's type.
    SubstitutedKey,
}

impl NumberUse {
    /// The field's number, which stays private unless all about it says that it only routes.
    #[inline(never)]
    pub(super) fn mark(self, field: &DigitsField<'_>) -> Option<Digits> {
        let number = field.digits()?;
        let is_meant_to_route = match self {
            Self::Subscriber => false,
            Self::Routing => !field.is_calling_party(),
            Self::SubstitutedKey => true,
        };
        // A wrong length may have taken in the next parameter.
        let is_sound = field.has_known_header() && field.body.len() == field.expected_length();
        let only_routes = is_meant_to_route && is_sound && !number.is_non_dialable();
        Some(if only_routes { number.marked_as_routing() } else { number })
    }
}

/// The private numbers of a transaction, each of which is private under any other tag in it too.
#[derive(Clone, Debug)]
pub enum PrivateNumbers {
    Known(Vec<Digits>),
    /// Part of the transaction is not at hand, so any number may be one.
    Unknown,
}

impl PrivateNumbers {
    pub fn among<'a>(parts: impl IntoIterator<Item = &'a Parameters>) -> Self {
        let mut numbers = Self::Known(Vec::new());
        for part in parts {
            numbers.add(part);
        }
        numbers
    }

    pub fn add(&mut self, part: &Parameters) {
        let Self::Known(numbers) = self else { return };
        for number in part.numbers() {
            if number.is_private() && !numbers.contains(&number) {
                numbers.push(number);
            }
        }
    }

    pub fn mark(&self, number: Digits) -> Digits {
        let may_be_one = match self {
            Self::Known(numbers) => numbers.iter().any(|private| private.may_be_same_number(number)),
            Self::Unknown => true,
        };
        if may_be_one { number.without_mark() } else { number }
    }

    /// Only the ESRK and the ESRD can be anything but private.
    pub fn mark_in(&self, part: &mut Parameters) {
        for number in [&mut part.esrk, &mut part.esrd].into_iter().flatten() {
            *number = self.mark(*number);
        }
    }
}
