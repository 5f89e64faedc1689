//! When the capture would have shown a pair's packets.

use std::collections::{BTreeMap, BTreeSet};

use super::relations::LinkRecord;
use crate::base::span_set::SpanSet;
use crate::base::time::{Elapsed, Span, Time};
use crate::capture::Watch;
use crate::pairing::Link;
use crate::transport::Node;

/// The packets of one close or one handshake lie within this.
const EXCHANGE_TIME: Elapsed = Elapsed::seconds(1);

/// While a host has no link there is nothing to capture, and no file is written. So a pause from the
/// close of its last link to a handshake is an outage, and not a stop of the capture.
pub(super) fn through_outages(watch: &Watch, links: &[LinkRecord]) -> Watch {
    let links = || links.iter().map(|record| &record.link);
    let host = |link: &Link| link.requester_end().node;
    let closes: BTreeMap<Time, Node> =
        links().filter_map(|link| Some((link.closed()?, host(link)))).collect();
    let openings: BTreeSet<Time> = links().filter_map(Link::opened).collect();
    watch.bridged(|pause| {
        let last_close = closes.range(pause.start - EXCHANGE_TIME..=pause.start).next_back();
        let ends_in_handshake = openings.range(pause.end..=pause.end + EXCHANGE_TIME).next().is_some();
        let outlives_pause = |link: &Link| link.first.time < pause.start && link.last_seen() > pause.end;
        ends_in_handshake
            && last_close
                .is_some_and(|(_, closer)| !links().any(|link| host(link) == *closer && outlives_pause(link)))
    })
}

/// When a capture that holds these links was running. They show that it was, at least while they lasted.
pub(super) fn of_links(links: &[LinkRecord], watch: &Watch) -> SpanSet {
    let running = watch.of_files(links.iter().map(|record| record.link.first.file));
    let first = Span::instant(links[0].link.first.time);
    let lives = links.iter().fold(first, |lives, record| lives.including(record.link.last_seen()));
    let Some(bounds) = running.bounds() else { return SpanSet::from_iter([lives]) };
    let beyond = [Span { start: lives.start, end: bounds.start }, Span { start: bounds.end, end: lives.end }];
    running.iter().chain(beyond).collect()
}
