//! The table of calls that may yet get more legs. It takes legs in order of their start.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use super::boundary::{self, Bearing, Identity};
use super::call::Call;
use super::leg::{Leg, LegKind};
use super::open_call::{OpenCall, Step};
use super::settings::Settings;
use crate::base::Map;
use crate::base::limits::{CALL_LEGS, OPEN_CALLS};
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Time};

/// A call with no leg for this long is over.
const IDLE_TIME: Elapsed = Elapsed::seconds(600);
/// The index is swept when it has grown by half and by this many.
const SWEEP_MARGIN: usize = 1024;

/// How much of each call its reader wants.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// Only each request's [`Step`].
    Steps,
    Verdicts,
    /// With its transactions and link events.
    Timelines,
}

/// Calls are numbered in order of their start.
type CallNumber = u64;

enum CallState {
    Open(Box<OpenCall>),
    /// It waits for the calls that began before it.
    Closed(Option<Box<Call>>),
}

impl CallState {
    fn into_record(self) -> Option<Box<Call>> {
        match self {
            Self::Open(call) => call.into_record(),
            Self::Closed(record) => record,
        }
    }
}

#[derive(Default)]
struct CallQueue {
    states: VecDeque<CallState>,
    first: CallNumber,
}

impl CallQueue {
    fn push(&mut self, call: OpenCall) -> CallNumber {
        self.states.push_back(CallState::Open(Box::new(call)));
        self.first + self.states.len() as u64 - 1
    }

    fn pop(&mut self) -> Option<CallState> {
        let first = self.states.pop_front()?;
        self.first += 1;
        Some(first)
    }

    fn state(&mut self, number: CallNumber) -> Option<&mut CallState> {
        self.states.get_mut(number.checked_sub(self.first)? as usize)
    }

    fn open(&mut self, number: CallNumber) -> Option<&mut OpenCall> {
        match self.state(number)? {
            CallState::Open(call) => Some(call),
            CallState::Closed(_) => None,
        }
    }

    fn close(&mut self, number: CallNumber) {
        if let Some(state) = self.state(number) {
            let record = std::mem::replace(state, CallState::Closed(None)).into_record();
            *state = CallState::Closed(record);
        }
    }
}

pub struct OpenCalls {
    settings: Settings,
    notices: Notices,
    detail: Detail,
    queue: CallQueue,
    /// Each identity leads to the newest call that has it.
    index: Map<Identity, CallNumber>,
    /// False until a leg comes without an ESRK. Till then no call can be found by anything else,
    /// and leaving the rest out of the index takes a tenth off the time of `lint`.
    indexes_callers: bool,
    sweep_at: usize,
}

impl OpenCalls {
    pub fn new(settings: Settings, detail: Detail, notices: &Notices) -> Self {
        Self {
            settings,
            notices: notices.clone(),
            detail,
            queue: CallQueue::default(),
            index: Map::default(),
            indexes_callers: false,
            sweep_at: 0,
        }
    }

    /// Adds a leg to its call, if it belongs to one.
    pub fn add(&mut self, mut leg: Leg) -> Option<Step> {
        if self.index.len() >= self.sweep_at {
            self.sweep();
        }
        let is_keyed_request = leg.names.esrk.is_some() && matches!(leg.kind, LegKind::Request(_));
        if !is_keyed_request && !self.indexes_callers {
            self.index_callers();
        }
        let mut identities = boundary::identities(&leg);
        if !self.indexes_callers {
            identities.truncate(1);
        }
        let number = self.find(&leg, &identities).or_else(|| self.begin(&leg))?;
        let call = self.queue.open(number)?;
        if usize::from(call.indexed) < CALL_LEGS.max {
            for identity in identities {
                match self.index.entry(identity) {
                    Entry::Occupied(newest) if *newest.get() >= number => continue,
                    entry => _ = entry.insert_entry(number),
                }
                call.indexed += 1;
            }
        }
        if let (Some(record), Some(transaction)) = (&mut call.record, leg.transaction.take()) {
            record.add_to_timeline(*transaction, &self.notices);
        }
        Some(call.add(&leg, &self.settings))
    }

    fn find(&mut self, leg: &Leg, identities: &[Identity]) -> Option<CallNumber> {
        for identity in identities {
            let Some(&number) = self.index.get(identity) else { continue };
            let Some(call) = self.queue.open(number).filter(|call| leg.start - call.end <= IDLE_TIME) else {
                continue;
            };
            match boundary::bearing(leg, *identity, call, &self.settings) {
                Bearing::Joins => return Some(number),
                Bearing::Replaces => self.queue.close(number),
                Bearing::Unrelated => {}
            }
        }
        None
    }

    fn begin(&mut self, leg: &Leg) -> Option<CallNumber> {
        if !boundary::begins_call(leg) {
            return None;
        }
        let record =
            (self.detail != Detail::Steps).then(|| Box::new(Call { start: leg.start, ..Call::default() }));
        Some(self.queue.push(OpenCall::new(leg, record)))
    }

    fn index_callers(&mut self) {
        self.indexes_callers = true;
        for (number, state) in (self.queue.first..).zip(&self.queue.states) {
            if let CallState::Open(call) = state {
                self.index
                    .extend(boundary::of_names(&call.names).into_iter().map(|identity| (identity, number)));
            }
        }
    }

    /// Drops the identities of closed calls. One sweep is quicker than seeking each out.
    fn sweep(&mut self) {
        self.index.retain(|_, number| self.queue.open(*number).is_some());
        self.sweep_at = self.index.len() * 3 / 2 + SWEEP_MARGIN;
    }

    /// The earliest call, once no leg from `horizon` on can belong to it.
    pub fn pop_before(&mut self, horizon: Time) -> Option<Box<Call>> {
        loop {
            if let CallState::Open(first) = self.queue.states.front()?
                && horizon - first.end <= IDLE_TIME
                && horizon != Time::MAX
            {
                if self.queue.states.len() <= OPEN_CALLS.max {
                    return None;
                }
                self.notices.reached(&OPEN_CALLS);
            }
            if let Some(call) = self.queue.pop()?.into_record() {
                return Some(call);
            }
        }
    }
}
