//! A call's latest requests, which tell a twin on another link from a new caller or a failure.

use smallvec::SmallVec;

use super::leg::{Leg, PositionRequest};
use crate::base::limits::RECENT_REQUESTS;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::PositionResult;
use crate::pairing::{Cause, Kind, Outcome, Transaction, Twin};
use crate::transport::LinkId;

/// An MPC that gets one query twice may ignore the second, reject it or call it Inactive (NENA E2 4.1, 7).
pub fn may_be_duplicate(request: &Transaction) -> bool {
    let is_ignored = matches!(request.cause, Some(Cause::PeerSilent | Cause::NoAnswer));
    let is_inactive = request.outcome == Outcome::Result
        && request.parameters.position_result.is_some_and(|result| result.value == PositionResult::Inactive);
    request.kind == Some(Kind::Position) && (is_ignored || is_inactive || request.outcome == Outcome::Reject)
}

/// A request that may be a duplicate, and what its twin got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TwinFound {
    pub serial: u64,
    pub twin: Twin,
}

#[derive(Clone, Copy)]
struct RecentRequest {
    serial: u64,
    time: Time,
    link: LinkId,
    is_initial: bool,
    was_told_disconnected: bool,
    may_be_duplicate: bool,
    /// What it would be to a duplicate.
    as_twin: Option<Twin>,
}

/// The oldest first.
#[derive(Default)]
pub(super) struct RecentRequests(SmallVec<[RecentRequest; 1]>);

impl RecentRequests {
    fn since(&self, time: Time) -> impl Iterator<Item = &RecentRequest> {
        self.0.iter().filter(move |recent| recent.time >= time)
    }

    pub fn has_one_on_another_link(&self, link: LinkId, since: Time) -> bool {
        self.since(since).any(|recent| recent.link != link)
    }

    /// An Initial on this link that a new one would repeat.
    pub fn has_open_initial(&self, link: LinkId, since: Time) -> bool {
        self.since(since)
            .any(|recent| recent.link == link && recent.is_initial && !recent.was_told_disconnected)
    }

    /// Adds a request, and returns each that it shows to have a twin, itself included.
    pub fn add(
        &mut self,
        leg: &Leg,
        request: &PositionRequest,
        window: Elapsed,
        notices: &Notices,
    ) -> Vec<TwinFound> {
        let new = RecentRequest {
            serial: leg.serial,
            time: leg.start,
            link: request.link,
            is_initial: request.is_initial,
            was_told_disconnected: request.was_told_disconnected,
            may_be_duplicate: request.may_be_duplicate && request.answer.is_err(),
            as_twin: match &request.answer {
                Ok(_) => Some(Twin::Located),
                Err(reason) => reason.is_missed_by_capture().then_some(Twin::Unknown),
            },
        };
        self.0.retain(|recent| new.time - recent.time <= window);
        let mut found = Vec::new();
        for other in self.0.iter().filter(|other| other.link != new.link) {
            for (request, twin) in [(&new, other), (other, &new)] {
                if let Some(twin) = twin.as_twin.filter(|_| request.may_be_duplicate) {
                    found.push(TwinFound { serial: request.serial, twin });
                }
            }
        }
        if self.0.len() == RECENT_REQUESTS.max {
            notices.reached(&RECENT_REQUESTS);
            self.0.remove(0);
        }
        self.0.push(new);
        found
    }
}
