//! When each link was up, and the watched spans in which none of a pair's links was.

use super::pair::Pair;
use super::stalls::Stall;
use crate::base::span_set::SpanSet;
use crate::base::time::{Elapsed, Span, Time};
use crate::pairing::{Cause, Link, Party, Timers};

/// A capture that shows less than this of a break shows nothing.
const SHORTEST_GLIMPSE: Elapsed = Elapsed::seconds(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HowLost {
    ClosedBy(Party),
    /// It left a run of requests unanswered, the first for this cause.
    Stalled(Cause),
    /// It was never closed, and its MPC dialled again.
    FellSilent,
    /// It was down when the capture resumed, and may have come and gone meanwhile.
    Unwatched,
}

/// The moment at which a link stopped being of use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loss {
    pub pair: Pair,
    pub time: Time,
    pub how: HowLost,
}

#[derive(Clone, Copy, Debug)]
pub struct UpSpan {
    pub start: Time,
    /// Absent if the link may be up still.
    pub loss: Option<Loss>,
}

impl UpSpan {
    pub(super) fn span(&self) -> Span {
        Span { start: self.start, end: self.end() }
    }

    fn end(&self) -> Time {
        self.loss.map_or(Time::MAX, |loss| loss.time)
    }

    /// What is left of it around its link's stalls, which are in order.
    pub(super) fn without(self, stalls: &[Stall], pair: Pair) -> Vec<Self> {
        let mut parts = Vec::new();
        let mut start = self.start;
        for stall in stalls.iter().filter(|stall| stall.start < self.end()) {
            let loss = Loss { pair, time: stall.start.max(start), how: HowLost::Stalled(stall.cause) };
            parts.extend((stall.start != Time::MIN).then_some(Self { start, loss: Some(loss) }));
            match stall.end {
                Some(answered) if answered <= self.end() => start = start.max(answered),
                _ => return parts,
            }
        }
        parts.push(Self { start, ..self });
        parts
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DownSpan {
    pub span: Span,
    /// It lasted until the capture ended.
    pub is_ongoing: bool,
    /// That of the last link to go.
    pub loss: Loss,
}

/// The successive links between two nodes, in order of their first packets.
pub(super) struct Succession<'a> {
    pub links: Vec<&'a Link>,
    /// The last attempt to connect, whether or not a link came of it.
    pub last_dialling: Option<Time>,
    pub watched: &'a SpanSet,
    pub timers: &'a Timers,
    /// The time of a snapshot. A link that is watched until then may have more packets to come.
    pub as_of: Option<Time>,
}

impl Succession<'_> {
    /// For each link, when it was connected. One that was dropped before any message has no span.
    pub fn connected(&self) -> Vec<Option<UpSpan>> {
        let last_dialling = self.links.iter().filter_map(|link| dialled(link)).max().max(self.last_dialling);
        let mut spans = Vec::new();
        let mut last_seen_before = Time::MIN;
        for link in &self.links {
            let start = dialled(link).unwrap_or_else(|| self.earliest_start(link, last_seen_before));
            let loss = self.loss_of(link, last_dialling);
            spans.push((!self.was_dropped(link)).then_some(UpSpan { start, loss }));
            if !self.was_dropped(link) {
                last_seen_before = last_seen_before.max(link.last_seen());
            }
        }
        spans
    }

    /// A link with no handshake came up while nobody watched. If the capture never paused, it missed the
    /// handshake, which may have come as soon as the link before was gone.
    fn earliest_start(&self, link: &Link, last_seen_before: Time) -> Time {
        let watched_since = self.watched.holding(link.first.time).map_or(Time::MIN, |watched| watched.start);
        last_seen_before.max(watched_since).min(link.first.time)
    }

    /// A connection that lasted is no less a link for having been idle.
    fn was_dropped(&self, link: &Link) -> bool {
        let lasted = link.closed().map(|closed| closed - link.first.time);
        link.messages == 0 && lasted.is_some_and(|lasted| lasted < self.timers.reconnect)
    }

    fn loss_of(&self, link: &Link, last_dialling: Option<Time>) -> Option<Loss> {
        let pair = Pair::of(link);
        if let Some(close) = link.close {
            return Some(Loss { pair, time: close.place.time, how: HowLost::ClosedBy(link.closer(close)) });
        }
        if last_dialling <= Some(link.first.time) {
            return None;
        }
        let last_packet = link.last_seen();
        let next = self.first_link_after(last_packet);
        let watched_until = self.watched.holding(last_packet).map_or(last_packet, |watched| watched.end);
        // An open link may only be between two heartbeats, and any packet after the dialling shows that it lives.
        if let Some(now) = self.as_of.filter(|now| link.watched_until >= *now)
            && (last_dialling <= Some(last_packet) || now - last_packet <= self.timers.idleness())
        {
            return None;
        }
        if let Some(resumed) =
            next.and_then(|next| self.watched.holding(next)).filter(|watched| watched.start > watched_until)
        {
            return Some(Loss { pair, time: resumed.start, how: HowLost::Unwatched });
        }
        let fell_silent = watched_until - last_packet > self.timers.heartbeat.with_slack();
        // Where the capture ends too soon to show that it died, it lasted until the next took over.
        let time = if fell_silent { last_packet } else { next? };
        Some(Loss { pair, time, how: HowLost::FellSilent })
    }

    fn first_link_after(&self, time: Time) -> Option<Time> {
        let earlier = self.links.partition_point(|link| link.first.time <= time);
        self.links.get(earlier).map(|link| link.first.time)
    }
}

fn dialled(link: &Link) -> Option<Time> {
    link.opened().or(link.up_since)
}

/// The watched spans in which none of these is up, in order. None comes before the first loss.
pub(super) fn down_spans<'a>(up: impl IntoIterator<Item = &'a UpSpan>, watched: &SpanSet) -> Vec<DownSpan> {
    let mut up: Vec<_> = up.into_iter().collect();
    up.sort_by_key(|span| span.start);
    let Some(mut last_to_go) = up.first().copied() else { return Vec::new() };
    let mut down = Vec::new();
    for next in up {
        if let Some(loss) = last_to_go.loss.filter(|loss| loss.time < next.start) {
            down.extend(watched_parts(loss, next.start, watched));
        }
        if next.end() > last_to_go.end() {
            last_to_go = next;
        }
    }
    down.extend(last_to_go.loss.into_iter().flat_map(|loss| watched_parts(loss, Time::MAX, watched)));
    down
}

fn watched_parts(loss: Loss, until: Time, watched: &SpanSet) -> impl Iterator<Item = DownSpan> {
    let whole = Span { start: loss.time, end: until };
    let capture_end = watched.bounds().map(|bounds| bounds.end);
    let parts = watched.within(whole).filter(move |part| *part == whole || part.length() >= SHORTEST_GLIMPSE);
    parts.map(move |span| {
        // A stalled link is still there to be seen.
        let is_same_loss = span.start == loss.time || matches!(loss.how, HowLost::Stalled(_));
        let how = if is_same_loss { loss.how } else { HowLost::Unwatched };
        let is_ongoing = span.end < until && Some(span.end) == capture_end;
        DownSpan { span, is_ongoing, loss: Loss { time: span.start, how, ..loss } }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairing::examples::{at, link};

    fn watched(spans: &[[i64; 2]]) -> SpanSet {
        spans.iter().map(|[start, end]| Span { start: at(*start), end: at(*end) }).collect()
    }

    fn connected(links: &[Link], watched: &SpanSet) -> Vec<UpSpan> {
        let timers = &Timers::default();
        let succession =
            Succession { links: links.iter().collect(), last_dialling: None, watched, timers, as_of: None };
        succession.connected().into_iter().flatten().collect()
    }

    fn seconds(down: &[DownSpan]) -> Vec<[i64; 2]> {
        let second = |time: Time| (time - at(0)).as_seconds() as i64;
        down.iter().map(|down| [second(down.span.start), second(down.span.end)]).collect()
    }

    fn down(links: &[Link], capture_end: i64) -> Vec<[i64; 2]> {
        down_while(links, &[[0, capture_end]])
    }

    fn down_while(links: &[Link], spans: &[[i64; 2]]) -> Vec<[i64; 2]> {
        let watched = &watched(spans);
        seconds(&down_spans(&connected(links, watched), watched))
    }

    #[test]
    fn only_the_watched_parts_of_a_break_count() {
        let links = [link(1, 1, 0, Some(90)), link(1, 1, 510, None)];
        assert_eq!(down_while(&links, &[[0, 100], [500, 1000]]), [[90, 100], [500, 510]]);
        let back_unwatched = [link(1, 1, 0, Some(10)), Link { opener: None, ..link(1, 1, 510, None) }];
        assert_eq!(down_while(&back_unwatched, &[[0, 100], [500, 1000]]), [[10, 100]]);
    }

    fn silent_from(second: i64) -> Link {
        let mut link = link(1, 1, 0, None);
        link.health.last_packet = at(second);
        link
    }

    #[test]
    fn a_span_needs_every_link_down() {
        let links = [link(1, 1, 0, Some(10)), link(1, 1, 5, Some(20)), link(1, 1, 30, None)];
        assert_eq!(down(&links, 100), [[20, 30]]);
    }

    #[test]
    fn a_last_close_begins_a_span_only_if_the_capture_runs_on() {
        assert!(down(&[link(1, 1, 0, Some(10))], 10).is_empty());
        assert_eq!(down(&[link(1, 1, 0, Some(10))], 11), [[10, 11]]);
    }

    #[test]
    fn a_link_with_no_syn_may_have_been_up_since_the_one_before_it() {
        let found_late = Link { opener: None, ..link(1, 1, 90, None) };
        let links = [link(1, 1, 0, Some(10)), link(1, 1, 30, Some(40)), found_late];
        assert_eq!(down(&links, 100), [[10, 30]]);
    }

    #[test]
    fn a_link_that_dies_unclosed_is_lost_at_its_last_packet_once_its_mpc_dials_again() {
        assert!(down(&[silent_from(50)], 1000).is_empty());
        assert_eq!(down(&[silent_from(50), link(1, 1, 90, Some(400))], 1000), [[50, 90], [400, 1000]]);
    }

    #[test]
    fn a_link_is_not_lost_before_the_capture_could_see_that_it_was() {
        let links = [silent_from(50), link(1, 1, 600, Some(700))];
        assert_eq!(down_while(&links, &[[0, 200], [500, 1000]]), [[500, 600], [700, 1000]]);
        assert!(down(&[silent_from(50), link(1, 1, 90, None)], 100).is_empty());
    }

    #[test]
    fn a_connection_that_is_dropped_before_any_message_never_worked() {
        let unused = |opened, closed| Link { messages: 0, ..link(1, 1, opened, Some(closed)) };
        assert_eq!(down(&[link(1, 1, 0, Some(10)), unused(20, 49), link(1, 1, 60, None)], 100), [[10, 60]]);
        let with_idle_link = [link(1, 1, 0, Some(10)), unused(20, 50), link(1, 1, 60, None)];
        assert_eq!(down(&with_idle_link, 100), [[10, 20], [50, 60]]);
    }

    #[test]
    fn a_stall_lasts_until_an_answer_or_the_next_link() {
        let links = [link(1, 1, 0, Some(80)), link(1, 1, 90, None)];
        let stall =
            |start, end: Option<i64>| Stall { start: at(start), end: end.map(at), cause: Cause::PeerSilent };
        let watched = &watched(&[[0, 100]]);
        let connected = connected(&links, watched);
        let mut working = connected[0].without(&[stall(10, Some(30)), stall(50, None)], Pair::of(&links[0]));
        working.push(connected[1]);
        assert_eq!(seconds(&down_spans(&working, watched)), [[10, 30], [50, 90]]);
    }
}
