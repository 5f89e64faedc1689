//! What the incidents of links are worked out from.

use std::collections::BTreeSet;

use super::extent::Extent;
use super::incident::{Evidence, Incident};
use super::lost_requests::{LostRequest, LostRequests};
use crate::base::time::{Elapsed, Time};
use crate::pairing::{Carrier, Timers};
use crate::site::{Pair, Site};

pub(super) struct Scene<'a> {
    pub site: &'a Site,
    pub lost: &'a LostRequests,
    pub timers: &'a Timers,
}

impl Scene<'_> {
    /// A longer time without a link is an incident.
    pub fn longest_break(&self) -> Elapsed {
        self.timers.reconnect + self.timers.reconnect
    }

    /// One fault shows on each link at its next request, which may be a heartbeat later than on another.
    pub fn outage_margin(&self) -> Elapsed {
        self.longest_break().max(self.timers.heartbeat.with_slack())
    }

    /// Whether two links that were lost or regained at these times were so together.
    pub fn is_near(&self, a: Time, b: Time) -> bool {
        (a - b).abs() <= self.longest_break()
    }

    pub fn pair_of(&self, request: &LostRequest) -> Option<Pair> {
        self.site.link_record(request.link).map(|record| Pair::of(&record.link))
    }

    /// Adds the calls whose requests were lost on the extent's pairs while it lasted, or within `margin`.
    pub fn add_calls_lost(&self, extent: &mut Extent, margin: Elapsed) {
        let span = extent.span.widened(margin);
        let requests = &self.lost.requests;
        let from_start = &requests[requests.partition_point(|request| request.time < span.start)..];
        let in_span = from_start.iter().take_while(|request| request.time <= span.end);
        let on_pairs =
            in_span.filter(|request| self.pair_of(request).is_some_and(|pair| extent.pairs.contains(&pair)));
        let calls: Vec<_> = on_pairs.filter_map(|request| self.lost.call_of(request)).collect();
        extent.add_calls(calls);
    }

    /// Whether the capture ends within `reach` of `time`, for this pair.
    pub fn ends_within(&self, reach: Elapsed, time: Time, pair: Pair) -> bool {
        self.site.pair(pair).is_some_and(|record| record.watched_bounds().end - time <= reach)
    }

    /// An incident of all the carriers that its MPCs serve.
    pub fn incident(&self, evidence: Evidence, extent: Extent, is_ongoing: bool) -> Incident {
        let records = extent.pairs.iter().filter_map(|pair| self.site.pair(*pair));
        let carriers: BTreeSet<Carrier> =
            records.flat_map(|record| record.carriers.iter().cloned()).collect();
        Incident::new(evidence, carriers, is_ongoing, extent)
    }
}
