//! What a transaction's neighbours say about it: twins on other links, and runs without an answer.

use std::collections::VecDeque;

use super::rule::Sequel;
use crate::base::Map;
use crate::base::notices::Notices;
use crate::base::ordered::Ordered;
use crate::base::time::{Elapsed, Time};
use crate::codec::digits::Digits;
use crate::track::{Calls, Outcome, Settings, Transaction};
use crate::transport::{LinkId, Node};

const TWIN_WINDOW: Elapsed = Elapsed::seconds(2);
const REMEMBERED: usize = 4096;

pub struct Sequence {
    ordered: Ordered<Box<Transaction>>,
    calls: Calls,
    /// The latest transactions that did not go unanswered.
    recent: VecDeque<(Time, LinkId, Option<Digits>)>,
    /// Spans in which the capture may have missed an ESME's queries.
    blind: VecDeque<(Node, Time, Time)>,
    /// The deadlines of each link's current run of unanswered requests.
    runs: Map<LinkId, Vec<Time>>,
    missed: usize,
}

impl Sequence {
    pub fn new(settings: Settings, notices: &Notices) -> Self {
        let (ordered, calls) = (Ordered::new(notices), Calls::new(settings, false, notices));
        Self {
            ordered,
            calls,
            recent: VecDeque::new(),
            blind: VecDeque::new(),
            runs: Map::default(),
            missed: settings.timers.missed as usize,
        }
    }

    pub fn push(&mut self, transaction: Box<Transaction>) {
        self.ordered.push(transaction.rank(), transaction);
    }

    pub fn blind_spot(&mut self, esme: Node, from: Time, until: Time) {
        self.blind.truncate(REMEMBERED);
        self.blind.push_front((esme, from, until));
    }

    pub fn advance(&mut self, horizon: Time, mut judge: impl FnMut(&Sequel<'_>)) {
        let horizon = if horizon == Time::MAX { horizon } else { horizon - TWIN_WINDOW };
        while let Some(transaction) = self.ordered.pop_before(horizon) {
            let is_unanswered = transaction.outcome == Outcome::Unanswered;
            let (step, missed) =
                (self.calls.add(&transaction).unwrap_or_default(), self.missed_before(&transaction));
            judge(&Sequel {
                transaction: &transaction,
                step,
                has_twin: is_unanswered && self.has_twin(&transaction),
                missed,
            });
            if !is_unanswered {
                self.recent.truncate(REMEMBERED);
                self.recent.push_front((transaction.time(), transaction.link, transaction.key()));
            }
            while self.calls.pop_before(transaction.time()).is_some() {}
        }
    }

    fn has_twin(&self, request: &Transaction) -> bool {
        let (time, Some(key)) = (request.time(), request.key().filter(|_| request.is_e2())) else {
            return false;
        };
        let later = self.ordered.iter().take_while(|other| other.time() - time <= TWIN_WINDOW);
        let later = later
            .filter(|other| other.outcome != Outcome::Unanswered)
            .map(|other| (other.time(), other.link, other.key()));
        let earlier = self.recent.iter().copied().take_while(|other| time - other.0 <= TWIN_WINDOW);
        let is_hidden = |&(esme, from, until): &(Node, Time, Time)| {
            esme != request.requester.node && from - TWIN_WINDOW <= time && time <= until + TWIN_WINDOW
        };
        earlier.chain(later).any(|(_, link, other)| link != request.link && other == Some(key))
            || self.blind.iter().any(is_hidden)
    }

    fn missed_before(&mut self, request: &Transaction) -> Option<u32> {
        request.request.and(request.requester.port).filter(|_| !request.is_reversed)?;
        let run = self.runs.get(&request.link);
        let missed = run.map_or(0, |run| run.iter().filter(|deadline| **deadline < request.time()).count());
        if run.is_some() && (missed >= self.missed || request.outcome != Outcome::Unanswered) {
            self.runs.remove(&request.link);
        } else if request.outcome == Outcome::Unanswered && run.is_none_or(|run| run.len() < self.missed) {
            self.runs.entry(request.link).or_default().push(request.deadline);
        }
        Some(missed as u32)
    }
}
