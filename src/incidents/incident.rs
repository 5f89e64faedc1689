//! One fault, with what shows it.

use std::collections::BTreeSet;

use super::cusum::Rates;
use super::extent::{Extent, KeyRange, TouchedCall};
use super::news::News;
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
