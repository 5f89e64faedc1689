//! What tells one caller, or one call, from another.

use arrayvec::ArrayVec;

use crate::codec::digits::{Digits, FILLER};
use crate::codec::parameters::{CoreParameters, Parameters};
use crate::codec::position::Point;
use crate::codec::stamp::Stamp;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Names {
    pub esrk: Option<Digits>,
    pub callback: Option<Digits>,
    pub min: Option<Digits>,
    pub imsi: Option<Digits>,
    pub handset: Option<Handset>,
    /// The switch's billing ID, without its segment counter.
    pub billing_id: Option<[u8; 6]>,
    /// It names a sector and never a caller, so no call is found by it.
    pub esrd: Option<Digits>,
    /// When the ESRK was assigned.
    pub esrk_time: Option<Stamp>,
}

/// A phone's serial number, which it has even without a subscription.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Handset {
    Esn([u8; 4]),
    /// The first 14 digits. A check digit or a software version may follow them.
    Imei([u8; 7]),
}

impl Handset {
    /// A value of all zeros is a filler.
    fn of(core: &CoreParameters) -> Option<Self> {
        let imei = core.lcs.imei.map(|imei| {
            let mut digits = imei.nibbles();
            let mut next = || digits.next().unwrap_or(FILLER);
            std::array::from_fn(|_| next() << 4 | next())
        });
        let esn = core.esn.filter(|esn| *esn != [0; 4]).map(Self::Esn);
        esn.or(imei.filter(|imei| *imei != [0; 7]).map(Self::Imei))
    }
}

/// What a call can be looked up by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    Esrk(Digits),
    Billing([u8; 6]),
    Min(Digits),
    Imsi(Digits),
    Handset(Handset),
    Callback(Digits),
    /// All that a route request carries is the position that the MPC was just given.
    Position(Point),
}

/// Room for every name, a position and two candidate keys.
pub(super) type Identities = ArrayVec<Identity, 9>;

impl Names {
    pub fn of(values: &Parameters) -> Self {
        let core = values.core.as_deref();
        Self {
            esrk: values.esrk,
            callback: values.callback,
            min: values.min,
            imsi: values.imsi,
            handset: core.and_then(Handset::of),
            billing_id: core.and_then(|core| core.billing_id?.first_chunk().copied()),
            esrd: values.esrd,
            esrk_time: values.esrk_time,
        }
    }

    /// In order of how surely each names one call. A value of all zeros is a filler.
    pub fn identities(&self) -> Identities {
        let mut identities = Identities::new();
        identities.extend(self.esrk.map(Identity::Esrk));
        identities.extend(self.billing_id.filter(|id| *id != [0; 6]).map(Identity::Billing));
        identities.extend(real(self.min).map(Identity::Min));
        identities.extend(real(self.imsi).map(Identity::Imsi));
        identities.extend(self.handset.map(Identity::Handset));
        identities.extend(real(self.callback).map(|number| Identity::Callback(number.national())));
        identities
    }

    pub fn names_caller(&self) -> bool {
        real(self.callback).or(real(self.min)).or(real(self.imsi)).is_some()
    }

    pub fn is_another_caller(&self, other: &Self) -> bool {
        differ(self.callback, other.callback) || differ(self.min, other.min) || differ(self.imsi, other.imsi)
    }

    /// They have two values for the caller, the key or the handset.
    pub fn contradicts(&self, other: &Self) -> bool {
        let are_two_handsets = self.handset.zip(other.handset).is_some_and(|(own, other)| own != other);
        self.is_another_caller(other) || differ(self.esrk, other.esrk) || are_two_handsets
    }

    pub fn shares_phone_with(&self, other: &Self) -> bool {
        let is_same_handset = self.handset.is_some() && self.handset == other.handset;
        agree(self.callback, other.callback) || agree(self.imsi, other.imsi) || is_same_handset
    }

    /// Takes whatever it does not have yet.
    pub fn learn(&mut self, new: &Self) {
        self.esrk = self.esrk.or(new.esrk);
        self.callback = real(self.callback).or(new.callback).or(self.callback);
        self.min = real(self.min).or(new.min).or(self.min);
        self.imsi = real(self.imsi).or(new.imsi).or(self.imsi);
        self.handset = self.handset.or(new.handset);
        self.billing_id = self.billing_id.or(new.billing_id);
        self.esrd = self.esrd.or(new.esrd);
        self.esrk_time = self.esrk_time.or(new.esrk_time);
    }
}

fn real(number: Option<Digits>) -> Option<Digits> {
    number.filter(|number| !number.is_zero())
}

/// Both are known, and they are one number.
pub(super) fn agree(a: Option<Digits>, b: Option<Digits>) -> bool {
    real(a).zip(real(b)).is_some_and(|(a, b)| a.may_be_same_number(b))
}

/// Both are known, and they are two numbers.
pub(super) fn differ(a: Option<Digits>, b: Option<Digits>) -> bool {
    real(a).zip(real(b)).is_some_and(|(a, b)| !a.may_be_same_number(b))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::number;

    fn calling_from(callback: &str) -> Names {
        Names { callback: number(callback), ..Names::default() }
    }

    #[test]
    fn a_number_of_zeros_names_no_one_and_gives_way_to_a_real_one() {
        let mut filler = calling_from("0000000000");
        assert!(!filler.names_caller());
        assert!(!filler.is_another_caller(&calling_from("3035550142")));
        filler.learn(&calling_from("3035550142"));
        assert!(filler.is_another_caller(&calling_from("3035550143")));
    }

    #[test]
    fn a_country_code_makes_no_other_caller() {
        let (national, international) = (calling_from("3035550142"), calling_from("13035550142"));
        assert!(!national.is_another_caller(&international));
        assert_eq!(national.identities(), international.identities());
    }
}
