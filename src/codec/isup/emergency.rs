//! Whether an IAM is an emergency's, and which of its numbers is what (J-STD-036-A annex D.1).

use crate::codec::digits::Digits;
use crate::codec::format::Variant;
use crate::codec::parameters::Parameters;
use crate::codec::trunk::{LOCATION_IDENTIFICATION, TrunkMode, WIRELESS_LINES};

/// In ITU, this category is for national use, and may mean anything.
pub const ANSI_EMERGENCY_CATEGORY: u8 = 224;
const NATIONAL_DIGITS: usize = 10;
const FEWEST_ESRD_DIGITS: usize = 7;

#[derive(Clone, Copy)]
struct GenericDigits {
    digits_type: u8,
    digits: Digits,
}

/// What an IAM says, as sent.
#[derive(Default)]
pub struct InitialAddress {
    pub called: Option<Digits>,
    pub calling: Option<Digits>,
    pub charge: Option<Digits>,
    pub category: Option<u8>,
    pub oli: Option<u8>,
    pub has_geodetic_location: bool,
    /// Generic Digits of that type, even with no digits.
    has_location_identification: bool,
    /// The likeliest so far to be the ESRD.
    generic: Option<GenericDigits>,
}

impl InitialAddress {
    pub fn add_generic_digits(&mut self, digits_type: u8, digits: Option<Digits>) {
        let is_labelled = digits_type == LOCATION_IDENTIFICATION;
        self.has_location_identification |= is_labelled;
        let Some(digits) = digits else { return };
        let is_likelier = match self.generic {
            None => is_labelled || digits.count() == NATIONAL_DIGITS,
            Some(earlier) => is_labelled && earlier.digits_type != LOCATION_IDENTIFICATION,
        };
        if is_likelier {
            self.generic = Some(GenericDigits { digits_type, digits });
        }
    }

    #[inline]
    pub fn is_emergency(&self, variant: Variant) -> bool {
        let is_emergency_number =
            |called: Digits| called.count() <= 3 && matches!(called.text().as_str(), "911" | "11" | "1");
        self.called.is_some_and(is_emergency_number)
            || variant == Variant::Ansi && self.category == Some(ANSI_EMERGENCY_CATEGORY)
            || self.has_location_identification
            || self.has_geodetic_location
    }

    /// Gives an emergency IAM its mode and its keys. `may_mark` allows its ESRD to be marked as routing.
    pub fn assign_keys(&self, may_mark: bool, values: &mut Parameters) {
        let ani = self.calling.or(self.charge).map(Digits::national);
        let called_esrd = self
            .called
            .filter(|called| called.count() >= FEWEST_ESRD_DIGITS && Some(called.national()) != ani);
        let esrd = self.generic.map(|generic| generic.digits).or(called_esrd).map(Digits::national);
        let mode = if self.has_geodetic_location {
            TrunkMode::Cas
        } else if esrd.is_some() || ani.is_some_and(Digits::is_non_dialable) {
            TrunkMode::Ncas
        } else {
            TrunkMode::Wireline
        };
        if mode == TrunkMode::Wireline {
            values.esrk = ani.filter(|key| !key.is_zero());
        } else {
            values.callback = ani;
        }

        let public_esrd = esrd.filter(|esrd| may_mark && self.only_routes(*esrd));
        let mark = |number| marked(number, public_esrd);
        values.esrd = esrd.map(mark);
        let core = values.core.get_or_insert_default();
        core.dialed_digits = self.called.map(mark);
        core.generic_digits = self.generic.map(|generic| mark(generic.digits));
        core.trunk.mode = Some(mode);
        core.trunk.esrd_digits_type = self.generic.map(|generic| generic.digits_type);
    }

    /// Nothing about the ESRD suggests a subscriber's number.
    fn only_routes(&self, esrd: Digits) -> bool {
        // Without its type it is a guess, and on a PSAP's call back it would be the caller's number.
        let is_labelled = self.generic.is_some_and(|generic| generic.digits_type == LOCATION_IDENTIFICATION);
        let is_from_wireless =
            self.has_geodetic_location || self.oli.is_some_and(|oli| WIRELESS_LINES.contains(&oli));
        let is_callers =
            [self.calling, self.charge].into_iter().flatten().any(|ani| ani.may_be_same_number(esrd));
        // A wrong length may have taken in the next parameter.
        let is_sound = esrd.count() <= NATIONAL_DIGITS;
        (is_labelled || is_from_wireless) && is_sound && !is_callers && !esrd.is_non_dialable()
    }
}

/// `number`, marked as routing if it spells the ESRD that is public.
pub fn marked(number: Digits, public_esrd: Option<Digits>) -> Digits {
    if public_esrd == Some(number.national()) { number.marked_as_routing() } else { number }
}
