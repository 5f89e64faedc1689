//! The spans in which a link, though connected, answered nothing.

use crate::base::limits::LINKS;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::base::{Map, Set};
use crate::pairing::{Cause, Link, Outcome, Transaction};
use crate::transport::LinkId;

/// Fewer failures in a row than this say nothing of a link or an MPC.
pub const SHORTEST_RUN: usize = 3;

/// What an E2 transaction says of whether its link works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    /// It came at this time, or may have come where the capture missed it.
    Given(Time),
    Withheld(Cause),
}

impl Reply {
    /// None where silence is lawful, as for a duplicate, or the capture ended too soon.
    pub fn to(request: &Transaction) -> Option<Self> {
        if !request.is_e2() || request.is_reversed {
            return None;
        }
        match request.cause {
            None | Some(Cause::CaptureGap) => Some(Self::Given(request.end())),
            Some(cause) if request.outcome == Outcome::Unanswered && request.twin.is_none() => {
                Some(Self::Withheld(cause))
            }
            Some(_) => None,
        }
    }
}

/// From the first of a run of unanswered requests to the link's next answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stall {
    /// `Time::MIN` if it began on an earlier link.
    pub start: Time,
    pub end: Option<Time>,
    /// Of its first request.
    pub cause: Cause,
}

struct Run {
    stall: Stall,
    requests: usize,
}

/// A link, with the run of unanswered requests in which it ended.
struct LinkEnding<'a> {
    link: &'a Link,
    run: Option<&'a Run>,
}

impl LinkEnding<'_> {
    fn ignored_since(&self) -> Option<Time> {
        let stall = self.run?.stall;
        (stall.cause != Cause::NotDelivered).then_some(stall.start)
    }

    fn goes_on_from(&self, before: &Self, first_request_due: Elapsed) -> bool {
        let never_answered = self.link.unanswered == self.link.transactions;
        let was_asked_soon =
            self.ignored_since().is_some_and(|since| since - self.link.first.time <= first_request_due);
        before.ignored_since().is_some() && never_answered && was_asked_soon
    }
}

pub struct Stalls {
    runs: Map<LinkId, Run>,
    ended: Map<LinkId, Vec<Stall>>,
    ended_count: usize,
    notices: Notices,
}

impl Stalls {
    pub fn new(notices: &Notices) -> Self {
        Self { runs: Map::default(), ended: Map::default(), ended_count: 0, notices: notices.clone() }
    }

    /// Requests must come in order.
    pub fn add(&mut self, request: &Transaction) {
        match Reply::to(request) {
            Some(Reply::Given(time)) => self.end_run(request.link, time),
            Some(Reply::Withheld(cause)) => self.extend_run(request, cause),
            None => {}
        }
    }

    fn extend_run(&mut self, request: &Transaction, cause: Cause) {
        if self.runs.len() >= LINKS.max && !self.runs.contains_key(&request.link) {
            return self.notices.reached(&LINKS);
        }
        let stall = Stall { start: request.time(), end: None, cause };
        self.runs.entry(request.link).or_insert(Run { stall, requests: 0 }).requests += 1;
    }

    fn end_run(&mut self, link: LinkId, answered: Time) {
        let Some(Run { stall, .. }) = self.runs.remove(&link).filter(|run| run.requests >= SHORTEST_RUN)
        else {
            return;
        };
        if self.ended_count >= LINKS.max {
            return self.notices.reached(&LINKS);
        }
        self.ended_count += 1;
        self.ended.entry(link).or_default().push(Stall { end: Some(answered), ..stall });
    }

    /// The stalls of each of a pair's links, which are in order.
    ///
    /// An ESME may drop a hung MPC's connection before three requests are lost on it. So a run goes on in
    /// the next link if that is ignored as well, from within `first_request_due` of its start.
    pub fn of(&self, links: &[&Link], first_request_due: Elapsed) -> Vec<Vec<Stall>> {
        let endings: Vec<_> =
            links.iter().map(|link| LinkEnding { link, run: self.runs.get(&link.id) }).collect();
        let mut all = Vec::new();
        for chain in endings.chunk_by(|before, next| next.goes_on_from(before, first_request_due)) {
            let requests: usize = chain.iter().flat_map(|ending| ending.run).map(|run| run.requests).sum();
            for (position, LinkEnding { link, run }) in chain.iter().enumerate() {
                let mut stalls = self.ended.get(&link.id).cloned().unwrap_or_default();
                let last = run.filter(|_| requests >= SHORTEST_RUN).map(|run| run.stall);
                stalls.extend(
                    last.map(|stall| if position == 0 { stall } else { Stall { start: Time::MIN, ..stall } }),
                );
                all.push(stalls);
            }
        }
        all
    }

    pub fn forget_link(&mut self, link: LinkId) {
        self.runs.remove(&link);
        self.ended_count -= self.ended.remove(&link).map_or(0, |stalls| stalls.len());
    }

    /// A run that goes on is kept as long as its link is.
    pub fn forget_before(&mut self, time: Time, kept_links: &Set<LinkId>) {
        self.runs.retain(|link, run| run.stall.start >= time || kept_links.contains(link));
        self.ended.retain(|_, stalls| {
            stalls.retain(|stall| stall.end >= Some(time));
            !stalls.is_empty()
        });
        self.ended_count = self.ended.values().map(Vec::len).sum();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::codes::PositionResult::NotAvailable;
    use crate::codec::codes::RequestType::Initial;
    use crate::pairing::Twin;
    use crate::pairing::examples::{at, link, request};

    fn silent(second: i64) -> Transaction {
        request(second, Initial, "7205550101")
    }

    fn spans(requests: &[Transaction]) -> Vec<(Time, Option<Time>)> {
        let mut stalls = Stalls::new(&Notices::default());
        requests.iter().for_each(|request| stalls.add(request));
        stalls.of(&[&link(1, 1, 0, None)], Elapsed::ZERO)[0]
            .iter()
            .map(|stall| (stall.start, stall.end))
            .collect()
    }

    #[test]
    fn a_stall_runs_from_the_first_of_three_unanswered_requests_to_any_answer() {
        let refusal = silent(40).told(NotAvailable);
        assert_eq!(spans(&[silent(10), silent(20), refusal.clone(), silent(50)]), []);
        assert_eq!(spans(&[silent(10), silent(20), silent(30), refusal]), [(at(10), Some(at(41)))]);
        assert_eq!(spans(&[silent(10), silent(20), silent(30)]), [(at(10), None)]);
    }

    #[test]
    fn a_duplicate_neither_makes_a_run_nor_breaks_one() {
        let duplicate = Transaction { twin: Some(Twin::Located), ..silent(15) };
        assert_eq!(spans(&[silent(10), duplicate.clone(), silent(20)]), []);
        assert_eq!(spans(&[silent(10), duplicate, silent(20), silent(30)]), [(at(10), None)]);
    }

    #[test]
    fn an_answer_that_the_capture_may_have_missed_breaks_a_run() {
        assert_eq!(
            spans(&[silent(10), silent(20), silent(25).unanswered(Cause::CaptureGap), silent(30)]),
            []
        );
    }
}
