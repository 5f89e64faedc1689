//! Which links are open, and whether each ESME and MPC have one that works, as of now.

use std::collections::BTreeMap;

use super::open_link::OpenLink;
use crate::base::Map;
use crate::base::limits::{LINKS, METRIC_HOURS};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::pairing::{Link, Timers, Transaction};
use crate::site::Pair;
use crate::transport::{LinkId, Medium, Origin, Tick};

#[derive(Default)]
struct PairLinks {
    /// Those that are still followed, the oldest first.
    links: Vec<OpenLink>,
    /// The length of the run in which its last link ended.
    last_run: usize,
    /// When it last lost a link that the capture saw close or stall.
    lost: Option<Time>,
    is_e2: bool,
}

impl PairLinks {
    /// Only its first message shows that a connection has taken the place of those before it.
    fn note_messages(&mut self, link: &Link) {
        let Some(index) = self.links.iter().position(|known| known.id == link.id) else { return };
        if link.messages == 0 || self.links[index].has_message {
            return;
        }
        self.links[index].has_message = true;
        self.lost = None;
        if link.opened().is_some() {
            self.links[..index].iter_mut().for_each(|earlier| earlier.is_superseded = true);
        }
    }
}

/// A link that has just been seen to open.
pub(super) struct NewLink {
    /// How long its pair had had none.
    pub down: Option<Elapsed>,
}

pub(super) struct Links {
    pairs: BTreeMap<Pair, PairLinks>,
    pair_of: Map<LinkId, Pair>,
    ended: Vec<LinkId>,
    longest_silence: Elapsed,
    last_tick: Tick,
    /// When the input last came back after it had stopped.
    running_since: Time,
    notices: Notices,
}

impl Links {
    pub fn new(timers: &Timers, notices: &Notices) -> Self {
        Self {
            pairs: BTreeMap::new(),
            pair_of: Map::default(),
            ended: Vec::new(),
            longest_silence: timers.idleness(),
            last_tick: Tick::default(),
            running_since: Time::MIN,
            notices: notices.clone(),
        }
    }

    pub fn tick(&mut self, tick: Tick) {
        let last = std::mem::replace(&mut self.last_tick, tick);
        if tick.last_frame == last.last_frame {
            return;
        }
        if last.is_wall_clock && tick.last_frame - last.last_frame > self.longest_silence {
            self.running_since = tick.last_frame;
        }
        for link in self.pairs.values_mut().flat_map(|pair| &mut pair.links) {
            link.watch(self.running_since, tick.last_frame, self.longest_silence);
        }
    }

    /// A connection that has shown no protocol yet, between two nodes that have had a link of E2.
    pub fn is_redial(&self, link: &Link) -> bool {
        let is_blank = link.medium == Medium::Tcp && link.protocol.is_none() && link.opener.is_some();
        is_blank && link.messages == 0 && self.pairs.get(&Pair::of(link)).is_some_and(|known| known.is_e2)
    }

    /// None if it is already known to be open. On SS7, a closed link may come back by another route.
    pub fn open(&mut self, link: &Link) -> Option<NewLink> {
        let new = self.add_link(link);
        self.pair_mut(link.id)?.note_messages(link);
        new
    }

    fn add_link(&mut self, link: &Link) -> Option<NewLink> {
        if let Some(known) = self.link_mut(link.id) {
            if !known.is_closed || link.close.is_some() {
                return None;
            }
            known.is_closed = false;
            self.pair_mut(link.id)?.lost = None;
            return Some(NewLink { down: None });
        }
        let pair = Pair::of(link);
        if self.pairs.len() >= LINKS.max && !self.pairs.contains_key(&pair) {
            self.notices.reached(&LINKS);
            return None;
        }
        self.pair_of.insert(link.id, pair);
        let PairLinks { links, last_run, lost, is_e2 } = self.pairs.entry(pair).or_default();
        *is_e2 |= link.is_e2();
        let had_none = links.iter().all(|earlier| earlier.is_closed);
        let down = lost.filter(|_| had_none).zip(link.opened()).map(|(lost, opened)| opened - lost);
        let inherited_run =
            links.iter().rfind(|earlier| earlier.has_message).map_or(*last_run, OpenLink::run_length);
        links.push(OpenLink::new(link.id, inherited_run));
        Some(NewLink { down: down.filter(|down| *down >= Elapsed::ZERO) })
    }

    /// True if it was open until now.
    pub fn close(&mut self, link: &Link) -> bool {
        let Some(closed) = link.closed() else { return false };
        let Some(known) = self.link_mut(link.id).filter(|known| !known.is_closed) else { return false };
        known.is_closed = true;
        let has_message = known.has_message;
        let is_last = |pair: &&mut PairLinks| {
            pair.links
                .iter()
                .all(|other| other.is_closed || !other.has_message || has_message && other.id < link.id)
        };
        if let Some(pair) = self.pair_mut(link.id).filter(is_last) {
            // A connection that never worked leaves its pair down since the link before.
            pair.lost = pair.lost.filter(|_| !has_message).or(Some(closed));
        }
        true
    }

    /// It is followed no further. It goes with the next sweep, so one that lasts to the input's end stays up.
    pub fn end(&mut self, link: LinkId) {
        self.ended.push(link);
    }

    /// Unless it closed or stalled, nothing says that its pair is down.
    fn forget(&mut self, link: LinkId, now: Time) {
        let Some(pair) = self.pair_mut(link) else { return };
        for ended in pair.links.extract_if(.., |known| known.id == link) {
            if ended.has_message {
                pair.last_run = ended.run_length();
            }
            if ended.has_stalled() {
                pair.lost.get_or_insert(now);
            }
        }
        self.pair_of.remove(&link);
    }

    pub fn add_message(&mut self, link: &Link, origin: Origin) {
        if let Some(known) = self.link_mut(link.id).filter(|_| origin.side != link.requester_side()) {
            known.hear_mpc(origin.place.time);
        }
    }

    pub fn add_request(&mut self, request: &Transaction) {
        let tick = self.last_tick;
        if let Some(link) = self.link_mut(request.link) {
            link.add(request, tick);
        }
    }

    pub fn expire(&mut self, now: Time) {
        for link in std::mem::take(&mut self.ended) {
            self.forget(link, now);
        }
        let memory = Elapsed::hours(METRIC_HOURS.max as i64);
        let was_lost_lately = |pair: &PairLinks| pair.lost.is_some_and(|lost| (now - lost).abs() <= memory);
        self.pairs.retain(|_, pair| !pair.links.is_empty() || was_lost_lately(pair));
    }

    /// Each pair on E2 of which it is known whether it has a working link.
    pub fn states(&self) -> impl Iterator<Item = (Pair, bool)> {
        let known = self.pairs.iter().filter(|(_, pair)| !pair.links.is_empty() || pair.lost.is_some());
        known
            .filter(|(_, pair)| pair.is_e2)
            .map(|(nodes, pair)| (*nodes, pair.links.iter().any(OpenLink::works)))
    }

    fn pair_mut(&mut self, id: LinkId) -> Option<&mut PairLinks> {
        self.pairs.get_mut(self.pair_of.get(&id)?)
    }

    fn link_mut(&mut self, id: LinkId) -> Option<&mut OpenLink> {
        self.pair_mut(id)?.links.iter_mut().find(|link| link.id == id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::PositionResult::NotAvailable;
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::examples::{at, link, request};
    use crate::pairing::{Cause, Missed, Twin};

    fn numbered(id: u32, opened: i64, closed: Option<i64>) -> Link {
        Link { id: LinkId(id), ..link(1, 1, opened, closed) }
    }

    fn silent(link: u32, serial: u64) -> Transaction {
        Transaction { link: LinkId(link), serial, ..request(serial as i64, Initial, "7205550101") }
    }

    fn with_one_open() -> Links {
        let mut links = Links::new(&Timers::default(), &Notices::default());
        links.open(&numbered(1, 0, None));
        links
    }

    fn is_up(links: &Links) -> Option<bool> {
        links.states().next().map(|(_, is_up)| is_up)
    }

    fn is_up_after(requests: &[Transaction]) -> bool {
        let mut links = with_one_open();
        requests.iter().for_each(|request| links.add_request(request));
        is_up(&links).unwrap()
    }

    #[test]
    fn three_unanswered_in_a_row_stop_a_link_until_its_next_answer() {
        let answered = |serial| silent(1, serial).told(NotAvailable);
        assert!(is_up_after(&[silent(1, 1), silent(1, 2), silent(1, 2)]));
        assert!(!is_up_after(&[silent(1, 1), silent(1, 2), silent(1, 3)]));
        assert!(is_up_after(&[silent(1, 1), silent(1, 2), silent(1, 3), answered(4)]));
        // A later request is answered before the timers of the three end.
        assert!(is_up_after(&[answered(4), silent(1, 1), silent(1, 2), silent(1, 3)]));
    }

    #[test]
    fn a_request_that_turns_out_a_duplicate_leaves_the_run() {
        let excused = Transaction { twin: Some(Twin::Located), ..silent(1, 2) };
        assert!(is_up_after(&[silent(1, 1), silent(1, 2), silent(1, 3), excused.clone()]));
        assert!(!is_up_after(&[silent(1, 1), excused, silent(1, 3), silent(1, 4)]));
    }

    #[test]
    fn a_run_goes_on_in_the_next_link_if_that_is_ignored_too() {
        let mut links = with_one_open();
        [1, 2].into_iter().for_each(|serial| links.add_request(&silent(1, serial)));
        assert!(links.close(&numbered(1, 0, Some(20))));
        assert_eq!(links.open(&numbered(2, 50, None)).unwrap().down, Some(Elapsed::seconds(30)));
        assert_eq!(is_up(&links), Some(true));
        links.add_request(&silent(2, 3));
        assert_eq!(is_up(&links), Some(false));
    }

    #[test]
    fn a_half_open_link_does_not_keep_its_pair_up() {
        let mut links = with_one_open();
        links.open(&numbered(2, 50, None));
        links.close(&numbered(2, 50, Some(60)));
        assert_eq!(is_up(&links), Some(false));
    }

    #[test]
    fn a_link_that_is_lost_from_sight_is_not_down_and_a_closed_one_is_forgotten_after_a_day() {
        let mut links = with_one_open();
        links.end(LinkId(1));
        links.expire(at(30));
        assert_eq!(is_up(&links), None);

        let (mut links, closed) = (with_one_open(), numbered(1, 0, Some(10)));
        links.close(&closed);
        links.end(closed.id);
        links.expire(at(86_410));
        assert_eq!(is_up(&links), Some(false));
        links.expire(at(86_411));
        assert_eq!(is_up(&links), None);
    }

    fn live_tick(now: i64, last_frame: i64) -> Tick {
        Tick { horizon: at(now), now: at(now), last_frame: at(last_frame), is_wall_clock: true }
    }

    fn is_up_with_frames(links: &mut Links, seconds: impl IntoIterator<Item = i64>) -> bool {
        seconds.into_iter().for_each(|second| links.tick(live_tick(second, second)));
        is_up(links).unwrap()
    }

    fn with_undelivered_request_at_10() -> Links {
        let mut links = with_one_open();
        links.tick(live_tick(30, 30));
        let mut request = silent(1, 10).unanswered(Cause::NotDelivered);
        request.evidence.acked = None;
        links.add_request(&request);
        links
    }

    #[test]
    fn an_undelivered_request_stops_a_link_whose_mpc_stays_unheard_for_two_heartbeats() {
        let links = &mut with_undelivered_request_at_10();
        assert!(is_up_with_frames(links, [130]));
        assert!(!is_up_with_frames(links, [131]));
        links.add_request(&silent(1, 140).told(NotAvailable));
        assert!(is_up_with_frames(links, [141, 240, 340]));

        let links = &mut with_undelivered_request_at_10();
        assert!(!is_up_with_frames(links, [100, 200]));
        links.end(LinkId(1));
        links.expire(at(200));
        assert_eq!(is_up(links), Some(false));
    }

    #[test]
    fn an_undelivered_request_stops_no_link_that_is_heard_again_or_was_not_watched() {
        let links = &mut with_undelivered_request_at_10();
        links.add_request(&silent(1, 10).unanswered(Cause::PeerSilent));
        assert!(is_up_with_frames(links, [100, 200]));

        let links = &mut with_undelivered_request_at_10();
        links.link_mut(LinkId(1)).unwrap().hear_mpc(at(40));
        assert!(is_up_with_frames(links, [100, 200]));

        let links = &mut with_undelivered_request_at_10();
        links.tick(live_tick(200, 30));
        assert!(is_up_with_frames(links, [210, 330]));
        assert!(!is_up_with_frames(links, [331]));
    }

    #[test]
    fn an_empty_connection_changes_nothing_of_its_pair() {
        let probe = |links: &mut Links, id, second| {
            links.open(&Link { messages: 0, ..numbered(id, second, None) });
            links.close(&Link { messages: 0, ..numbered(id, second, Some(second + 1)) });
        };
        let links = &mut with_one_open();
        probe(links, 2, 10);
        assert_eq!(is_up(links), Some(true));
        links.close(&numbered(1, 0, Some(20)));
        probe(links, 3, 30);
        assert_eq!(is_up(links), Some(false));
        assert_eq!(links.open(&numbered(4, 50, None)).unwrap().down, Some(Elapsed::seconds(30)));
    }

    #[test]
    fn an_answer_shows_that_a_link_was_not_superseded() {
        let links = &mut with_one_open();
        links.open(&Link { messages: 0, ..numbered(2, 50, None) });
        links.open(&numbered(2, 50, None));
        links.close(&numbered(2, 50, Some(60)));
        assert_eq!(is_up(links), Some(false));
        links.add_request(&silent(1, 70).told(NotAvailable));
        assert_eq!(is_up(links), Some(true));
    }

    fn with_three_silences(last_frame: i64) -> Links {
        let mut links = with_one_open();
        links.tick(live_tick(30, last_frame));
        (1..=3).for_each(|serial| links.add_request(&Transaction { deadline: at(20), ..silent(1, serial) }));
        links
    }

    #[test]
    fn silences_count_only_once_a_frame_shows_that_the_capture_runs() {
        let links = &mut with_three_silences(3);
        links.tick(live_tick(200, 3));
        assert_eq!(is_up(links), Some(true));
        assert!(!is_up_with_frames(links, [201]));

        let links = &mut with_three_silences(3);
        links.add_request(&silent(1, 3).unanswered(Cause::CaptureEnded));
        assert!(is_up_with_frames(links, [400]));
    }

    #[test]
    fn a_doubt_that_comes_later_brings_no_link_up() {
        for (cause, missed) in
            [(Cause::CaptureEnded, Missed::RestOfWait), (Cause::CaptureGap, Missed::LaterPackets)]
        {
            let links = &mut with_three_silences(30);
            let mut doubted = silent(1, 3).unanswered(cause);
            doubted.evidence.missed = Some(missed);
            links.add_request(&doubted);
            assert_eq!(is_up(links), Some(false), "{cause}");
        }
    }
}
