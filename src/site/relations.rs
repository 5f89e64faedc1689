//! How the connections between two addresses follow each other.

use std::collections::BTreeMap;

use super::redundancy::Redundancy;
use crate::base::time::{Elapsed, Time};
use crate::pairing::Link;
use crate::transport::{End, LinkId, Node, Side};

/// A link, with how it stands to the others.
#[derive(Clone, Debug)]
pub struct LinkRecord {
    pub link: Link,
    /// From this pair's last close to its opening.
    pub down: Option<Elapsed>,
    /// Before it opened; the pair's last link also takes those after it.
    pub refused_attempts: u64,
    pub reconnect: Option<Reconnect>,
    /// An earlier link to the same listener that was still in use.
    pub overlaps: Option<LinkId>,
    pub redundancy: Option<Redundancy>,
}

impl LinkRecord {
    pub(super) fn new(link: Link) -> Self {
        Self { link, down: None, refused_attempts: 0, reconnect: None, overlaps: None, redundancy: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reconnect {
    /// From the close until the next attempt, or until the capture stopped watching.
    pub wait: Elapsed,
    pub was_tried: bool,
}

/// An attempt to connect.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Dialling {
    pub time: Time,
    pub listener: Node,
    pub refusals: u64,
}

/// `pair` holds the links between two addresses, and `diallings` the attempts, each in order.
pub(super) fn relate(pair: &mut [LinkRecord], diallings: &[Dialling]) {
    inherit_roles(pair);
    count_refusals(pair, diallings);
    measure_down_times(pair);
    // A missed SYN leaves no trace, so only a pair with no sign of loss is judged on reconnecting.
    if pair.iter().all(|record| record.link.gaps == 0) {
        measure_reconnects(pair, diallings);
    }
    find_overlaps(pair);
}

/// A connection that carried nothing takes after the others between its addresses.
fn inherit_roles(pair: &mut [LinkRecord]) {
    let Some(known) = pair.iter().map(|record| &record.link).find(|link| link.requester.is_some()) else {
        return;
    };
    let (protocol, requester) = (known.protocol, known.requester_end().node);
    for LinkRecord { link, .. } in pair {
        let is_loopback = link.ends[Side::A].node == link.ends[Side::B].node;
        if link.requester.is_none() && !is_loopback {
            link.protocol = link.protocol.or(protocol);
            link.requester = Side::BOTH.into_iter().find(|side| link.ends[*side].node == requester);
        }
    }
}

fn count_refusals(pair: &mut [LinkRecord], diallings: &[Dialling]) {
    for dialling in diallings {
        let next = pair.partition_point(|record| record.link.first.time < dialling.time);
        pair[next.min(pair.len() - 1)].refused_attempts += dialling.refusals;
    }
}

fn measure_down_times(pair: &mut [LinkRecord]) {
    let mut closes: Vec<_> = pair.iter().filter_map(|record| record.link.closed()).collect();
    closes.sort_unstable();
    for record in pair {
        let Some(opened) = record.link.opened() else { continue };
        let earlier_closes = &closes[..closes.partition_point(|close| *close <= opened)];
        record.down = earlier_closes.last().map(|close| opened - *close);
    }
}

fn measure_reconnects(pair: &mut [LinkRecord], diallings: &[Dialling]) {
    // For each link, the latest sign of life from it or from any before it.
    let mut alive_until: Vec<Time> = Vec::new();
    for record in pair.iter() {
        alive_until.push(record.link.last_seen().max(alive_until.last().copied().unwrap_or_default()));
    }
    for index in 0..pair.len() {
        let link = &pair[index].link;
        let Some(closed) = link.closed() else { continue };
        let begun = pair.partition_point(|record| record.link.first.time <= closed);
        let next = pair.get(begun).map(|record| &record.link);
        let another_was_up = alive_until[..begun].last() > Some(&closed);
        if another_was_up || next.is_some_and(|next| next.opener.is_none()) {
            continue;
        }
        let next_dialling = diallings.get(diallings.partition_point(|dialling| dialling.time < closed));
        let attempts = [next_dialling.map(|dialling| dialling.time), next.map(|next| next.first.time)];
        let tried = attempts.into_iter().flatten().min();
        let tried = tried.filter(|tried| link.capture_ended.is_none_or(|ended| *tried <= ended));
        let wait = tried.unwrap_or(link.watched_until) - closed;
        pair[index].reconnect = Some(Reconnect { wait, was_tried: tried.is_some() });
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LastUse {
    time: Time,
    link: LinkId,
}

fn find_overlaps(pair: &mut [LinkRecord]) {
    let mut by_listener: BTreeMap<End, LastUse> = BTreeMap::new();
    for LinkRecord { link, overlaps, .. } in pair {
        let (Some(first_message), Some(last_request)) = (link.first_message, link.last_request) else {
            continue;
        };
        let listener = link.ends[link.opener.map_or(link.requester_side(), Side::other)];
        let own = LastUse { time: last_request, link: link.id };
        let latest = by_listener.entry(listener).or_insert(own);
        *overlaps = (latest.link != link.id && latest.time > first_message).then_some(latest.link);
        *latest = own.max(*latest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::{at, esme, link};

    fn related(links: impl IntoIterator<Item = Link>, refused_at: &[i64]) -> Vec<LinkRecord> {
        let mut pair: Vec<_> = links.into_iter().map(LinkRecord::new).collect();
        let refused = |second: &i64| Dialling { time: at(*second), listener: esme(1), refusals: 1 };
        relate(&mut pair, &refused_at.iter().map(refused).collect::<Vec<_>>());
        pair
    }

    #[test]
    fn a_link_takes_the_refusals_and_the_down_time_before_it() {
        let pair = related([link(1, 1, 0, Some(10)), link(1, 1, 50, Some(60))], &[20, 40, 70]);
        assert_eq!([pair[0].refused_attempts, pair[1].refused_attempts], [0, 3]);
        assert_eq!([pair[0].down, pair[1].down], [None, Some(Elapsed::seconds(40))]);
    }

    #[test]
    fn a_refused_attempt_counts_as_trying_to_reconnect() {
        let pair = related([link(1, 1, 0, Some(10)), link(1, 1, 50, None)], &[20]);
        assert_eq!(pair[0].reconnect, Some(Reconnect { wait: Elapsed::seconds(10), was_tried: true }));
    }

    #[test]
    fn no_reconnect_is_due_while_another_link_is_up_or_where_a_syn_may_be_missed() {
        assert_eq!(related([link(1, 1, 0, Some(10)), link(1, 1, 5, Some(20))], &[])[0].reconnect, None);
        let lossy = Link { gaps: 1, ..link(1, 1, 50, None) };
        assert_eq!(related([link(1, 1, 0, Some(10)), lossy], &[])[0].reconnect, None);
    }

    #[test]
    fn no_reconnect_is_timed_when_the_next_link_has_no_syn() {
        let found_late = Link { opener: None, ..link(1, 1, 50, None) };
        assert_eq!(related([link(1, 1, 0, Some(10)), found_late], &[])[0].reconnect, None);
    }
}
