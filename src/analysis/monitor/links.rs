//! Which links are open, and whether each ESME and MPC have one that works, as of now.

use std::collections::BTreeMap;

use crate::base::Map;
use crate::base::limits::{LINKS, METRIC_HOURS};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::pairing::{Link, Missed, Transaction};
use crate::site::{Pair, Reply, SHORTEST_RUN};
use crate::transport::{LinkId, Medium};

/// Only the latest of a run are kept. A few more than make one, since some may yet be excused.
const KEPT_OF_RUN: usize = 4 * SHORTEST_RUN;

struct OpenLink {
    id: LinkId,
    /// The serials of the unanswered requests since the last that was answered.
    run: Vec<u64>,
    last_answered: u64,
    /// The length of the run in which the pair's link before it ended.
    inherited_run: usize,
    is_closed: bool,
    /// Its MPC has dialled again, and it has not answered since.
    is_superseded: bool,
}

impl OpenLink {
    fn run_length(&self) -> usize {
        if self.run.is_empty() { 0 } else { self.run.len() + self.inherited_run }
    }

    fn works(&self) -> bool {
        !self.is_closed && !self.is_superseded && self.run_length() < SHORTEST_RUN
    }

    fn add(&mut self, request: &Transaction) {
        self.run.retain(|serial| *serial != request.serial);
        match Reply::to(request) {
            // The link's next packet will tell a silence from a gap.
            Some(Reply::Given(_)) if request.evidence.missed == Some(Missed::LaterPackets) => {}
            Some(Reply::Given(_)) => {
                self.last_answered = self.last_answered.max(request.serial);
                self.run.retain(|serial| *serial > request.serial);
                self.inherited_run = 0;
                self.is_superseded &= request.response.is_none();
            }
            Some(Reply::Withheld(_)) if request.serial > self.last_answered => {
                self.run.truncate(KEPT_OF_RUN - 1);
                self.run.insert(0, request.serial);
            }
            Some(Reply::Withheld(_)) | None => {}
        }
    }
}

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

/// A link that has just been seen to open.
pub(super) struct NewLink {
    /// How long its pair had had none.
    pub down: Option<Elapsed>,
}

pub(super) struct Links {
    pairs: BTreeMap<Pair, PairLinks>,
    pair_of: Map<LinkId, Pair>,
    ended: Vec<LinkId>,
    notices: Notices,
}

impl Links {
    pub fn new(notices: &Notices) -> Self {
        Self { pairs: BTreeMap::new(), pair_of: Map::default(), ended: Vec::new(), notices: notices.clone() }
    }

    /// A connection that has shown no protocol yet, between two nodes that have had a link of E2.
    pub fn is_redial(&self, link: &Link) -> bool {
        let is_blank = link.medium == Medium::Tcp && link.protocol.is_none() && link.opener.is_some();
        is_blank && link.messages == 0 && self.pairs.get(&Pair::of(link)).is_some_and(|known| known.is_e2)
    }

    /// None if it is already known to be open. On SS7, a closed link may come back by another route.
    pub fn open(&mut self, link: &Link) -> Option<NewLink> {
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
        let down = lost.take().filter(|_| had_none).zip(link.opened()).map(|(lost, opened)| opened - lost);
        let inherited_run = links.last().map_or(*last_run, OpenLink::run_length);
        if link.opened().is_some() {
            links.iter_mut().for_each(|earlier| earlier.is_superseded = true);
        }
        links.push(OpenLink {
            id: link.id,
            run: Vec::new(),
            last_answered: 0,
            inherited_run,
            is_closed: false,
            is_superseded: false,
        });
        Some(NewLink { down: down.filter(|down| *down >= Elapsed::ZERO) })
    }

    /// True if it was open until now.
    pub fn close(&mut self, link: &Link) -> bool {
        let Some(closed) = link.closed() else { return false };
        let Some(known) = self.link_mut(link.id).filter(|known| !known.is_closed) else { return false };
        known.is_closed = true;
        let is_last =
            |pair: &&mut PairLinks| pair.links.iter().all(|other| other.is_closed || other.id < link.id);
        if let Some(pair) = self.pair_mut(link.id).filter(is_last) {
            pair.lost = Some(closed);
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
            pair.last_run = ended.run_length();
            if pair.last_run >= SHORTEST_RUN {
                pair.lost.get_or_insert(now);
            }
        }
        self.pair_of.remove(&link);
    }

    pub fn add_request(&mut self, request: &Transaction) {
        if let Some(link) = self.link_mut(request.link) {
            link.add(request);
        }
    }

    pub fn expire(&mut self, now: Time) {
        for link in std::mem::take(&mut self.ended) {
            self.forget(link, now);
        }
        let memory = Elapsed::minutes(60 * METRIC_HOURS.max as i64);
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
    use crate::pairing::Twin;
    use crate::pairing::examples::{at, link, request};

    fn numbered(id: u32, opened: i64, closed: Option<i64>) -> Link {
        Link { id: LinkId(id), ..link(1, 1, opened, closed) }
    }

    fn silent(link: u32, serial: u64) -> Transaction {
        Transaction { link: LinkId(link), serial, ..request(serial as i64, Initial, "7205550101") }
    }

    fn with_one_open() -> Links {
        let mut links = Links::new(&Notices::default());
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
}
