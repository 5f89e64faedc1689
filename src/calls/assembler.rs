//! Takes transactions as they settle, and hands on whole calls in order of their start.

use super::call::Call;
use super::leg::Leg;
use super::link_log::LinkLog;
use super::open_calls::{Detail, OpenCalls};
use super::settings::Settings;
use crate::base::notices::Notices;
use crate::base::ordered::Ordered;
use crate::base::time::Time;
use crate::pairing::{PairingEvent, Transaction};

pub struct CallAssembler {
    settings: Settings,
    waiting: Ordered<Box<Leg>>,
    calls: OpenCalls,
    /// Kept only for timelines.
    link_log: Option<LinkLog>,
}

impl CallAssembler {
    pub fn new(settings: Settings, detail: Detail, notices: &Notices) -> Self {
        Self {
            settings,
            waiting: Ordered::new(notices),
            calls: OpenCalls::new(settings, detail, notices),
            link_log: (detail == Detail::Timelines).then(|| LinkLog::new(notices)),
        }
    }

    pub fn push(&mut self, event: &PairingEvent<'_>, emit: &mut dyn FnMut(Box<Call>)) {
        match (event, &mut self.link_log) {
            (PairingEvent::Settled(transaction), _) => self.hold(transaction),
            (PairingEvent::Horizon(horizon), _) => self.advance(horizon.settled, emit),
            (PairingEvent::LinkOpened(link), Some(log)) => log.link_opened(link),
            (PairingEvent::OnLink { link, origin, what }, Some(log)) => log.link_event(link, *origin, what),
            (PairingEvent::Attempt(attempt), Some(log)) => log.attempt(attempt),
            _ => {}
        }
    }

    fn hold(&mut self, transaction: &Transaction) {
        let Some(mut leg) = Leg::of(transaction, &self.settings) else { return };
        if self.link_log.is_some() {
            leg.transaction = Some(Box::new(transaction.clone()));
        }
        self.waiting.push(transaction.rank(), Box::new(leg));
    }

    fn advance(&mut self, horizon: Time, emit: &mut dyn FnMut(Box<Call>)) {
        while let Some(leg) = self.waiting.pop_before(horizon) {
            let now = leg.start;
            self.calls.add(*leg);
            self.release(now, emit);
        }
        self.release(horizon, emit);
    }

    fn release(&mut self, horizon: Time, emit: &mut dyn FnMut(Box<Call>)) {
        while let Some(mut call) = self.calls.pop_before(horizon) {
            if let Some(log) = &mut self.link_log {
                call.events = log.events_for(call.start, call.end, &call.transactions);
            }
            emit(call);
        }
    }
}
