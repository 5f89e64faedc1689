//! What its neighbours say about an unanswered request: twins on other links, and runs on its own.
//!
//! A late answer is awaited for minutes, so only the few transactions that may matter are held.

use std::collections::VecDeque;

use super::subjects::InSequence;
use crate::base::limits::LINKS;
use crate::base::notices::Notices;
use crate::base::ordered::Ordered;
use crate::base::time::{Elapsed, Time};
use crate::base::{Map, Set};
use crate::codec::digits::Digits;
use crate::pairing::{Outcome, Timers, Transaction};
use crate::transport::{LinkId, Node};

const TWIN_WINDOW: Elapsed = Elapsed::seconds(2);
const REMEMBERED_BLIND_SPOTS: usize = 4096;

/// A span in which the capture may have missed an ESME's queries.
pub struct BlindSpot {
    pub esme: Node,
    pub from: Time,
    pub until: Time,
}

struct KeyOnLink {
    link: LinkId,
    key: Digits,
}

pub struct Silences {
    held: Ordered<Box<Transaction>>,
    /// The links whose latest request had no answer in time.
    silent: Set<LinkId>,
    /// The keys asked for by the requests that did not go unanswered.
    twins: Ordered<KeyOnLink>,
    blind_spots: VecDeque<BlindSpot>,
    /// The deadlines of each link's current run of unanswered requests.
    runs: Map<LinkId, Vec<Time>>,
    /// The run after which the ESME should close the link.
    longest_run: usize,
    notices: Notices,
}

/// Runs are of an ESME's requests on a TCP link.
fn is_in_runs(request: &Transaction) -> bool {
    request.request.is_some() && request.requester.port.is_some() && !request.is_reversed
}

impl Silences {
    pub fn new(timers: &Timers, notices: &Notices) -> Self {
        Self {
            held: Ordered::new(notices),
            silent: Set::default(),
            twins: Ordered::new(notices),
            blind_spots: VecDeque::new(),
            runs: Map::default(),
            longest_run: timers.missed as usize,
            notices: notices.clone(),
        }
    }

    pub fn blind_spot(&mut self, spot: BlindSpot) {
        self.blind_spots.truncate(REMEMBERED_BLIND_SPOTS);
        self.blind_spots.push_front(spot);
    }

    /// Takes transactions and overdue requests in order, and judges at once all that it can.
    pub fn next(&mut self, request: Box<Transaction>, judge: impl FnOnce(&InSequence<'_>)) {
        let is_silent = request.response.is_none();
        let is_in_runs = is_in_runs(&request);
        let follows_silence = is_in_runs && self.silent.remove(&request.link);
        if is_silent && is_in_runs {
            self.silent.insert(request.link);
        }
        // An overdue request is held when it is settled.
        if request.evidence.was_overdue {
            return;
        }
        if is_silent || follows_silence {
            return self.hold(request);
        }
        self.note_twin(&request);
        judge(&InSequence { transaction: &request, has_twin: false, missed: is_in_runs.then_some(0) });
    }

    /// Takes a transaction that must wait for its neighbours, as every overdue one must.
    pub fn hold(&mut self, transaction: Box<Transaction>) {
        self.note_twin(&transaction);
        self.held.push(transaction.rank(), transaction);
    }

    fn note_twin(&mut self, request: &Transaction) {
        if let Some(key) = request.key().filter(|_| request.outcome != Outcome::Unanswered) {
            self.twins.push(request.rank(), KeyOnLink { link: request.link, key });
        }
    }

    /// Judges what was held, given that all before `horizon` is settled.
    pub fn advance(&mut self, horizon: Time, mut judge: impl FnMut(&InSequence<'_>)) {
        let horizon = if horizon == Time::MAX { horizon } else { horizon - TWIN_WINDOW };
        while let Some(transaction) = &self.held.pop_before(horizon) {
            let has_twin = transaction.outcome == Outcome::Unanswered && self.has_twin(transaction);
            judge(&InSequence { transaction, has_twin, missed: self.missed_before(transaction) });
        }
        while self.twins.pop_before(horizon - TWIN_WINDOW).is_some() {}
        // A link that ends in silence leaves its entries behind.
        if self.silent.len() > LINKS.max {
            self.notices.reached(&LINKS);
            self.silent.clear();
            self.runs.clear();
        }
    }

    fn has_twin(&self, request: &Transaction) -> bool {
        let Some(key) = request.key().filter(|_| request.is_e2()) else { return false };
        let (start, end) = (request.time() - TWIN_WINDOW, request.time() + TWIN_WINDOW);
        let may_hide =
            |spot: &BlindSpot| spot.esme != request.requester.node && spot.from <= end && start <= spot.until;
        self.twins.within(start..=end).any(|twin| twin.link != request.link && twin.key == key)
            || self.blind_spots.iter().any(may_hide)
    }

    fn missed_before(&mut self, request: &Transaction) -> Option<u32> {
        if !is_in_runs(request) {
            return None;
        }
        let mut run = self.runs.remove(&request.link).unwrap_or_default();
        let missed = run.iter().filter(|deadline| **deadline < request.time()).count();
        if request.outcome == Outcome::Unanswered && missed < self.longest_run {
            if run.len() < self.longest_run {
                run.push(request.deadline);
            }
            self.runs.insert(request.link, run);
        }
        Some(missed as u32)
    }
}
