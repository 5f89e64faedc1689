//! When the capture would have shown a pair's packets.

use std::collections::BTreeSet;

use super::relations::LinkRecord;
use crate::base::span_set::SpanSet;
use crate::base::time::{Elapsed, Span, Time};
use crate::capture::Watch;

/// The packets of one close or one handshake lie within this.
const EXCHANGE_TIME: Elapsed = Elapsed::seconds(1);

/// While no link is up there is nothing to capture, and no file is written. So a pause that runs from
/// a close to a handshake is an outage, and not a stop of the capture.
pub(super) fn through_outages(watch: &Watch, links: &[LinkRecord]) -> Watch {
    let closes: BTreeSet<Time> = links.iter().filter_map(|record| record.link.closed()).collect();
    let openings: BTreeSet<Time> = links.iter().filter_map(|record| record.link.opened()).collect();
    watch.bridged(|Span { start, end }| {
        let follows_close = closes.range(start - EXCHANGE_TIME..=start).next().is_some();
        follows_close && openings.range(end..=end + EXCHANGE_TIME).next().is_some()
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
