//! When an incident's record is final: later packets can neither extend it nor join it to another.

use super::call_faults::CallFaults;
use super::incident::{Incident, IncidentKind};
use super::link_faults::FLAP_GAP;
use super::lost_requests::LostRequest;
use super::request_faults::{SILENCE_GAP, UNDELIVERED_GAP, is_ignored};
use super::scene::Scene;
use super::tracker::Standing;
use crate::base::time::{Elapsed, Time};
use crate::site::{PairRecord, SHORTEST_RUN};

/// An incident waits no longer than this for a call to end, or for the next request of a run.
const LONGEST_WAIT: Elapsed = Elapsed::minutes(60);

pub(super) struct Settling<'a> {
    scene: &'a Scene<'a>,
    calls: &'a CallFaults,
    now: Time,
    /// A run of unanswered requests that began then may yet prove to be a stall.
    sure_until: Time,
    /// Every call that began before this has been tested.
    tested_until: Time,
}

impl<'a> Settling<'a> {
    pub fn new(scene: &'a Scene<'a>, calls: &'a CallFaults, now: Time, tested_until: Time) -> Self {
        let time_to_stall: Elapsed = [scene.timers.heartbeat.with_slack(); SHORTEST_RUN].into_iter().sum();
        let sure_until = scene.lost.earliest_run_since(now - time_to_stall).unwrap_or(now);
        Self { scene, calls, now, sure_until, tested_until }
    }

    pub fn standing(&self, incident: &Incident) -> Standing {
        let end = incident.span().end;
        let is_past = |reach: Elapsed| end + reach + self.scene.outage_margin() < self.sure_until;
        let is_over = match incident.kind() {
            // Its record counts the calls that came before it.
            IncidentKind::Outage => {
                is_past(self.scene.longest_break()) && incident.span().start < self.tested_until
            }
            // Two more closes would make a flap of the last.
            IncidentKind::LinkDown | IncidentKind::Flapping => is_past(FLAP_GAP + FLAP_GAP),
            IncidentKind::Silent => is_past(SILENCE_GAP) && !self.has_open_run(incident),
            IncidentKind::Unreachable => is_past(UNDELIVERED_GAP),
            IncidentKind::Slow
            | IncidentKind::Errors
            | IncidentKind::Phase2Drop
            | IncidentKind::StalePosition => end < self.tested_until && !self.calls.may_join(incident),
        };
        if !is_over || incident.is_of_links() && (self.is_still_down(incident) || self.awaits_call(incident))
        {
            Standing::Open
        } else if incident.is_ongoing {
            Standing::OutOfSight
        } else {
            Standing::Final
        }
    }

    fn is_still_down(&self, incident: &Incident) -> bool {
        let is_down = |record: &PairRecord| {
            let last = record.down.last().filter(|down| down.is_ongoing);
            last.is_some_and(|down| down.span.start <= incident.span().end && down.span.end >= self.now)
        };
        incident.is_ongoing
            && incident.pairs().iter().filter_map(|pair| self.scene.site.pair(*pair)).any(is_down)
    }

    /// Whether a caller got a position is known only when the call is whole.
    fn awaits_call(&self, incident: &Incident) -> bool {
        self.now - incident.span().end <= LONGEST_WAIT
            && incident.calls().any(|call| self.scene.lost.awaits(call))
    }

    /// The next request to one of its MPCs or carriers may be ignored too, and so add to it.
    fn has_open_run(&self, incident: &Incident) -> bool {
        let mpcs = incident.mpcs();
        let is_related = |request: &LostRequest| {
            let record = self.scene.pair_of(request).and_then(|pair| self.scene.site.pair(pair));
            record.is_some_and(|record| {
                mpcs.contains(&record.pair.mpc)
                    || record.carriers.iter().any(|each| incident.carriers.contains(each))
            })
        };
        let runs = self.scene.lost.open_runs_begun_by(incident.span().end + SILENCE_GAP);
        let recent =
            self.scene.lost.requests.iter().rev().take_while(|each| self.now - each.time <= LONGEST_WAIT);
        recent
            .filter(|each| is_ignored(each.reason) && each.runs().any(|run| runs.contains(&run)))
            .any(is_related)
    }
}
