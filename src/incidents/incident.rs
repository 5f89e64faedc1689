//! One fault, with what shows it.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::cusum::Rates;
use super::extent::{Extent, KeyRange, TouchedCall};
use super::news::{Change, News};
use super::volume::AskedBefore;
use crate::base::named::named;
use crate::base::time::Span;
use crate::calls::FailureReason;
use crate::pairing::{CallNumber, Carrier};
use crate::redact::{Redact, Redactor};
use crate::site::{HowLost, Pair};
use crate::transport::Node;

named! {
    pub enum IncidentKind {
        Outage = "outage",
        LinkDown = "link-down",
        Flapping = "flapping",
        Silent = "silent",
        Unreachable = "unreachable",
        Slow = "slow",
        Errors = "errors",
        Phase2Drop = "phase2-drop",
        StalePosition = "stale-position",
    }
}

/// Records are joined only if they have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Symptom {
    pub kind: IncidentKind,
    pub error: Option<&'static str>,
}

/// An incident's unanswered requests.
#[derive(Clone, Copy, Debug, Default)]
pub struct RequestCounts {
    pub all: usize,
    pub acknowledged: usize,
    /// They arrived, and the network lost their answers.
    pub answers_lost: usize,
    pub after_idleness: usize,
    pub beside_newer_link: usize,
}

impl RequestCounts {
    pub(super) fn add(&mut self, other: Self) {
        self.all += other.all;
        self.acknowledged += other.acknowledged;
        self.answers_lost += other.answers_lost;
        self.after_idleness += other.after_idleness;
        self.beside_newer_link += other.beside_newer_link;
    }
}

/// What the packets show, for each kind of incident.
#[derive(Clone, Debug)]
pub enum Evidence {
    Outage {
        last_loss: HowLost,
        has_unwatched_esme: bool,
        asked_before: Option<AskedBefore>,
    },
    LinkDown {
        refusals: u64,
    },
    Flapping {
        closes: usize,
    },
    Silent(RequestCounts),
    Unreachable(RequestCounts),
    /// The rates of these three are absent where the records of several carriers or MPCs were joined.
    Slow(Option<Rates>),
    Errors {
        reason: FailureReason,
        rates: Option<Rates>,
        narrow_keys: Option<KeyRange>,
    },
    Phase2Drop(Option<Rates>),
    StalePosition {
        /// Some answer had an earlier caller's number, and so not always that caller's fix.
        names_earlier_caller: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Incident {
    pub evidence: Evidence,
    pub carriers: BTreeSet<Carrier>,
    /// It had not ended when the capture did.
    pub is_ongoing: bool,
    /// Only where incidents are told as they begin and end.
    pub news: Option<News>,
    pub(super) extent: Extent,
}

impl Incident {
    pub(super) fn new(
        evidence: Evidence,
        carriers: BTreeSet<Carrier>,
        is_ongoing: bool,
        extent: Extent,
    ) -> Self {
        Self { evidence, carriers, is_ongoing, news: None, extent }
    }

    pub fn kind(&self) -> IncidentKind {
        match self.evidence {
            Evidence::Outage { .. } => IncidentKind::Outage,
            Evidence::LinkDown { .. } => IncidentKind::LinkDown,
            Evidence::Flapping { .. } => IncidentKind::Flapping,
            Evidence::Silent(_) => IncidentKind::Silent,
            Evidence::Unreachable(_) => IncidentKind::Unreachable,
            Evidence::Slow(_) => IncidentKind::Slow,
            Evidence::Errors { .. } => IncidentKind::Errors,
            Evidence::Phase2Drop(_) => IncidentKind::Phase2Drop,
            Evidence::StalePosition { .. } => IncidentKind::StalePosition,
        }
    }

    pub fn change(&self) -> Option<Change> {
        self.news.map(|news| news.change)
    }

    /// It is an incident in its own right, and its record will not change.
    pub fn is_final(&self) -> bool {
        matches!(self.change(), None | Some(Change::Ended | Change::GivenUp))
    }

    /// Its kind, with the name of its error if it has one.
    pub(super) fn symptom(&self) -> Symptom {
        let error =
            if let Evidence::Errors { reason, .. } = self.evidence { Some(reason.name()) } else { None };
        Symptom { kind: self.kind(), error }
    }

    /// The others are found in calls.
    pub(super) fn is_of_links(&self) -> bool {
        use IncidentKind::*;
        matches!(self.kind(), Outage | LinkDown | Flapping | Silent | Unreachable)
    }

    pub(super) fn shares_pair(&self, other: &Self) -> bool {
        !self.pairs().is_disjoint(other.pairs())
    }

    /// They share an MPC or a carrier.
    pub(super) fn is_related_to(&self, other: &Self) -> bool {
        !self.mpcs().is_disjoint(&other.mpcs()) || !self.carriers.is_disjoint(&other.carriers)
    }

    /// Whether two records, made at different times, are of one fault.
    pub(super) fn is_same_fault(&self, other: &Self) -> bool {
        // The carriers of one MPC each keep an outage of their own.
        let are_two_outages = self.kind() == IncidentKind::Outage
            && !self.carriers.is_empty()
            && !other.carriers.is_empty()
            && self.carriers.is_disjoint(&other.carriers);
        self.symptom() == other.symptom()
            && self.span().overlaps(other.span())
            && self.shares_pair(other)
            && !are_two_outages
    }

    /// From its first evidence to its last.
    pub fn span(&self) -> Span {
        self.extent.span
    }

    pub fn pairs(&self) -> &BTreeSet<Pair> {
        &self.extent.pairs
    }

    pub fn mpcs(&self) -> BTreeSet<Node> {
        self.pairs().iter().map(|pair| pair.mpc).collect()
    }

    pub fn esmes(&self) -> BTreeSet<Node> {
        self.pairs().iter().map(|pair| pair.esme).collect()
    }

    /// By kind alone, so that two MPCs are one `mpc`.
    pub fn failed_side_names(&self) -> Vec<&'static str> {
        let mut names: Vec<_> = self.extent.failed_sides.iter().map(|side| side.name()).collect();
        names.dedup();
        names
    }

    /// The calls that it touched, in order.
    pub fn calls(&self) -> impl ExactSizeIterator<Item = CallNumber> {
        self.extent.calls.iter().map(|call| call.number)
    }

    pub fn touched(&self, number: CallNumber) -> bool {
        [false, true]
            .iter()
            .any(|&has_no_position| self.extent.calls.contains(&TouchedCall { number, has_no_position }))
    }

    pub fn no_position_calls(&self) -> impl Iterator<Item = CallNumber> {
        self.extent.calls.iter().filter(|call| call.has_no_position).map(|call| call.number)
    }

    pub fn sort_worst_first(incidents: &mut [Self]) {
        incidents.sort_by_cached_key(|each| Reverse((each.harm(), each.calls().len(), each.span().length())));
    }

    /// About how many callers it left with no position or a wrong one, which is what makes it worse.
    pub fn harm(&self) -> u64 {
        let unlocated = self.no_position_calls().count() as u64;
        match &self.evidence {
            // Callers who could not be asked for leave no trace, so those of the span before stand for them.
            Evidence::Outage { asked_before: Some(before), .. } => {
                unlocated.max(before.calls_in(self.span().length()))
            }
            Evidence::StalePosition { .. } => self.calls().len() as u64,
            _ => unlocated,
        }
    }
}

impl Redact for Incident {
    fn redact(&mut self, _: &Redactor) {
        // A lone key that always fails may be a caller's number, sent in the wrong place.
        if let Evidence::Errors { narrow_keys, .. } = &mut self.evidence {
            narrow_keys.take_if(|keys| keys.is_private || keys.width() == 1);
        }
    }
}
