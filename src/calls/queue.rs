//! Calls in order of their start, each open or waiting for those before it to close.

use std::collections::VecDeque;

use super::call::Call;
use super::open_call::OpenCall;

pub(super) type CallNumber = u64;

enum CallState {
    Open(Box<OpenCall>),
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
pub(super) struct CallQueue {
    states: VecDeque<CallState>,
    first: CallNumber,
}

impl CallQueue {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn push(&mut self, call: OpenCall) -> CallNumber {
        self.states.push_back(CallState::Open(Box::new(call)));
        self.first + self.states.len() as u64 - 1
    }

    /// The earliest call, if that is still open.
    pub fn first_open(&mut self) -> Option<&mut OpenCall> {
        self.open(self.first)
    }

    /// Takes the earliest call off the queue, and returns its record if one was kept.
    pub fn pop(&mut self) -> Option<Box<Call>> {
        let first = self.states.pop_front()?;
        self.first += 1;
        first.into_record()
    }

    fn state(&mut self, number: CallNumber) -> Option<&mut CallState> {
        self.states.get_mut(number.checked_sub(self.first)? as usize)
    }

    pub fn open(&mut self, number: CallNumber) -> Option<&mut OpenCall> {
        match self.state(number)? {
            CallState::Open(call) => Some(call),
            CallState::Closed(_) => None,
        }
    }

    pub fn all_open(&self) -> impl Iterator<Item = (CallNumber, &OpenCall)> {
        (self.first..).zip(&self.states).filter_map(|(number, state)| match state {
            CallState::Open(call) => Some((number, &**call)),
            CallState::Closed(_) => None,
        })
    }

    pub fn close(&mut self, number: CallNumber) {
        if let Some(state) = self.state(number) {
            let record = std::mem::replace(state, CallState::Closed(None)).into_record();
            *state = CallState::Closed(record);
        }
    }
}
