//! Tells a packet that was seen twice from a retransmission.

use crate::base::time::Time;
use crate::transport::timers::COPY_TIME;

/// One packet in which some data was sent.
#[derive(Clone, Copy, Default)]
pub struct Sending {
    /// IPv4's, or 0.
    pub identification: u16,
    pub time: Time,
}

impl Sending {
    pub fn is_copy_of(self, earlier: Self) -> bool {
        self.shares_identification_with(earlier) || (self.time - earlier.time).abs() < COPY_TIME
    }

    pub fn shares_identification_with(self, earlier: Self) -> bool {
        self.identification != 0 && self.identification == earlier.identification
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::time::Elapsed;

    fn sent(identification: u16, millis: i64) -> Sending {
        Sending { identification, time: Time::default() + Elapsed::millis(millis) }
    }

    #[test]
    fn a_copy_is_prompt_or_has_the_same_identification() {
        assert!(sent(7, 500).is_copy_of(sent(7, 0)));
        assert!(sent(8, 2).is_copy_of(sent(7, 0)));
        assert!(!sent(8, 3).is_copy_of(sent(7, 0)));
        assert!(!sent(0, 500).is_copy_of(sent(0, 0)));
    }
}
