//! SACKs that are stamped before the first data of their direction, as when each direction has its own
//! tap and clock.

use super::envelope::{Envelope, Path};
use crate::base::Map;
use crate::base::limits::CONNECTIONS;
use crate::base::notices::Notices;
use crate::base::time::Time;
use crate::transport::timers::REORDER_WAIT;

#[derive(Clone, Copy)]
pub struct EarlySack {
    pub envelope: Envelope,
    pub tsn: u32,
    pub time: Time,
}

impl EarlySack {
    fn is_near(&self, time: Time) -> bool {
        (time - self.time).abs() <= REORDER_WAIT
    }
}

#[derive(Default)]
pub struct EarlySacks {
    /// The latest on each path.
    by_path: Map<Path, EarlySack>,
}

impl EarlySacks {
    pub fn hold(&mut self, sack: EarlySack, notices: &Notices) {
        if self.by_path.len() >= CONNECTIONS.max && !self.by_path.contains_key(&sack.envelope.path) {
            return notices.reached(&CONNECTIONS);
        }
        self.by_path.insert(sack.envelope.path, sack);
    }

    /// The one that may be for data which takes `path` now.
    pub fn take(&mut self, path: Path, now: Time) -> Option<EarlySack> {
        self.by_path.remove(&path.back()).filter(|sack| sack.is_near(now))
    }

    pub fn expire(&mut self, now: Time) {
        self.by_path.retain(|_, sack| sack.is_near(now));
    }
}
