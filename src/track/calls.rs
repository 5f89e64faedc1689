//! Groups transactions, given in request order, into calls. ESRKs are pooled, so the care here is
//! that a caller never inherits the last one's position.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::hint::black_box;

use arrayvec::ArrayVec;

use super::ongoing::{OpenCall, Step};
use super::{Call, Kind, Settings, Transaction};
use crate::base::Map;
use crate::base::limits::{CALL_LEGS, OPEN_CALLS};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};
use crate::codec::codes::RequestType;
use crate::codec::digits::Digits;
use crate::codec::operation::CallRole;
use crate::codec::position::{Area, Point};

const IDLE: Elapsed = Elapsed::seconds(600);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Identity {
    Esrk(Digits),
    /// A billing ID without its segment counter.
    Billing([u8; 6]),
    Min(Digits),
    Imsi(Digits),
    Callback(Digits),
    /// All that a route request carries is the position that the MPC was just given.
    Position(Point),
}

/// How much of each call its reader wants.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// Only each request's [`Step`].
    Steps,
    Verdicts,
    /// With its transactions and link events.
    Stories,
}

enum Slot {
    Open(Box<OpenCall>),
    /// It waits for the calls that began before it.
    Closed(Option<Box<Call>>),
}

impl Slot {
    fn open(&mut self) -> Option<&mut OpenCall> {
        if let Self::Open(call) = self { Some(call) } else { None }
    }

    fn close(&mut self) {
        *self = Self::Closed(std::mem::replace(self, Self::Closed(None)).into_record());
    }

    fn into_record(self) -> Option<Box<Call>> {
        match self {
            Self::Open(call) => call.into_record(),
            Self::Closed(record) => record,
        }
    }
}

pub struct Calls {
    settings: Settings,
    notices: Notices,
    detail: Detail,
    /// In order of their start.
    calls: VecDeque<Slot>,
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
                let record = (self.detail != Detail::Steps)
                    .then(|| Box::new(Call { start: leg.time(), ..Call::default() }));
                self.calls.push_back(Slot::Open(Box::new(OpenCall::new(leg, record))));
                self.first + self.calls.len() as u64 - 1
            }
            None => return None,
        };
        let call = self.calls.get_mut((number - self.first) as usize)?.open()?;
        let is_named_enough = usize::from(call.identities) >= CALL_LEGS.max;
        for &identity in identities.iter().filter(|_| !is_named_enough) {
            // An identity leads to the newest call that has it.
            match self.index.entry(identity) {
                Entry::Occupied(newest) if *newest.get() >= number => continue,
                entry => _ = entry.insert_entry(number),
            }
            call.identities += 1;
        }
        match &mut call.record {
            Some(record) if self.detail == Detail::Stories => record.add_leg(leg, &self.notices),
            _ => {}
        }
        Some(call.absorb(leg, &self.settings))
    }

    /// Brings into the cache the calls that these legs will most likely meet, which were last
    /// touched long ago. Taking each step for all of them lets the loads overlap.
    pub fn anticipate<const N: usize>(&mut self, legs: &ArrayVec<Box<Transaction>, N>) {
        let keys: ArrayVec<_, N> = legs
            .iter()
            .filter_map(|leg| black_box((leg.parameters.esrk, leg.kind, leg.requester, leg.time())).0)
            .collect();
        let numbers: ArrayVec<_, N> =
            keys.iter().filter_map(|key| self.index.get(&Identity::Esrk(*key)).copied()).collect();
        for &number in &numbers {
            black_box(
                self.open(number).map(|call| (call.end, call.callback, call.esrk_time, call.is_terminated)),
            );
        }
    }

    #[inline(always)]
    fn open(&mut self, number: u64) -> Option<&mut OpenCall> {
        self.calls.get_mut(number.checked_sub(self.first)? as usize)?.open()
    }

    #[inline(always)]
    fn lookup(&mut self, identity: &Identity, now: Time) -> Option<(u64, &mut OpenCall)> {
        let number = *self.index.get(identity)?;
        let call = self.open(number)?;
        (now - call.end <= IDLE).then_some((number, call))
    }

    /// Drops the identities of closed calls. One sweep is quicker than seeking each out.
    #[cold]
    fn sweep(&mut self) {
        let slot = |number: u64| self.calls.get(number.checked_sub(self.first)? as usize);
        self.index.retain(|_, number| matches!(slot(*number), Some(Slot::Open(_))));
        self.sweep_at = self.index.len() * 3 / 2 + 1024;
    }

    fn find_on_e2(&mut self, leg: &Transaction, identities: &[Identity]) -> Option<u64> {
        let splits = self.settings.esrk_time_splits_calls;
        let is_initial = leg.parameters.request_type.is_none_or(|kind| kind.value == RequestType::Initial);
        for identity in identities {
            let Some((number, call)) = self.lookup(identity, leg.time()) else { continue };
            let new = &leg.parameters;
            let is_over = is_initial && (call.is_disconnected || call.is_terminated);
            if !matches!(identity, Identity::Esrk(_)) {
                // The same phone on another ESRK has dialled again.
                if !is_over && !call.names_another_caller(new) && (call.esrk.is_none() || new.esrk.is_none())
                {
                    return Some(number);
                }
                continue;
            }
            let is_same_caller = call.callback.is_some() && new.callback.is_some();
            let has_position = call.since_position(leg).is_some();
            let is_reassigned =
                splits && call.esrk_time.zip(new.esrk_time).is_some_and(|(before, now)| before != now);
            if !(is_over
                || call.names_another_caller(new)
                || is_initial && has_position && !is_same_caller
                || is_reassigned)
            {
                return Some(number);
            }
            // The switch may still have to report its end.
            if !call.has_carrier_legs || call.is_terminated {
                self.calls[(number - self.first) as usize].close();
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
            (joins && !call.names_another_caller(&leg.parameters)).then_some(number)
        })
    }

    /// The earliest call, once no transaction from `horizon` on can belong to it.
    pub fn pop_before(&mut self, horizon: Time) -> Option<Box<Call>> {
        loop {
            if let Slot::Open(first) = self.calls.front()?
                && horizon - first.end <= IDLE
                && horizon != Time::MAX
            {
                if self.calls.len() <= OPEN_CALLS.max {
                    return None;
                }
                self.notices.reached(&OPEN_CALLS);
            }
            self.first += 1;
            if let Some(call) = self.calls.pop_front()?.into_record() {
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
