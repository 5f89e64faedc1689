//! The site while the input goes on: a picture of it at any time, and what may be forgotten.

use std::collections::{BTreeMap, BTreeSet};

use super::carriers::Carriers;
use super::history::{GONE_TIME, History};
use super::pair::NodePair;
use super::relations::{Dialling, LinkRecord};
use super::topology::{Site, Topology};
use crate::base::Set;
use crate::base::limits::LINKS;
use crate::base::span_set::SpanSet;
use crate::base::time::{Elapsed, Time};
use crate::capture::Watch;
use crate::pairing::Link;

/// An ended link waits this long for the next, which decides some of its findings.
const SUCCESSOR_WAIT: Elapsed = Elapsed::minutes(10);

/// Pairing runs ahead of the review, so a link may show more than had happened by then.
fn as_of(time: Time, running: &SpanSet, mut link: Link) -> Option<Link> {
    link.close.take_if(|close| close.place.time > time);
    link.health.last_packet = link.health.last_packet.min(time);
    // An attempt to connect again would be missed once the input had stopped.
    if let Some(watched) = link.closed().and_then(|closed| running.holding(closed)) {
        link.watched_until = link.watched_until.min(watched.end);
        link.capture_ended = link.capture_ended.or(Some(watched.end));
    }
    (link.first.time <= time).then_some(link)
}

impl Topology {
    /// It keeps its links until told to forget them, and gives a site as often as it is asked.
    pub fn followed_live(self) -> Self {
        Self { history: Some(History::default()), ..self }
    }

    /// The latest opening, close or attempt to connect, among these links and those that have ended.
    pub fn last_change(&mut self, open: &[Link]) -> Time {
        let Some(history) = &mut self.history else { return Time::MIN };
        open.iter().for_each(|link| history.note(link));
        history.last_change
    }

    /// As if the capture had ended at `time`.
    pub fn site_at(&self, time: Time, open: &[Link], watch: &Watch, carriers: &Carriers) -> Site {
        let running = &watch.of_files(self.links.iter().map(|record| record.link.first.file));
        let ended = self.links.iter().map(|record| record.link.clone());
        let open = open.iter().map(|link| Link { watched_until: time, ..link.clone() });
        let links =
            ended.chain(open).filter_map(|link| as_of(time, running, link)).map(LinkRecord::new).collect();
        let so_far = |all: &[Dialling]| all.iter().filter(|each| each.time <= time).copied().collect();
        let diallings = self.diallings.iter().map(|(nodes, all)| (*nodes, so_far(all))).collect();
        self.site_of(links, diallings, watch, carriers, Some(time))
    }

    /// The links of `site` that have ended and whose records are complete by `now`. Each is given once.
    pub fn take_ended(&mut self, site: &Site, now: Time) -> Vec<LinkRecord> {
        let Some(history) = &mut self.history else { return Vec::new() };
        let is_complete = |record: &&LinkRecord| {
            let has_successor = !record.link.is_e2() || record.next_opened.is_some();
            let wait = if has_successor { Elapsed::ZERO } else { SUCCESSOR_WAIT };
            record.link.watched_until + wait <= now
        };
        let untold = history.untold.iter().filter_map(|id| site.link_record(*id));
        let ended: Vec<_> = untold.filter(is_complete).cloned().collect();
        ended.iter().for_each(|record| _ = history.untold.remove(&record.link.id));
        ended
    }

    /// A site that is taken afterwards is still right from `time` on. For that, each pair keeps its last
    /// working link and its last attempt to connect from before then, until it is gone.
    pub fn forget_before(&mut self, time: Time, open: &[Link]) {
        let Some(history) = &mut self.history else { return };
        let ended = || self.links.iter().map(|record| &record.link);
        let dialled = self.diallings.iter().filter_map(|(nodes, all)| Some((*nodes, all.last()?.time)));
        let signs = ended().chain(open).map(|link| (NodePair::of(link), link.last_seen())).chain(dialled);
        let present: BTreeSet<_> =
            signs.filter(|(_, sign)| *sign + GONE_TIME >= time).map(|(nodes, _)| nodes).collect();

        let mut past: Vec<_> =
            ended().filter(|link| link.is_e2() && link.messages > 0 && link.last_seen() < time).collect();
        past.sort_by_key(|link| link.last_seen());
        let last_working: BTreeMap<_, _> = past.iter().map(|link| (NodePair::of(link), link.id)).collect();

        self.links.retain(|LinkRecord { link, .. }| {
            let nodes = NodePair::of(link);
            let is_recent = link.last_seen() >= time && (link.is_e2() || link.protocol.is_none());
            let shows_state = present.contains(&nodes) && last_working.get(&nodes) == Some(&link.id);
            let is_kept = is_recent || shows_state || history.untold.contains(&link.id);
            if !is_kept && link.is_e2() {
                let first_seen = history.first_seen.entry(nodes).or_insert(Time::MAX);
                *first_seen = link.first.time.min(*first_seen);
            }
            is_kept
        });
        history.first_seen.retain(|nodes, _| present.contains(nodes));

        self.diallings.retain(|nodes, all| {
            all.drain(..all.partition_point(|each| each.time < time).saturating_sub(1));
            present.contains(nodes)
        });
        self.dialling_count = self.diallings.values().map(Vec::len).sum();

        let kept: Set<_> =
            self.links.iter().map(|record| &record.link).chain(open).map(|link| link.id).collect();
        self.stalls.forget_before(time, &kept);
    }

    /// Drops the oldest tenth of the links, if there are too many.
    pub(super) fn make_room(&mut self) {
        let Some(history) = self.history.as_mut().filter(|_| self.links.len() >= LINKS.max) else { return };
        self.notices.reached(&LINKS);
        for record in self.links.drain(..LINKS.max / 10) {
            history.untold.remove(&record.link.id);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::notices::Notices;
    use crate::base::time::Span;
    use crate::pairing::Timers;
    use crate::pairing::examples::{at, link};
    use crate::site::CarrierNames;
    use crate::site::examples::watch_until;
    use crate::transport::LinkId;

    const DAY: i64 = 86_400;

    fn having_ended(links: impl IntoIterator<Item = Link>) -> Topology {
        let mut topology = Topology::new(Timers::default(), &Notices::default()).followed_live();
        for (id, link) in (0..).zip(links) {
            topology.add_link(Link { id: LinkId(id), watched_until: link.last_seen(), ..link });
        }
        topology
    }

    fn site_at(topology: &Topology, second: i64, open: &[Link]) -> Site {
        let carriers = Carriers::new(&CarrierNames::default(), &Notices::default());
        topology.site_at(at(second), open, &watch_until(second), &carriers)
    }

    fn down(site: &Site) -> Vec<Span> {
        site.pairs.iter().flat_map(|record| &record.down).map(|down| down.span).collect()
    }

    #[test]
    fn a_picture_shows_nothing_from_after_its_time() {
        let topology = having_ended([link(1, 1, 0, Some(100))]);
        let open = [link(1, 1, 300, None)];
        assert_eq!(down(&site_at(&topology, 90, &open)), []);
        assert_eq!(down(&site_at(&topology, 200, &open)), [Span { start: at(100), end: at(200) }]);
        assert_eq!(down(&site_at(&topology, 400, &open)), [Span { start: at(100), end: at(300) }]);
    }

    #[test]
    fn an_open_link_is_lost_only_after_a_dialling_and_two_heartbeats_of_silence() {
        let topology = having_ended([Link { messages: 0, ..link(1, 1, 183, Some(184)) }]);
        let down_at = |second, last_packet| {
            let mut open = Link { id: LinkId(99), ..link(1, 1, 0, None) };
            open.health.last_packet = at(last_packet);
            down(&site_at(&topology, second, &[open]))
        };
        assert_eq!(down_at(1000, 200), []);
        assert_eq!(down_at(300, 180), []);
        assert_eq!(down_at(301, 180), [Span { start: at(180), end: at(301) }]);
    }

    #[test]
    fn a_time_without_input_is_no_wait_to_reconnect() {
        let mut topology = having_ended([]);
        topology.add_link(Link { watched_until: at(220), ..link(1, 1, 0, Some(100)) });
        let open = [Link { id: LinkId(99), ..link(1, 1, 900, None) }];
        let carriers = Carriers::new(&CarrierNames::default(), &Notices::default());
        let wait = |stops: &[Span]| {
            let site = topology.site_at(at(1000), &open, &watch_until(1000).without(stops), &carriers);
            site.links[0].reconnect.unwrap().wait
        };
        assert_eq!(wait(&[]), Elapsed::seconds(800));
        assert_eq!(wait(&[Span { start: at(110), end: at(890) }]), Elapsed::seconds(10));
    }

    #[test]
    fn a_pair_keeps_its_last_link_until_it_is_gone() {
        let mut topology = having_ended([link(1, 1, 0, Some(100)), link(1, 1, 200, Some(300))]);
        let site = site_at(&topology, 5000, &[]);
        assert_eq!(topology.take_ended(&site, at(5000)).len(), 2);
        assert_eq!(topology.take_ended(&site, at(5000)).len(), 0);

        topology.forget_before(at(4000), &[]);
        let site = site_at(&topology, 2 * DAY, &[]);
        assert_eq!(down(&site), [Span { start: at(300), end: at(300 + DAY) }]);
        assert_eq!(site.pairs[0].watched_bounds().start, at(0));

        topology.forget_before(at(301 + DAY), &[]);
        assert!(site_at(&topology, 2 * DAY, &[]).links.is_empty());
    }
}
