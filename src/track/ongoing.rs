//! A call that may yet get more transactions: what tells whether the next one is its own.

use smallvec::SmallVec;

use super::Phase;
use super::{Call, FailureReason, Settings, Transaction};
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::PositionResult;
use crate::codec::digits::Digits;
use crate::codec::operation::CallRole;
use crate::codec::parameters::Parameters;
use crate::codec::position::{Area, Point};
use crate::codec::stamp::Stamp;
use crate::transport::Node;

/// How a request stands to the rest of its call, where the capture vouches that it is one call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// Since this ESME was last given a position.
    pub since_position: Option<Elapsed>,
    /// Metres from the last position, less both uncertainties, and the time between.
    pub movement: Option<(f64, Elapsed)>,
}

/// The last position of a call, for judging the next.
#[derive(Clone, Copy)]
struct Fix {
    point: Point,
    reach: f32,
    received: Time,
    taken: Option<Time>,
}

/// Kept small, since thousands are open at once and each is consulted long after it was written.
#[derive(Default)]
pub(super) struct OpenCall {
    pub end: Time,
    pub esrk: Option<Digits>,
    pub callback: Option<Digits>,
    min: Option<Digits>,
    imsi: Option<Digits>,
    pub esrk_time: Option<Stamp>,
    /// The ESMEs that have a position, and since when.
    holders: SmallVec<[(Node, Time); 1]>,
    last_fix: Option<Fix>,
    gaps_before: u32,
    /// How many of its identities are in the index.
    pub identities: u16,
    pub has_carrier_legs: bool,
    pub is_disconnected: bool,
    pub is_terminated: bool,

    /// Absent when only steps are wanted.
    pub record: Option<Box<Call>>,
}

impl OpenCall {
    pub fn new(first: &Transaction, record: Option<Box<Call>>) -> Self {
        Self { gaps_before: first.evidence.gaps_before, record, ..Self::default() }
    }

    pub fn names_another_caller(&self, new: &Parameters) -> bool {
        let differ =
            |a: Option<Digits>, b: Option<Digits>| a.zip(b).is_some_and(|(a, b)| !a.may_be_same_number(b));
        differ(self.callback, new.callback) || differ(self.min, new.min) || differ(self.imsi, new.imsi)
    }

    /// How long the ESME that asks has had a position.
    #[inline]
    pub fn since_position(&self, request: &Transaction) -> Option<Elapsed> {
        let (_, since) = self.holders.iter().find(|(esme, _)| *esme == request.requester.node)?;
        Some(request.time() - *since).filter(|since| *since >= Elapsed::ZERO)
    }

    pub fn absorb(&mut self, leg: &Transaction, settings: &Settings) -> Step {
        let is_vouched = self.gaps_before == leg.evidence.gaps_before && !leg.evidence.doubtful;
        self.gaps_before = leg.evidence.gaps_before;
        self.learn_names(leg);
        if !self.is_terminated {
            self.end = self.end.max(leg.end());
        }
        if !leg.is_e2() {
            self.has_carrier_legs = true;
            self.is_terminated |= leg.operation.role == CallRole::Ends;
            return Step::default();
        }
        let (trouble, since_position) = (FailureReason::of(leg), self.since_position(leg));
        let phase = settings.phase_rule.phase(&leg.parameters);
        self.is_disconnected |= trouble == Some(FailureReason::Declined(PositionResult::CallerDisconnected));
        if let Some(record) = &mut self.record {
            record.add_request(leg, trouble, phase);
        }
        let movement = if trouble.is_none() { self.locate(leg, phase, settings) } else { None };
        if is_vouched { Step { since_position, movement } } else { Step::default() }
    }

    /// An answer that may be another request's names nobody.
    #[inline]
    fn learn_names(&mut self, leg: &Transaction) {
        let new = &leg.parameters;
        self.esrk = self.esrk.or(new.esrk);
        if !leg.evidence.ambiguous || leg.asked_by_callback {
            self.callback = self.callback.or(new.callback);
        }
        if !leg.evidence.ambiguous {
            (self.min, self.imsi) = (self.min.or(new.min), self.imsi.or(new.imsi));
            self.esrk_time = self.esrk_time.or(new.esrk_time);
            if let Some(record) = &mut self.record {
                record.parameters.esrd = record.parameters.esrd.or(new.esrd);
            }
        }
    }

    /// Takes in a position that the PSAP could use, and returns the movement since the last.
    #[inline]
    fn locate(
        &mut self,
        leg: &Transaction,
        phase: Option<Phase>,
        settings: &Settings,
    ) -> Option<(f64, Elapsed)> {
        let (new, received) = (&leg.parameters, leg.end());
        match self.holders.iter_mut().find(|(esme, _)| *esme == leg.requester.node) {
            Some((_, since)) => *since = received,
            None => self.holders.push((leg.requester.node, received)),
        }
        // A cell sector with no stated size says nothing about how far the caller is from it.
        let reach = new.area().and_then(Area::reach).map_or(0.0, |reach| reach.metres() as f32);
        let point = new.area()?.centre().filter(|_| phase == Some(Phase::Two) || reach > 0.0)?;
        let taken = new.position_time.and_then(|stamp| stamp.time(settings.codec.time_unit));
        let last = self.last_fix.replace(Fix { point, reach, received, taken })?;
        let between_fixes = taken.zip(last.taken).map(|(now, before)| (now - before).abs());
        let time = between_fixes.unwrap_or_default().max((received - last.received).abs());
        Some(((point.distance(last.point) - f64::from(reach + last.reach)).max(0.0), time))
    }

    pub fn into_record(self) -> Option<Box<Call>> {
        let mut call = self.record?;
        let names = &mut call.parameters;
        (names.esrk, names.callback, names.min, names.imsi) = (self.esrk, self.callback, self.min, self.imsi);
        call.end = self.end;
        Some(call)
    }
}
