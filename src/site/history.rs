//! What is remembered of a site's past while it is followed live.

use std::collections::{BTreeMap, BTreeSet};

use super::pair::NodePair;
use crate::base::limits::GONE_HOURS;
use crate::base::time::{Elapsed, Time};
use crate::pairing::Link;
use crate::transport::LinkId;

/// A pair with no packet and no attempt to connect for this long is no longer watched.
pub const GONE_TIME: Elapsed = Elapsed::hours(GONE_HOURS.max as i64);

#[derive(Default)]
pub(super) struct History {
    /// Ended links that have yet to be handed on.
    pub untold: BTreeSet<LinkId>,
    /// For the pairs whose first links are forgotten.
    pub first_seen: BTreeMap<NodePair, Time>,
    /// The latest opening, close or attempt to connect.
    pub last_change: Time,
}

impl History {
    pub fn note(&mut self, link: &Link) {
        self.last_change = self.last_change.max(link.closed().unwrap_or(link.first.time));
    }
}
