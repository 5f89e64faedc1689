//! Whether a reset's receiver would obey it, and who really sent it.

use super::shift::beyond;

/// A reset this far past its sender's last byte may follow data that the capture missed.
const LARGEST_UNSEEN_FLIGHT: i64 = 65_535;
/// A change of route moves the TTL by this much.
const TTL_SLACK: u8 = 2;

/// Whether `seq` lies from the last acknowledgement to the sender's next number, allowing for a gap.
pub fn is_in_sequence(seq: u32, acked: u32, sent: u32) -> bool {
    beyond(seq, acked) >= 0 && beyond(seq, sent) <= LARGEST_UNSEEN_FLIGHT
}

/// The TTLs that one side's packets have had. Each tap shows its own.
#[derive(Clone, Copy, Default)]
pub struct SeenTtls([u64; 4]);

impl SeenTtls {
    pub fn of(first: Option<u8>) -> Self {
        let mut seen = Self::default();
        if let Some(ttl) = first {
            seen.note(ttl);
        }
        seen
    }

    #[inline]
    pub fn note(&mut self, ttl: u8) {
        self.0[usize::from(ttl / 64)] |= 1 << (ttl % 64);
    }

    fn has(&self, ttl: u8) -> bool {
        self.0[usize::from(ttl / 64)] & 1 << (ttl % 64) != 0
    }

    /// Whether a packet with this TTL started somewhere else than the side's others.
    pub fn rules_out(&self, ttl: u8) -> bool {
        let mut near = ttl.saturating_sub(TTL_SLACK)..=ttl.saturating_add(TTL_SLACK);
        self.0 != [0; 4] && !near.any(|ttl| self.has(ttl))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reset_is_in_sequence_from_the_last_acknowledgement_to_one_window_past_the_data() {
        let verdicts = [u32::MAX - 1, u32::MAX, 65_545, 65_546].map(|seq| is_in_sequence(seq, u32::MAX, 10));
        assert_eq!(verdicts, [false, true, true, false]);
    }

    #[test]
    fn a_ttl_is_foreign_if_over_two_from_all_that_were_seen() {
        let mut seen = SeenTtls::default();
        assert!(!seen.rules_out(255));
        seen.note(64);
        seen.note(50);
        assert_eq!(
            [52, 57, 61, 62, 66, 67].map(|ttl| seen.rules_out(ttl)),
            [false, true, true, false, false, true]
        );
    }
}
