//! The Cause Indicators parameter (Q.850).

use crate::codec::trunk::{CauseName, ReleaseCause};

pub const LAST_OCTET: u8 = 0x80;
pub const CODING_STANDARD: u8 = 0x60;
pub const CAUSE_VALUE: u8 = 0x7F;
const ITU_CODING: u8 = 0x00;

/// Which octet of the value holds the cause. An octet of recommendation may come before it.
pub fn cause_offset(value: &[u8]) -> usize {
    if value.first().is_some_and(|first| first & LAST_OCTET == 0) { 2 } else { 1 }
}

pub fn read_cause(value: &[u8]) -> Option<ReleaseCause> {
    let code = value.get(cause_offset(value))? & CAUSE_VALUE;
    let is_itu_coded = value.first()? & CODING_STANDARD == ITU_CODING;
    Some(ReleaseCause { code, name: CauseName::defined(code).filter(|_| is_itu_coded) })
}
