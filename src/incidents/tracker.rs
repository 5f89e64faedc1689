//! Tells, from one list of the current incidents to the next, which have begun and which have ended.

use super::incident::{Incident, IncidentKind};
use super::news::{Change, IncidentNumber, News};
use crate::base::time::{Elapsed, Time};

/// What is left of a fault whose beginning is forgotten may look like another, for at most this long.
pub(super) const REMNANT_TIME: Elapsed = Elapsed::minutes(30);

/// Whether later packets can still change an incident.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    Open,
    Final,
    /// It has not ended, but nothing more of it can be seen.
    OutOfSight,
}

struct Tracked {
    number: IncidentNumber,
    /// As it last stood.
    incident: Incident,
}

#[derive(Default)]
pub(super) struct Tracker {
    /// In order of their numbers.
    active: Vec<Tracked>,
    /// Those that have ended, while their evidence is still kept.
    ended: Vec<Tracked>,
    numbers_given: u64,
    /// The evidence is whole from then on.
    forgotten_until: Option<Time>,
}

impl Tracked {
    fn told(&self, change: Change) -> Incident {
        let news = News { number: self.number, change };
        let mut incident = Incident { news: Some(news), ..self.incident.clone() };
        match change {
            Change::Began | Change::Spread => incident.is_ongoing = true,
            Change::PartOf(_) | Change::Withdrawn => incident.is_ongoing = false,
            Change::Ended | Change::GivenUp => {}
        }
        incident
    }

    /// Whether `current` says nothing that this ended one did not.
    fn covers(&self, current: &Incident) -> bool {
        let was_given_up = self.incident.is_ongoing;
        self.incident.is_same_fault(current)
            && (current.span().end <= self.incident.span().end || was_given_up && !current.is_ongoing)
    }

    /// Whether the evidence of `vanished` now counts for this one.
    fn takes_in(&self, vanished: &Incident, margin: Elapsed) -> bool {
        let whole = &self.incident;
        let is_meanwhile = whole.span().widened(margin).overlaps(vanished.span());
        match (whole.kind(), vanished.kind()) {
            // A standby that names no carrier is not among an outage's MPCs.
            (IncidentKind::Outage, _) if vanished.is_of_links() => {
                is_meanwhile && (vanished.carriers.is_empty() || whole.is_related_to(vanished))
            }
            (IncidentKind::Flapping, IncidentKind::LinkDown) => is_meanwhile && whole.shares_pair(vanished),
            _ => whole.is_same_fault(vanished),
        }
    }
}

impl Tracker {
    pub fn earliest_start(&self) -> Option<Time> {
        self.active.iter().map(|tracked| tracked.incident.span().start).min()
    }

    pub fn is_idle(&self) -> bool {
        self.active.is_empty()
    }

    pub fn forget_before(&mut self, time: Time) {
        self.forgotten_until = self.forgotten_until.max(Some(time));
        self.ended.retain(|tracked| tracked.incident.span().end >= time);
    }

    /// Gives the news. `current` is in order of start, and `margin` is that of an outage.
    pub fn update(
        &mut self,
        current: Vec<Incident>,
        margin: Elapsed,
        standing: &dyn Fn(&Incident) -> Standing,
    ) -> Vec<Incident> {
        let mut news = Vec::new();
        let mut unseen = std::mem::take(&mut self.active);
        for incident in current {
            if self.ended.iter().any(|ended| ended.covers(&incident)) {
                continue;
            }
            let known = unseen.iter().position(|tracked| tracked.incident.is_same_fault(&incident));
            match known {
                Some(index) => news.extend(self.go_on(unseen.remove(index), incident)),
                None if self.is_remnant(&incident) => {}
                None => news.push(self.begin(incident)),
            }
        }

        // One that is merely missing may be back at the next look, so it waits as if it had ended.
        let mut missing = Vec::new();
        for mut tracked in unseen {
            let mut wholes = self.active.iter().chain(&self.ended);
            let whole = wholes.find(|whole| whole.takes_in(&tracked.incident, margin));
            tracked.incident.is_ongoing = false;
            match whole {
                Some(whole) => news.push(tracked.told(Change::PartOf(whole.number))),
                None if standing(&tracked.incident) == Standing::Open => missing.push(tracked),
                None => news.push(tracked.told(Change::Withdrawn)),
            }
        }

        for tracked in std::mem::replace(&mut self.active, missing) {
            let change = match standing(&tracked.incident) {
                Standing::Open => {
                    self.active.push(tracked);
                    continue;
                }
                Standing::Final => Change::Ended,
                Standing::OutOfSight => Change::GivenUp,
            };
            news.push(tracked.told(change));
            // Those of calls are dropped once they are final, and so cannot come again.
            if tracked.incident.is_of_links() {
                self.ended.push(tracked);
            }
        }
        self.active.sort_by_key(|tracked| tracked.number);
        news
    }

    fn is_remnant(&self, incident: &Incident) -> bool {
        let is_early = |forgotten| incident.span().end < forgotten + REMNANT_TIME;
        incident.is_of_links() && self.forgotten_until.is_some_and(is_early)
    }

    fn begin(&mut self, incident: Incident) -> Incident {
        self.numbers_given += 1;
        let tracked = Tracked { number: IncidentNumber(self.numbers_given), incident };
        let news = tracked.told(Change::Began);
        self.active.push(tracked);
        news
    }

    fn go_on(&mut self, before: Tracked, mut incident: Incident) -> Option<Incident> {
        let start = before.incident.span().start;
        if incident.is_of_links() && Some(start) < self.forgotten_until {
            incident.extent.span.start = start;
        }
        let has_spread = incident.carriers != before.incident.carriers;
        let tracked = Tracked { incident, ..before };
        let news = has_spread.then(|| tracked.told(Change::Spread));
        self.active.push(tracked);
        news
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::Standing::*;
    use super::*;
    use crate::base::time::Span;
    use crate::incidents::extent::Extent;
    use crate::incidents::incident::Evidence;
    use crate::pairing::examples::{at, esme, mpc};
    use crate::site::{HowLost, Pair};

    fn down(mpc_number: u8, start: i64, end: i64) -> Incident {
        let pair = Pair { esme: esme(1), mpc: mpc(mpc_number) };
        let extent = Extent::new(Span { start: at(start), end: at(end) }, pair, None);
        Incident::new(Evidence::LinkDown { refusals: 0 }, BTreeSet::new(), false, extent)
    }

    fn look(tracker: &mut Tracker, current: &[Incident], standing: Standing) -> Vec<(u64, Change)> {
        let news = tracker.update(current.to_vec(), Elapsed::seconds(66), &|_| standing);
        news.iter().filter_map(|each| each.news).map(|news| (news.number.0, news.change)).collect()
    }

    #[test]
    fn an_incident_begins_once_and_ends_once_even_if_a_look_misses_it() {
        let tracker = &mut Tracker::default();
        assert_eq!(look(tracker, &[down(1, 0, 70)], Open), [(1, Change::Began)]);
        assert_eq!(look(tracker, &[], Open), []);
        assert_eq!(look(tracker, &[down(1, 0, 90)], Open), []);
        assert_eq!(look(tracker, &[down(1, 0, 95)], Final), [(1, Change::Ended)]);
        assert_eq!(look(tracker, &[down(1, 0, 95), down(1, 900, 970)], Open), [(2, Change::Began)]);
    }

    #[test]
    fn one_that_vanishes_is_part_of_another_or_else_withdrawn() {
        let tracker = &mut Tracker::default();
        look(tracker, &[down(1, 0, 70), down(2, 500, 570)], Open);
        let evidence = Evidence::Outage {
            last_loss: HowLost::FellSilent,
            has_unwatched_esme: false,
            asked_before: None,
        };
        let outage = [Incident { evidence, ..down(2, 510, 580) }];
        assert_eq!(
            look(tracker, &outage, Open),
            [(3, Change::Began), (2, Change::PartOf(IncidentNumber(3)))]
        );
        assert_eq!(look(tracker, &outage, Final), [(1, Change::Withdrawn), (3, Change::Ended)]);
    }

    #[test]
    fn forgetting_makes_no_new_incident_and_moves_no_start() {
        let tracker = &mut Tracker::default();
        look(tracker, &[down(1, 0, 9000)], Open);
        tracker.forget_before(at(5000));
        let news = tracker.update(vec![down(2, 4000, 5100), down(1, 4500, 9900)], Elapsed::ZERO, &|_| Final);
        assert_eq!(
            news.iter().map(Incident::span).collect::<Vec<_>>(),
            [Span { start: at(0), end: at(9900) }]
        );
    }
}
