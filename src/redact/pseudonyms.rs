//! Keyed stand-ins for the numbers that identify a caller.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::base::phone;
use crate::codec::digits::Digits;

#[derive(Clone)]
pub struct Redactor {
    keyed: Hmac<Sha256>,
}

impl Redactor {
    /// With no key, one is drawn at random and never shown.
    pub fn new(key: Option<&str>) -> Result<Self, String> {
        let mut random = [0; 32];
        getrandom::fill(&mut random).map_err(|error| format!("cannot draw a random key: {error}"))?;
        let keyed =
            Hmac::new_from_slice(key.map_or(&random, str::as_bytes)).map_err(|error| error.to_string())?;
        Ok(Self { keyed })
    }

    fn digest(&self, value: &[u8]) -> [u8; 32] {
        self.keyed.clone().chain_update(value).finalize().into_bytes().into()
    }

    /// A private number's pseudonym, of the same length; any other number as it is.
    pub fn number(&self, number: Digits) -> Digits {
        if !number.is_private() {
            return number;
        }
        // The country code stays, so that both spellings of a number still name one caller.
        let text = number.text();
        let national = phone::national(&text);
        let country_code = number.nibbles().take(text.len() - national.len());
        let mut digits = self.digest(national.as_bytes()).map(|byte| byte % 10);
        // From 2 to 8, so that a pseudonym begins with 911 only if the true number is non-dialable.
        digits[0] = 2 + digits[0] % 7;
        if number.national().is_non_dialable() {
            digits[..3].copy_from_slice(&[9, 1, 1]);
        }
        Digits::from_nibbles(country_code.chain(digits).take(number.count())).unwrap_or(number)
    }

    pub(super) fn serial_number(&self, esn: [u8; 4]) -> [u8; 4] {
        self.digest(&esn).first_chunk().copied().unwrap_or_default()
    }
}
