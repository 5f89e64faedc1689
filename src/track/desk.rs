//! Listens to a pass, and hands on whole calls in order of their start.

use super::{Call, Calls, Detail, Link, LinkLog, Listener, Settings, Transaction};
use crate::base::notices::Notices;
use crate::base::ordered::Ordered;
use crate::base::time::Time;
use crate::transport::{Attempt, LinkEvent, Origin};

/// Takes calls.
pub trait Caller {
    fn call(&mut self, call: Box<Call>);

    fn idle(&mut self) {}

    fn has_enough(&self) -> bool {
        false
    }
}

pub struct CallDesk<C> {
    pub caller: C,
    ordered: Ordered<Box<Transaction>>,
    calls: Calls,
    log: Option<LinkLog>,
}

impl<C: Caller> CallDesk<C> {
    pub fn new(caller: C, settings: Settings, detail: Detail, notices: &Notices) -> Self {
        Self {
            caller,
            ordered: Ordered::new(notices),
            calls: Calls::new(settings, detail, notices),
            log: (detail == Detail::Stories).then(|| LinkLog::new(notices)),
        }
    }

    fn release(&mut self, horizon: Time) {
        while let Some(mut call) = self.calls.pop_before(horizon) {
            self.log.iter_mut().for_each(|log| log.explain(&mut call));
            self.caller.call(call);
        }
    }
}

impl<C: Caller> Listener for CallDesk<C> {
    fn transaction(&mut self, mut transaction: Box<Transaction>) {
        // It may be held for minutes, and only a story keeps its description.
        if self.log.is_none() {
            transaction.parameters.location = None;
        }
        self.ordered.push(transaction.rank(), transaction);
    }

    fn link_opened(&mut self, link: &Link) {
        self.log.iter_mut().for_each(|log| log.opened(link));
    }

    fn link_event(&mut self, link: &Link, origin: Origin, what: &LinkEvent) {
        self.log.iter_mut().for_each(|log| log.happened(link, origin, what));
    }

    fn attempt(&mut self, attempt: &Attempt) {
        self.log.iter_mut().for_each(|log| log.attempt(attempt));
    }

    fn horizon(&mut self, time: Time) {
        while let Some(transaction) = self.ordered.pop_before(time) {
            self.calls.add(&transaction);
            self.release(transaction.time());
        }
        self.release(time);
    }

    fn idle(&mut self) {
        self.caller.idle();
    }

    fn has_enough(&self) -> bool {
        self.caller.has_enough()
    }
}
