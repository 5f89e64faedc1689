//! The header and parameters that M3UA, M2UA, M2PA and SUA have in common.

use std::ops::Range;

use crate::transport::octets::u16_at;

pub const VERSION: u8 = 1;
pub const COMMON_HEADER: usize = 8;
/// A point code lies in the low three octets of its field.
pub const POINT_CODE_MASK: u32 = 0xFF_FFFF;
const PARAMETER_HEADER: usize = 4;

/// The value of a parameter of the message.
pub fn parameter(bytes: &[u8], tag: u16) -> Option<Range<usize>> {
    parameter_within(bytes, COMMON_HEADER..bytes.len(), tag)
}

/// The value of the first parameter with this tag in `span`, unless a broken one comes before it.
pub fn parameter_within(bytes: &[u8], span: Range<usize>, tag: u16) -> Option<Range<usize>> {
    let bytes = bytes.get(..span.end)?;
    let mut at = span.start;
    loop {
        let length = usize::from(u16_at(bytes, at + 2)?);
        if length < PARAMETER_HEADER || at + length > bytes.len() {
            return None;
        }
        if u16_at(bytes, at)? == tag {
            return Some(at + PARAMETER_HEADER..at + length);
        }
        at += length.next_multiple_of(4);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_parameter_after_padding_but_not_past_the_span() {
        let bytes = [0, 1, 0, 5, 0xAA, 0, 0, 0, 0, 2, 0, 6, 0xBB, 0xCC];
        assert_eq!(parameter_within(&bytes, 0..14, 2), Some(12..14));
        assert_eq!(parameter_within(&bytes, 0..13, 2), None);
        assert_eq!(parameter_within(&[0, 1, 0, 0], 0..4, 1), None);
    }
}
