//! The calls that have yet to be handed on, each open or waiting for its turn.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};

use super::call::Call;
use super::draft::CallDraft;
use super::open_call::{IDLE_TIME, OpenCall};
use crate::base::cache::{PREFETCH_AHEAD, prefetch};
use crate::base::limits::OPEN_CALLS;
use crate::base::notices::Notices;
use crate::base::time::{Elapsed, Span, Time};
use crate::pairing::CallNumber;

/// A call whose messages span more than this may never end, as with a test that recurs.
const LONG_CALL: Elapsed = Elapsed::minutes(30);

/// Which calls a whole call waits for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CallOrder {
    /// All that began before it.
    #[default]
    ByStart,
    /// Those, except for the long ones.
    LongOnesLater,
    /// None if the next call on its key has closed it, and otherwise all. This takes the least memory.
    ClosedOnesFirst,
    /// None.
    AsWhole,
}

enum CallState {
    Open(Box<OpenCall>),
    Closed {
        draft: Option<Box<CallDraft>>,
        messages: Span,
    },
    /// It has become part of this earlier call.
    Merged(CallNumber),
    /// It was handed on ahead of an earlier call.
    Taken,
}

impl CallState {
    /// From its first to its last.
    fn messages(&self) -> Option<Span> {
        match self {
            Self::Open(call) => Some(Span { start: call.began, end: call.last_message }),
            Self::Closed { messages, .. } => Some(*messages),
            Self::Merged(_) | Self::Taken => None,
        }
    }

    /// The time after which it can get no more legs.
    fn is_whole_after(&self) -> Time {
        match self {
            Self::Open(call) => call.is_whole_after(),
            Self::Closed { messages, .. } => messages.end,
            Self::Merged(_) | Self::Taken => Time::MIN,
        }
    }

    fn is_whole(&self, horizon: Time) -> bool {
        horizon > self.is_whole_after() || horizon == Time::MAX
    }

    fn is_long(&self) -> bool {
        self.messages().is_some_and(|messages| messages.length() > LONG_CALL)
    }

    /// None unless a record of it was kept.
    fn into_call(self, number: CallNumber) -> Option<Box<Call>> {
        let last_message = self.messages().filter(|_| self.is_long()).map(|messages| messages.end);
        let draft = match self {
            Self::Open(mut call) => call.take_draft(),
            Self::Closed { draft, .. } => draft,
            Self::Merged(_) | Self::Taken => None,
        };
        let mut call = Box::new(draft?.finish(number));
        call.turn = last_message.unwrap_or(call.start);
        Some(call)
    }
}

/// When to see whether a call is whole.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Check {
    time: Time,
    call: CallNumber,
}

#[derive(Default)]
pub(super) struct CallQueue {
    pub order: CallOrder,
    /// In order of their numbers, from `first`.
    states: VecDeque<CallState>,
    first: CallNumber,
    /// Long calls from before `first`, and those merged into them.
    aside: BTreeMap<CallNumber, CallState>,
    /// For each call that may be handed on before it is at the front.
    checks: BinaryHeap<Reverse<Check>>,
}

impl CallQueue {
    pub fn first_number(&self) -> CallNumber {
        self.first
    }

    pub fn next_number(&self) -> CallNumber {
        CallNumber(self.first.0 + self.states.len() as u64)
    }

    pub fn push(&mut self, call: OpenCall) {
        if self.order == CallOrder::AsWhole {
            self.check_at(call.began + IDLE_TIME, self.next_number());
        }
        self.states.push_back(CallState::Open(Box::new(call)));
    }

    fn check_at(&mut self, time: Time, call: CallNumber) {
        self.checks.push(Reverse(Check { time, call }));
    }

    fn front_start(&self) -> Time {
        self.states.iter().find_map(CallState::messages).map_or(Time::MAX, |messages| messages.start)
    }

    pub fn earliest_start(&self) -> Time {
        self.aside
            .values()
            .find_map(CallState::messages)
            .map_or(self.front_start(), |messages| messages.start)
    }

    /// No call in it has its turn before this.
    pub fn next_turn(&self) -> Time {
        let long_calls = self.aside.values().filter_map(CallState::messages);
        long_calls.map(|messages| messages.end).fold(self.front_start(), Time::min)
    }

    /// The next call that no transaction from `horizon` on can belong to, of those whose records are kept.
    pub fn pop_before(&mut self, horizon: Time, notices: &Notices) -> Option<Box<Call>> {
        loop {
            let (number, state) =
                self.pop_front(horizon, notices).or_else(|| self.pop_other(horizon, notices))?;
            if let Some(call) = state.into_call(number) {
                return Some(call);
            }
        }
    }

    fn pop_front(&mut self, horizon: Time, notices: &Notices) -> Option<(CallNumber, CallState)> {
        loop {
            let front = self.states.front()?;
            let is_whole = front.is_whole(horizon);
            let steps_aside = match front {
                CallState::Merged(earlier) => self.aside.contains_key(earlier),
                _ => {
                    !is_whole
                        && matches!(self.order, CallOrder::LongOnesLater | CallOrder::AsWhole)
                        && front.is_long()
                }
            };
            if !is_whole && !steps_aside {
                if self.states.len() <= OPEN_CALLS.max {
                    return None;
                }
                notices.reached(&OPEN_CALLS);
            }
            let (number, state) = (self.first, self.states.pop_front()?);
            self.first.0 += 1;
            if let Some(CallState::Closed { draft: Some(draft), .. }) = self.states.get(PREFETCH_AHEAD) {
                prefetch::<CallDraft>(draft);
            }
            if !steps_aside {
                return Some((number, state));
            }
            if self.order == CallOrder::LongOnesLater {
                self.check_at(horizon, number);
            }
            self.aside.insert(number, state);
        }
    }

    fn pop_other(&mut self, horizon: Time, notices: &Notices) -> Option<(CallNumber, CallState)> {
        if self.aside.len() > OPEN_CALLS.max {
            notices.reached(&OPEN_CALLS);
            return self.take(*self.aside.keys().next()?);
        }
        while self.checks.peek()?.0.time < horizon || horizon == Time::MAX {
            let Reverse(Check { call, .. }) = self.checks.pop()?;
            let Some(state) = self.state(call).filter(|state| state.messages().is_some()) else { continue };
            if state.is_whole(horizon) {
                return self.take(call);
            }
            // The release of its trunk would make it whole sooner.
            self.check_at(state.is_whole_after().min(horizon + IDLE_TIME), call);
        }
        None
    }

    fn take(&mut self, number: CallNumber) -> Option<(CallNumber, CallState)> {
        let Some(state) = self.aside.remove(&number) else {
            return Some((number, std::mem::replace(self.state_mut(number)?, CallState::Taken)));
        };
        let mut parts = vec![number];
        self.aside.retain(|own, state| {
            let is_part = matches!(state, CallState::Merged(earlier) if parts.contains(earlier));
            if is_part {
                parts.push(*own);
            }
            !is_part
        });
        Some((number, state))
    }

    fn state(&self, number: CallNumber) -> Option<&CallState> {
        match number.0.checked_sub(self.first.0) {
            Some(index) => self.states.get(index as usize),
            None => self.aside.get(&number),
        }
    }

    fn state_mut(&mut self, number: CallNumber) -> Option<&mut CallState> {
        match number.0.checked_sub(self.first.0) {
            Some(index) => self.states.get_mut(index as usize),
            None => self.aside.get_mut(&number),
        }
    }

    /// The open call that has this number, or has taken in the call that had it.
    pub fn find(&self, mut number: CallNumber) -> Option<(CallNumber, &OpenCall)> {
        loop {
            match self.state(number)? {
                CallState::Open(call) => return Some((number, call)),
                CallState::Merged(earlier) => number = *earlier,
                CallState::Closed { .. } | CallState::Taken => return None,
            }
        }
    }

    pub fn open(&mut self, number: CallNumber) -> Option<&mut OpenCall> {
        match self.state_mut(number)? {
            CallState::Open(call) => Some(call),
            CallState::Closed { .. } | CallState::Merged(_) | CallState::Taken => None,
        }
    }

    /// Makes one call of two open ones, and returns its number. That is the earlier, so that calls
    /// stay in order of their start.
    pub fn merge(&mut self, keyed: CallNumber, keyless: CallNumber) -> Option<CallNumber> {
        let (earlier, later) = (keyed.min(keyless), keyed.max(keyless));
        let mut other = std::mem::take(self.open(later)?);
        *self.state_mut(later)? = CallState::Merged(earlier);
        let call = self.open(earlier)?;
        if earlier == keyless {
            std::mem::swap(call, &mut other);
        }
        call.absorb(other);
        if let Some(draft) = &mut call.draft {
            draft.add_former_number(later);
        }
        Some(earlier)
    }

    pub fn all_open(&self) -> impl Iterator<Item = (CallNumber, &OpenCall)> {
        let aside = self.aside.iter().map(|(number, state)| (*number, state));
        let queued = (self.first.0..).map(CallNumber).zip(&self.states);
        aside.chain(queued).filter_map(|(number, state)| match state {
            CallState::Open(call) => Some((number, &**call)),
            CallState::Closed { .. } | CallState::Merged(_) | CallState::Taken => None,
        })
    }

    pub fn close(&mut self, number: CallNumber) {
        let Some(state) = self.state_mut(number) else { return };
        let CallState::Open(call) = state else { return };
        let messages = Span { start: call.began, end: call.last_message };
        *state = CallState::Closed { draft: call.take_draft(), messages };
        if matches!(self.order, CallOrder::ClosedOnesFirst | CallOrder::AsWhole) || number < self.first {
            self.check_at(messages.end, number);
        }
    }
}
