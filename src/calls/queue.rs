//! Calls in order of their start, each open or waiting for those before it to close.

use std::collections::VecDeque;

use super::call::Call;
use super::draft::CallDraft;
use super::open_call::OpenCall;
use crate::base::time::{Elapsed, Time};
use crate::pairing::CallNumber;

/// A call with no message for this long is over.
pub(super) const IDLE_TIME: Elapsed = Elapsed::seconds(600);

enum CallState {
    Open(Box<OpenCall>),
    Closed { draft: Option<Box<CallDraft>>, last_message: Time },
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

    pub fn next_number(&self) -> CallNumber {
        CallNumber(self.first.0 + self.states.len() as u64)
    }

    pub fn push(&mut self, call: OpenCall) {
        self.states.push_back(CallState::Open(Box::new(call)));
    }

    /// The time after which the earliest call can get no more legs.
    pub fn first_is_whole_after(&self) -> Option<Time> {
        Some(match self.states.front()? {
            CallState::Open(call) => call.last_message + IDLE_TIME,
            CallState::Closed { last_message, .. } => *last_message,
        })
    }

    /// Takes the earliest call off the queue, and returns its record if one was kept.
    pub fn pop(&mut self) -> Option<Box<Call>> {
        let draft = match self.states.pop_front()? {
            CallState::Open(call) => call.draft,
            CallState::Closed { draft, .. } => draft,
        };
        let number = self.first;
        self.first.0 += 1;
        Some(Box::new(draft?.finish(number)))
    }

    fn state(&mut self, number: CallNumber) -> Option<&mut CallState> {
        self.states.get_mut(number.0.checked_sub(self.first.0)? as usize)
    }

    pub fn open(&mut self, number: CallNumber) -> Option<&mut OpenCall> {
        match self.state(number)? {
            CallState::Open(call) => Some(call),
            CallState::Closed { .. } => None,
        }
    }

    pub fn all_open(&self) -> impl Iterator<Item = (CallNumber, &OpenCall)> {
        (self.first.0..).map(CallNumber).zip(&self.states).filter_map(|(number, state)| match state {
            CallState::Open(call) => Some((number, &**call)),
            CallState::Closed { .. } => None,
        })
    }

    pub fn close(&mut self, number: CallNumber) {
        let Some(state) = self.state(number) else { return };
        if let CallState::Open(call) = state {
            *state = CallState::Closed { draft: call.draft.take(), last_message: call.last_message };
        }
    }
}
