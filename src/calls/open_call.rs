//! A call that may yet get more legs, with what tells whether the next one is its own.

use smallvec::SmallVec;

use super::call::Call;
use super::failure::FailureReason;
use super::leg::{Fix, Leg, LegKind, Names, PositionRequest};
use super::located::Phase;
use super::settings::Settings;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::PositionResult;
use crate::codec::operation::CallRole;
use crate::codec::position::Point;
use crate::transport::Node;

/// How a request stands to the rest of its call. Empty where a gap may hide a change of caller.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// Since this ESME was last given a position.
    pub since_position: Option<Elapsed>,
    pub movement: Option<Movement>,
}

/// From a call's last position to its next.
#[derive(Clone, Copy, Debug)]
pub struct Movement {
    /// Less both uncertainties.
    pub metres: f64,
    pub time: Elapsed,
}

#[derive(Clone, Copy)]
struct Waypoint {
    point: Point,
    reach_metres: f32,
    received: Time,
    taken: Option<Time>,
}

impl Waypoint {
    fn of(fix: &Fix, received: Time, settings: &Settings) -> Option<Self> {
        let area = fix.area()?;
        let reach_metres = area.reach().map_or(0.0, |reach| reach.metres() as f32);
        // A cell sector with no stated size says nothing about how far the caller is from it.
        let point = area.centre().filter(|_| fix.phase == Phase::Two || reach_metres > 0.0)?;
        let taken = fix.time.and_then(|stamp| stamp.time(settings.codec.time_unit));
        Some(Self { point, reach_metres, received, taken })
    }

    fn movement_from(self, last: Self) -> Movement {
        let between_fixes = self.taken.zip(last.taken).map(|(now, before)| (now - before).abs());
        let slack = f64::from(self.reach_metres + last.reach_metres);
        Movement {
            metres: (self.point.distance(last.point) - slack).max(0.0),
            time: between_fixes.unwrap_or_default().max((self.received - last.received).abs()),
        }
    }
}

/// An ESME that has been given a position.
#[derive(Clone, Copy)]
struct Holder {
    esme: Node,
    since: Time,
}

#[derive(Default)]
pub(super) struct OpenCall {
    pub end: Time,
    pub names: Names,
    holders: SmallVec<[Holder; 1]>,
    last_waypoint: Option<Waypoint>,
    gaps_before: u32,
    /// How many of its identities are in the index.
    pub indexed: u16,
    pub has_carrier_legs: bool,
    pub is_disconnected: bool,
    pub is_terminated: bool,
    /// Absent when only steps are wanted.
    pub record: Option<Box<Call>>,
}

impl OpenCall {
    pub fn new(first: &Leg, record: Option<Box<Call>>) -> Self {
        Self { gaps_before: first.gaps_before, record, ..Self::default() }
    }

    /// How long `esme` has had a position.
    pub fn since_position(&self, esme: Node, now: Time) -> Option<Elapsed> {
        let holder = self.holders.iter().find(|holder| holder.esme == esme)?;
        (holder.since <= now).then(|| now - holder.since)
    }

    pub fn add(&mut self, leg: &Leg, settings: &Settings) -> Step {
        let follows_gap = self.gaps_before != leg.gaps_before;
        self.gaps_before = leg.gaps_before;
        self.learn_names(leg);
        if !self.is_terminated {
            self.end = self.end.max(leg.end);
        }
        match &leg.kind {
            LegKind::Core(core) => {
                self.has_carrier_legs = true;
                self.is_terminated |= core.role == CallRole::Ends;
                Step::default()
            }
            LegKind::Request(request) => {
                let step = self.add_request(leg, request, settings);
                if follows_gap || request.may_lack_request { Step::default() } else { step }
            }
        }
    }

    fn add_request(&mut self, leg: &Leg, request: &PositionRequest, settings: &Settings) -> Step {
        let mut step = Step { since_position: self.since_position(request.esme, leg.start), movement: None };
        if let Some(record) = &mut self.record {
            record.add_request(leg.start, request);
        }
        match &request.answer {
            Ok(fix) => {
                self.holders.retain(|holder| holder.esme != request.esme);
                self.holders.push(Holder { esme: request.esme, since: leg.end });
                if let Some(next) = Waypoint::of(fix, leg.end, settings) {
                    step.movement = self.last_waypoint.replace(next).map(|last| next.movement_from(last));
                }
            }
            Err(FailureReason::Declined(PositionResult::CallerDisconnected)) => self.is_disconnected = true,
            Err(_) => {}
        }
        step
    }

    /// An answer that may be another request's names nobody.
    fn learn_names(&mut self, leg: &Leg) {
        let (known, new) = (&mut self.names, &leg.names);
        let asks_by_callback = match &leg.kind {
            LegKind::Request(request) => request.asks_by_callback,
            LegKind::Core(_) => true,
        };
        known.esrk = known.esrk.or(new.esrk);
        if asks_by_callback || !leg.is_ambiguous {
            known.callback = known.callback.or(new.callback);
        }
        if !leg.is_ambiguous {
            known.min = known.min.or(new.min);
            known.imsi = known.imsi.or(new.imsi);
            known.esrd = known.esrd.or(new.esrd);
            known.esrk_time = known.esrk_time.or(new.esrk_time);
        }
    }

    pub fn into_record(self) -> Option<Box<Call>> {
        let mut call = self.record?;
        call.end = self.end;
        call.parameters.esrk = self.names.esrk;
        call.parameters.callback = self.names.callback;
        call.parameters.min = self.names.min;
        call.parameters.imsi = self.names.imsi;
        call.parameters.esrd = self.names.esrd;
        Some(call)
    }
}
