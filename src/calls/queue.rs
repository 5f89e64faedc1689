//! Calls in order of their start, each open or waiting for those before it to close.

use std::collections::VecDeque;

use super::call::Call;
use super::draft::CallDraft;
use super::open_call::OpenCall;
use crate::base::time::Time;
use crate::pairing::CallNumber;

enum CallState {
    Open(Box<OpenCall>),
    Closed {
        draft: Option<Box<CallDraft>>,
        last_message: Time,
    },
    /// It has become part of this earlier call.
    Merged(CallNumber),
}

#[derive(Default)]
pub(super) struct CallQueue {
    states: VecDeque<CallState>,
    first: CallNumber,
}

impl CallQueue {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn first_number(&self) -> CallNumber {
        self.first
    }

    pub fn next_number(&self) -> CallNumber {
        CallNumber(self.first.0 + self.states.len() as u64)
    }

    pub fn push(&mut self, call: OpenCall) {
        self.states.push_back(CallState::Open(Box::new(call)));
    }

    /// The time after which the earliest call can get no more legs.
    pub fn first_is_whole_after(&self) -> Option<Time> {
        Some(match self.states.front()? {
            CallState::Open(call) => call.is_whole_after(),
            CallState::Closed { last_message, .. } => *last_message,
            CallState::Merged(_) => Time::MIN,
        })
    }

    /// Takes the earliest call off the queue, and returns its record if one was kept.
    pub fn pop(&mut self) -> Option<Box<Call>> {
        let draft = match self.states.pop_front()? {
            CallState::Open(mut call) => call.take_draft(),
            CallState::Merged(_) => None,
            CallState::Closed { draft, .. } => draft,
        };
        let number = self.first;
        self.first.0 += 1;
        Some(Box::new(draft?.finish(number)))
    }

    fn state(&mut self, number: CallNumber) -> Option<&mut CallState> {
        self.states.get_mut(number.0.checked_sub(self.first.0)? as usize)
    }

    /// The open call that has this number, or has taken in the call that had it.
    pub fn find(&self, mut number: CallNumber) -> Option<(CallNumber, &OpenCall)> {
        loop {
            match self.states.get(number.0.checked_sub(self.first.0)? as usize)? {
                CallState::Open(call) => return Some((number, call)),
                CallState::Merged(earlier) => number = *earlier,
                CallState::Closed { .. } => return None,
            }
        }
    }

    pub fn open(&mut self, number: CallNumber) -> Option<&mut OpenCall> {
        match self.state(number)? {
            CallState::Open(call) => Some(call),
            CallState::Closed { .. } | CallState::Merged(_) => None,
        }
    }

    /// Makes one call of two open ones, and returns its number. That is the earlier, so that calls
    /// stay in order of their start.
    pub fn merge(&mut self, keyed: CallNumber, keyless: CallNumber) -> Option<CallNumber> {
        let (earlier, later) = (keyed.min(keyless), keyed.max(keyless));
        let mut other = std::mem::take(self.open(later)?);
        *self.state(later)? = CallState::Merged(earlier);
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
        (self.first.0..).map(CallNumber).zip(&self.states).filter_map(|(number, state)| match state {
            CallState::Open(call) => Some((number, &**call)),
            CallState::Closed { .. } | CallState::Merged(_) => None,
        })
    }

    pub fn close(&mut self, number: CallNumber) {
        let Some(state) = self.state(number) else { return };
        if let CallState::Open(call) = state {
            *state = CallState::Closed { draft: call.take_draft(), last_message: call.last_message };
        }
    }
}
