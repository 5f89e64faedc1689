//! Which parameters a message has.

use super::parameters::Parameter;
use crate::base::named::Named;

const WORD_BITS: usize = u64::BITS as usize;

/// A bit for each [`Parameter`]. It grows with the enumeration.
#[derive(Clone, Copy, Debug, Default)]
pub struct PresentParameters([u64; Parameter::ALL.len().div_ceil(WORD_BITS)]);

impl PresentParameters {
    #[inline]
    pub fn insert(&mut self, parameter: Parameter) {
        let index = parameter as usize;
        self.0[index / WORD_BITS] |= 1 << (index % WORD_BITS);
    }

    #[inline]
    pub fn contains(&self, parameter: Parameter) -> bool {
        let index = parameter as usize;
        self.0[index / WORD_BITS] & 1 << (index % WORD_BITS) != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_parameter_has_a_bit_of_its_own() {
        for &inserted in Parameter::ALL {
            let mut present = PresentParameters::default();
            present.insert(inserted);
            for &parameter in Parameter::ALL {
                assert_eq!(present.contains(parameter), parameter == inserted, "{inserted} and {parameter}");
            }
        }
    }
}
