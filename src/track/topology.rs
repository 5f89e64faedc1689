//! How links stand to each other: outages, reconnection and redundancy.

use std::collections::{BTreeMap, BTreeSet};

use super::Link;
use crate::base::limits::LINKS;
use crate::base::named::named;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::transport::{Attempt, End, LinkId, Medium, Node, Side};

/// A capture that runs on for less than this after a close shows no outage.
const SHORTEST_OUTAGE: Elapsed = Elapsed::seconds(1);

named! {
    pub enum Redundancy {
        Simplex = "simplex",
        Redundant = "redundant",
        Full = "full",
    }
}

impl Redundancy {
    pub fn meaning(self) -> &'static str {
        ["one MPC", "several MPCs, but not for every ESME", "several MPCs for every ESME"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Relations {
    /// From this pair's last close to its opening.
    pub down: Option<Elapsed>,
    /// Before it opened; the pair's last link also takes those after it.
    pub refused_attempts: u64,
    /// From its close until the next attempt, or until the capture stopped watching.
    pub reconnect: Option<Reconnect>,
    /// An earlier link to the same listener that was still in use.
    pub overlaps: Option<LinkId>,
    pub layout: Option<Redundancy>,
}

#[derive(Clone, Copy, Debug)]
pub struct Reconnect {
    pub wait: Elapsed,
    pub was_tried: bool,
}

/// A span in which an ESME had no link at all.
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

#[derive(Default)]
pub struct Network {
    pub links: Vec<Link>,
    pub outages: Vec<Outage>,
    pub refused_attempts: u64,
}

/// Two addresses, the lower first.
type Pair = [Node; 2];

fn pair(a: Node, b: Node) -> Pair {
    [a.min(b), a.max(b)]
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Dialled {
    time: Time,
    listener: Node,
    refusals: u64,
}

pub struct Topology {
    links: Vec<Link>,
    attempts: BTreeMap<Pair, Vec<Dialled>>,
    attempt_count: usize,
    notices: Notices,
}

impl Topology {
    pub fn new(notices: &Notices) -> Self {
        Self { links: Vec::new(), attempts: BTreeMap::new(), attempt_count: 0, notices: notices.clone() }
    }

    pub fn attempt(&mut self, attempt: &Attempt) {
        let attempts =
            self.attempts.entry(pair(Node::Ip(attempt.client), Node::Ip(attempt.listener.ip()))).or_default();
        match attempts.last_mut() {
            Some(last) if self.attempt_count >= LINKS.max => last.refusals += attempt.refusals,
            _ => {
                attempts.push(Dialled {
                    time: attempt.place.time,
                    listener: Node::Ip(attempt.listener.ip()),
                    refusals: attempt.refusals,
                });
                self.attempt_count += 1;
            }
        }
    }

    /// Returns the links so far if there are too many to keep.
    #[must_use]
    pub fn add(&mut self, link: Link) -> Option<Network> {
        self.links.push(link);
        (self.links.len() >= LINKS.max).then(|| {
            self.notices.reached(&LINKS);
            self.finish(Time::default())
        })
    }

    /// `end` is when the capture ended.
    pub fn finish(&mut self, end: Time) -> Network {
        let (mut links, mut attempts) = (std::mem::take(&mut self.links), std::mem::take(&mut self.attempts));
        self.attempt_count = 0;
        let pair_of = |link: &Link| (link.medium, pair(link.ends[0].node, link.ends[1].node));
        links.sort_by_key(|link| (pair_of(link), link.first.time, link.id));
        for group in
            links.chunk_by_mut(|a, b| pair_of(a) == pair_of(b)).filter(|group| group[0].medium == Medium::Tcp)
        {
            inherit_roles(group);
            let attempts = attempts.entry(pair_of(&group[0]).1).or_default();
            attempts.sort_unstable();
            relate(group, attempts);
            find_overlaps(group);
        }
        name_layouts(&mut links);
        let mut outages = outages(&links, end);
        count_refusals(&mut outages, attempts.values().flatten());
        links.sort_by_key(|link| link.id);
        Network {
            links,
            outages,
            refused_attempts: attempts.values().flatten().map(|attempt| attempt.refusals).sum(),
        }
    }
}

/// A connection that carried nothing takes after the others between its addresses.
fn inherit_roles(group: &mut [Link]) {
    let known = group
        .iter()
        .find(|link| link.requester.is_some())
        .map(|link| (link.protocol, link.role_ends()[0].node));
    for link in
        group.iter_mut().filter(|link| link.requester.is_none() && link.ends[0].node != link.ends[1].node)
    {
        if let Some((protocol, requester)) = known {
            link.protocol = link.protocol.or(protocol);
            link.requester = Side::BOTH.into_iter().find(|side| link.ends[*side].node == requester);
        }
    }
}

/// `group` is one pair's links in order of their start.
fn relate(group: &mut [Link], attempts: &[Dialled]) {
    let mut closes: Vec<_> = group.iter().filter_map(|link| Some(link.close?.place.time)).collect();
    closes.sort_unstable();
    let starts: Vec<_> = group.iter().map(|link| (link.first.time, link.opener.is_some())).collect();
    // The latest packet of any link up to each, to tell whether another was up when one closed.
    let alive = group.iter().scan(Time::default(), |latest, link| {
        *latest = link.close.map_or(link.health.last_packet, |close| close.place.time).max(*latest);
        Some(*latest)
    });
    let alive: Vec<_> = alive.collect();
    // A missed SYN leaves no trace, so only a pair with no sign of loss is judged on reconnecting.
    let is_lossy = group.iter().any(|link| link.gaps > 0);
    let (count, mut counted) = (group.len(), 0);
    for (index, link) in group.iter_mut().enumerate() {
        let start = link.first.time;
        let before = if index + 1 == count {
            attempts.len()
        } else {
            attempts.partition_point(|attempt| attempt.time <= start)
        };
        link.relations.refused_attempts =
            attempts[counted..before].iter().map(|attempt| attempt.refusals).sum();
        counted = before;
        let last_close = closes[..closes.partition_point(|close| *close <= start)].last();
        link.relations.down = link.opened().zip(last_close).map(|(opened, close)| opened - *close);

        let Some(closed) = link.close.map(|close| close.place.time).filter(|_| !is_lossy) else { continue };
        let later = starts.partition_point(|start| start.0 <= closed);
        if alive[..later].last() > Some(&closed) || starts.get(later).is_some_and(|next| !next.1) {
            continue;
        }
        let attempt = attempts
            .get(attempts.partition_point(|attempt| attempt.time < closed))
            .map(|attempt| attempt.time);
        let tried = attempt.into_iter().chain(starts.get(later).map(|next| next.0)).min();
        let until = tried.filter(|tried| link.unwatched.is_none_or(|unwatched| *tried <= unwatched));
        link.relations.reconnect = Some(Reconnect {
            wait: until.unwrap_or(link.watched_until) - closed,
            was_tried: until.is_some(),
        });
    }
}

fn find_overlaps(group: &mut [Link]) {
    let mut last_use: BTreeMap<End, (Time, LinkId)> = BTreeMap::new();
    for link in group {
        let listener = link.ends[link.opener.map_or(link.sides()[0], Side::other)];
        let (Some(first), Some(last)) = (link.first_message, link.last_request) else { continue };
        let earlier = last_use.entry(listener).or_insert((last, link.id));
        link.relations.overlaps = (earlier.1 != link.id && earlier.0 > first).then_some(earlier.1);
        *earlier = (last, link.id).max(*earlier);
    }
}

/// One MPC is simplex; every ESME linked to several is full; anything between is redundant.
fn name_layouts(links: &mut [Link]) {
    let mut mpcs_of: BTreeMap<Node, BTreeSet<Node>> = BTreeMap::new();
    for [esme, mpc] in links.iter().filter(|link| link.is_e2()).map(Link::role_ends) {
        mpcs_of.entry(esme.node).or_default().insert(mpc.node);
    }
    let layout = match mpcs_of.values().flatten().collect::<BTreeSet<_>>().len() {
        ..=1 => Redundancy::Simplex,
        _ if mpcs_of.values().all(|mpcs| mpcs.len() > 1) => Redundancy::Full,
        _ => Redundancy::Redundant,
    };
    links.iter_mut().filter(|link| link.is_e2()).for_each(|link| link.relations.layout = Some(layout));
}

fn outages(links: &[Link], capture_end: Time) -> Vec<Outage> {
    let mut links: Vec<_> = links.iter().filter(|link| link.is_e2() && link.medium == Medium::Tcp).collect();
    let esme_of = |link: &Link| link.role_ends()[0].node;
    links.sort_by_key(|link| (esme_of(link), link.opened(), link.id));
    let mut outages = Vec::new();
    for group in links.chunk_by(|a, b| esme_of(a) == esme_of(b)) {
        let esme = esme_of(group[0]);
        // A link whose SYN was not seen may always have been up, and one not seen to close still is.
        let (mut down_since, mut watched_until) = (None, capture_end);
        for link in group {
            if let (Some(start), Some(end)) = (down_since, link.opened())
                && start < end
            {
                outages.push(Outage { esme, start, end, is_ongoing: false, refusals: 0 });
            }
            let closed = Some(link.close.map_or(Time::MAX, |close| close.place.time));
            if closed > down_since {
                (down_since, watched_until) = (closed, link.unwatched.unwrap_or(capture_end));
            }
        }
        let last = down_since.filter(|start| watched_until - *start >= SHORTEST_OUTAGE);
        outages.extend(last.map(|start| Outage {
            esme,
            start,
            end: watched_until,
            is_ongoing: true,
            refusals: 0,
        }));
    }
    outages.sort_by_key(|outage| (outage.start, outage.esme));
    outages
}

fn count_refusals<'a>(outages: &mut [Outage], attempts: impl Iterator<Item = &'a Dialled>) {
    let mut by_start: BTreeMap<_, _> =
        outages.iter_mut().map(|outage| ((outage.esme, outage.start), outage)).collect();
    for attempt in attempts {
        let latest = by_start.range_mut(..=(attempt.listener, attempt.time)).next_back();
        if let Some((_, outage)) =
            latest.filter(|(_, outage)| outage.esme == attempt.listener && attempt.time <= outage.end)
        {
            outage.refusals += attempt.refusals;
        }
    }
}
