//! The incidents while the input goes on: the news of them, and how much of the past they need.

use super::finder::IncidentFinder;
use super::incident::{Evidence, Incident, IncidentKind};
use super::news::Change;
use super::scene::Scene;
use super::settling::Settling;
use super::tracker::{REMNANT_TIME, Standing};
use crate::base::limits::{FOLLOWED_HOURS, INCIDENT_CALLS};
use crate::base::time::{Elapsed, Time};
use crate::site::Site;

/// The slowest incident to show is three undelivered requests, each an hour after the last.
const SHORTEST_MEMORY: Elapsed = Elapsed::minutes(180);
const LONGEST_MEMORY: Elapsed = Elapsed::hours(FOLLOWED_HOURS.max as i64);

impl IncidentFinder {
    /// Whether a look at `now` could bring news, if the links last changed at `last_change`.
    pub fn is_anything_amiss(&self, now: Time, last_change: Time) -> bool {
        let last_lost = self.lost.requests.last().map_or(Time::MIN, |request| request.time);
        // By then a link that was lost has been seen to be silent, and has been down for long enough.
        let time_to_show = self.timers.idleness() + self.timers.reconnect + self.timers.reconnect;
        !self.tracker.is_idle()
            || now - last_change.max(last_lost) <= time_to_show
            || !self.of_calls.is_empty()
            || self.calls.has_incident()
    }

    /// How many requests a look has to go through.
    pub fn lost_request_count(&self) -> usize {
        self.lost.requests.len()
    }

    /// What has changed since the last look. `site` is as of `now`, or of the last frame if the input has stopped.
    pub fn news(&mut self, site: &Site, now: Time) -> Vec<Incident> {
        self.lost.end_runs_of_closed_links(site, now);
        self.calls.end_idle_tests(self.tested_until, &mut self.of_calls);
        let mut current = self.current(site);
        // A call is counted when it ends, so some of those before such an outage may still be missing.
        for incident in current.iter_mut().filter(|each| each.span().start >= self.tested_until) {
            if let Evidence::Outage { asked_before, .. } = &mut incident.evidence {
                *asked_before = None;
            }
        }
        let scene = Scene { site, lost: &self.lost, timers: &self.timers };
        let settling = Settling::new(&scene, &self.calls, now, self.tested_until);
        let news =
            self.tracker.update(current, scene.outage_margin(), &|incident| settling.standing(incident));
        for ended in news.iter().filter(|each| each.is_final()) {
            self.of_calls.retain(|part| !ended.is_same_fault(part));
        }
        self.warn_of(&news, site);
        news
    }

    /// The same once the input has ended, which ends every incident.
    pub fn last_news(&mut self, site: &Site) -> Vec<Incident> {
        self.of_calls.extend(self.calls.finish());
        let current = self.current(site);
        let margin = Scene { site, lost: &self.lost, timers: &self.timers }.outage_margin();
        let news = self.tracker.update(current, margin, &|_| Standing::Final);
        self.warn_of(&news, site);
        news
    }

    fn current(&mut self, site: &Site) -> Vec<Incident> {
        self.sole_carriers.clear();
        self.learn_sole_carriers(site);
        let of_calls = self.of_calls.iter().cloned().chain(self.calls.running()).collect();
        self.joined(self.of_links_in(site), of_calls)
    }

    fn warn_of(&self, news: &[Incident], site: &Site) {
        let begun = news.iter().filter(|each| each.change() == Some(Change::Began));
        self.warn_of_standby(begun.filter(|each| each.kind() == IncidentKind::Outage), site);
        if news.iter().any(|incident| incident.calls().len() >= INCIDENT_CALLS.max) {
            self.notices.reached(&INCIDENT_CALLS);
        }
    }

    /// Forgets what no incident can need any more, and returns the time from which all is kept.
    pub fn forget(&mut self, now: Time) -> Time {
        let limit = now - LONGEST_MEMORY;
        let earliest_start = self.tracker.earliest_start();
        if earliest_start.is_some_and(|start| (self.kept_since..limit).contains(&start)) {
            self.notices.reached(&FOLLOWED_HOURS);
        }
        let starts = earliest_start.into_iter().chain(self.lost.earliest_run_since(limit));
        let needed_since = starts.map(|start| start - REMNANT_TIME).fold(now - SHORTEST_MEMORY, Time::min);
        self.kept_since = needed_since.max(limit);
        self.tracker.forget_before(self.kept_since);
        self.lost.forget_before(self.kept_since);
        // An outage is compared with a span as long before it.
        self.calls.forget_before(self.kept_since - LONGEST_MEMORY);
        self.kept_since
    }
}
