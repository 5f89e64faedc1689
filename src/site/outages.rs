//! The spans in which an ESME had no link at all.

use std::collections::BTreeMap;

use super::relations::Dialling;
use crate::base::time::{Elapsed, Time};
use crate::pairing::Link;
use crate::transport::Node;

/// A capture that runs on for less than this after a close shows no outage.
const SHORTEST_OUTAGE: Elapsed = Elapsed::seconds(1);

#[derive(Clone, Copy, Debug)]
pub struct Outage {
    pub esme: Node,
    pub start: Time,
    pub end: Time,
    /// It lasted until the capture ended.
    pub is_ongoing: bool,
    /// Attempts to connect that the ESME itself turned down.
    pub refusals: u64,
}

/// In order of their start.
pub(super) fn find<'a>(links: impl Iterator<Item = &'a Link>, capture_end: Time) -> Vec<Outage> {
    let mut links: Vec<_> = links.filter(|link| link.is_e2()).collect();
    let esme_of = |link: &Link| link.requester_end().node;
    links.sort_by_key(|link| (esme_of(link), up_since(link), link.id));
    let by_esme = links.chunk_by(|a, b| esme_of(a) == esme_of(b));
    let mut outages: Vec<_> =
        by_esme.flat_map(|links| of_esme(esme_of(links[0]), links, capture_end)).collect();
    outages.sort_by_key(|outage| (outage.start, outage.esme));
    outages
}

fn up_since(link: &Link) -> Option<Time> {
    link.opened().or(link.up_since)
}

/// A link whose handshake was not seen may always have been up, and one not seen to close still is.
fn of_esme(esme: Node, links: &[&Link], capture_end: Time) -> Vec<Outage> {
    let mut outages = Vec::new();
    let mut down_since = None;
    let mut watched_until = capture_end;
    for link in links {
        if let (Some(start), Some(end)) = (down_since, up_since(link))
            && start < end
        {
            outages.push(Outage { esme, start, end, is_ongoing: false, refusals: 0 });
        }
        let closed = Some(link.closed().unwrap_or(Time::MAX));
        if closed > down_since {
            down_since = closed;
            watched_until = link.capture_ended.unwrap_or(capture_end);
        }
    }
    if let Some(start) = down_since
        && watched_until - start >= SHORTEST_OUTAGE
    {
        outages.push(Outage { esme, start, end: watched_until, is_ongoing: true, refusals: 0 });
    }
    outages
}

pub(super) fn count_refusals<'a>(outages: &mut [Outage], diallings: impl Iterator<Item = &'a Dialling>) {
    let mut by_esme_and_start: BTreeMap<_, _> =
        outages.iter_mut().map(|outage| ((outage.esme, outage.start), outage)).collect();
    for dialling in diallings {
        if let Some((_, latest)) =
            by_esme_and_start.range_mut(..=(dialling.listener, dialling.time)).next_back()
            && latest.esme == dialling.listener
            && dialling.time <= latest.end
        {
            latest.refusals += dialling.refusals;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::{at, esme, link};

    fn spans(links: &[Link], capture_end: i64) -> Vec<(Time, Time, bool)> {
        let outages = find(links.iter(), at(capture_end));
        outages.iter().map(|outage| (outage.start, outage.end, outage.is_ongoing)).collect()
    }

    #[test]
    fn an_outage_needs_every_link_of_the_esme_down() {
        let links =
            [link(1, 1, 0, Some(10)), link(1, 2, 0, Some(20)), link(1, 1, 30, None), link(2, 1, 0, None)];
        assert_eq!(spans(&links, 100), [(at(20), at(30), false)]);
    }

    #[test]
    fn a_last_close_is_an_outage_only_if_the_capture_runs_on() {
        assert_eq!(spans(&[link(1, 1, 0, Some(10))], 10), []);
        assert_eq!(spans(&[link(1, 1, 0, Some(10))], 11), [(at(10), at(11), true)]);
    }

    #[test]
    fn a_link_with_no_syn_may_have_been_up_all_along() {
        let found_late = Link { opener: None, ..link(1, 2, 50, None) };
        assert_eq!(spans(&[link(1, 1, 0, Some(10)), found_late], 100), []);
    }

    #[test]
    fn an_outage_counts_only_its_own_esmes_refusals_while_it_lasts() {
        let mut outages = find([link(1, 1, 0, Some(10)), link(1, 1, 30, None)].iter(), at(100));
        let refused = |by, second| Dialling { time: at(second), listener: esme(by), refusals: 1 };
        count_refusals(&mut outages, [refused(1, 5), refused(1, 20), refused(2, 20), refused(1, 31)].iter());
        assert_eq!(outages[0].refusals, 1);
    }
}
