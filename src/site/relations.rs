//! How the connections between two addresses follow each other.

use std::collections::BTreeMap;

use super::redundancy::Redundancy;
use super::uptime::{DownSpan, HowLost};
use crate::base::time::{Elapsed, Time};
use crate::pairing::{Carrier, Link};
use crate::transport::{End, LinkId, Medium, Node, Side};

/// A link, with how it stands to the others.
#[derive(Clone, Debug)]
pub struct LinkRecord {
    pub link: Link,
    /// How long its two addresses had had no link when it opened.
    pub down: Option<Elapsed>,
    /// Before it opened; the pair's last link also takes those after it.
    pub refused_attempts: u64,
    pub reconnect: Option<Reconnect>,
    /// An earlier link to the same listener that was still in use.
    pub overlaps: Option<LinkId>,
    /// The SYN of the next link between its addresses.
    pub next_opened: Option<Time>,
    /// Absent if its MPC serves several.
    pub carrier: Option<Carrier>,
    pub redundancy: Option<Redundancy>,
}

impl LinkRecord {
    pub fn new(link: Link) -> Self {
        Self {
            link,
            down: None,
            refused_attempts: 0,
            reconnect: None,
            overlaps: None,
            next_opened: None,
            carrier: None,
            redundancy: None,
        }
    }
}

/// The longest wait for an attempt to connect, between a link's close and the next link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reconnect {
    /// From the close or a refusal until the next attempt, or until the capture stopped watching.
    pub wait: Elapsed,
    /// How long after the close the refusal came, if the wait began with one.
    pub refused_after: Option<Elapsed>,
    pub was_tried: bool,
}

/// An attempt to connect.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Dialling {
    pub time: Time,
    pub client: Node,
    pub listener: Node,
    pub refusals: u64,
    pub file: u32,
}

/// `pair` holds the links between two addresses, `diallings` the attempts, and `unconnected` the spans
/// without a link, each in order.
pub(super) fn relate(pair: &mut [LinkRecord], diallings: &[Dialling], unconnected: &[DownSpan]) {
    count_refusals(pair, diallings);
    measure_down_times(pair, unconnected);
    // A missed SYN leaves no trace, so only a pair with no sign of loss is judged on reconnecting.
    if pair.iter().all(|record| record.link.gaps == 0) {
        measure_reconnects(pair, diallings);
    }
    find_overlaps(pair);
    for index in 1..pair.len() {
        pair[index - 1].next_opened = pair[index].link.opened();
    }
}

/// A connection that carried nothing takes after the others between its addresses.
pub(super) fn inherit_roles(pair: &mut [LinkRecord]) {
    let Some(known) = pair.iter().map(|record| &record.link).find(|link| link.requester.is_some()) else {
        return;
    };
    let (protocol, requester) = (known.protocol, known.requester_end().node);
    for LinkRecord { link, .. } in pair {
        let is_loopback = link.ends[Side::A].node == link.ends[Side::B].node;
        if link.requester.is_none() && link.medium == Medium::Tcp && !is_loopback {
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

fn measure_down_times(pair: &mut [LinkRecord], unconnected: &[DownSpan]) {
    for record in pair {
        let Some(opened) = record.link.opened() else { continue };
        let down = unconnected.get(unconnected.partition_point(|down| down.span.end < opened));
        let is_known = |down: &&DownSpan| down.span.start <= opened && down.loss.how != HowLost::Unwatched;
        record.down = down.filter(is_known).map(|down| opened - down.span.start);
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
        let until = next.map_or(Time::MAX, |next| next.first.time);
        let from = diallings.partition_point(|dialling| dialling.time < closed);
        let between = &diallings[from..diallings.partition_point(|dialling| dialling.time < until)];
        pair[index].reconnect = Some(longest_wait(link, closed, between, next));
    }
}

/// `diallings` are those between the close of `link` and the `next` link.
fn longest_wait(link: &Link, closed: Time, diallings: &[Dialling], next: Option<&Link>) -> Reconnect {
    let attempt = |index: usize| {
        let dialled =
            diallings.get(index).map(|dialling| SeenAttempt { time: dialling.time, file: dialling.file });
        dialled.or(next.map(|next| SeenAttempt { time: next.first.time, file: next.first.file }))
    };
    let first = attempt(0).filter(|first| link.capture_ended.is_none_or(|ended| first.time <= ended));
    let wait = first.map_or(link.watched_until, |first| first.time) - closed;
    let mut longest = Reconnect { wait, refused_after: None, was_tried: first.is_some() };
    // The capture does not show when an unanswered SYN fails, nor the times of refusals counted together.
    for (index, refusal) in diallings.iter().enumerate().filter(|(_, dialling)| dialling.refusals == 1) {
        let until = match attempt(index + 1) {
            Some(attempt) if attempt.file == refusal.file => attempt.time,
            // The capture may have paused between two files.
            Some(attempt) => attempt.time.min(link.watched_until),
            None => link.watched_until,
        };
        if until - refusal.time > longest.wait {
            longest.wait = until - refusal.time;
            longest.refused_after = Some(refusal.time - closed);
        }
    }
    longest
}

#[derive(Clone, Copy)]
struct SeenAttempt {
    time: Time,
    file: u32,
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
    use crate::base::notices::Notices;
    use crate::capture::Place;
    use crate::pairing::Timers;
    use crate::pairing::examples::{at, link};
    use crate::site::examples::watch_until;
    use crate::site::{CarrierNames, Carriers, Topology};
    use crate::transport::Attempt;

    fn related(links: impl IntoIterator<Item = Link>, refused_at: &[i64]) -> Vec<LinkRecord> {
        let notices = &Notices::default();
        let mut topology = Topology::new(Timers::default(), notices);
        links.into_iter().for_each(|link| topology.add_link(link));
        for &second in refused_at {
            topology.add_attempt(&Attempt {
                client: [198, 51, 100, 1].into(),
                listener: ([192, 0, 2, 1], 9200).into(),
                place: Place { time: at(second), ..Place::default() },
                refusals: 1,
            });
        }
        topology.take_site(&watch_until(100), &Carriers::new(&CarrierNames::default(), notices)).links
    }

    #[test]
    fn a_link_that_opens_while_another_is_up_has_no_down_time() {
        let pair = related([link(1, 1, 0, Some(10)), link(1, 1, 20, Some(60)), link(1, 1, 50, None)], &[]);
        assert_eq!([pair[1].down, pair[2].down], [Some(Elapsed::seconds(10)), None]);
    }

    #[test]
    fn a_link_takes_the_refusals_and_the_down_time_before_it() {
        let pair = related([link(1, 1, 0, Some(10)), link(1, 1, 50, Some(60))], &[20, 40, 70]);
        assert_eq!([pair[0].refused_attempts, pair[1].refused_attempts], [0, 3]);
        assert_eq!([pair[0].down, pair[1].down], [None, Some(Elapsed::seconds(40))]);
    }

    #[test]
    fn a_refused_attempt_counts_as_trying_to_reconnect() {
        let pair = related([link(1, 1, 0, Some(10)), link(1, 1, 50, None)], &[35]);
        let expected = Reconnect { wait: Elapsed::seconds(25), refused_after: None, was_tried: true };
        assert_eq!(pair[0].reconnect, Some(expected));
    }

    #[test]
    fn the_longest_wait_may_follow_a_refusal() {
        let pair = related([link(1, 1, 0, Some(10)), link(1, 1, 90, None)], &[20, 30, 70]);
        let Reconnect { wait, refused_after, .. } = pair[0].reconnect.unwrap();
        assert_eq!((wait, refused_after), (Elapsed::seconds(40), Some(Elapsed::seconds(20))));
    }

    #[test]
    fn the_time_between_two_files_is_no_wait() {
        let mut later = link(1, 1, 90, None);
        later.first.file = 1;
        let earlier = Link { watched_until: at(25), ..link(1, 1, 0, Some(10)) };
        assert_eq!(related([earlier, later], &[20])[0].reconnect.unwrap().wait, Elapsed::seconds(10));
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
