//! Groups transactions, given in request order, into calls. ESRKs are pooled, so the care here is
//! that a caller never inherits the last one's position.

use std::collections::VecDeque;

use arrayvec::ArrayVec;

use super::call::Fix;
use super::{Call, Kind, Settings, Transaction, Trouble};
use crate::base::Map;
use crate::base::limits::{CALL_LEGS, OPEN_CALLS};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::{PositionResult, RequestType};
use crate::codec::digits::Digits;
use crate::codec::operation::CallRole;
use crate::codec::parameters::{Parameters, Phase};
use crate::codec::position::{Area, Point};

const IDLE: Elapsed = Elapsed::seconds(600);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    Esrk(Digits),
    /// A billing ID without its segment counter.
    Billing([u8; 6]),
    Min(Digits),
    Imsi(Digits),
    Callback(Digits),
    /// All that a route request carries is the position that the MPC was just given.
    Position(Point),
}

/// How a request stands to the rest of its call, where the capture vouches that it is one call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// Since this ESME was last given a position.
    pub since_position: Option<Elapsed>,
    /// Metres from the last position, less both uncertainties, and the time between.
    pub movement: Option<(f64, Elapsed)>,
}

/// How much of each call its reader wants.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// Only each request's [`Step`], so a call is forgotten as soon as it is closed.
    Steps,
    Verdicts,
    /// With its transactions and link events.
    Stories,
}

pub struct Calls {
    settings: Settings,
    notices: Notices,
    detail: Detail,
    /// In order of their start; `None` once forgotten.
    calls: VecDeque<Option<Box<Call>>>,
    first: u64,
    index: Map<Identity, u64>,
    sweep_at: usize,
}

impl Calls {
    pub fn new(settings: Settings, detail: Detail, notices: &Notices) -> Self {
        Self {
            settings,
            notices: notices.clone(),
            detail,
            calls: VecDeque::new(),
            first: 0,
            index: Map::default(),
            sweep_at: 0,
        }
    }

    /// Adds a transaction to its call, if it belongs to one.
    pub fn add(&mut self, leg: &Transaction) -> Option<Step> {
        let is_position = leg.kind == Some(Kind::Position) && !leg.is_reversed;
        if leg.request.is_none() || leg.operation.role == CallRole::Unrelated || leg.is_e2() && !is_position {
            return None;
        }
        if self.index.len() >= self.sweep_at {
            self.sweep();
        }
        let identities = identities(leg);
        let found = if leg.is_e2() {
            self.find_on_e2(leg, &identities)
        } else {
            self.find_in_carrier(leg, &identities)
        };
        let has_name = identities.iter().any(|identity| !matches!(identity, Identity::Position(_)));
        let number = match found {
            Some(number) => number,
            None if has_name && begins_call(leg) => {
                let (start, gaps_before) = (leg.time(), leg.evidence.gaps_before);
                self.calls.push_back(Some(Box::new(Call { start, gaps_before, ..Call::default() })));
                self.first + self.calls.len() as u64 - 1
            }
            None => return None,
        };
        let call = self.calls.get_mut((number - self.first) as usize)?.as_deref_mut()?;
        for &identity in &identities {
            if !call.identities.contains(&identity) && call.identities.len() < CALL_LEGS.max {
                call.identities.push(identity);
                self.index.insert(identity, number);
            }
        }
        if self.detail == Detail::Stories && call.legs.len() < CALL_LEGS.max {
            call.legs.push(leg.clone());
        } else if self.detail == Detail::Stories {
            call.legs_left_out += 1;
            self.notices.reached(&CALL_LEGS);
        }
        Some(absorb(call, leg, &self.settings))
    }

    fn lookup(&mut self, identity: &Identity, now: Time) -> Option<(u64, &mut Call)> {
        let number = *self.index.get(identity)?;
        let call = self.calls.get_mut(number.checked_sub(self.first)? as usize)?.as_deref_mut()?;
        (!call.is_closed && now - call.end <= IDLE).then_some((number, call))
    }

    /// Drops the identities of calls that are gone. One sweep is quicker than seeking each out.
    #[cold]
    fn sweep(&mut self) {
        let call = |number: u64| self.calls.get(number.checked_sub(self.first)? as usize)?.as_ref();
        self.index.retain(|_, number| call(*number).is_some());
        self.sweep_at = 2 * self.index.len() + 1024;
    }

    fn find_on_e2(&mut self, leg: &Transaction, identities: &[Identity]) -> Option<u64> {
        let splits = self.settings.esrk_time_splits_calls;
        let is_initial = leg.parameters.request_type.is_none_or(|kind| kind.value == RequestType::Initial);
        for identity in identities {
            let Some((number, call)) = self.lookup(identity, leg.time()) else { continue };
            let (own, new) = (&call.parameters, &leg.parameters);
            let is_over = is_initial && (call.is_disconnected || call.is_terminated);
            if !matches!(identity, Identity::Esrk(_)) {
                // The same phone on another ESRK has dialled again.
                if !is_over && !names_differ(own, new) && (own.esrk.is_none() || new.esrk.is_none()) {
                    return Some(number);
                }
                continue;
            }
            let is_same_caller = own.callback.is_some() && new.callback.is_some();
            let has_position =
                call.holders.iter().any(|(esme, since)| *esme == leg.requester.node && *since <= leg.time());
            let is_reassigned =
                splits && own.esrk_time.zip(new.esrk_time).is_some_and(|(before, now)| before != now);
            if !(is_over
                || names_differ(own, new)
                || is_initial && has_position && !is_same_caller
                || is_reassigned)
            {
                return Some(number);
            }
            // The switch may still have to report its end.
            if !call.has_carrier_legs || call.is_terminated {
                call.is_closed = true;
                if self.detail == Detail::Steps {
                    self.calls[(number - self.first) as usize] = None;
                }
            }
        }
        None
    }

    fn find_in_carrier(&mut self, leg: &Transaction, identities: &[Identity]) -> Option<u64> {
        let role = leg.operation.role;
        let is_named = identities.len() > 1;
        identities.iter().find_map(|identity| {
            let (number, call) = self.lookup(identity, leg.time())?;
            let joins = match (identity, role) {
                (Identity::Position(_), _) => !is_named && role == CallRole::Accompanies,
                (Identity::Billing(_), CallRole::Originates) => !call.is_terminated,
                (_, CallRole::Originates) => false,
                (_, CallRole::Ends) => true,
                _ => !call.is_terminated,
            };
            (joins && !names_differ(&call.parameters, &leg.parameters)).then_some(number)
        })
    }

    /// The earliest call, once no transaction from `horizon` on can belong to it.
    pub fn pop_before(&mut self, horizon: Time) -> Option<Box<Call>> {
        loop {
            if let Some(first) = self.calls.front()?.as_ref().filter(|first| !first.is_closed) {
                if horizon - first.end <= IDLE && horizon != Time::MAX {
                    if self.calls.len() <= OPEN_CALLS.max {
                        return None;
                    }
                    self.notices.reached(&OPEN_CALLS);
                }
            }
            self.first += 1;
            if let Some(call) = self.calls.pop_front()? {
                return Some(call);
            }
        }
    }
}

/// In order of how surely each names one call.
#[inline(always)]
fn identities(leg: &Transaction) -> ArrayVec<Identity, 6> {
    let parameters = &leg.parameters;
    let real = |number: Option<Digits>| number.filter(|number| !number.is_zero());
    let mut identities = ArrayVec::new();
    identities.extend(parameters.esrk.map(Identity::Esrk));
    let billing = parameters.carrier.as_ref().and_then(|carrier| carrier.billing_id?.first_chunk().copied());
    identities.extend(billing.map(Identity::Billing));
    identities.extend(real(parameters.min).map(Identity::Min));
    identities.extend(real(parameters.imsi).map(Identity::Imsi));
    identities.extend(real(parameters.callback).map(Identity::Callback));
    if !leg.is_e2() {
        identities.extend(parameters.area().and_then(Area::centre).map(Identity::Position));
    }
    identities
}

fn names_differ(a: &Parameters, b: &Parameters) -> bool {
    let differ = |a: Option<Digits>, b: Option<Digits>| a.zip(b).is_some_and(|(a, b)| !a.is_same_number(b));
    differ(a.callback, b.callback) || differ(a.min, b.min) || differ(a.imsi, b.imsi)
}

fn begins_call(leg: &Transaction) -> bool {
    let parameters = &leg.parameters;
    let dialed = parameters.carrier.as_ref().and_then(|carrier| carrier.dialed_digits);
    let is_emergency = parameters.esrd.is_some() || dialed.is_some_and(Digits::is_emergency_number);
    match leg.operation.role {
        CallRole::Locates => true,
        CallRole::Originates | CallRole::Accompanies => is_emergency,
        CallRole::Ends | CallRole::Unrelated => false,
    }
}

fn absorb(call: &mut Call, leg: &Transaction, settings: &Settings) -> Step {
    let (own, new) = (&mut call.parameters, &leg.parameters);
    let is_vouched = call.gaps_before == leg.evidence.gaps_before && !leg.evidence.doubtful;
    call.gaps_before = leg.evidence.gaps_before;
    own.esrk = own.esrk.or(new.esrk);
    if !leg.evidence.ambiguous || leg.asked_by_callback {
        own.callback = own.callback.or(new.callback);
    }
    if !leg.evidence.ambiguous {
        (own.esrd, own.min, own.imsi) = (own.esrd.or(new.esrd), own.min.or(new.min), own.imsi.or(new.imsi));
        own.esrk_time = own.esrk_time.or(new.esrk_time);
    }
    if !call.is_terminated {
        call.end = call.end.max(leg.end());
    }
    if !leg.is_e2() {
        call.has_carrier_legs = true;
        call.is_terminated |= leg.operation.role == CallRole::Ends;
        return Step::default();
    }
    call.requests += 1;
    call.first_request.get_or_insert(leg.time());
    call.nodes.get_or_insert_with(|| [leg.requester.node, leg.responder.node]);
    let held = call.holders.iter().find(|(esme, _)| *esme == leg.requester.node);
    let since_position = held.map(|(_, since)| leg.time() - *since).filter(|since| *since >= Elapsed::ZERO);
    let movement = match Trouble::of(leg) {
        None => locate(call, leg, settings),
        Some(trouble) => {
            call.is_disconnected |= trouble == Trouble::Declined(PositionResult::CallerDisconnected);
            match call.troubles.iter_mut().find(|(known, _)| *known == trouble) {
                Some((_, count)) => *count += 1,
                None => call.troubles.push((trouble, 1)),
            }
            None
        }
    };
    if is_vouched { Step { since_position, movement } } else { Step::default() }
}

/// Takes in a position that the PSAP could use, and returns the movement since the last.
fn locate(call: &mut Call, leg: &Transaction, settings: &Settings) -> Option<(f64, Elapsed)> {
    let (new, received) = (&leg.parameters, leg.end());
    let phase = new.phase(settings.codec.zero_uncertainty_is_phase1);
    let after = call.first_request.map(|first| received - first).filter(|_| leg.latency().is_some());
    let sooner = |known: Option<Elapsed>| known.into_iter().chain(after).min();
    call.first_position = sooner(call.first_position);
    if phase == Some(Phase::Two) {
        call.first_phase2 = sooner(call.first_phase2);
    }
    call.holders.retain(|(esme, _)| *esme != leg.requester.node);
    call.holders.push((leg.requester.node, received));

    let reach = |parameters: &Parameters| parameters.area().and_then(Area::reach);
    let merit =
        |phase, parameters| (phase, std::cmp::Reverse(reach(parameters).map_or(u8::MAX, |reach| reach.0)));
    if merit(phase, new) >= merit(call.phase, &call.parameters) {
        let best = &mut call.parameters;
        best.position.clone_from(&new.position);
        (call.phase, best.position_time, best.position_source) =
            (phase, new.position_time, new.position_source);
    }

    // A cell sector with no stated size says nothing about how far the caller is from it.
    let reach = reach(new).map_or(0.0, |reach| reach.metres());
    let point = new.area()?.centre().filter(|_| phase == Some(Phase::Two) || reach > 0.0)?;
    let taken = new.position_time.and_then(|stamp| stamp.time(settings.codec.time_unit));
    let last = call.last_fix.replace(Fix { point, reach, received, taken })?;
    let between_fixes = taken.zip(last.taken).map(|(now, before)| (now - before).abs());
    let time = between_fixes.unwrap_or_default().max((received - last.received).abs());
    Some(((point.distance(last.point) - reach - last.reach).max(0.0), time))
}
