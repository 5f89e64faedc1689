//! The header of a message, and the parts that follow it in each type.

use super::message_types::*;
use super::parameter_codes::*;
use crate::codec::format::Variant;

pub const CIC_LENGTH: usize = 2;
pub const HEADER_LENGTH: usize = 3;

#[derive(Clone, Copy)]
pub struct Header {
    pub cic: u16,
    /// Of the CIC's two octets.
    pub spare_bits: u16,
    pub message_type: u8,
}

impl Header {
    #[inline]
    pub fn read(bytes: &[u8], variant: Variant) -> Option<Self> {
        let &[low, high, message_type] = bytes.first_chunk()?;
        let word = u16::from_le_bytes([low, high]);
        let mask = cic_mask(variant);
        Some(Self { cic: word & mask, spare_bits: word & !mask, message_type })
    }
}

pub const fn cic_mask(variant: Variant) -> u16 {
    match variant {
        Variant::Ansi => 0x3FFF,
        Variant::Itu => 0x0FFF,
    }
}

/// Each part's parameters, by their codes.
#[derive(Clone, Copy)]
pub struct Layout {
    pub fixed: &'static [u8],
    pub variable: &'static [u8],
    pub has_optional_part: bool,
}

impl Layout {
    pub const MOST_POINTERS: usize = 3;

    /// The common unlisted types have one too, which only serves to recognise them.
    #[inline]
    pub fn of(message_type: u8, variant: Variant) -> Option<Self> {
        let open = |fixed, variable| Self { fixed, variable, has_optional_part: true };
        let closed = |fixed, variable| Self { fixed, variable, has_optional_part: false };
        Some(match (message_type, variant) {
            (IAM, Variant::Ansi) => {
                open(&[CONNECTION, FORWARD_INDICATORS, CATEGORY], &[USER_SERVICE, CALLED_NUMBER])
            }
            (IAM, Variant::Itu) => {
                open(&[CONNECTION, FORWARD_INDICATORS, CATEGORY, MEDIUM], &[CALLED_NUMBER])
            }
            (ACM | CON, _) => open(&[BACKWARD_INDICATORS], &[]),
            (ANM, _) | (RLC, Variant::Itu) => open(&[], &[]),
            (CPG, _) => open(&[EVENT], &[]),
            (REL | CONFUSION, _) => open(&[], &[CAUSE]),
            (SUSPEND | RESUME, _) => open(&[SUSPENSION_INDICATORS], &[]),
            (RLC | RSC | CONTINUITY_CHECK | BLOCKING..=UNBLOCKING_ACKNOWLEDGED, _) => closed(&[], &[]),
            (GRS | GROUP_RESET_ACKNOWLEDGED, _) => closed(&[], &[RANGE]),
            (CONTINUITY, _) => closed(&[CONTINUITY_INDICATORS], &[]),
            (GROUP_BLOCKING..=GROUP_UNBLOCKING_ACKNOWLEDGED, _) => closed(&[GROUP_SUPERVISION], &[RANGE]),
            _ => return None,
        })
    }
}

/// The octets of a parameter in the fixed part.
pub const fn fixed_length(code: u8) -> usize {
    if matches!(code, FORWARD_INDICATORS | BACKWARD_INDICATORS) { 2 } else { 1 }
}
