//! Looks at the site while the input goes on, so that incidents are told as they begin and end.

use super::event::Event;
use crate::base::time::{Elapsed, Span, Time};
use crate::capture::Watch;
use crate::incidents::{Incident, IncidentFinder};
use crate::pairing::{Link, Timers};
use crate::site::{Carriers, Site, Topology};
use crate::transport::Tick;

/// Of capture time, between looks while anything is amiss.
const PERIOD: Elapsed = Elapsed::seconds(10);
/// A look takes longer with more evidence, so each this many links or lost requests add a period.
const RECORDS_PER_PERIOD: usize = 200;
const MOST_PERIODS: usize = 6;
/// Between looks while all is well, and between sweeps of the past.
const QUIET_PERIOD: Elapsed = Elapsed::minutes(5);
/// The tick that shows the input to be back comes up to this long after its first frame.
const TICK_LAG: Elapsed = Elapsed::millis(500);

/// What the review is told each period.
pub(super) struct SnapshotRequest {
    open_links: Vec<Link>,
    last_frame: Time,
    has_input_stopped: bool,
}

/// On the side of pairing: notes when the input stops, and says when a snapshot is due.
pub(super) struct SnapshotSchedule {
    longest_silence: Elapsed,
    last_tick: Option<Tick>,
    last_given: Time,
}

impl SnapshotSchedule {
    pub fn new(timers: &Timers) -> Self {
        Self { longest_silence: timers.idleness(), last_tick: None, last_given: Time::MIN }
    }

    /// Gives the silence that has just ended, if the input had stopped. Only the wall clock can show that.
    /// In a replay, as in a file, a silence was watched.
    pub fn tick(&mut self, tick: Tick) -> Option<Span> {
        let last = self.last_tick.replace(tick).filter(|last| last.is_wall_clock)?;
        let had_stopped = tick.last_frame - last.last_frame > self.longest_silence;
        had_stopped.then(|| Span { start: last.last_frame, end: tick.last_frame - TICK_LAG })
    }

    pub fn take_due(&mut self, open_links: impl FnOnce() -> Vec<Link>) -> Option<SnapshotRequest> {
        let tick = self.last_tick.filter(|tick| (tick.now - self.last_given).abs() >= PERIOD)?;
        self.last_given = tick.now;
        Some(SnapshotRequest {
            open_links: open_links(),
            last_frame: tick.last_frame,
            has_input_stopped: tick.is_wall_clock && tick.now - tick.last_frame > self.longest_silence,
        })
    }
}

/// The parts of the review that a look needs.
pub(super) struct View<'a> {
    pub topology: &'a mut Topology,
    pub incidents: &'a mut IncidentFinder,
    pub carriers: &'a Carriers,
    /// Every request before this has been added to them.
    pub horizon: Time,
    pub events: &'a mut Vec<Event<'static>>,
}

impl View<'_> {
    fn hand_on(&mut self, site: &Site, now: Time, news: Vec<Incident>) {
        let links = self.topology.take_ended(site, now);
        if !links.is_empty() {
            self.events.push(Event::Site(Box::new(Site { links, ..Site::default() })));
        }
        self.events.extend(news.into_iter().map(Box::new).map(Event::Incident));
    }
}

/// On the side of the review.
#[derive(Default)]
pub(super) struct SiteSnapshots {
    /// When the input had stopped.
    silences: Vec<Span>,
    last_look: Time,
    last_sweep: Time,
    /// At the last look.
    record_count: usize,
}

impl SiteSnapshots {
    pub fn add_silence(&mut self, silence: Span) {
        self.silences.push(silence);
    }

    pub fn look(&mut self, request: SnapshotRequest, mut view: View<'_>) {
        let SnapshotRequest { open_links, last_frame, has_input_stopped } = request;
        let watched_until = view.horizon.min(last_frame);
        let now = if has_input_stopped { view.horizon } else { watched_until };

        let is_sweep_due = (now - self.last_sweep).abs() >= QUIET_PERIOD;
        let further_periods = (self.record_count / RECORDS_PER_PERIOD).min(MOST_PERIODS - 1);
        let is_due = now - self.last_look > Elapsed(PERIOD.0 * further_periods as i64);
        let last_change = view.topology.last_change(&open_links);
        if !(is_sweep_due || is_due && view.incidents.is_anything_amiss(now, last_change)) {
            return;
        }

        let watch =
            Watch::of_one_capture(Span { start: Time::MIN, end: watched_until }).without(&self.silences);
        let site = view.topology.site_at(watched_until, &open_links, &watch, view.carriers);
        let news = view.incidents.news(&site, now);
        view.hand_on(&site, now, news);
        self.last_look = now;
        self.record_count = site.links.len() + view.incidents.lost_request_count();
        if is_sweep_due {
            let kept_since = view.incidents.forget(now);
            view.topology.forget_before(kept_since, &open_links);
            self.silences.retain(|silence| silence.end >= kept_since);
            self.last_sweep = now;
        }
    }

    /// Once every link has ended.
    pub fn last_look(&self, watch: &Watch, mut view: View<'_>) {
        let site = view.topology.site_at(Time::MAX, &[], &watch.without(&self.silences), view.carriers);
        let news = view.incidents.last_news(&site);
        view.hand_on(&site, Time::MAX, news);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::notices::Notices;
    use crate::codec::codes::RequestType::Initial;
    use crate::incidents::{Change, IncidentNumber};
    use crate::pairing::Transaction;
    use crate::pairing::examples::{at, link, request};
    use crate::site::CarrierNames;
    use crate::transport::LinkId;

    const HOUR: i64 = 3600;

    /// Links that each have a packet at every tick while they are up and frames come.
    struct Story {
        links: Vec<Link>,
        ignored: Vec<Transaction>,
        /// No frame comes in it.
        silence: std::ops::Range<i64>,
        is_wall_clock: bool,
    }

    #[derive(Default)]
    struct Told {
        news: Vec<(i64, String, Change)>,
        links: usize,
        records_by_hour: Vec<usize>,
    }

    impl Story {
        fn of(links: impl IntoIterator<Item = Link>) -> Self {
            let links = (0..).zip(links).map(|(id, link)| Link { id: LinkId(id), ..link }).collect();
            Self { links, ignored: Vec::new(), silence: 0..0, is_wall_clock: true }
        }

        fn until(mut self, end: i64) -> Told {
            let (timers, notices) = (Timers::default(), &Notices::default());
            let topology = &mut Topology::new(timers, notices).followed_live();
            let incidents = &mut IncidentFinder::new(timers, notices);
            let carriers = &Carriers::new(&CarrierNames::default(), notices);
            let (mut snapshot_schedule, mut snapshots, mut told) =
                (SnapshotSchedule::new(&timers), SiteSnapshots::default(), Told::default());
            for second in (0..end).step_by(10) {
                let now = at(second);
                let last_frame = if self.silence.contains(&second) { at(self.silence.start) } else { now };
                for request in self.ignored.extract_if(.., |request| request.time() < now) {
                    topology.add_request(&request);
                    incidents.add_request(&request);
                }
                for link in self.links.extract_if(.., |link| link.closed().is_some_and(|closed| closed < now))
                {
                    topology.add_link(Link { watched_until: now, ..link });
                }
                let mut open: Vec<_> =
                    self.links.iter().filter(|link| link.first.time <= now).cloned().collect();
                open.iter_mut().for_each(|link| link.health.last_packet = last_frame);

                incidents.test_calls_before(now);
                let tick = Tick { horizon: now, now, last_frame, is_wall_clock: self.is_wall_clock };
                snapshots.silences.extend(snapshot_schedule.tick(tick));
                let mut events = Vec::new();
                let view = View { topology, incidents, carriers, horizon: now, events: &mut events };
                snapshots.look(snapshot_schedule.take_due(|| open).unwrap(), view);
                for event in events {
                    match event {
                        Event::Incident(each) => {
                            told.news.push((second, each.kind().to_string(), each.change().unwrap()))
                        }
                        Event::Site(site) => told.links += site.links.len(),
                        _ => {}
                    }
                }
                if second % HOUR == 0 {
                    told.records_by_hour.push(snapshots.record_count);
                }
            }
            told
        }
    }

    #[track_caller]
    fn assert_told(told: &Told, expected: &[(i64, &str, Change)]) {
        let news: Vec<_> =
            told.news.iter().map(|(second, kind, change)| (*second, kind.as_str(), *change)).collect();
        assert_eq!(news, expected);
    }

    #[test]
    fn an_outage_begins_after_twice_the_reconnect_timer_and_ends_126_s_after_a_link_is_back() {
        let told = Story::of([link(1, 1, 0, Some(1000)), link(1, 1, 2000, None)]).until(10 * HOUR);
        assert_told(&told, &[(1070, "outage", Change::Began), (2130, "outage", Change::Ended)]);
        assert_eq!(told.links, 1);
    }

    #[test]
    fn a_silence_that_proves_to_be_an_outage_says_so() {
        let ignored = |second, link| Transaction {
            link: LinkId(link),
            serial: second as u64,
            ..request(second, Initial, "7205550101")
        };
        let story = Story {
            ignored: vec![
                ignored(100, 0),
                ignored(130, 1),
                ignored(160, 0),
                ignored(190, 1),
                ignored(220, 0),
                ignored(250, 1),
            ],
            ..Story::of([link(1, 1, 0, None), link(2, 1, 0, None)])
        };
        let taken_in = Change::PartOf(IncidentNumber(2));
        assert_told(
            &story.until(HOUR),
            &[(170, "silent", Change::Began), (260, "outage", Change::Began), (260, "silent", taken_in)],
        );
    }

    #[test]
    fn a_time_without_input_is_no_outage_unless_it_is_a_replay() {
        let story = || Story {
            silence: 1010..5000,
            ..Story::of([link(1, 1, 0, Some(1000)), link(1, 1, 5030, None)])
        };
        assert_told(&story().until(2 * HOUR), &[]);
        let replayed = Story { is_wall_clock: false, ..story() }.until(2 * HOUR);
        assert_eq!(
            replayed.news.iter().map(|news| news.2).collect::<Vec<_>>(),
            [Change::Began, Change::Ended]
        );
    }

    #[test]
    fn an_outage_is_given_up_when_the_input_stops() {
        let told = Story { silence: 2000..HOUR, ..Story::of([link(1, 1, 0, Some(1000))]) }.until(HOUR);
        assert_told(&told, &[(1070, "outage", Change::Began), (2130, "outage", Change::GivenUp)]);
    }

    #[test]
    fn a_pair_that_is_gone_for_a_day_is_given_up_and_then_forgotten() {
        let told = Story::of([link(1, 1, 0, Some(1000)), link(1, 2, 0, None)]).until(30 * HOUR);
        let given_up = 1000 + 24 * HOUR + 670;
        assert_told(&told, &[(1070, "link-down", Change::Began), (given_up, "link-down", Change::GivenUp)]);
        assert_eq!(told.records_by_hour.last(), Some(&1));
    }

    #[test]
    fn links_that_come_and_go_are_forgotten() {
        let hourly = (0..48).map(|hour| link(1, 1, hour * HOUR, Some(hour * HOUR + 3500)));
        let told = Story::of(hourly).until(48 * HOUR);
        assert_eq!(told.news.len(), 2 * 47 + 1);
        assert!(told.records_by_hour.iter().all(|records| *records <= 6), "{:?}", told.records_by_hour);
    }
}
