//! The parameters that hold digits: a party's number, and Generic Digits.

use crate::codec::digits::Digits;
use crate::codec::observer::DigitsEncoding;

pub const ODD_COUNT: u8 = 0x80;
pub const END_OF_DIGITS: u8 = 0x0F;

// The first octet of Generic Digits.
pub const SCHEME: u8 = 0xE0;
pub const DIGITS_TYPE: u8 = 0x1F;
const BCD_EVEN: u8 = 0x00;
const BCD_ODD: u8 = 0x20;
const IA5: u8 = 0x40;

/// The digits that follow a parameter's leading octets.
#[derive(Clone, Copy)]
pub struct PackedDigits<'a> {
    pub body: &'a [u8],
    pub encoding: DigitsEncoding,
    is_odd: bool,
}

impl<'a> PackedDigits<'a> {
    /// Of a called, calling or charge number.
    #[inline]
    pub fn of_party(value: &'a [u8]) -> Option<Self> {
        let (&[first, _], body) = value.split_first_chunk()?;
        Some(Self { body, encoding: DigitsEncoding::Bcd, is_odd: first & ODD_COUNT != 0 })
    }

    /// Absent in the binary scheme, which holds no digits.
    pub fn of_generic_digits(value: &'a [u8]) -> Option<Self> {
        let (first, body) = value.split_first()?;
        let scheme = first & SCHEME;
        let encoding = match scheme {
            BCD_EVEN | BCD_ODD => DigitsEncoding::Bcd,
            IA5 => DigitsEncoding::Ia5,
            _ => return None,
        };
        Some(Self { body, encoding, is_odd: scheme == BCD_ODD })
    }

    #[inline]
    pub fn digits(self) -> Option<Digits> {
        match self.encoding {
            DigitsEncoding::Ia5 => Digits::from_text(self.body),
            DigitsEncoding::Bcd => Digits::from_bcd(self.body, self.bcd_count()),
        }
    }

    /// The octets of the body that hold a digit. Any other holds only the end-of-digits mark.
    pub fn length(self) -> usize {
        match self.encoding {
            DigitsEncoding::Ia5 => self.body.len(),
            DigitsEncoding::Bcd => self.bcd_count().div_ceil(2),
        }
    }

    #[inline]
    fn bcd_count(self) -> usize {
        let Some(last) = self.body.last() else { return 0 };
        let last_signal = if self.is_odd { last & 0x0F } else { last >> 4 };
        self.body.len() * 2 - usize::from(self.is_odd) - usize::from(last_signal == END_OF_DIGITS)
    }
}
