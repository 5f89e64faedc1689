//! Whether an answer tells of success, by its two kinds of result code.

use std::ops::RangeInclusive;

use super::avp::{Avp, Avps, THREE_GPP};
use super::dictionary::{EXPERIMENTAL_RESULT, EXPERIMENTAL_RESULT_CODE, RESULT_CODE, VENDOR_ID};
use crate::codec::codes::Labelled;
use crate::codec::message::{ErrorCode, ErrorSpace};

const SUCCESSES: RangeInclusive<u32> = 2000..=2999;

#[derive(Clone, Copy)]
pub struct ResultCode(ErrorCode);

impl ResultCode {
    /// None for any other AVP, and for one whose code cannot be read.
    #[inline]
    pub fn of(avp: Avp<'_>) -> Option<Self> {
        match avp.id {
            RESULT_CODE => Some(Self(ErrorCode { space: ErrorSpace::Diameter, code: avp.number()? })),
            EXPERIMENTAL_RESULT => Self::experimental(avp),
            _ => None,
        }
    }

    fn experimental(group: Avp<'_>) -> Option<Self> {
        let member = |id| Avps::within(group).find(|avp| avp.id == id)?.number();
        let is_3gpp = member(VENDOR_ID) == Some(THREE_GPP);
        let space = if is_3gpp { ErrorSpace::ThreeGpp } else { ErrorSpace::OtherVendor };
        Some(Self(ErrorCode { space, code: member(EXPERIMENTAL_RESULT_CODE)? }))
    }

    pub fn error(self) -> Option<ErrorCode> {
        (!SUCCESSES.contains(&self.0.code)).then_some(self.0)
    }

    /// An answer should have one code. Of two, an error counts before a success, and the
    /// application's own error before the base protocol's, since it says more.
    pub fn outranks(self, other: Self) -> bool {
        let rank = |code: Self| code.error().map(|error| error.space != ErrorSpace::Diameter);
        rank(self) > rank(other)
    }

    pub fn describe(self) -> String {
        format!("{} ({})", self.error().map_or("Success", |error| error.name().label()), self.0.code)
    }
}
