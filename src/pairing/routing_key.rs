//! Which number in the answer to an origination request is the ESRK.

use crate::codec::Asked;
use crate::codec::digits::Digits;

/// A number other than the caller's is the key (J-STD-036-A annex D.1.1).
pub fn is_routing_key(asked: &Asked, number: Digits) -> bool {
    asked.callback.is_some_and(|caller| !number.may_be_same_number(caller))
}
