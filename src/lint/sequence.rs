//! Judges transactions in order of their requests: the rules on calls and on unanswered requests.

use std::collections::VecDeque;

use super::finding::Finding;
use super::interface::Interface;
use super::policy::{Policy, RuleContext};
use super::runner::{RuleCounts, RuleRunner, Whereabouts, run};
use super::subjects::InSequence;
use crate::base::expiry::{Expiring, Sweeps};
use crate::base::limits::{LINKS, UNANSWERED_RUN};
use crate::base::notices::Notices;
use crate::base::time::{Span, Time};
use crate::calls::{Citation, Step, may_be_duplicate};
use crate::pairing::{Outcome, Transaction, Twin};
use crate::transport::LinkId;

/// A span in which the capture may have missed the requests on a link.
#[derive(Clone, Copy)]
pub struct BlindSpot {
    pub link: LinkId,
    pub span: Span,
}

pub struct SequenceLinter {
    runner: RuleRunner,
    context: RuleContext,
    blind_spots: VecDeque<BlindSpot>,
    /// The deadlines of each link's present run of unanswered requests.
    runs: Expiring<LinkId, Vec<Time>>,
    sweeps: Sweeps,
    notices: Notices,
}

impl SequenceLinter {
    pub fn new(policy: &Policy, notices: &Notices) -> Self {
        let runner = RuleRunner::new(policy);
        Self {
            context: runner.context(policy),
            runner,
            blind_spots: VecDeque::new(),
            runs: Expiring::default(),
            sweeps: Sweeps::default(),
            notices: notices.clone(),
        }
    }

    pub fn take_findings(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.runner.findings)
    }

    pub fn into_counts(self) -> RuleCounts {
        self.runner.counts
    }

    pub fn add_blind_spot(&mut self, spot: BlindSpot) {
        // Each link with no handshake has one at its file's start. Of any two, one is on another link than a request.
        let mut latest = self.blind_spots.iter().rev().take_while(|known| known.span == spot.span);
        if latest.next().zip(latest.next()).is_some_and(|(one, other)| one.link != other.link) {
            return;
        }
        if self.blind_spots.len() >= LINKS.max {
            self.notices.reached(&LINKS);
            self.blind_spots.pop_front();
        }
        self.blind_spots.push_back(spot);
    }

    pub fn judge_step(&mut self, request: &Transaction, step: &Step) {
        run!(self.runner, Interface::of_transaction(request), Step(request, step, &self.context));
        self.report(request, Citation::of);
        for check in &step.key_checks {
            run!(self.runner, Interface::Map, Key(check));
            self.report(request, |_| check.request);
        }
    }

    /// Once it is known whether the transaction is a duplicate.
    pub fn judge(&mut self, transaction: &Transaction) {
        if self.sweeps.is_due(transaction.time()) {
            let cutoff = self.sweeps.cutoff(&UNANSWERED_RUN);
            self.runs.expire(cutoff);
            self.blind_spots.retain(|spot| spot.span.end >= cutoff);
        }
        if !transaction.operation.protocol.is_over_ansi_tcap() {
            return;
        }
        let twin =
            transaction.twin.or_else(|| self.may_have_missed_twin(transaction).then_some(Twin::Unknown));
        let settled = InSequence { transaction, twin, missed: self.missed_before(transaction) };
        run!(self.runner, Interface::of_transaction(transaction), Sequence(&settled, &self.context));
        self.report(transaction, Citation::of);
    }

    fn may_have_missed_twin(&mut self, request: &Transaction) -> bool {
        let accept = self.context.settings.timers.accept;
        let window = Span { start: request.time() - accept, end: request.time() + accept };
        while self.blind_spots.pop_front_if(|spot| spot.span.end < window.start).is_some() {}
        !self.blind_spots.is_empty()
            && may_be_duplicate(request)
            && self.blind_spots.iter().any(|spot| spot.link != request.link && spot.span.overlaps(window))
    }

    /// The unanswered requests in a row on its link whose timers had run out when it was sent.
    fn missed_before(&mut self, request: &Transaction) -> Option<u32> {
        let is_from_esme_on_tcp =
            request.request.is_some() && request.requester.port.is_some() && !request.is_reversed;
        if !is_from_esme_on_tcp || request.is_duplicate() {
            return None;
        }
        let longest_run = self.context.settings.timers.missed as usize;
        let mut run = self.runs.remove(&request.link).unwrap_or_default();
        let missed = run.iter().filter(|deadline| **deadline < request.time()).count();
        if request.outcome == Outcome::Unanswered && missed < longest_run {
            if run.len() < longest_run {
                run.push(request.deadline);
            }
            self.runs.insert(request.link, run, request.time(), &LINKS, &self.notices);
        }
        Some(missed as u32)
    }

    /// A finding goes out with `request`, though it may cite an earlier leg of the same call.
    fn report(&mut self, request: &Transaction, cite: impl FnOnce(&Transaction) -> Citation) {
        if !self.runner.has_faults() {
            return;
        }
        let cited = cite(request);
        let whereabouts = Whereabouts {
            sender: None,
            protocol: Some(cited.protocol),
            place: Some(cited.place),
            link: Some(cited.link),
            tid: cited.tid.shown(),
            mpc: request.mpc().map(|mpc| mpc.node),
            transaction_message: request.messages().next(),
        };
        for finding in self.runner.report(whereabouts) {
            finding.numbers = request.parameters.numbers().collect();
        }
    }
}
