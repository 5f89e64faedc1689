//! What `Provisional` does for an input that may never end: a finding waits only so long for a gap to show.

use std::collections::VecDeque;

use super::finding::Finding;
use super::linter::missed_requests;
use super::rules::REQUEST_TYPE_ORDER;
use crate::base::limits::PROVISIONAL_FINDINGS;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Span, Time};
use crate::pairing::PairingEvent;

/// Many times the usual heartbeat, with which a quiet link shows its gap.
const WAIT: Elapsed = Elapsed::minutes(30);

pub struct Probation {
    /// The oldest first.
    held: VecDeque<Finding>,
    /// Spans in which requests may have been missed, in the order in which they showed.
    gaps: VecDeque<Span>,
    notices: Notices,
}

impl Probation {
    pub fn new(notices: &Notices) -> Self {
        Self { held: VecDeque::new(), gaps: VecDeque::new(), notices: notices.clone() }
    }

    pub fn note(&mut self, event: &PairingEvent<'_>) {
        let PairingEvent::OnLink { link, origin, what } = *event else { return };
        let Some(spot) = missed_requests(link, origin, what) else { return };
        let mut gap = spot.span;
        if self.gaps.len() >= PROVISIONAL_FINDINGS.max
            && let Some(newest) = self.gaps.pop_back()
        {
            self.notices.reached(&PROVISIONAL_FINDINGS);
            gap = gap.including(newest.start).including(newest.end);
        }
        self.gaps.push_back(gap);
    }

    /// Gives back a finding that need not wait.
    pub fn hold(&mut self, finding: Finding) -> Option<Finding> {
        if finding.rule.name != REQUEST_TYPE_ORDER {
            return Some(finding);
        }
        if self.held.len() >= PROVISIONAL_FINDINGS.max {
            self.notices.reached(&PROVISIONAL_FINDINGS);
            return Some(finding);
        }
        self.held.push_back(finding);
        None
    }

    /// Those whose wait is over, and that no gap explains.
    pub fn release(&mut self, now: Time) -> Vec<Finding> {
        let time = |finding: &Finding| finding.place.unwrap_or_default().time;
        let is_past = |time: Time, wait: Elapsed| now == Time::MAX || (now - time).abs() > wait;
        let mut standing = Vec::new();
        while let Some(finding) = self.held.pop_front_if(|oldest| is_past(time(oldest), WAIT)) {
            if !self.gaps.iter().any(|gap| gap.contains(time(&finding))) {
                standing.push(finding);
            }
        }
        while self.gaps.pop_front_if(|oldest| is_past(oldest.end, WAIT + WAIT)).is_some() {}
        standing
    }
}
