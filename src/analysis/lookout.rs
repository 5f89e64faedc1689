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
pub(super) struct Outlook {
    open_links: Vec<Link>,
    last_frame: Time,
    has_input_stopped: bool,
}

/// On the side of pairing: notes when the input stops, and says when an outlook is due.
pub(super) struct Outlooks {
    longest_silence: Elapsed,
    last_tick: Option<Tick>,
    last_given: Time,
}

impl Outlooks {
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

    pub fn take_due(&mut self, open_links: impl FnOnce() -> Vec<Link>) -> Option<Outlook> {
        let tick = self.last_tick.filter(|tick| (tick.now - self.last_given).abs() >= PERIOD)?;
        self.last_given = tick.now;
        Some(Outlook {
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
pub(super) struct Lookout {
    /// When the input had stopped.
    silences: Vec<Span>,
    last_look: Time,
    last_sweep: Time,
    /// At the last look.
    record_count: usize,
}

impl Lookout {
    pub fn add_silence(&mut self, silence: Span) {
        self.silences.push(silence);
    }

    pub fn look(&mut self, outlook: Outlook, mut view: View<'_>) {
        let Outlook { open_links, last_frame, has_input_stopped } = outlook;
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
