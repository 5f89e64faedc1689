//! How much traffic could have drawn a finding: the denominator of its rate.

use std::borrow::{Borrow, BorrowMut};

use super::finding::Finding;
use super::rule::Check;
use super::runner::Coverage;
use crate::base::Set;
use crate::base::limits::LINKS;
use crate::base::named::{Named, named};
use crate::base::notices::Notices;
use crate::pairing::{Kind, Outcome, Party, Transaction};
use crate::transport::LinkId;

named! {
    /// What a rate is out of. Each has a rate of its own, so that a quiet day's heartbeats dilute nothing.
    ///
    /// A requester is judged on the requests that were captured, and any other side on the known outcomes.
    pub enum Basis {
        Requests = "requests",
        Outcomes = "outcomes",
        Heartbeats = "heartbeats",
        HeartbeatOutcomes = "heartbeat-outcomes",
        OtherRequests = "other-requests",
        OtherOutcomes = "other-outcomes",
        /// For a finding that is about no transaction.
        Checks = "checks",
    }
}

impl Basis {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Requests | Self::Outcomes => "request",
            Self::Heartbeats | Self::HeartbeatOutcomes => "heartbeat",
            Self::OtherRequests | Self::OtherOutcomes => "non-E2 request",
            Self::Checks => "check",
        }
    }
}

/// The two that a transaction may count in.
#[derive(Clone, Copy)]
struct Bases {
    request: Basis,
    outcome: Basis,
}

impl Bases {
    fn of(transaction: &Transaction) -> Self {
        if transaction.kind == Some(Kind::Heartbeat) {
            Self { request: Basis::Heartbeats, outcome: Basis::HeartbeatOutcomes }
        } else if transaction.is_e2() {
            Self { request: Basis::Requests, outcome: Basis::Outcomes }
        } else {
            Self { request: Basis::OtherRequests, outcome: Basis::OtherOutcomes }
        }
    }
}

pub struct RatedFinding {
    pub finding: Finding,
    pub basis: Basis,
}

impl Borrow<Finding> for RatedFinding {
    fn borrow(&self) -> &Finding {
        &self.finding
    }
}

impl BorrowMut<Finding> for RatedFinding {
    fn borrow_mut(&mut self) -> &mut Finding {
        &mut self.finding
    }
}

#[derive(Default)]
pub struct Exposure {
    /// Some traffic may be left out, so the rules' own counts of checks are not those of what is judged.
    is_narrowed: bool,
    by_basis: [u64; Basis::ALL.len()],
    transactions: u64,
    /// Those of the selected transactions, counted only under a selection.
    links: Set<LinkId>,
    /// Of the last transaction, selected or not.
    last: Option<Bases>,
    notices: Notices,
}

impl Exposure {
    pub fn new(is_narrowed: bool, notices: &Notices) -> Self {
        Self { is_narrowed, notices: notices.clone(), ..Self::default() }
    }

    pub fn add(&mut self, transaction: &Transaction, is_selected: bool) {
        let bases = *self.last.insert(Bases::of(transaction));
        // No rule judges ordinary traffic, so it must not thin out a rate.
        if !is_selected || transaction.is_ordinary() {
            return;
        }
        self.transactions += 1;
        self.by_basis[bases.request as usize] += u64::from(transaction.request.is_some());
        self.by_basis[bases.outcome as usize] += u64::from(transaction.outcome != Outcome::Unknown);
        if self.is_narrowed {
            self.add_link(transaction.link);
        }
    }

    fn add_link(&mut self, link: LinkId) {
        if self.links.len() < LINKS.max {
            self.links.insert(link);
        } else {
            self.notices.reached(&LINKS);
        }
    }

    /// Right after its transaction, if it is about one.
    pub fn rate(&self, finding: Finding) -> RatedFinding {
        let basis = match (finding.transaction_message.and(self.last), finding.party) {
            (None, _) => Basis::Checks,
            (Some(bases), Some(Party::Esme | Party::Requester)) => bases.request,
            (Some(bases), _) => bases.outcome,
        };
        RatedFinding { finding, basis }
    }

    /// The selected transactions of each basis that has any.
    pub fn traffic(&self) -> impl Iterator<Item = (Basis, u64)> {
        Basis::ALL.iter().copied().zip(self.by_basis).filter(|(_, count)| *count > 0)
    }

    /// What the rule's findings on that basis are out of.
    pub fn size(&self, rule: &Coverage, basis: Basis) -> u64 {
        match basis {
            Basis::Checks => self.checks(rule),
            _ if self.is_narrowed => self.by_basis[basis as usize],
            // A rule on rebids, say, applies to only some of the requests.
            _ => self.by_basis[basis as usize].min(rule.checked),
        }
    }

    /// Checks are counted for the whole capture, so a selection's transactions or links stand in for its own.
    pub fn checks(&self, rule: &Coverage) -> u64 {
        match rule.rule.checks {
            _ if !self.is_narrowed || rule.checked == 0 => rule.checked,
            [Check::Capture(_)] => rule.checked,
            [Check::Link(_), ..] => self.links.len() as u64,
            _ => self.transactions,
        }
    }

    #[cfg(test)]
    pub fn of_requests(count: u64) -> Self {
        let mut exposure = Self::default();
        exposure.by_basis[Basis::Requests as usize] = count;
        exposure.by_basis[Basis::Outcomes as usize] = count;
        exposure
    }
}
