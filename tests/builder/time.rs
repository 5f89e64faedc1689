//! Time in a scenario. An instant is the time since the scenario's start.

pub use std::time::Duration;

/// 2026-03-14 14:30:00 UTC, since the Unix epoch.
pub const START: Duration = Duration::from_secs(1_773_498_600);

pub trait Units {
    fn ms(self) -> Duration;
    fn s(self) -> Duration;
    fn minutes(self) -> Duration;
    fn hours(self) -> Duration;
}

impl Units for u64 {
    fn ms(self) -> Duration {
        Duration::from_millis(self)
    }

    fn s(self) -> Duration {
        Duration::from_secs(self)
    }

    fn minutes(self) -> Duration {
        Duration::from_secs(self * 60)
    }

    fn hours(self) -> Duration {
        Duration::from_secs(self * 3600)
    }
}
