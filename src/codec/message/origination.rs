//! What a number in the answer to an origination request is (J-STD-036-A annex D.1).

use crate::codec::digits::Digits;
use crate::codec::parameters::Parameters;

/// An origination request that dials 911 or carries an ESRD.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EmergencyOrigination {
    pub callback: Option<Digits>,
}

/// A directory number or billing number in the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::codec) enum ReturnedNumber {
    /// What its tag says.
    Subscriber,
    NonDialableCallback,
    Esrk,
    /// The request gave no callback, so nothing proves that this is not the caller's number.
    PresumedEsrk,
}

impl EmergencyOrigination {
    pub fn of(request: &Parameters) -> Option<Self> {
        let dialed = request.core.as_ref().and_then(|core| core.dialed_digits);
        let is_emergency = request.esrd.is_some() || dialed.is_some_and(Digits::is_emergency_number);
        is_emergency.then_some(Self { callback: request.callback })
    }

    pub(in crate::codec) fn classify(self, number: Digits) -> ReturnedNumber {
        match self.callback {
            _ if number.is_non_dialable() => ReturnedNumber::NonDialableCallback,
            _ if number.is_zero() => ReturnedNumber::Subscriber,
            Some(callback) if callback.may_be_same_number(number) => ReturnedNumber::Subscriber,
            Some(_) => ReturnedNumber::Esrk,
            None => ReturnedNumber::PresumedEsrk,
        }
    }
}
