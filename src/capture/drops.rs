//! The packets that a file says its capture dropped.

/// A counter that holds the total so far, rather than the drops since its last reading.
#[derive(Clone, Copy, Default)]
pub struct RunningCount(u64);

impl RunningCount {
    /// Takes the counter's new reading, and returns how much it grew.
    pub fn rise_to(&mut self, reading: u64) -> u64 {
        reading.saturating_sub(std::mem::replace(&mut self.0, reading))
    }
}
